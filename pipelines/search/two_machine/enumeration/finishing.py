"""Turns what a backward pass has left into orders, by dynamic programming on the true times.

A backward pass ends with *suffixes*: sets of last jobs before which the others may as well run in
Johnson's order. It also leaves a *trail*: each set of last jobs that it kept, with the least that
the set can cost. An order within the cutoff ends with a suffix, and its shorter ends are all on the
trail. Johnson's order before that suffix makes no job later. So labels that start after it, and
keep to the trail, find an order that is at least as good.

On a coarse grid, this finishes the proof: the true times decide among the few orders that are left.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.core.two_machines import johnson_order
from lagflow.pipelines.search.kernels.compiling import IndexRows, IntRows, Ints, inlined, kernel
from lagflow.pipelines.search.kernels.jobs import JobArrays, count_below, run
from lagflow.pipelines.search.kernels.team import Workers
from lagflow.pipelines.search.two_machine.enumeration.forward_labels import (
    COST,
    FREE1,
    FREE2,
    LAST_JOB,
    PARENT,
    SET,
    WEIGHT_LEFT,
    admit,
    fill_share,
    links_of,
    traced_jobs,
)
from lagflow.pipelines.search.two_machine.enumeration.layers import (
    BOUND,
    KEY,
    NO_LABEL,
    PARENTS_PER_CALL,
    Share,
    add_job,
    beam,
    has_job,
    key_with,
    share_of,
    words_for,
    write_set,
)
from lagflow.pipelines.search.two_machine.parameters import TUNING


class Trail(NamedTuple):
    """The labels that one layer of a backward pass has kept.

    Attributes:
        keys: The hash of each label's set.
        costs: At most what its jobs truly cost, in any order that it is part of within the cutoff.
    """

    keys: Ints
    costs: Ints

    def in_order(self) -> "Trail":
        """Returns each key once and in rising order, with the least of its costs.

        Two sets that happen to have one key share the lesser cost, which is a bound on both.
        """
        by_key = np.argsort(self.keys)
        keys = self.keys[by_key]
        firsts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
        return Trail(keys[firsts], np.minimum.reduceat(self.costs[by_key], firsts))


class Step(NamedTuple):
    """What it takes to go from one layer to the next."""

    jobs: JobArrays
    trail: Trail  # of the jobs that the children lack, with its keys in order
    cutoff: int


def finish(
    jobs: JobArrays,
    suffixes: Mapping[int, IntRows],
    trails: Sequence[Trail],
    workers: Workers,
    cutoff: int,
    width: int,
) -> int:
    """Offers the record the best order that a backward pass has left, if that is within the cutoff.

    Args:
        jobs: The jobs, not rounded.
        suffixes: By their number of jobs: the sets that the pass ended with.
        trails: By their number of jobs: the sets that it kept.
        workers: The threads and the record.
        cutoff: The highest total of interest.
        width: The most labels in a layer. Those that are dropped count with their own bounds.

    Returns:
        A lower bound on those orders, which is at most one more than the cutoff.
    """
    bound = cutoff + 1
    if not any(map(len, suffixes.values())):
        return bound
    johnson = johnson_order(jobs)
    layer = np.zeros((0, SET + words_for(len(jobs.a))), np.int64)
    history: list[IndexRows] = []
    for size in range(max(suffixes), 0, -1):
        if size in suffixes:
            new_labels = np.zeros((len(suffixes[size]), layer.shape[1]), np.int64)
            _run_others(jobs, np.array(johnson), suffixes[size], new_labels)
            layer = np.concatenate([layer, new_labels])
        history.append(links_of(layer))
        if not len(layer):
            continue
        step = Step(jobs, trails[size - 1].in_order(), cutoff)
        layer, dropped_bound = _next_layer(step, layer, workers, width)
        bound = min(bound, dropped_bound)
    if not len(layer):
        return bound
    best = int(layer[:, COST].argmin())
    suffix = traced_jobs([*history, links_of(layer)], best)
    prefix = [job for job in johnson if job not in suffix]
    workers.record.offer(prefix + suffix)
    return min(bound, int(layer[best, COST]))


def _next_layer(step: Step, parents: IntRows, workers: Workers, width: int) -> tuple[IntRows, int]:
    """Returns the undominated children that are on the trail, and a bound on any that it drops."""
    job_count = len(step.jobs.a)
    room = min(len(parents) * job_count, TUNING.children_per_parent * width) + job_count
    share = share_of(np.empty((room, parents.shape[1]), np.int64), room, member=0, members=1)
    add_children = partial(_add_children, step, parents)
    parents_done, undominated = fill_share(
        add_children, len(parents), job_count, share, workers.record
    )
    bound = int(parents[parents_done:, BOUND].min(initial=step.cutoff + 1))
    kept, dropped_bound = beam(share.children, undominated, width)
    if dropped_bound is not None:
        bound = min(bound, dropped_bound)
    return share.children.take(kept, axis=0), bound


@kernel
def _run_others(jobs: JobArrays, johnson: Ints, suffixes: IntRows, labels: IntRows) -> None:
    """Turns a row of zeros for each suffix into the label of all other jobs, in Johnson's order."""
    for index in range(len(labels)):
        label = labels[index]
        label[PARENT] = NO_LABEL
        label[FREE2] = jobs.ready
        for job in johnson:
            if has_job(suffixes, index, 0, job):
                label[WEIGHT_LEFT] += jobs.weight[job]
                continue
            label[FREE1], label[FREE2], job_cost = run(jobs, job, label[FREE1], label[FREE2])
            label[COST] += job_cost
            label[KEY] = key_with(label[KEY], job)
            add_job(labels, index, SET, job)
        label[BOUND] = label[COST]


@inlined
def _place_on(trail: Trail, key: int) -> int:
    """Returns where a key is on a trail, or -1."""
    place = count_below(trail.keys, key)
    return place if place < len(trail.keys) and trail.keys[place] == key else -1


@kernel
def _add_children(
    step: Step, parents: IntRows, first: int, share: Share, size: int
) -> tuple[int, int]:
    """Adds to `size` labels the children of the batch of parents from `first`, while there is room.

    Returns the next parent to extend, and the new size.
    """
    jobs = step.jobs
    key_of_all = 0
    for job in range(len(jobs.a)):
        key_of_all = key_with(key_of_all, job)
    end = min(len(parents), first + PARENTS_PER_CALL)
    for index in range(first, end):
        if size + len(jobs.a) > len(share.children):
            return index, size
        parent = parents[index]
        for job in range(len(jobs.a)):
            if has_job(parents, index, SET, job):
                continue
            place = _place_on(step.trail, key_of_all - key_with(parent[KEY], job))
            if place < 0:
                continue
            child = share.children[size]
            for column in range(SET):
                child[column] = parent[column]
            child[FREE1], child[FREE2], job_cost = run(jobs, job, parent[FREE1], parent[FREE2])
            child[COST] += job_cost
            child[BOUND] = child[COST] + step.trail.costs[place]
            if child[BOUND] > step.cutoff:
                continue
            child[WEIGHT_LEFT] -= jobs.weight[job]
            child[PARENT] = index
            child[LAST_JOB] = job
            write_set(share.children, size, parents, index, SET, job)
            if admit(share, size, len(jobs.opens) > 0):
                size += 1
    return end, size
