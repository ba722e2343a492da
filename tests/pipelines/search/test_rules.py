"""Rules whose faults a whole search seldom shows, each checked against enumeration by itself."""

from dataclasses import replace
from itertools import permutations, product
from random import Random

import numpy as np
import pytest

from lagflow.instances import generate
from lagflow.instances.model.timing import WorkingTime
from lagflow.pipelines.search.core.reduction import reduced, rounded
from lagflow.pipelines.search.kernels.jobs import twins_of
from lagflow.pipelines.search.two_machine.enumeration import forward_labels
from lagflow.pipelines.search.two_machine.enumeration.backward import search_backward
from lagflow.pipelines.search.two_machine.enumeration.completion import completion_bounds
from lagflow.pipelines.search.two_machine.enumeration.detours import detours_of
from lagflow.pipelines.search.two_machine.enumeration.forward import search_forward
from lagflow.pipelines.search.two_machine.graph.grid import full_graph, grid_of
from lagflow.pipelines.search.two_machine.graph.lagrangian import Relaxation
from lagflow.pipelines.search.two_machine.graph.swaps import next_breakpoint, swap_rule
from lagflow.pipelines.search.two_machine.parameters import TUNING
from lagflow.pipelines.search.two_machine.quick_finish import finish_quickly

from oracle import optimum_over_sets, small_times, step, total_in, two_machines
from searching import workers_for

dominates = forward_labels._dominates.py_func


def label(free1, free2, cost, weight_left, row=0):
    columns = np.zeros(forward_labels.SET, np.int64)
    columns[forward_labels.FREE1] = free1
    columns[forward_labels.FREE2] = free2
    columns[forward_labels.COST] = cost
    columns[forward_labels.WEIGHT_LEFT] = weight_left
    columns[forward_labels.ROW] = row
    return columns


def random_label(random, weight_left):
    free1 = random.randint(0, 3)
    free2 = random.randint(2, 6)
    cost = random.randint(0, 8)
    return label(free1, free2, cost, weight_left)


def total_after(start, times, order):
    """Returns the total of a label and an order of the jobs that follow it, by the oracle."""
    ready = int(start[forward_labels.FREE1]), int(start[forward_labels.FREE2])
    return start[forward_labels.COST] + total_in(replace(times, ready=ready), order)


@pytest.mark.parametrize("features", [["weight"], ["release", "max_lag"], ["hours"]])
def test_a_label_dominates_only_if_no_completion_is_dearer_and_a_delay_must_pay(features):
    """Every order of the jobs that are left is tried after both labels."""
    wins = 0
    for seed in range(2000):
        times = small_times(seed // 20, features, jobs=(1, 3), longest=(3,))
        random = Random(seed)
        one = random_label(random, sum(times.weight))
        other = random_label(random, sum(times.weight))
        if not dominates(one, other, bool(times.hours)):
            continue
        wins += 1
        is_delayed = any(
            one[free] > other[free] for free in (forward_labels.FREE1, forward_labels.FREE2)
        )
        for order in permutations(range(len(times))):
            own_total = total_after(one, times, order)
            other_total = total_after(other, times, order)
            if is_delayed:
                assert own_total < other_total
            else:
                assert own_total <= other_total
    assert wins > 200


def test_equal_labels_in_other_states_of_the_graph_both_stay():
    """They may fall in different halves of a split."""
    assert dominates(label(1, 2, 3, 4), label(1, 2, 3, 4), False)
    assert not dominates(label(1, 2, 3, 4), label(1, 2, 3, 4, row=1), False)


def run_pair(times, one, two, backlog):
    """Returns when the machines are free after two first jobs, and their cost, by the oracle."""
    free1, free2, first_cost = step(times, one, 0, backlog)
    free1, free2, second_cost = step(times, two, free1, free2)
    return free1, free2, first_cost + second_cost


def test_a_pairs_ends_and_cost_are_linear_between_two_breakpoints():
    """The oracle times the pair from every backlog, and all second differences must be 0."""
    for seed in range(100):
        times = small_times(seed, ["weight"], jobs=(2, 2), longest=(25,))
        rule = swap_rule(grid_of(times), wanted=True)
        start = 0
        while start < 200:
            end = next_breakpoint.py_func(rule, 0, 0, 1, start + 1, 200)
            for one, two in (0, 1), (1, 0):
                results = [run_pair(times, one, two, backlog) for backlog in range(start, end + 1)]
                assert not np.diff(results, 2, axis=0).any()
            start = end


def test_passes_that_run_out_of_room_or_memory_claim_no_more_than_they_saw(monkeypatch):
    """Their bounds must not exceed the optimum, which comes from the oracle."""
    monkeypatch.setitem(vars(TUNING), "children_per_parent", 0)
    cutoff = 10**5
    twins = twins_of([[job] for job in range(7)])
    for seed in range(60):
        workers = workers_for(generate(7, "hard", max_lag=100, seed=seed).whole_times)
        best = optimum_over_sets(workers.record.jobs)
        grid = grid_of(workers.record.jobs)
        relaxation = Relaxation(grid.moves, full_graph(grid), workers)
        relaxation.bound(np.zeros(7), cutoff)
        trimmed, from_source = relaxation.trimmed(cutoff)
        detours = detours_of(relaxation, trimmed, from_source, workers, wanted=True)
        bounds = completion_bounds(grid, relaxation, trimmed, from_source, detours, is_paired=False)
        for width, memory in product([1, 1000], [0, 2**30]):
            from_first = search_forward(grid.jobs, twins, grid, bounds, workers, cutoff, width)
            assert from_first.bound <= best
            from_last = search_backward(
                grid.jobs, twins, grid, bounds, workers, cutoff, width, memory
            )
            assert from_last.bound <= best


def test_a_quick_finish_that_gives_up_claims_no_proof():
    """Here it does not find the oracle's optimum, so its bound must not be its own total."""
    times = generate(12, "hard", tardiness_factor=0.8, seed=1).whole_times
    record = workers_for(times).record
    finish_quickly(record)
    outcome = record.outcome()
    assert 0 < outcome.bound <= optimum_over_sets(times) < total_in(times, outcome.order)


def test_a_long_maximal_lag_that_still_binds_is_kept():
    """Worked by hand: machine 2 is busy until 101, so the second job holds machine 1 until 16.

    The third job then ends at 16 + 90 + 1 = 107. Without the maximal lag it would end at 103.
    """
    times = two_machines((1, 1, 90), (100, 1, 1), (0, 0, 0), (0, 0, 0), max_lag=(None, 85, None))
    reduction = reduced(times)
    assert total_in(times, range(3)) == 101 + 102 + 107
    assert total_in(reduction.jobs, range(3)) + reduction.fixed_cost == 101 + 102 + 107


def in_quarters(times, odd_one, random):
    """Returns the jobs in a unit a quarter as long. One field also gets random remainders."""

    def scaled(name, values):
        return tuple(None if value is None else scaled_value(name, value) for value in values)

    def scaled_value(name, value):
        remainder = random.randrange(4)
        return 4 * value + remainder if name == odd_one else 4 * value

    names = ("a", "b", "lag", "due", "max_lag")
    columns = {name: scaled(name, getattr(times, name)) for name in names}
    hours = None
    if times.hours:
        opens = scaled("hours", times.hours.opens)
        closes = scaled("hours", times.hours.closes)
        hours = WorkingTime(opens, closes, True)
    return two_machines(**columns, hours=hours)


@pytest.mark.parametrize("odd_one", ["max_lag", "hours"])
def test_rounding_one_field_makes_no_order_dearer(odd_one):
    """The other fields lose nothing by rounding here, so they cannot hide an error in this one."""
    for seed in range(300):
        times = small_times(seed, {"max_lag", odd_one}, jobs=(3, 4), longest=(2, 4))
        times = in_quarters(times, odd_one, Random(seed))
        coarse = rounded(times, 4)
        for order in permutations(range(len(times))):
            assert 4 * total_in(coarse, order) <= total_in(times, order), (times, order)
