from decimal import Decimal

import pytest

from lagflow.instances import InputError, Job, LagflowWarning, read_instance, write_instance

from support import hostile_instance, instance_of


def read(folder, text):
    (folder / "jobs.json").write_text(text)
    return read_instance(folder / "jobs.json")


def test_defaults_and_a_number_as_text(tmp_path):
    instance = read(tmp_path, '{"jobs": [{"a": 1, "b": 2.50, "due": "-3"}]}')
    assert (instance.name, instance.jobs) == ("jobs", (Job("J1", 1, Decimal("2.5"), 0, -3),))


@pytest.mark.parametrize("instance", [hostile_instance(), instance_of((Decimal("999999999.999999"), 0, 0.000001, -1))])
def test_what_is_written_reads_back(tmp_path, instance):
    write_instance(instance, tmp_path / "jobs.json")
    assert read_instance(tmp_path / "jobs.json") == instance


def test_unknown_keys_are_named(tmp_path):
    with pytest.warns(LagflowWarning, match="'machines', 'colour'"):
        read(tmp_path, '{"machines": 3, "jobs": [{"a": 1, "b": 2, "due": 3, "colour": 2}]}')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ('{"jobs": [\n{"a": 1,', "line 2"),
        ('{"jobs": []}', "no jobs"),
        ('{"jobs": [{"a": 1, "due": 3}]}', r'job 1.*"b" is missing'),
        ('{"jobs": [{"a": 1, "a": 2, "b": 1, "due": 3}]}', "twice"),
        ('{"jobs": [{"a": NaN, "b": 1, "due": 3}]}', "not a number"),
        ('{"jobs": [{"a": 1e999999999, "b": 1, "due": 3}]}', "limit"),
        ('{"jobs": [{"a": 1e-999999999, "b": 1, "due": 3}]}', "6 decimal places"),
        ('{"jobs": [{"a": -1, "b": 1, "due": 3}, {"a": 1, "b": null, "due": 3}]}', r"(?s)job 1.*job 2"),
        ('{"format": "lagflow-instance/3", "jobs": []}', "newer"),
        pytest.param("[" * 100_000, "nesting", id="deep"),
        pytest.param('{"jobs": [' + '{"a": 1, "b": 1, "due": 3},' * 20_000 + "{}]}", "20,000", id="many"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
