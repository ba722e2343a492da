"""Moves on a stretch, and a screen that tries one in each lane at once.

With the rest of the order fixed, its cost is convex in the times at which the machines come free.
So once a move has been run through the positions that it changes, its cost so far plus the slopes
times the machines' delays is a lower bound on its change. Most moves end there. With working hours
the cost is not convex, and with changeovers the next job may need a shorter one. The screen is then
only advice.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.heuristics.lane_timing import (
    LaneJobs,
    in_all_lanes,
    lanes_of,
    run_lanes,
    spread_state,
)
from lagflow.pipelines.search.heuristics.stretch import (
    CAUSE,
    DUE,
    JOB_END,
    LAG,
    MARGIN,
    PART_COUNT,
    RELEASE,
    SET_UP_FOR,
    SETTLED,
    TIME,
    WEIGHT,
    Shop,
    Stretch,
    field_at,
    place_of,
)
from lagflow.pipelines.search.kernels.compiling import FloatRows, Floats, called, inlined, unsigned
from lagflow.pipelines.search.kernels.instructions import lowest_bit
from lagflow.pipelines.search.kernels.lanes import (
    LANES,
    Lanes,
    at_most,
    first_lane,
    higher,
    least,
    load,
    plus_product,
    spread,
)

SWAP, POSTPONE, ADVANCE = range(3)
NO_LANE = -1
# A kernel can read a plain number, but not an attribute of `TUNING`.
LOOK_AHEAD = TUNING.look_ahead
# Past the positions that a move changes, its lower bound is checked this often.
POSITIONS_PER_CHECK = 4


class Move(NamedTuple):
    """A change of the order: the block of `length` jobs at `source` goes to begin at `target`.

    In a swap the block is one job, and the one at `target`, which is later, takes its place.

    A `Move` that is called `moves` stands for one move in each lane. They differ only in their
    targets, which `move_in_lane` gives.
    """

    kind: int  # `SWAP`, `POSTPONE` or `ADVANCE`
    source: int
    length: int
    target: int


@inlined
def _changed_positions(move: Move) -> tuple[int, int]:
    """Returns the first and the last position that a move changes."""
    first = min(move.source, move.target)
    last = max(move.source, move.target) + move.length - 1
    return first, last


@inlined
def move_in_lane(moves: Move, lane: int) -> Move:
    """Returns one lane's move. From lane to lane, a swap's target rises and a block's falls."""
    target = moves.target + (lane if moves.kind == SWAP else -lane)
    return Move(moves.kind, moves.source, moves.length, target)


@inlined
def _changed_in_any_lane(stretch: Stretch, moves: Move) -> tuple[int, int]:
    """Returns the first and the last position that the move of any lane changes."""
    if moves.kind == SWAP:
        return moves.source, min(moves.target + LANES, stretch.movable) - 1
    if moves.kind == POSTPONE:
        return moves.source, moves.target + moves.length - 1
    return max(0, moves.target - LANES + 1), moves.source + moves.length - 1


@inlined
def _jobs_in_lanes(moves: Move, position: int) -> LaneJobs:
    """Returns the jobs that the lanes' moves bring to a position that some of them change."""
    if moves.kind == SWAP:
        # Each lane's partner comes to the source. The source's job comes to a later position only
        # in the lane that has it as its target.
        if position == moves.source:
            return LaneJobs(position, position, moves.target, LANES, 0)
        length = 1 if position >= moves.target else 0
        return LaneJobs(position, position, moves.source, length, moves.target - position)
    # In the lower lanes the block lands after this position, and in the higher ones before it.
    below = (position + moves.length) if moves.kind == POSTPONE else position
    above = below - moves.length
    offset = position - moves.target
    if offset <= -LANES:
        return in_all_lanes(below)
    length = moves.length if offset < moves.length else 0  # 0 if all blocks end before here
    return LaneJobs(below, above, moves.source, length, offset)


@inlined
def _old_position(move: Move, position: int) -> int:
    """Returns the current position of the job that a move would bring to `position`."""
    first, last = _changed_positions(move)
    if position > last:
        return position
    if move.target <= position < move.target + move.length:
        return move.source + position - move.target
    if move.kind == SWAP:
        return last if position == first else position
    return position + move.length if move.kind == POSTPONE else position - move.length


@inlined
def screen(shop: Shop, stretch: Stretch, moves: Move, allowed: Lanes) -> int:
    """Bounds the change in cost of each lane's move, and returns the most promising lane.

    That is the lane whose bound is furthest below what is `allowed` for it. If every bound is above
    its allowance, the result is `NO_LANE`.
    """
    first, last = _changed_in_any_lane(stretch, moves)
    final = min(last + LOOK_AHEAD, len(stretch.order) - 1)
    spread_state(shop, stretch, stretch.states[unsigned(first)])
    # Both are net of the allowance: the change in the jobs that have run, and the bound on all.
    so_far = excess = spread(0) - allowed
    for position in range(first, final + 1):
        jobs = _jobs_in_lanes(moves, position) if position <= last else in_all_lanes(position)
        settled = higher(run_lanes(shop, stretch, jobs), lanes_of(stretch, jobs, DUE))
        change = settled - lanes_of(stretch, jobs, SETTLED)
        so_far = plus_product(so_far, change, lanes_of(stretch, jobs, WEIGHT))
        is_checked = position >= last and (position - last) % POSITIONS_PER_CHECK == 0
        if not is_checked and position < final:
            continue
        excess = so_far
        state = stretch.states[unsigned(position + 1)]
        slopes = stretch.slopes[unsigned(position + 1)]
        for machine in range(len(slopes)):
            delay = load(stretch.lanes, LANES * machine) - spread(state[machine])
            excess = plus_product(excess, delay, spread(slopes[machine]))
        if not at_most(excess, spread(0)):
            return NO_LANE
    best_lanes = at_most(excess, spread(least(excess)))
    return lowest_bit(best_lanes)


@inlined
def _run_one(shop: Shop, stretch: Stretch, position: int, before: Floats, after: Floats) -> float:
    """Runs the job at a position, writes the state `after` it, and returns when it ends.

    A plain line starts from the state `before`. Any other line starts from `stretch.lanes`, which
    must hold that same state.
    """
    machine_count = len(shop.line.machines)
    if shop.is_plain:
        end = field_at(stretch, RELEASE, position)
        for machine in range(machine_count):
            if shop.has_lags and machine:
                end += field_at(stretch, TIME + LAG * machine_count + machine - 1, position)
            is_queued = before[machine] >= end  # as a number, this is `MACHINE` or `ARRIVAL`
            after[unsigned(CAUSE * machine_count + machine)] = is_queued
            end = max(end, before[machine]) + field_at(stretch, TIME + machine, position)
            after[machine] = end
    else:
        end = first_lane(run_lanes(shop, stretch, in_all_lanes(position)))
        for part in range(PART_COUNT * machine_count):
            after[part] = stretch.lanes[unsigned(LANES * part)]
    after[JOB_END] = end
    return end


@called
def try_move(shop: Shop, stretch: Stretch, move: Move, allowed: float) -> tuple[float, int]:
    """Times a move, and returns its change in cost and the last row of `stretch.trial` written.

    It stops early once the line is in the same state as without the move. It also stops once a
    lower bound on the change is above `allowed`, and then returns that bound as the change.
    """
    first, last = _changed_positions(move)
    size = len(stretch.order)
    before = stretch.states[first]
    if not shop.is_plain:
        spread_state(shop, stretch, before)
    change = 0.0
    for position in range(first, size):
        old = _old_position(move, position)
        after = stretch.trial[unsigned(position + 1)]
        end = _run_one(shop, stretch, old, before, after)
        settled = max(end, field_at(stretch, DUE, old))
        later_by = settled - field_at(stretch, SETTLED, old)
        change += float(field_at(stretch, WEIGHT, old)) * later_by
        before = after
        is_checked = position >= last and (position - last) % POSITIONS_PER_CHECK == 0
        if not is_checked and position + 1 < size:
            continue
        state = stretch.states[unsigned(position + 1)]
        slopes = stretch.slopes[unsigned(position + 1)]
        further = 0.0  # a lower bound on the change in the later jobs
        differs = False
        for machine in range(len(slopes)):
            further += slopes[machine] * (after[machine] - state[machine])
            differs |= after[machine] != state[machine]
        if len(shop.changeovers):
            first_code = SET_UP_FOR * len(slopes)
            for part in range(first_code, first_code + len(slopes)):
                differs |= after[part] != state[part]
        if change + further > allowed or not differs or position + 1 == size:
            return change + further, position + 1
    return change, size


@called
def make_move(shop: Shop, stretch: Stretch, move: Move, last_row: int) -> None:
    """Makes the move that `try_move` has just timed up to `last_row`. It leaves the slopes."""
    first, _ = _changed_positions(move)
    _rearrange(stretch.order, 0, move, stretch.spare)
    # The lanes are not in use now, so they serve as spare room for each field's block.
    for start in range(MARGIN, len(stretch.fields), stretch.stride):
        _rearrange(stretch.fields, start, move, stretch.lanes)
    _copy_rows(stretch.trial, stretch.states, first + 1, last_row + 1)
    for position in range(first, last_row):
        end = stretch.states[unsigned(position + 1), JOB_END]
        settled = max(end, field_at(stretch, DUE, position))
        stretch.fields[unsigned(place_of(stretch, SETTLED, position))] = settled


@inlined
def _rearrange(values: np.ndarray, start: int, move: Move, spare: np.ndarray) -> None:
    """Applies a move to the values from index `start` on. The block waits in `spare`."""
    source = start + move.source
    target = start + move.target
    for member in range(move.length):
        spare[member] = values[unsigned(source + member)]
    if move.kind == SWAP:
        values[unsigned(source)] = values[unsigned(target)]
    elif move.kind == POSTPONE:
        for at in range(source, target):
            values[unsigned(at)] = values[unsigned(at + move.length)]
    else:
        for at in range(source - 1, target - 1, -1):
            values[unsigned(at + move.length)] = values[unsigned(at)]
    for member in range(move.length):
        values[unsigned(target + member)] = spare[member]


@inlined
def _copy_rows(source: FloatRows, target: FloatRows, first: int, end: int) -> None:
    for row in range(first, end):
        source_row = source[unsigned(row)]
        target_row = target[unsigned(row)]
        for column in range(len(source_row)):
            target_row[column] = source_row[column]
