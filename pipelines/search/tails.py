"""The search from the last job back. A tail is a set of last jobs, with its least cost for a range of gaps.

It runs on the grid's times, so on a coarse grid it gives a bound and good orders but seldom a proof.
"""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from lagflow.pipelines.search.compiling import Floats, Indexes, IndexRows, IntRows, Ints, inlined, kernel
from lagflow.pipelines.search.graph import Moves, gaps_from, successors, tardiness
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.guide import Guide
from lagflow.pipelines.search.jobs import Jobs, run
from lagflow.pipelines.search.lanes import (
    LANES,
    Lanes,
    at_most,
    higher,
    least,
    load,
    lower,
    spread,
    store,
    where_less,
)
from lagflow.pipelines.search.layers import (
    BOUND,
    CHILDREN_A_PARENT,
    FREE,
    PARENTS_A_CALL,
    ROW,
    Pass,
    empty_slots,
    holds,
    narrowed,
    slot_of,
    words_for,
    write_set,
)
from lagflow.pipelines.search.record import Record

# The other jobs, in Johnson's order, leave the gap LEAST_GAP and cost HEAD_COST. The costs start at AT.
TIME, LEAST_GAP, HEAD_COST, LOW, HIGH, AT, SET = range(3, 10)
CHILD, PARENT, JOB, FIRST, LAST = range(5)  # a step: the job runs before the parent, from these gaps
DONE, CHILDREN, STEPS, CUTOFF, FOUND_PARENT, FOUND_JOB = range(6)  # the tally of a layer
STEPS_A_CHILD = 3
_run = cast(Any, run).py_func  # for use outside a kernel


class Layer(NamedTuple):
    tails: IntRows
    costs: Floats


class Ground(NamedTuple):
    """What all layers of a pass stand on."""

    jobs: Jobs
    moves: Moves
    guide: Guide


def search_tails(grid: Grid, guide: Guide, record: Record, cutoff: int, width: int, memory: int) -> Pass:
    """Extends tails job by job, keeping the `width` most promising of each length, and offers the orders it finds."""
    ground, unit, count = Ground(grid.jobs, grid.moves, guide), grid.unit, len(guide.prices)
    layers = [_empty_tail(grid)]
    room = np.empty((CHILDREN_A_PARENT * width + count, layers[0].tails.shape[1]), np.int64)
    steps = np.empty((STEPS_A_CHILD * len(room), 5), np.int32)
    cutoff, memory = cutoff // unit, memory - room.nbytes - steps.nbytes
    bound, labels = cutoff + 1, 0
    while len(parents := layers[-1].tails):
        children = room[: (len(parents) + 1) * count]
        tally, slots = np.array([0, 0, 0, cutoff, 0, 0]), empty_slots(len(children))
        while _extend(ground, layers[-1], children, slots, steps, tally):
            record.check()
        record.check()
        if tally[CUTOFF] < cutoff:
            cutoff = int(tally[CUTOFF])
            record.offer(_order(ground.jobs, layers, int(tally[FOUND_PARENT]), int(tally[FOUND_JOB]), cutoff + 1))
        if tally[DONE] < len(parents):
            bound = min(bound, int(parents[tally[DONE] :, BOUND].min()))
        kept, dropped = narrowed(children, np.flatnonzero(children[: tally[CHILDREN], BOUND] <= cutoff), width)
        bound, labels = min(bound, cutoff + 1, bound if dropped is None else dropped), labels + int(tally[DONE])
        lengths = children[kept, HIGH] - children[kept, LOW] + 1
        memory -= len(kept) * room[0].nbytes + 4 * int(lengths.sum())
        if memory < 0 and len(kept):
            return Pass(unit * min(bound, int(children[kept, BOUND].min())), labels)
        children[kept, AT] = np.cumsum(lengths) - lengths + LANES
        costs = np.full(lengths.sum() + 2 * LANES, np.inf, np.float32)
        _fill_costs(ground.moves, layers[-1], children, steps[: tally[STEPS]], costs)
        layers.append(Layer(children[kept], costs))
    return Pass(unit * bound, labels)


def _empty_tail(grid: Grid) -> Layer:
    tails = np.zeros((1, SET + words_for(len(grid.jobs.a))), np.int64)
    tails[0, [TIME, ROW, LOW, HIGH, AT]] = grid.jobs.a.sum(), len(grid.low) - 1, grid.low[-1], grid.high[-1], LANES
    return Layer(tails, np.zeros(grid.high[-1] - grid.low[-1] + 1 + 2 * LANES, np.float32))


def _order(jobs: Jobs, layers: list[Layer], label: int, job: int, most: int) -> list[int]:
    """An order within `most`: the other jobs in Johnson's order, then the job, then this tail of the last layer."""
    tail = layers[-1].tails[label]
    order = [other for other in jobs.johnson.tolist() if other != job and other not in _members(tail)] + [job]
    time = gap = 0
    for other in order:
        time, gap, late = _run(jobs, other, time, gap)
        most -= late
    for layer in reversed(layers[:-1]):
        for rest in layer.tails[~(layer.tails[:, SET:] & ~tail[SET:]).any(axis=1)]:
            (job,) = _members(tail) - _members(rest)
            next_time, next_gap, late = _run(jobs, job, time, gap)
            # What a tail costs from a larger gap, it costs at most from this one.
            costs = layer.costs[rest[AT] + max(0, next_gap - rest[LOW]) : rest[AT] + rest[HIGH] - rest[LOW] + 1]
            if late + costs.min(initial=np.inf) <= most:
                order.append(job)
                tail, time, gap, most = rest, next_time, next_gap, most - late
                break
    return order


def _members(tail: Ints) -> set[int]:
    return set(np.flatnonzero(np.unpackbits(tail[SET:].astype("<i8").view(np.uint8), bitorder="little")).tolist())


@inlined
def _step_costs(moves: Moves, layer: Layer, parent: int, job: int, time: int, gap: int, last: int) -> Lanes:
    """What the job and then the parent cost from `gap` and the gaps above it, up to `last`."""
    gaps, knee = gaps_from(gap), moves.knee[job]
    after = successors(layer.costs, layer.tails[parent, AT] - layer.tails[parent, LOW] + moves.shift[job], knee, gap)
    return where_less(spread(last), gaps, spread(np.inf), after + tardiness(gaps, knee, time + moves.overrun[job]))


@inlined
def _live_gaps(
    ground: Ground, layer: Layer, parent: int, job: int, first: int, last: int, unearned: float, cutoff: int
) -> tuple[int, int, int, int]:
    """Of the gaps from which the step may stay within the cutoff: the first, the last, the least bound and cost."""
    time, row = layer.tails[parent, TIME] - ground.jobs.a[job], layer.tails[parent, ROW] - ground.moves.step[job]
    never, most, alive = spread(np.inf), spread(cutoff), False
    lowest, highest, bounds, cheapest = never, never, never, never
    for gap in range(first, last + 1, LANES):
        costs = _step_costs(ground.moves, layer, parent, job, time, gap, last)
        before = load(ground.guide.from_start, ground.guide.origin[row, job] + gap) + spread(unearned)
        totals = costs + higher(before, spread(0))
        if at_most(totals, most):
            gaps, alive = gaps_from(gap), True
            lowest = lower(lowest, where_less(most, totals, never, gaps))
            highest = where_less(most, totals, highest, spread(0) - gaps)
            bounds, cheapest = lower(bounds, totals), lower(cheapest, where_less(most, totals, never, costs))
    if not alive:
        return 0, -1, 0, 0
    return int(least(lowest)), -int(least(highest)), math.ceil(least(bounds)), int(least(cheapest))


@inlined
def _child_for(
    ground: Ground, parents: IntRows, parent: int, job: int, children: IntRows, slots: Indexes, tally: Ints
) -> int:
    """The tail of the parent's jobs and this one, which is added if it is new."""
    child = tally[CHILDREN]
    write_set(children, child, parents, parent, SET, job)
    slot = slot_of(slots, children, child, SET)
    if slots[slot] == FREE:
        time = gap = cost = 0
        for other in ground.jobs.johnson:
            if not holds(children, child, SET, other):
                time, gap, late = run(ground.jobs, other, time, gap)
                cost += late
        new = children[child]
        new[TIME], new[ROW] = time, parents[parent, ROW] - ground.moves.step[job]
        new[LEAST_GAP], new[HEAD_COST], new[BOUND], new[LOW], new[HIGH], new[AT] = gap, cost, 2**62, 2**62, -1, -1
        slots[slot], tally[CHILDREN] = child, child + 1
    return int(slots[slot])


@kernel
def _extend(ground: Ground, layer: Layer, children: IntRows, slots: Indexes, steps: IndexRows, tally: Ints) -> bool:
    """Notes the steps from the next parents to their children. Says whether it should be called again."""
    parents, moves, count = layer.tails, ground.moves, len(ground.guide.prices)
    for parent in range(tally[DONE], min(len(parents), tally[DONE] + PARENTS_A_CALL)):
        if tally[CHILDREN] + count > len(children) or tally[STEPS] + count > len(steps):
            return False
        tally[DONE], row, unearned = parent + 1, parents[parent, ROW], 0.0
        for job in range(count):
            unearned += ground.guide.prices[job] * (not holds(parents, parent, SET, job))
        for job in range(count):
            if ground.guide.last_gap_into[row, job] < 0 or holds(parents, parent, SET, job):
                continue
            low, high = parents[parent, LOW] - moves.shift[job], parents[parent, HIGH] - moves.shift[job]
            first = max(ground.guide.first_gap_into[row, job], low if low > moves.knee[job] else 0)
            last = min(ground.guide.last_gap_into[row, job], high if high >= moves.knee[job] else -1)
            rest = unearned - ground.guide.prices[job]
            first, last, bound, cost = _live_gaps(ground, layer, parent, job, first, last, rest, tally[CUTOFF])
            if first > last:
                continue
            child = _child_for(ground, parents, parent, job, children, slots, tally)
            tail = children[child]
            if first < tail[LEAST_GAP]:
                first, last, bound, cost = _live_gaps(
                    ground, layer, parent, job, tail[LEAST_GAP], last, rest, tally[CUTOFF]
                )
            if first <= last and tail[HEAD_COST] + cost <= tally[CUTOFF]:
                tally[CUTOFF], tally[FOUND_PARENT], tally[FOUND_JOB] = tail[HEAD_COST] + cost - 1, parent, job
            # Where Johnson's order is on time, no other head can do better.
            if first <= last and tail[HEAD_COST] > 0:
                tail[LOW], tail[HIGH] = min(tail[LOW], first), max(tail[HIGH], last)
                tail[BOUND] = min(tail[BOUND], bound)
                step, tally[STEPS] = steps[tally[STEPS]], tally[STEPS] + 1
                step[CHILD], step[PARENT], step[JOB], step[FIRST], step[LAST] = child, parent, job, first, last
    return bool(tally[DONE] < len(parents))


@kernel
def _fill_costs(moves: Moves, layer: Layer, children: IntRows, steps: IndexRows, costs: Floats) -> None:
    for index in range(len(steps)):
        step = steps[index]
        tail = children[step[CHILD]]
        if tail[AT] >= 0:
            for gap in range(step[FIRST], step[LAST] + 1, LANES):
                at = tail[AT] + gap - tail[LOW]
                offered = _step_costs(moves, layer, step[PARENT], step[JOB], tail[TIME], gap, step[LAST])
                store(costs, at, lower(offered, load(costs, at)))
