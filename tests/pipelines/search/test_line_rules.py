"""Each rule that prunes the passes on any line, against enumeration.

A whole search seldom shows a wrong rule, since it has mostly found the optimum before the rule
applies. So these tests set the best total themselves. They also count how often a rule applied, so
that they cannot pass by never meeting it.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, permutations
from math import inf
from random import Random

import numpy as np
import pytest

from lagflow.pipelines.search.branching.backward import DEAD, cost_to_go, costs_to_go
from lagflow.pipelines.search.branching.ideal_states import live_sets
from lagflow.pipelines.search.branching.labels import (
    BOUND,
    COST,
    DOMINATED,
    LINK,
    MOST_JOBS,
    root_label,
)
from lagflow.pipelines.search.branching.passes import Passes
from lagflow.pipelines.search.core.twins import twin_chains
from lagflow.pipelines.search.kernels.line import as_line

from line_oracle import all_starts, line_total, optimum_by_enumeration, optimum_by_sets, small_line
from searching import BARE, lines_left_to_order

MEMORY = 10**8
# Random mixes, and those in which the rules have their special cases.
MIXES = {
    "any": None,
    "plain": ["weight", "lag"],
    "hours": ["hours", "own_hours", "unbroken", "lag"],
    "changeovers": ["changeover", "table", "release", "skips"],
    "maximal lags": ["max_lag", "lag", "ready", "skips"],
}
on_every_mix = pytest.mark.parametrize("features", MIXES.values(), ids=MIXES)


def totals_of(starts, job_count):
    return {order: cost for order, (_, cost) in starts.items() if len(order) == job_count}


def bits_of(jobs):
    return sum(1 << job for job in jobs)


def keeps_chains(order, chains):
    pairs = (pair for chain in chains for pair in pairwise(chain))
    return all(order.index(job) < order.index(twin) for job, twin in pairs)


@on_every_mix
def test_every_order_within_the_cutoff_keeps_to_the_ideal_states_and_the_costs_to_go(features):
    """The cutoff is the optimum, where most sets die, or a total that a third of orders meet."""
    dead_sets = tight_by_delay = 0
    for seed, workers in lines_left_to_order(range(150), features, jobs=(3, 5)):
        record = workers.record
        job_count = len(record.jobs)
        line = as_line(record.jobs)
        starts = all_starts(record.jobs)
        totals = totals_of(starts, job_count)
        ranked = sorted(totals.values())
        for cutoff in ranked[0], ranked[len(ranked) // 3]:
            record.best = cutoff + 1
            no_twins = np.zeros(job_count, np.int64)
            live = live_sets(line, no_twins, record)
            memory = MEMORY if seed % 5 else 500  # which has room for only a few levels
            known = costs_to_go(line, live, no_twins, record, memory)
            assert record.bound <= ranked[0], seed
            dead_sets += 2**job_count - len(live.sets)
            for order in (order for order, total in totals.items() if total <= cutoff):
                for count in range(job_count + 1):
                    (free, _), cost = starts[order[:count]]
                    row = known.row_of[bits_of(order[:count])]
                    assert row != DEAD, seed
                    assert (live.ideal_states[row] <= free).all(), seed
                    assert live.least_costs[row] <= cost, seed
                    bound = cost_to_go.py_func(known, row, np.array(free))
                    assert bound <= totals[order] - cost, seed
                    tight_by_delay += known.costs[row, 0] < bound == totals[order] - cost
    assert dead_sets > 1000
    assert tight_by_delay > 20


@on_every_mix
def test_a_pass_after_the_backward_search_finds_an_optimum_that_is_just_the_cutoff(features):
    """All rules then prune as hard as they may, together and past what enumeration reaches."""
    features = features and [*features, "twins"]
    for seed, workers in lines_left_to_order(range(100), features, jobs=(4, 8)):
        record = workers.record
        best = optimum_by_sets(record.jobs, record.best)
        record.best = best + 1
        passes = Passes(as_line(record.jobs), BARE, workers, MEMORY)
        passes.widen = lambda width: None  # or a first pass would find the optimum too soon
        passes.search_backward()
        assert record.bound <= best, seed
        passes.run_pass(10**5)
        assert record.bound == record.best == best, seed


def labels_kept(workers):
    """Yields each layer of a pass with no cutoff and room for all, as labels by their orders."""
    workers.record.best = 2**60
    line = as_line(workers.record.jobs)
    passes = Passes(line, replace(BARE, twins=False), workers, MEMORY)
    rules = passes._rules()
    labels = root_label(line)
    orders = [()]
    for _ in line.due:
        children, _ = passes._children(rules, labels, 10**4)
        labels = children[children[:, LINK] != DOMINATED]
        links = (divmod(link, MOST_JOBS) for link in labels[:, LINK].tolist())
        orders = [(*orders[parent], job) for parent, job in links]
        yield dict(zip(orders, labels, strict=True))


@on_every_mix
def test_whatever_follows_a_dominated_label_some_label_that_is_kept_does_as_well(features):
    """This holds the dominance rule, and what labels forget, to every order of the later jobs."""
    dominated = 0
    for seed, workers in lines_left_to_order(range(200), features, jobs=(4, 5)):
        jobs = workers.record.jobs
        starts = all_starts(jobs)
        totals = totals_of(starts, len(jobs))
        for count, kept in enumerate(labels_kept(workers), 1):
            least_of_all = defaultdict(lambda: inf)
            least_of_kept = defaultdict(lambda: inf)
            for order, total in totals.items():
                rest = order[count:]
                least_of_all[rest] = min(least_of_all[rest], total)
                if order[:count] in kept:
                    least_of_kept[rest] = min(least_of_kept[rest], total)
            assert least_of_kept == least_of_all, seed
            assert all(label[COST] == starts[order][1] for order, label in kept.items()), seed
            dominated += count == 2 and len(kept) < len(jobs) * (len(jobs) - 1)
    assert dominated > 50


@on_every_mix
def test_no_order_costs_less_than_the_bound_of_a_label_that_it_begins_with(features):
    """The bound must often be met while three jobs are left, which takes a machine's queue."""
    tight = 0
    for seed, workers in lines_left_to_order(range(200, 400), features, jobs=(3, 5)):
        jobs = workers.record.jobs
        totals = totals_of(all_starts(jobs), len(jobs))
        for count, kept in enumerate(labels_kept(workers), 1):
            for order, total in totals.items():
                if (label := kept.get(order[:count])) is not None:
                    assert label[BOUND] <= total, seed
                    tight += len(jobs) - count >= 3 and label[COST] < label[BOUND] == total
    assert tight > 20


def test_a_beam_of_any_width_proves_no_more_than_the_optimum():
    dropped = 0
    for seed, workers in lines_left_to_order(range(200), jobs=(5, 6)):
        record = workers.record
        best = optimum_by_sets(record.jobs, record.best)
        Passes(as_line(record.jobs), BARE, workers, 10**6).run_pass(1 + seed % 3)
        assert record.bound <= best <= record.best, seed
        dropped += record.bound < best
    assert dropped > 10


def alike_but_for(times, field):
    """Gives all jobs the first job's times, lags, maximal lags and family, except in one field."""

    def like_first(column):
        return column[:1] * len(column)

    changes = {
        name: tuple(map(like_first, getattr(times, name))) for name in ("times", "lags", "max_lags")
    }
    changes["family"] = like_first(times.family)
    changes.pop(field, None)
    if field == "lags":
        changes["max_lags"] = ()
    if field == "max_lags":
        changes["lags"] = ()
    return replace(times, first=(), **changes)


@pytest.mark.parametrize("field", [None, "times", "lags", "max_lags", "family"])
def test_some_optimal_order_keeps_the_twins_in_their_chains(field):
    """The jobs are all twins, or may differ in just one of the fields that twins must share."""
    chained = 0
    for seed in range(300):
        random = Random(seed)
        others = random.sample(["weight", "release", "ready", "hours", "changeover", "table"], 3)
        features = ["lag", "max_lag", *others]
        times = alike_but_for(small_line(seed, features, (3, 4), (2, 3), (2, 4)), field)
        chains = twin_chains(times)
        orders = (each for each in permutations(range(len(times))) if keeps_chains(each, chains))
        least = min(line_total(times, order) for order in orders)
        assert least == optimum_by_enumeration(times), seed
        chained += len(chains) < len(times)
    assert chained > 30
