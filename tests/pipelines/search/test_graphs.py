"""Each kind of graph against a plain reading of its definition."""

from itertools import product
from random import Random

import numpy as np
import pytest

from lagflow.instances.problem import WholeTimes
from lagflow.pipelines import Monitor
from lagflow.pipelines.search.branching import Split, half
from lagflow.pipelines.search.graph import sources
from lagflow.pipelines.search.grid import full_graph, grid_of
from lagflow.pipelines.search.pairs import paired
from lagflow.pipelines.search.record import Record
from lagflow.pipelines.search.relaxation import Relaxation
from lagflow.pipelines.search.tracking import tracking

JOBS = 6


@pytest.fixture(params=range(10))
def case(request):
    """Short first operations keep the graph small, and long lags make its strips many vectors wide."""
    draw = Random(request.param).randint
    ranges = (1, 4), (0, 60), (0, 200), (0, 400)
    times = WholeTimes(*(tuple(draw(*limits) for _ in range(JOBS)) for limits in ranges))
    record = Record(times, 600, 0, Monitor())
    record.best = 10**9  # so that it never counts as finished
    grid = grid_of(times, 1)
    return times, grid, full_graph(grid), record, np.array([draw(-50, 300) for _ in range(JOBS)], float)


def run(times, job, time, gap):
    end2 = max(time + gap, time + times.a[job] + times.lag[job]) + times.b[job]
    return time + times.a[job], end2 - time - times.a[job], max(0, end2 - times.due[job])


def run_both(times, one, two, time, gap):
    time, gap, late = run(times, one, time, gap)
    _, gap, late_next = run(times, two, time, gap)
    return late + late_next, gap


def cheapest_path(times, grid, graph, prices):
    costs = [{} for _ in graph.row]
    costs[0][0] = prices.sum()
    for strip, (job, target, first, last) in zip(sources(graph).tolist(), graph.arcs.tolist(), strict=True):
        for gap, cost in costs[strip].items():
            if first <= gap <= last:
                _, after, late = run(times, job, int(grid.moves.clock[graph.row[strip]]), gap)
                costs[target][after] = min(costs[target].get(after, np.inf), cost + late - prices[job])
    return min(costs[-1].values(), default=np.inf)


def test_the_bound_is_the_cheapest_path_and_narrowing_keeps_it(case):
    times, grid, graph, record, prices = case
    pairs = paired(grid, graph, record, map)
    for own_grid, own in (grid, graph), (grid, pairs), tracking(grid, pairs, 2):
        relaxation = Relaxation(own_grid.moves, own, record)
        expected = cheapest_path(times, own_grid, own, prices)
        assert relaxation.bound(prices, 5000) == expected
        assert cheapest_path(times, own_grid, relaxation.narrowed(expected)[0], prices) == expected
        assert not len(relaxation.narrowed(expected - 1)[0].arcs)


def test_the_halves_of_a_split_hold_every_path(case):
    times, grid, graph, _, prices = case
    halves = [half(graph, grid.moves, Split(sum(times.a) // 2, 200, 0), below) for below in (True, False)]
    assert min(cheapest_path(times, grid, part, prices) for part in halves) == cheapest_path(times, grid, graph, prices)


def test_every_path_runs_a_tracked_job_once(case):
    _, grid, graph, record, prices = case
    grid, graph = tracking(grid, graph, 3)
    relaxation = Relaxation(grid.moves, graph, record)
    relaxation.value(prices, 40)
    assert (relaxation.sample(200, np.random.default_rng(1)).uses[:, 3] == 1).all()


def pairs_in(graph, job_of_strip):
    """Each (time, gap, job, next job)."""
    return {
        (int(graph.row[strip]), gap, job, job_of_strip[target])
        for strip, (job, target, first, last) in zip(sources(graph).tolist(), graph.arcs.tolist(), strict=True)
        for gap in range(first, last + 1)
    }


def test_pairing_drops_only_pairs_that_a_swap_matches_or_beats(case):
    times, grid, graph, record, _ = case
    rows, arcs = sources(graph), graph.arcs.tolist()
    in_strip_order = graph.arcs[np.argsort(np.where(rows > 0, graph.arcs[:, 1], 0), kind="stable"), 0].tolist()
    kept, dropped = pairs_in(paired(grid, graph, record, map), [*in_strip_order, None]), 0
    for time, (one, target, first, last) in zip(rows.tolist(), arcs, strict=True):
        following = arcs[graph.first_arc[target] : graph.first_arc[target + 1]]
        for gap, (two, end, low, high) in product(range(first, last + 1), following):
            if one != two and low <= run(times, one, time, gap)[1] <= high and (time, gap, one, two) not in kept:
                (cost, after), (swapped_cost, swapped_after) = (
                    run_both(times, *pair, time, gap) for pair in ((one, two), (two, one))
                )
                left = sum(sum(sorted(times.a)[: count + 1]) <= sum(times.a) - end for count in range(JOBS))
                assert swapped_cost + max(0, swapped_after - after) * left <= cost
                dropped += 1
    assert dropped
