"""Rounding to a grid, detours and the finish on true times, each held against every order."""

from dataclasses import replace
from functools import partial
from itertools import permutations
from random import Random

import numpy as np
import pytest

from lagflow.instances import generate
from lagflow.pipelines import Monitor, StopReason
from lagflow.pipelines.search import Switches, search
from lagflow.pipelines.search.kernels.jobs import as_arrays, twins_of
from lagflow.pipelines.search.two_machine.enumeration import backward
from lagflow.pipelines.search.two_machine.enumeration.backward import search_backward
from lagflow.pipelines.search.two_machine.enumeration.completion import completion_bounds
from lagflow.pipelines.search.two_machine.enumeration.detours import detours_of
from lagflow.pipelines.search.two_machine.enumeration.forward import search_forward
from lagflow.pipelines.search.two_machine.graph.grid import full_graph, grid_of
from lagflow.pipelines.search.two_machine.graph.lagrangian import Relaxation
from lagflow.pipelines.search.two_machine.graph.multipliers import Ascent
from lagflow.pipelines.search.two_machine.graph.states import arc_sources

from dynamic_program import least_total
from oracle import optimum_over_sets, small_times, step, total_in
from searching import MIXES, searched, workers_for


def states_on(grid, order):
    """Yields each job's row, backlog and cost on a grid where machine 1 never idles."""
    moves = grid.moves
    row, backlog = 0, grid.jobs.ready
    for job in order:
        start2 = max(backlog, moves.arrival[job])
        end = moves.time[row] + start2 + moves.b[job]
        row += moves.step[job]
        backlog = start2 + moves.growth[job]
        yield row, backlog, moves.weight[job] * max(0, end - moves.due[job])


def test_no_state_or_job_on_a_coarse_grid_is_later_than_it_truly_is():
    """The oracle times each job of every order."""
    for seed in range(300):
        times = small_times(seed, ["weight"][: seed % 2], jobs=(2, 4), longest=(9, 25, 90))
        times = replace(times, ready=(0, seed % 3 * seed // 4))
        unit = 2 + seed % 9
        grid = grid_of(times, unit)
        assert min(grid.jobs.a.min(), grid.jobs.b.min(), grid.jobs.lag.min()) >= 0
        for order in permutations(range(len(times))):
            free1, free2 = times.ready
            for job, (row, backlog, cost) in zip(order, states_on(grid, order), strict=True):
                free1, free2, true_cost = step(times, job, free1, free2)
                assert unit * grid.moves.time[row] <= free1
                assert unit * backlog <= free2 - free1
                assert unit * cost <= true_cost
                assert grid.extent.low[row] <= backlog <= grid.extent.high[row]


def test_the_last_row_of_a_coarse_grid_has_the_true_time():
    """Rounding each time down would lose about half a cell for each job."""
    times = generate(60, "seconds", seed=1).whole_times
    grid = grid_of(times, 50)
    assert grid.moves.time[grid.busy_rows] == sum(times.a) // 50


def tables_of(workers, cutoff, unit=1):
    """Returns a grid, with the relaxation at good multipliers and its completion bounds."""
    grid = grid_of(workers.record.jobs, unit)
    relaxation = Relaxation(grid.moves, full_graph(grid), workers)
    ascent = Ascent(relaxation, np.zeros(grid.job_count), 2.0, np.random.default_rng(1))
    ascent.settle(np.inf)
    value = relaxation.bound(ascent.multipliers, cutoff // unit)
    trimmed, from_source = relaxation.trimmed(cutoff // unit)
    detours = detours_of(relaxation, trimmed, from_source, workers, wanted=value >= 0)
    return (
        grid,
        relaxation,
        completion_bounds(grid, relaxation, trimmed, from_source, detours, False),
    )


def assert_one_pass_finds_the_optimum(times, unit, margin):
    """Runs a wide pass each way, with a cutoff that is a margin above the oracle's optimum."""
    reduced = workers_for(times).record.jobs
    if len(reduced) < 2:
        return
    optimum = optimum_over_sets(reduced)
    twins = twins_of([[job] for job in range(len(reduced))])
    for run in search_forward, partial(search_backward, memory=2**30):
        workers = workers_for(times)
        grid, _, bounds = tables_of(workers, optimum + margin, unit)
        result = run(as_arrays(reduced), twins, grid, bounds, workers, optimum + margin, 10_000)
        assert result.bound == workers.record.best == optimum, (times, run)


@pytest.mark.parametrize("unit", [1, 2, 5, 40])
def test_one_pass_finds_the_optimum_on_any_grid(unit):
    for seed, mix in enumerate([*MIXES, *[(), ("weight",)] * 40], 100 * unit):
        times = small_times(seed, mix, jobs=(4, 7), longest=(9, 25))
        assert_one_pass_finds_the_optimum(times, unit, margin=seed % 3 * 4)


def test_a_backward_pass_ends_with_a_valid_bound_where_its_table_cannot_be_indexed(monkeypatch):
    """The limit is lowered to a few places. The pass has all the memory that it could want."""
    monkeypatch.setattr(backward, "MOST_INDEXED", 100)
    workers = workers_for(generate(9, "hard", tardiness_factor=0.8, seed=1).whole_times)
    times = workers.record.jobs
    optimum = optimum_over_sets(times)
    grid, _, bounds = tables_of(workers, optimum + 500)
    twins = twins_of([[job] for job in range(len(times))])
    arguments = as_arrays(times), twins, grid, bounds, workers, optimum + 500, 10_000
    assert 0 < search_backward(*arguments, memory=2**50).bound <= optimum < workers.record.best


def test_detours_are_no_longer_than_what_a_good_order_pays():
    """Orders near the best are cut at every place, and each part is held against its bound.

    Detours that were twice as long would be too long for some.
    """
    tight_count = 0
    for seed in range(12):
        workers = workers_for(generate(20, "hard", tardiness_factor=0.7, seed=seed).whole_times)
        times = workers.record.jobs
        orders = orders_near_the_best(times, Random(seed))
        grid, relaxation, bounds = tables_of(workers, max(orders.values()))
        for order in map(list, orders):
            rows, backlogs, costs = zip(*states_on(grid, order), strict=True)
            reduced = np.array(costs) - relaxation.multipliers[order]
            for size, (row, backlog) in enumerate(zip(rows, backlogs, strict=True), 1):
                place = relaxation.graph.origin[row] + backlog
                parts = {
                    "before": (bounds.from_source, bounds.before, slice(None, size)),
                    "after": (bounds.to_sink, bounds.after, slice(size, None)),
                }
                for side, (table, detours, part) in parts.items():
                    extra = detours.costs[row, order[part]].sum()
                    room = reduced[part].sum() - table[place]
                    assert extra <= room, (seed, order, side)
                    tight_count += 2 * extra > room
    assert tight_count > 10


def test_detours_are_the_least_reduced_costs_on_each_side_of_a_row():
    """They are worked out again, one arc and backlog at a time, with the oracle's timing."""
    positive_counts = np.zeros(2)
    for seed in range(12):
        workers = workers_for(generate(9, "hard", tardiness_factor=0.8, seed=seed).whole_times)
        times = workers.record.jobs
        cutoff = optimum_over_sets(times) + 10 * seed
        grid, relaxation, bounds = tables_of(workers, cutoff)
        graph, _ = relaxation.trimmed(cutoff)
        origin = relaxation.graph.origin
        before, after = np.full((2, *bounds.before.costs.shape), 2.0**24)
        for row, (move, target, first, last) in zip(arc_sources(graph), graph.arcs, strict=True):
            job = grid.moves.job[move]
            for backlog in range(first, last + 1) if job < len(times) else ():
                free1, free2, cost = step(times, job, row, row + backlog)
                own = cost - float(relaxation.multipliers[job])
                start, end = origin[row] + backlog, origin[target] + free2 - free1
                if bounds.from_source[start] < np.inf:
                    reduced = bounds.from_source[start] + own - bounds.from_source[end]
                    before[target:, job] = np.minimum(before[target:, job], reduced)
                if bounds.to_sink[end] < np.inf:
                    reduced = own + bounds.to_sink[end] - bounds.to_sink[start]
                    after[: row + 1, job] = np.minimum(after[: row + 1, job], reduced)
        assert np.array_equal(bounds.before.costs, before)
        assert np.array_equal(bounds.after.costs, after)
        positive_counts += [(costs[100:-100] > 0).sum() for costs in (before, after)]
    assert positive_counts.all()


def orders_near_the_best(times, random):
    """Returns the totals of the good orders that a random walk from the best one meets."""
    limits = {"time_limit": 600, "gap": 0, "memory_limit": 2**31, "threads": 1}
    order = list(search(times, seed=1, monitor=Monitor(), **limits).order)
    totals = {tuple(order): total_in(times, order)}
    cutoff = total_in(times, order) + 100
    for _ in range(2000):
        trial = order.copy()
        trial.insert(random.randrange(len(trial)), trial.pop(random.randrange(len(trial))))
        if (total := total_in(times, trial)) <= cutoff:
            order = trial
            totals[tuple(order)] = total
    return totals


@pytest.mark.parametrize("seed", range(6))
def test_fifteen_jobs_in_seconds_are_proved_from_either_end(seed):
    """The tests' own dynamic program finds no lower total. One job is far longer than the rest."""
    instance = generate(15, "seconds", seed=seed)
    first, *others = instance.jobs
    field = Random(seed).choice(["a", "b", "lag"])
    times = replace(instance, jobs=[replace(first, **{field: 40_000}), *others]).whole_times
    bare = Switches(first_schedule=False, machine_prices=False, least_unit=60)
    found = {searched(times, replace(bare, **{end: False})) for end in ("forward", "backward")}
    [(total, bound, reason)] = found
    assert (least_total(times, total), bound, reason) == (total, total, StopReason.FINISHED)
