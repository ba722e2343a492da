"""A random walk over the orders of a stretch at one temperature (Metropolis et al. 1953)."""

import math
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.heuristics.moves import (
    ADVANCE,
    NO_LANE,
    POSTPONE,
    SWAP,
    Move,
    make_move,
    move_in_lane,
    screen,
    try_move,
)
from lagflow.pipelines.search.heuristics.stretch import (
    DUE,
    SETTLED,
    WEIGHT,
    Shop,
    Stretch,
    field_at,
    fill_fields,
    update_slopes,
)
from lagflow.pipelines.search.kernels.chance import next_random
from lagflow.pipelines.search.kernels.compiling import Floats, inlined, kernel, unsigned
from lagflow.pipelines.search.kernels.lanes import LANES, lane_numbers, load, spread, where_less

# The size of the table of exponential draws. It is a power of two, so that a mask picks a place.
DRAW_COUNT = 2**12
# This many low bits of the generator's state are too regular to pick that place.
POOR_BITS = 20
# A draw times this, modulo a small number, is about independent of the draw's leading digits.
FINE_DIGITS = 2**20


class Walk(NamedTuple):
    """The settings of one walk."""

    steps: int  # each step screens a move in every lane
    temperature: float
    swap_share: float  # of the steps. The others postpone or advance a block, equally often.
    reach: float  # about the furthest that a job or a block moves
    longest_block: float  # at most `LONGEST_BLOCK`. A rare block has one job more.
    to_beat: float  # an order with a total below this is kept in `Stretch.best`
    seed: int
    draws: Floats  # from `new_draws`


def new_draws(random: np.random.Generator) -> Floats:
    """Returns a table of exponential random numbers with a mean of 1.

    Metropolis's rule takes a move that costs no more than the temperature times such a number. The
    table is a little longer than `DRAW_COUNT`, so that all lanes can be loaded from any place.
    """
    return random.standard_exponential(DRAW_COUNT + LANES, np.float32)


@inlined
def _log_uniform(doublings: float, draw: float) -> int:
    """Returns a whole number from 1 to about 2^doublings, with each doubling equally likely.

    It draws straight lines between the powers of two, which is quick and errs a little upwards.
    """
    exponent = draw * doublings
    whole = int(exponent)
    return int((1 << whole) * (1 + exponent - whole))


@inlined
def _moves_from(
    stretch: Stretch, kind: int, near: int, length: int, distance: int
) -> tuple[Move, int]:
    """Returns moves that change the order from about `near` on, and how many lanes they may fill.

    The lanes past that count would leave the movable jobs, or move nothing.
    """
    if kind == SWAP:
        target = min(near + distance, max(near + 1, stretch.movable - LANES))
        return Move(SWAP, near, 1, target), stretch.movable - target
    far = min(near + distance + LANES - 1, stretch.movable - length)
    if kind == POSTPONE:
        return Move(POSTPONE, near, length, far), far - near
    source = min(near + distance, stretch.movable - length)
    target = min(near, source - 1)
    return Move(ADVANCE, source, length, target), target + 1


@inlined
def _evaluate(shop: Shop, stretch: Stretch) -> float:
    """Works out the states of the stretch, and returns its total."""
    fill_fields(shop, stretch)
    size = len(stretch.order)
    # Two moves that change nothing save compiling the timing once more. Trying the first runs every
    # job, and making the second keeps those states without copying a block.
    all_stay = Move(POSTPONE, 0, size, 0)
    empty_move = Move(POSTPONE, 0, 0, 0)
    _, last_row = try_move(shop, stretch, all_stay, np.inf)
    make_move(shop, stretch, empty_move, last_row)
    total = 0.0
    for position in range(size):
        tardiness = field_at(stretch, SETTLED, position) - field_at(stretch, DUE, position)
        total += float(field_at(stretch, WEIGHT, position)) * tardiness
    return total


@kernel
def walk(shop: Shop, stretch: Stretch, settings: Walk) -> tuple[float, float]:
    """Takes random moves on a stretch, and returns its last total and the least that it met.

    The least total is no higher than `settings.to_beat`. Afterwards the stretch's states and slopes
    are those of its last order, so a walk of no steps just evaluates it.

    The moves sweep from the start of the stretch to its end, again and again. A move spoils only
    the slopes behind the sweep, so those need no update until it comes round.
    """
    total = _evaluate(shop, stretch)
    least_total = min(total, settings.to_beat)
    known_slopes = len(stretch.order)  # the slopes are right from this row on
    distance_doublings = math.log2(max(1.0, min(settings.reach, stretch.movable) / LANES + 1))
    length_doublings = math.log2(min(settings.longest_block, stretch.movable - 1.0) + 1)
    seed = settings.seed
    near = seed >> 32  # where the sweep is. It starts at a random position.
    for step in range(settings.steps if stretch.movable > 1 else 0):
        seed, kind_draw = next_random(seed)
        seed, distance_draw = next_random(seed)
        seed, length_draw = next_random(seed)

        # Choose the moves. The sweep goes on by one position in every second step.
        near = (near + (step & 1)) % (stretch.movable - 1)
        # The lanes cover neighbouring targets, so a distance is drawn in units of `LANES`. It is
        # then lengthened at random, to less than its double.
        distance = 1 + LANES * (_log_uniform(distance_doublings, distance_draw) - 1)
        distance += int(length_draw * FINE_DIGITS) % distance
        length = min(_log_uniform(length_doublings, length_draw), stretch.movable - 1 - near)
        kind = POSTPONE if kind_draw < (1 + settings.swap_share) / 2 else ADVANCE
        kind = SWAP if kind_draw < settings.swap_share else kind
        moves, lane_count = _moves_from(stretch, kind, near, length, distance)

        # Screen them, each against its own random allowance. A lane with no move never passes.
        update_slopes(shop, stretch, known_slopes, near)
        known_slopes = min(known_slopes, near)
        first_draw = (seed >> POOR_BITS) & (DRAW_COUNT - 1)
        allowed = load(settings.draws, first_draw) * spread(settings.temperature)
        allowed = where_less(lane_numbers(), spread(lane_count), allowed, spread(-np.inf))
        lane = screen(shop, stretch, moves, allowed)
        if lane == NO_LANE:
            continue

        # Time the most promising one in full, and make it if it keeps to the same allowance.
        move = move_in_lane(moves, lane)
        threshold = settings.temperature * settings.draws[unsigned(first_draw + lane)]
        change, last_row = try_move(shop, stretch, move, threshold)
        if change > threshold:
            continue
        make_move(shop, stretch, move, last_row)
        known_slopes = max(known_slopes, last_row)
        total += change
        if total < least_total:
            least_total = total
            for position, job in enumerate(stretch.order):
                stretch.best[position] = job
    update_slopes(shop, stretch, known_slopes, 0)
    return total, least_total
