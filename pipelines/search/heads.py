"""The search from the first job on. A head is a set of first jobs in some order, run on the true times."""

import math

import numpy as np

from lagflow.pipelines.search.compiling import Indexes, IntRows, inlined, kernel
from lagflow.pipelines.search.graph import Moves
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.guide import Guide
from lagflow.pipelines.search.jobs import Jobs, run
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

TIME, GAP, COST, GRID_GAP, PARENT, JOB, RIVAL, SET = range(3, 11)
BEATEN = -1  # in place of a cost


def search_heads(jobs: Jobs, grid: Grid, guide: Guide, record: Record, cutoff: int, width: int) -> Pass:
    """Extends heads job by job, keeping the `width` most promising of each length."""
    count = len(jobs.a)
    layer = np.zeros((1, SET + words_for(count)), np.int64)
    room = np.empty((CHILDREN_A_PARENT * width + count, layer.shape[1]), np.int64)
    history, bound, labels = [], cutoff + 1, 0
    for left in range(count - 1, -1, -1):
        capacity = min(len(room), (len(layer) + 1) * count)
        children, slots, done, size = room[:capacity], empty_slots(capacity), 0, 0
        while done < len(layer) and size + count <= capacity:
            record.check()
            done, size = _extend(jobs, guide, grid.moves, grid.unit, layer, done, children, size, slots, left, cutoff)
        if done < len(layer):
            bound = min(bound, int(layer[done:, BOUND].min()))
        kept, dropped = narrowed(children, np.flatnonzero(children[:size, COST] != BEATEN), width)
        bound, labels = bound if dropped is None else min(bound, dropped), labels + done
        layer = children[kept]
        if not len(layer):
            return Pass(bound, labels)
        history.append(layer[:, PARENT : JOB + 1].astype(np.int32))
    label, order = int(layer[:, COST].argmin()), []
    for links in reversed(history):
        label, job = links[label]
        order.append(job)
    record.offer(order[::-1])
    return Pass(min(bound, int(layer[:, COST].min())), labels)


@inlined
def _beats(heads: IntRows, one: int, other: int, left: int) -> bool:
    """Whether one head of a set makes another needless, with `left` jobs to follow."""
    delay = heads[one, GAP] - heads[other, GAP]
    if heads[one, COST] + max(0, delay) * left < heads[other, COST]:
        return True
    # The gap on a coarse grid decides which half of a split an order falls in, so a tie must hold there too.
    no_later = delay <= 0 and heads[one, GRID_GAP] <= heads[other, GRID_GAP]
    return bool(no_later and heads[one, COST] == heads[other, COST])


@inlined
def _admit(heads: IntRows, slots: Indexes, head: int, left: int) -> bool:
    """Links a new head to its rivals, the other heads of its set, unless one beats it. Unlinks those it beats."""
    slot = slot_of(slots, heads, head, SET)
    rival = slots[slot]
    while rival != FREE:
        if _beats(heads, rival, head, left):
            return False
        rival = heads[rival, RIVAL]
    last, rival = head, slots[slot]
    while rival != FREE:
        if _beats(heads, head, rival, left):
            heads[rival, COST] = BEATEN
        else:
            heads[last, RIVAL], last = rival, rival
        rival = heads[rival, RIVAL]
    heads[last, RIVAL], slots[slot] = FREE, head
    return True


@kernel
def _extend(
    jobs: Jobs, guide: Guide, moves: Moves, unit: int,
    parents: IntRows, first: int, children: IntRows, size: int, slots: Indexes, left: int, cutoff: int,
) -> tuple[int, int]:  # fmt: skip
    """Adds the children of the parents from `first` on, while there is room. Gives the next parent and the size."""
    prices, end = guide.prices, min(len(parents), first + PARENTS_A_CALL)
    for parent in range(first, end):
        if size + len(prices) > len(children):
            return parent, size
        row, grid_gap, unearned = parents[parent, ROW], parents[parent, GRID_GAP], 0.0
        for job in range(len(prices)):
            unearned += prices[job] * (not holds(parents, parent, SET, job))
        for job in range(len(prices)):
            has_arc = guide.first_gap[row, job] <= grid_gap <= guide.last_gap[row, job]
            if holds(parents, parent, SET, job) or not has_arc:
                continue
            next_row, next_gap = row + moves.step[job], max(grid_gap, moves.knee[job]) + moves.shift[job]
            time, gap, late = run(jobs, job, parents[parent, TIME], parents[parent, GAP])
            cost = parents[parent, COST] + late
            if guide.paired:
                rest = unearned - late + guide.to_end[guide.origin[row, job] + grid_gap]
            else:
                rest = unearned - prices[job] + guide.to_end[guide.next_origin[row, job] + next_gap]
            if cost > cutoff or rest > (cutoff - cost) // unit:
                continue
            child = children[size]
            child[BOUND] = cost + unit * math.ceil(max(rest, 0.0))
            child[TIME], child[GAP], child[COST], child[ROW], child[GRID_GAP] = time, gap, cost, next_row, next_gap
            child[PARENT], child[JOB] = parent, job
            write_set(children, size, parents, parent, SET, job)
            size += _admit(children, slots, size, left)
    return end, size
