"""What the first release offered keeps working. That release wrote every stored file that these tests read."""

import inspect
import json
from ast import literal_eval
from dataclasses import fields, is_dataclass
from pkgutil import resolve_name

import pytest
from typer.main import get_command

from lagflow.cli.main import app
from lagflow.instances import evaluate, read_instance
from lagflow.pipelines import read_result
from lagflow.pipelines.batch import plan_batch

from support import CHECKOUT, optimum

STORED = CHECKOUT / "tests/stored"
INTERFACE = json.loads((STORED / "interface.json").read_text())


def having(key):
    return {name: entry[key] for name, entry in INTERFACE.items() if key in entry}


def test_every_name_member_and_flag_is_still_there():
    for name in INTERFACE.keys() - having("flags").keys():
        owner, _, attribute = name.rpartition(".")
        owner = resolve_name(f"lagflow.{owner}")
        assert hasattr(owner, attribute) or (is_dataclass(owner) and attribute in [f.name for f in fields(owner)]), name
    for name, members in having("members").items():
        assert set(members) <= {f"{each.name}={each.value}" for each in resolve_name(f"lagflow.{name}")}
    for name, flags in having("flags").items():
        command = get_command(app).commands[name.removeprefix("lagflow ")]
        assert set(flags) <= {flag for parameter in command.params for flag in parameter.opts}


@pytest.mark.parametrize("name", having("parameters"))
def test_every_call_still_binds_with_the_same_defaults(name):
    function, released = resolve_name(f"lagflow.{name}"), having("parameters")[name]
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    signature = inspect.Signature(parameters)
    defaults = dict(text.partition("=")[::2] for text in released if text != "*")
    positional = list(defaults)[: [*released, "*"].index("*")]
    assert signature.bind(*positional, **dict.fromkeys(defaults.keys() - positional)).args == tuple(positional)
    assert [each.name for each in parameters[: len(positional)]] == positional
    signature.bind(**{key: None for key in defaults if not defaults[key]})
    for each in parameters:
        if defaults.get(each.name) not in (None, "", "..."):
            assert each.default == literal_eval(defaults[each.name]), each.name


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_stored_plan_is_the_instance_in_its_best_order(name):
    plan, instance = read_instance(STORED / name), read_instance(STORED / "hard.json")
    assert (set(plan.jobs), plan.features) == (set(instance.jobs), ())
    assert evaluate(plan).total_tardiness == optimum(instance)


def test_a_table_that_names_its_units_is_the_same_instance_and_its_batch_is_done():
    [result] = (STORED / "units-results").iterdir()
    assert read_instance(STORED / "units.csv") == read_result(result).instance
    plan = plan_batch([STORED / "units.csv"], result.parent, solvers=["builtin"])
    assert (len(plan.runs), plan.pending) == (1, [])
