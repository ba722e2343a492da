"""The steps of an annealing that pays for each job that it moves out of an earlier order.

Only planning again imports this module, so a first plan does not compile it.
"""

import math
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.kernels.compiling import (
    DoubleRows,
    Doubles,
    IntRows,
    Ints,
    called,
    inlined,
    kernel,
)
from lagflow.pipelines.search.kernels.jobs import count_below
from lagflow.pipelines.search.kernels.line import FIRST_CODE, READY, Line, run

NEW = -1  # the earlier place of a job that the earlier order lacks
# The columns of a step's random numbers, each from 0 to 1, and how many there are.
SOURCE, FOCUS, KIND, DISTANCE, ACCEPTANCE, DRAW_COUNT = range(6)
FOCUS_SHARE = 0.3  # of the steps, look for a break in the earlier order
# The draw `KIND` chooses the change. Outside these three ranges, a step moves a single job.
PAIR_BELOW = 0.1
SWAP_BELOW = 0.2  # and from `PAIR_BELOW` on
FAMILY_ABOVE = 0.8
# A state has each machine's free time, then each machine's code, and then the end of the last job
# and the total so far.
END, TOTAL = -2, -1
PATIENCE = 4  # jobs in a row that end no sooner, after which a dear change is given up
LONGEST_BLOCK = 8


class ChargedWalk(NamedTuple):
    """An order that is being annealed, with room to try a change."""

    order: Ints
    trial: Ints  # the order with the change that is being tried
    best: Ints
    states: IntRows  # before each position, and after the last
    trial_states: IntRows
    earlier_places: Ints  # by job
    families: Ints  # by job
    spare: Ints  # room to count the moved jobs
    fixed: int  # how many jobs must run first
    move_cost: float


def new_walk(
    line: Line, earlier_places: list[int], families: tuple[int, ...], fixed: int, move_cost: float
) -> ChargedWalk:
    """Returns a walk whose `order` is still to be filled in."""
    job_count, machine_count = line.times.shape
    order, trial, best, spare = np.zeros((4, job_count), np.int64)
    states, trial_states = np.zeros((2, job_count + 1, 2 * machine_count + 2), np.int64)
    states[0, :END] = np.concatenate([line.machines[:, READY], line.machines[:, FIRST_CODE]])
    return ChargedWalk(
        order=order,
        trial=trial,
        best=best,
        states=states,
        trial_states=trial_states,
        earlier_places=np.array(earlier_places, np.int64),
        families=np.array(families, np.int64),
        spare=spare,
        fixed=fixed,
        move_cost=move_cost,
    )


@inlined
def _copy(source: Ints, target: Ints, start: int, end: int) -> None:
    for index in range(start, end):
        target[index] = source[index]


@called
def _moves_in_trial(walk: ChargedWalk) -> int:
    """Counts the jobs that the trial has moved out of the earlier order.

    Those are the earlier jobs outside a longest subsequence whose earlier places rise.
    """
    last_of_length = walk.spare  # at index k: the least place that ends k + 1 rising ones
    longest = earlier_count = 0
    for job in walk.trial:
        place = walk.earlier_places[job]
        if place == NEW:
            continue
        earlier_count += 1
        length = longest
        # Most jobs extend the longest, and need no search.
        if longest and last_of_length[longest - 1] >= place:
            length = count_below(last_of_length[:longest], place)
        last_of_length[length] = place
        longest = max(longest, length + 1)
    return earlier_count - longest


@called
def _take_trial(line: Line, walk: ChargedWalk, start: int, end: int, allowed: float) -> bool:
    """Takes the trial as the order if it adds no more than `allowed`, and says whether it did.

    The trial differs from the order only from position `start` to before `end`.
    """
    machine_count = len(line.machines)
    size = len(walk.order)
    width = walk.states.shape[1]
    _copy(walk.states[start], walk.trial_states[start], 0, width)
    jobs_no_sooner = 0
    for position in range(start, size):
        job = walk.trial[position]
        state = walk.trial_states[position + 1]
        _copy(walk.trial_states[position], state, 0, width)
        state[END] = run(line, job, state[:machine_count], state[machine_count:])
        state[TOTAL] += line.weight[job] * max(0, state[END] - line.due[job])
        if position >= end:
            old = walk.states[position + 1]
            jobs_no_sooner = (jobs_no_sooner + 1) if state[END] >= old[END] else 0
            if jobs_no_sooner >= PATIENCE and state[TOTAL] - old[TOTAL] > allowed:
                return False
    if walk.trial_states[size, TOTAL] - walk.states[size, TOTAL] > allowed:
        return False
    _copy(walk.trial, walk.order, start, end)
    for row in range(start + 1, size + 1):
        _copy(walk.trial_states[row], walk.states[row], 0, width)
    return True


@inlined
def _source(walk: ChargedWalk, draws: Doubles) -> int:
    """Picks the position of the job to move.

    Some steps go on from there to a new job, or to one that no longer follows its earlier
    neighbour, since moving such a job may cost no further charge.
    """
    size = len(walk.order)
    source = walk.fixed + int(draws[SOURCE] * (size - walk.fixed))
    if draws[FOCUS] < FOCUS_SHARE:
        while 0 < source < size - 1:
            place = walk.earlier_places[walk.order[source]]
            place_before = walk.earlier_places[walk.order[source - 1]]
            if place == NEW or place != place_before + 1:
                break
            source += 1
    return source


@inlined
def _propose(walk: ChargedWalk, draws: Doubles) -> tuple[int, int]:
    """Makes a random change in the trial, and returns the stretch that differs. It may be empty.

    The change swaps two jobs, or moves a job, a pair or a run of one family.
    """
    order = walk.order
    trial = walk.trial
    size = len(order)
    source = _source(walk, draws)
    length = 2 if draws[KIND] < PAIR_BELOW else 1
    if draws[KIND] > FAMILY_ABOVE:
        family = walk.families[order[source]]
        longest = min(LONGEST_BLOCK, size - source)
        while length < longest and walk.families[order[source + length]] == family:
            length += 1
        # A run that reaches the limit is not moved whole, as on a line with only one family.
        if length == LONGEST_BLOCK:
            length = 1
    # One draw gives the direction by its sign, and a distance whose doublings are equally likely.
    side = 2 * draws[DISTANCE] - 1
    distance = int(math.exp(abs(side) * math.log(size - walk.fixed)))
    target = source + distance if side > 0 else source - distance
    start = min(source, target)
    end = max(source, target) + length
    if start < walk.fixed or end > size:
        return 0, 0
    if PAIR_BELOW <= draws[KIND] < SWAP_BELOW:
        trial[source], trial[target] = order[target], order[source]
        return start, end
    # Moving a block is the same as rotating the stretch to the left.
    turn = length if side > 0 else distance
    for position in range(start, end):
        old = position + turn
        if old >= end:
            old -= end - start
        trial[position] = order[old]
    return start, end


@kernel
def take_steps(
    line: Line, walk: ChargedWalk, draws: DoubleRows, temperature: float, least: float
) -> float:
    """Tries a change for each row of draws, and returns the least total with charges so far.

    Each order that comes to less than `least` is kept in `walk.best`.
    """
    size = len(walk.order)
    _copy(walk.order, walk.trial, 0, size)
    moves = 0
    for step in range(-1, len(draws)):
        # Step -1 takes the unchanged order as its trial, which fills in the states and the moves.
        start, end = 0, size
        allowed = math.inf
        if step >= 0:
            start, end = _propose(walk, draws[step])
            allowed = -temperature * math.log(1 - draws[step, ACCEPTANCE])
        if start == end:
            continue
        trial_moves = _moves_in_trial(walk)
        allowed -= walk.move_cost * (trial_moves - moves)
        if not _take_trial(line, walk, start, end, allowed):
            _copy(walk.order, walk.trial, start, end)
            continue
        moves = trial_moves
        value = walk.states[size, TOTAL] + walk.move_cost * moves
        if value < least:
            least = value
            _copy(walk.order, walk.best, 0, size)
    return least
