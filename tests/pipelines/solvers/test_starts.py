"""Warm starts, LP bounds and progress on the real solvers. Optima come from enumeration."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from itertools import permutations
from random import Random
from threading import Event, Thread

import pytest

from lagflow.instances import generate
from lagflow.instances.errors import InputError, LagflowWarning
from lagflow.instances.files.streams import open_source
from lagflow.modelgen.files import column_names, dump_model, read_model
from lagflow.modelgen.formulations import Format
from lagflow.modelgen.header import Header
from lagflow.pipelines import Monitor, Settings
from lagflow.pipelines.settings import Solver
from lagflow.pipelines.solvers import side_solves
from lagflow.pipelines.solvers.adapter import Program
from lagflow.pipelines.solvers.locating import ADAPTERS, locate
from lagflow.pipelines.solvers.relaxation import lp_bound
from lagflow.pipelines.solvers.running import run_solver
from lagflow.pipelines.solvers.solver_run import SolverRun
from lagflow.pipelines.solvers.start_files import solver_named_in, write_start

from plain_lines import FEATURES, least_total, random_line
from support import (
    PROGRAMS,
    STUBBORN,
    instance_of,
    needs_cbc,
    needs_cplex,
    optimum,
    script,
    times_of,
    total_of,
    wait_until,
)

needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
SIX = generate(6, "hard", tardiness_factor=0.6, seed=4)
BACKWARDS = (5, 4, 3, 2, 1, 0)
# J1 is shorter than J2 on both machines and due earlier, so the dominance cuts put it first.
DOMINATED = instance_of((1, 1, 2, 1), (5, 5, 2, 9), (3, 7, 1, 6))
# A whole variable that lagflow does not know, which must be at least half of T_6.
OWN_VARIABLE = {
    "Subject To\n": "Subject To\n half: 2 spare - T_6 >= 0\n",
    "\nEnd": "\nGenerals\n spare\nEnd",
}


class Case:
    """A model file in a folder of its own, with any edits made to its text."""

    def __init__(
        self, folder, instance, formulation="F1", *, published=False, format="lp", edits=None
    ):
        folder.mkdir(exist_ok=True)
        self.built = folder / f"built.{format}"
        with self.built.open("wb") as stream:
            dump_model(Header(instance, formulation, published), Format(format), stream)
        for old, new in (edits or {}).items():
            assert old in self.built.read_text()
            self.built.write_text(self.built.read_text().replace(old, new, 1))
        self.path = folder / f"model.{format}"
        with open_source(self.built) as source:
            self.model = read_model(source, self.path)

    def solver_run(self, solver, monitor=None, program=None, **settings):
        settings = Settings(solver=solver, threads=1, **settings).completed()
        program = program or locate(Solver(solver))[0]
        monitor = monitor or Monitor()
        return SolverRun(ADAPTERS[solver], program, self.path, self.model, settings, monitor)

    def run(self, solver, start=None, **settings):
        return run_solver(self.solver_run(solver, **settings), start)

    def lp_bound(self, solver, **settings):
        return lp_bound(self.solver_run(solver, **settings))


def total_in(instance, order):
    jobs = times_of(instance)
    return total_of([jobs[job] for job in order])


def best_order(instance):
    orders = permutations(range(len(instance.jobs)))
    return min(orders, key=lambda order: total_in(instance, order))


def first_total(reports):
    return next(report.best for report in reports if report.best is not None)


@pytest.mark.parametrize("solver", PROGRAMS)
@pytest.mark.parametrize(("formulation", "format"), [("F1", "mps"), ("F2", "lp"), ("F4", "lp")])
def test_the_start_is_the_first_incumbent_in_the_log(tmp_path, solver, formulation, format):
    reports = []
    case = Case(tmp_path, SIX, formulation, format=format)
    outcome = case.run(solver, BACKWARDS, monitor=Monitor(reports.append))

    total = total_in(SIX, BACKWARDS)
    assert (outcome.warm_start.total, outcome.warm_start.taken) == (total, True)
    assert first_total(reports) == total > optimum(SIX)
    assert outcome.bound == total_in(SIX, outcome.order) == optimum(SIX)
    assert outcome.model_bound is None


@pytest.mark.parametrize("solver", PROGRAMS)
def test_no_start_makes_a_bound_wrong(tmp_path, solver):
    """The starts are optimal or the next best, where a cutoff that is a little off would show."""
    random = Random(solver)
    for number in range(10):
        most = random.choice([2, 9, 50, 10**5])
        step = random.choice([1, 1, 0.25])
        jobs = [
            [step * random.randint(0, most * factor) for factor in (1, 1, 2, 4)]
            for _ in range(random.randint(1, 5))
        ]
        instance = instance_of(*jobs)
        by_total = {total_in(instance, order): order for order in permutations(range(len(jobs)))}
        start = by_total[random.choice(sorted(by_total)[:2])]
        case = Case(
            tmp_path / str(number),
            instance,
            f"F{number % 5 + 1}",
            format=random.choice(["lp", "mps"]),
        )
        outcome = case.run(solver, start)
        assert outcome.stop_reason == "finished", (jobs, outcome)
        assert total_in(instance, outcome.order) == min(by_total), (jobs, outcome)
        assert outcome.bound == min(by_total), (jobs, outcome)
        assert outcome.warm_start.taken is not False or "forbid" in outcome.warm_start.note


@pytest.mark.parametrize("solver", PROGRAMS)
def test_a_start_on_a_longer_line(tmp_path, solver):
    instance = random_line(3, 4, FEATURES[:5], jobs=(5, 5))
    outcome = Case(tmp_path, instance).run(solver, range(5))
    assert outcome.warm_start.taken
    assert outcome.bound == least_total(instance)


@pytest.mark.parametrize("solver", PROGRAMS)
def test_a_start_that_the_cuts_forbid_is_left_out(tmp_path, solver):
    outcome = Case(tmp_path, DOMINATED, "F3").run(solver, (1, 0, 2))
    assert outcome.warm_start.taken is False
    assert outcome.warm_start.note.startswith("The cuts of F3 forbid this order.")
    assert outcome.bound == optimum(DOMINATED)


@pytest.mark.parametrize("solver", PROGRAMS)
def test_an_edited_model_gets_a_value_for_its_own_variable(tmp_path, solver):
    outcome = Case(tmp_path, SIX, edits=OWN_VARIABLE).run(solver, BACKWARDS)
    assert (outcome.warm_start.taken, outcome.warm_start.note) == (True, None)
    assert "spare" in next(tmp_path.glob("start.*")).read_text()
    assert outcome.bound is None
    assert outcome.model_bound == pytest.approx(float(optimum(SIX)), abs=0.01)


@pytest.mark.parametrize(
    ("format", "edits"),
    [
        ("lp", {" 0 <= x_6_1 <= 1": " x_6_1 = 0"}),
        ("lp", {"Subject To\n": "Subject To\n ends: x_6_1 = 0\n"}),
        ("mps", {" UP BND x_6_1 1": " UP BND x_6_1 0"}),
    ],
)
def test_a_start_does_not_undo_an_edit(tmp_path, format, edits):
    outcome = Case(tmp_path, SIX, format=format, edits=edits).run("highs", BACKWARDS)
    assert outcome.warm_start.note == f"The constraints of built.{format} forbid this order."


def test_a_model_that_values_the_start_wrongly_says_so(tmp_path):
    edits = {"Subject To\n": "Subject To\n late: T_1 >= 100000\n"}
    start = Case(tmp_path, SIX, edits=edits).run("highs", BACKWARDS).warm_start
    first_tardiness = total_in(SIX, BACKWARDS[:1])
    value = total_in(SIX, BACKWARDS) - first_tardiness + 100000
    assert start.note == f"The model values this order at {value}, not at its total."


def test_the_published_cuts_are_named_when_they_forbid_a_start(tmp_path):
    outcome = Case(tmp_path, DOMINATED, "F3", published=True).run("highs", (1, 0, 2))
    assert outcome.warm_start.note == "The published cuts of F3 forbid this order."
    assert outcome.bound is None
    assert outcome.model_bound == pytest.approx(outcome.model_objective)


@needs_cplex
def test_a_model_that_highs_cannot_read_is_completed_by_its_own_solver(tmp_path):
    edits = {"Subject To\n": "Subject To\n if_first: x_6_1 = 1 -> spare >= 7\n"}
    outcome = Case(tmp_path, SIX, edits=edits).run("cplex", BACKWARDS)
    assert outcome.warm_start.taken


@needs_cbc
def test_cbc_proves_nothing_after_a_start_that_it_could_not_use(tmp_path):
    """CBC can then call a wrong answer optimal (coin-or/Cbc#449). Here the start is spoilt."""
    spoil = "sed -i.old 's/\\(x_[0-9_]*\\) 0$/\\1 1/' start.sol"
    spoiler = script(tmp_path / "spoiler", f'{spoil}\nexec cbc "$@"')
    program = Program([str(spoiler)], str(spoiler))
    outcome = Case(tmp_path, SIX).run("cbc", BACKWARDS, program=program)
    assert outcome.warm_start.taken is False
    assert outcome.bound is None
    assert "a MIP start that it could not use" in outcome.message


def test_a_bound_above_the_start_is_a_solver_error(tmp_path):
    """This program loses the start, and solves a model that lacks the optimal order."""
    order = best_order(SIX)
    row = f" lost: x_{order[0] + 1}_1 = 0"
    highs, _ = locate(Solver.HIGHS)
    spoil = f"[ -e start.sol ] && sed -i.old 's/^Subject To/&\\n{row}/' model.lp"
    spoiler = script(tmp_path / "spoiler", f'{spoil}\nexec {highs.path} "$@"')
    program = replace(highs, command=[str(spoiler)])
    outcome = Case(tmp_path, SIX).run("highs", order, program=program)
    assert (outcome.stop_reason, outcome.bound) == ("solver_error", None)
    assert f"the warm start has a total of {optimum(SIX)}" in outcome.message


def test_a_solver_that_leaves_no_schedule_leaves_the_start(tmp_path):
    silent = script(tmp_path / "silent", "exit 0")
    outcome = Case(tmp_path, SIX).run("cbc", BACKWARDS, program=Program([str(silent)], ""))
    assert (outcome.stop_reason, outcome.order) == ("solver_error", BACKWARDS)
    assert outcome.warm_start.taken is None


def test_two_starts_are_refused(tmp_path):
    with pytest.raises(InputError, match="each give a start"):
        Case(tmp_path, SIX).run("highs", BACKWARDS, solver_options={"read_solution_file": "a"})


@pytest.mark.parametrize("solver", PROGRAMS)
def test_a_run_that_is_stopped_at_its_first_report_keeps_the_start(tmp_path, solver):
    """The proof takes minutes, so the report has to come while the solver runs."""
    stop = Event()
    monitor = Monitor(lambda progress: progress.best and stop.set(), stop=stop)
    outcome = Case(tmp_path, STUBBORN).run(solver, range(30), monitor=monitor, time_limit=30)
    assert outcome.stop_reason == "interrupted"
    assert outcome.seconds < 30, "the report came only at the time limit"
    assert outcome.warm_start.taken
    assert total_in(STUBBORN, outcome.order) <= total_in(STUBBORN, range(30))


def test_a_stop_comes_before_the_start_and_the_lp_bound(tmp_path):
    monitor = Monitor()
    monitor.stop.set()
    case = Case(tmp_path, SIX)
    assert case.run("highs", BACKWARDS, monitor=monitor).stop_reason == "interrupted"
    assert case.lp_bound("highs", monitor=monitor) is None


def lp_value_by_glpk(case):
    form = "--lp" if case.path.suffix == ".lp" else "--freemps"
    report = case.path.with_name("glpk.txt")
    command = ["glpsol", form, case.path, "--nomip", "--exact", "--write", report]
    subprocess.run(command, check=True, capture_output=True)
    return float(re.search(r"(?m)^s bas \d+ \d+ f f (\S+)", report.read_text())[1])


@needs_glpk
@pytest.mark.parametrize("solver", PROGRAMS)
def test_the_lp_bound_is_that_of_glpk_in_exact_arithmetic(tmp_path, solver):
    twelve = generate(12, "hard", tardiness_factor=0.6, seed=1)
    cases = [
        Case(tmp_path / "a", twelve, "F2", format="mps"),
        Case(tmp_path / "b", twelve, "F5"),
        Case(tmp_path / "c", twelve, "F4", published=True),
        Case(tmp_path / "d", random_line(3, 4, FEATURES[:5], jobs=(5, 5))),
        Case(tmp_path / "e", SIX, edits=OWN_VARIABLE),
        Case(tmp_path / "f", instance_of((1, 2, 3, 99))),
    ]
    for case in cases:
        assert case.lp_bound(solver) == pytest.approx(lp_value_by_glpk(case), rel=1e-7)


def test_the_lp_bound_is_in_the_units_of_the_total(tmp_path):
    """The relaxation is linear in the times, and this factor changes the model's units."""
    factor = Decimal("0.000001")
    jobs = [[factor * time for time in (job.a, job.b, job.lag, job.due)] for job in SIX.jobs]
    plain = Case(tmp_path / "plain", SIX)
    scaled = Case(tmp_path / "scaled", instance_of(*jobs))
    assert scaled.model.header.scale.objective_unit != 1
    assert scaled.lp_bound("highs") == pytest.approx(float(factor) * plain.lp_bound("highs"))


@pytest.mark.parametrize("solver", PROGRAMS)
def test_an_lp_with_no_solution_has_no_bound(tmp_path, solver):
    case = Case(tmp_path, SIX, edits={"Subject To\n": "Subject To\n no: x_1_1 + x_1_2 >= 1.5\n"})
    with pytest.warns(LagflowWarning, match="There is no LP bound"):
        assert case.lp_bound(solver) is None


def test_an_lp_solve_that_never_ends_is_ended(tmp_path, monkeypatch):
    monkeypatch.setattr(side_solves, "allowed_seconds", lambda time_limit, path: 0.1)
    sleeper = script(tmp_path / "sleeper", "exec sleep 600")
    with pytest.warns(LagflowWarning, match="did not stop in time"):
        assert Case(tmp_path, SIX).lp_bound("highs", program=Program([str(sleeper)], "")) is None


def test_a_stop_ends_an_lp_solve_that_has_begun(tmp_path, recwarn):
    begun = tmp_path / "begun"
    sleeper = script(tmp_path / "sleeper", f"touch '{begun}'\nexec sleep 600")
    monitor = Monitor()
    Thread(target=lambda: wait_until(begun.exists) and monitor.stop.set()).start()
    program = Program([str(sleeper)], "")
    assert Case(tmp_path, SIX).lp_bound("highs", program=program, monitor=monitor) is None
    assert not recwarn.list


def log_of_highs(model, start):
    program, _ = locate(Solver.HIGHS)
    command = [*program.command, model, "--read_solution_file", start]
    return subprocess.check_output(command, env=program.environment, text=True, cwd=start.parent)


def log_of_cbc(model, start):
    command = ["cbc", model, "-preprocess", "off", "-mipstart", start.name, "-solve", "-quit"]
    return subprocess.check_output(command, text=True, cwd=start.parent)


def log_of_package(name, statements):
    def log_of(model, start):
        pytest.importorskip(name)
        code = f"import {name}, sys; model, start = sys.argv[1:]; {statements}"
        return subprocess.check_output([sys.executable, "-c", code, model, start], text=True)

    return log_of


CPLEX = "p = cplex.Cplex(model); p.MIP_starts.read(start); p.solve()"
GUROBI = "p = gurobipy.read(model); p.read(start); p.optimize()"
SCIP = "p = pyscipopt.Model(); p.readProblem(model); p.readProblem(start); p.optimize()"


@pytest.mark.parametrize(
    ("name", "log_of", "words"),
    [
        ("start.highs.sol", log_of_highs, "MIP start solution is feasible, objective value is"),
        pytest.param("cbc.sol", log_of_cbc, "provided solution with cost", marks=needs_cbc),
        ("start.mst", log_of_package("cplex", CPLEX), "defined initial solution with objective"),
        ("start.gurobi.mst", log_of_package("gurobipy", GUROBI), "MIP start with objective"),
        ("for-SCIP.sol", log_of_package("pyscipopt", SCIP), "storage, new primal bound"),
    ],
)
def test_each_solver_starts_from_the_file_that_is_written_for_it(tmp_path, name, log_of, words):
    case = Case(tmp_path, SIX, "F4")
    start = tmp_path / name
    write_start(BACKWARDS, case.built, start)

    written = set(re.findall(r"\w+", start.read_text()))
    assert written >= set(column_names(case.path, Format.LP))
    log = log_of(case.built, start)
    assert float(re.search(rf"{words} (\d+(?:\.\d+)?(?:e\S+)?)", log)[1]) == total_in(
        SIX, BACKWARDS
    )


def test_a_start_file_that_would_be_of_no_use_is_not_written(tmp_path):
    model = Case(tmp_path, DOMINATED, "F3").built
    refusals = [
        ((0, 1, 2), "start.sol", "does not say which solver"),
        ((0, 1, 2), "start.scip.mst", r"must end in \.sol"),
        ((0, 1), "start.mst", "each of the 3 jobs"),
        ((1, 0, 2), "start.mst", "The cuts of F3 forbid this order"),
    ]
    for order, name, cause in refusals:
        with pytest.raises(InputError, match=cause):
            write_start(order, model, tmp_path / name)
        assert not (tmp_path / name).exists()


def test_the_last_solver_in_a_name_counts():
    assert solver_named_in("highs/from-cbc.gurobi.mst") is Solver.GUROBI
