"""However a run on a longer line ends, it gives an order and a valid bound."""

import csv
import tracemalloc
from itertools import pairwise

import pytest

from lagflow.instances import generate, read_instance
from lagflow.pipelines import Monitor, StopReason
from lagflow.pipelines.search import Switches
from lagflow.pipelines.search.branching.labels import MOST_JOBS
from lagflow.pipelines.search.branching.passes import Passes
from lagflow.pipelines.search.kernels.line import as_line

from line_oracle import LINE_FEATURES, line_total, optimum_by_sets, small_line
from searching import BARE, searched_line, workers_for


def five_machines(job_count):
    return generate(job_count, "hard", machines=5, tardiness_factor=0.6, seed=1).whole_times


def due_date_total(times):
    """Returns the total of the due date order, which any useful search beats."""
    return line_total(times, sorted(range(len(times)), key=times.due.__getitem__))


@pytest.mark.parametrize(("job_count", "threads"), [(28, 1), (60, 2), (300, 1), (1500, 2)])
def test_time_limit(job_count, threads):
    """Each size takes other steps: a try for a proof, passes, beams, and stretches alone."""
    times = five_machines(job_count)
    total, bound, reason = searched_line(times, time_limit=0.7, threads=threads)
    assert reason is StopReason.TIME_LIMIT
    assert 0 < bound < total < due_date_total(times)


@pytest.mark.parametrize("job_count", [28, 300])
def test_gap_limit(job_count):
    total, bound, reason = searched_line(five_machines(job_count), gap=0.2, time_limit=60)
    assert reason is StopReason.GAP_LIMIT
    assert 0 < total - bound <= 0.2 * total


@pytest.mark.parametrize("reports", [1, 4, 7])
@pytest.mark.parametrize("job_count", [28, 300])
def test_a_stop_at_any_moment(job_count, reports):
    """After this many reports of progress, the outcome is the last report. None goes backward."""
    seen = []

    def note(progress):
        seen.append(progress)
        if len(seen) == reports:
            monitor.stop.set()

    monitor = Monitor(on_progress=note)
    times = five_machines(job_count)
    total, bound, reason = searched_line(times, monitor=monitor, time_limit=60, threads=2)
    assert reason is StopReason.INTERRUPTED
    assert (seen[-1].best, seen[-1].bound) == (total, bound)
    for earlier, later in pairwise(seen):
        assert earlier.bound <= later.bound <= later.best <= earlier.best


@pytest.mark.parametrize("memory_limit", [1, 4_000_000, 60_000_000])
def test_little_memory_is_kept_to_and_gives_a_valid_bound(memory_limit):
    """The tables over all sets fit only in the last. The optimum is that of a run with room."""
    times = five_machines(17)
    best, best_bound, _ = searched_line(times)
    tracemalloc.start()
    total, bound, _ = searched_line(times, memory_limit=memory_limit, time_limit=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0 < bound <= best_bound == best <= total
    assert peak < memory_limit + 5_000_000


def test_no_memory_makes_a_beam_too_wide_for_its_links():
    """A link holds a parent's index and a job in 32 bits."""
    times = five_machines(30)
    passes = Passes(as_line(times), Switches(), workers_for(times), memory=2**50)
    assert 2**31 < passes.widest * MOST_JOBS <= 2**32


@pytest.mark.parametrize("job_count", [40, 700])
def test_a_search_that_is_stopped_has_a_valid_bound(job_count):
    """Past what enumeration reaches, the bound must stay below the orders of two runs."""
    for seed in range(6):
        times = small_line(seed, LINE_FEATURES[seed % 2 :: 2], (job_count,) * 2, (3, 5), (25,))
        total, bound, _ = searched_line(times, time_limit=0.3)
        assert 0 < bound <= total
        assert bound <= searched_line(times, gap=0.5, time_limit=0.3)[0]


def test_with_little_memory_a_search_says_so_and_keeps_its_bound():
    times = small_line(1, ["lag"], jobs=(11, 11), machines=(5, 5), longest=(25,))
    total, bound, reason = searched_line(times, BARE, memory_limit=4000)
    assert reason is StopReason.MEMORY_LIMIT
    assert bound <= optimum_by_sets(times, total) <= total


@pytest.mark.parametrize(("folder", "suffix"), [("vallada", "txt"), ("setups", "instance")])
def test_public_benchmarks_get_a_bound_within_the_best_known_total(outside_data, folder, suffix):
    """Every tenth file runs. Cicirello's totals are proved optima, so none may be beaten."""
    with (outside_data / folder / "known.csv").open() as file:
        rows = list(csv.DictReader(file))[::10]
    bounds = []
    for row in rows:
        times = read_instance(outside_data / folder / f"{row['name']}.{suffix}").whole_times
        total, bound, _ = searched_line(times, time_limit=0.7)
        best = int(row["best"])
        assert bound <= best, row
        assert int(row.get("lower_bound", best)) <= total * times.cost_unit, row
        bounds.append(bound)
    assert sum(bound > 0 for bound in bounds) > len(rows) / 2
