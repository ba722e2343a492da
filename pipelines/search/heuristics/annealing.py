"""Good orders by simulated annealing over swaps and insertions."""

import math
from collections.abc import Sequence
from itertools import count

import numpy as np

from lagflow.pipelines.search.basics.record import Record
from lagflow.pipelines.search.kernels.chance import next_random
from lagflow.pipelines.search.kernels.compiling import IntRows, Ints, inlined, kernel
from lagflow.pipelines.search.kernels.jobs import JobArrays, job_cost, run
from lagflow.pipelines.search.kernels.team import Team

FREE1, FREE2, COST = range(3)
SWAP, POSTPONE, ADVANCE = range(3)
MOVES_A_PAIR_OF_JOBS = 100
EFFORT_A_MOVE = 50  # in the vector steps of a sweep
JOBS_A_CALL = 30_000_000  # at most so many are run in one call of the kernel
HOT, WARM, COLD = 2.0, 0.4, 0.05  # temperatures, in mean job lengths
COOLING_STAGES = 12


def improve(jobs: JobArrays, record: Record, effort: float, random: np.random.Generator, team: Team) -> None:
    """Spends about this effort on short runs, from the best order or afresh. Many of those beat one long run."""
    moves, starts = MOVES_A_PAIR_OF_JOBS * len(jobs.a) ** 2, (record.order, np.argsort(jobs.due).tolist())

    def anneal(own: np.random.Generator) -> None:
        _cool(jobs, record, own, starts[own.integers(2)], moves, own.uniform(WARM, HOT))

    team.map(anneal, random.spawn(max(int(effort == 0), int(effort / (EFFORT_A_MOVE * moves) + random.random()))))


def anneal_until_stopped(jobs: JobArrays, record: Record, random: np.random.Generator) -> None:
    """Ever longer runs from the best order, for more jobs than a proof can handle."""
    for doublings in count():
        _cool(jobs, record, random, record.order, 100 * len(jobs.a) << doublings, WARM)


def _cool(
    jobs: JobArrays, record: Record, random: np.random.Generator, start: Sequence[int], moves: int, heat: float
) -> None:
    order, best = np.array(start, np.int64), np.array(start, np.int64)
    states, length = np.zeros((len(order) + 1, 3), np.int64), job_cost(jobs)
    states[0, FREE2] = jobs.ready
    stages = max(COOLING_STAGES, moves * len(order) // JOBS_A_CALL)
    for stage in range(stages):
        record.check()
        temperature, seed = length * heat * (COLD / heat) ** (stage / (stages - 1)), int(random.integers(2**63))
        if _walk(jobs, order, states, best, record.best, moves // stages, temperature, seed):
            record.offer(best.tolist())


@inlined
def _moved_job(order: Ints, kind: int, first: int, last: int, position: int) -> int:
    """The job that the move brings to a position."""
    source = position
    if position == first and kind != POSTPONE:
        source = last
    elif position == last and kind != ADVANCE:
        source = first
    elif position <= last and kind != SWAP:
        source += 1 if kind == POSTPONE else -1
    return int(order[source])


@inlined
def _is_acceptable(
    jobs: JobArrays, order: Ints, states: IntRows, kind: int, first: int, last: int, allowed: int
) -> bool:
    free1, free2, change = states[first, FREE1], states[first, FREE2], 0
    for position in range(first, len(order)):
        if position > last:
            # From here on the jobs are the same, so the change can only move the way that the machines did.
            if free1 >= states[position, FREE1] and free2 >= states[position, FREE2] and change > allowed:
                return False
            if free1 <= states[position, FREE1] and free2 <= states[position, FREE2] and change <= allowed:
                return True
        free1, free2, cost = run(jobs, _moved_job(order, kind, first, last, position), free1, free2)
        change += cost - states[position + 1, COST]
    return change <= allowed


@inlined
def _move(order: Ints, kind: int, first: int, last: int) -> None:
    if kind == SWAP:
        order[first], order[last] = order[last], order[first]
        return
    for step in range(last - first):
        position = first + step if kind == POSTPONE else last - 1 - step
        order[position], order[position + 1] = order[position + 1], order[position]


@inlined
def _refresh(jobs: JobArrays, order: Ints, states: IntRows, first: int, last: int) -> int:
    """Updates the state after each job, where the order changed from `first` to `last`. Gives the change in total."""
    free1, free2, change = states[first, FREE1], states[first, FREE2], 0
    for position in range(first, len(order)):
        free1, free2, cost = run(jobs, order[position], free1, free2)
        settled = position >= last and free1 == states[position + 1, FREE1] and free2 == states[position + 1, FREE2]
        change += cost - states[position + 1, COST]
        states[position + 1, FREE1], states[position + 1, FREE2], states[position + 1, COST] = free1, free2, cost
        if settled:
            break
    return change


@kernel
def _walk(
    jobs: JobArrays, order: Ints, states: IntRows, best: Ints, to_beat: int, moves: int, temperature: float, seed: int
) -> bool:
    """Tries random moves at one temperature. Says whether it left an order below `to_beat` in `best`."""
    size, total, improved = len(order), 0, False
    _refresh(jobs, order, states, 0, size)
    for position in range(size):
        total += states[position + 1, COST]
    for move in range(moves):
        seed, reach = next_random(seed)
        seed, place = next_random(seed)
        seed, luck = next_random(seed)
        distance = 1 + int(reach * reach * reach * (size - 1))
        first = int(place * (size - distance))
        kind = SWAP if move & 1 else POSTPONE if move & 2 else ADVANCE
        if _is_acceptable(jobs, order, states, kind, first, first + distance, int(-temperature * math.log(luck))):
            _move(order, kind, first, first + distance)
            total += _refresh(jobs, order, states, first, first + distance)
        if total < to_beat:
            to_beat, improved = total, True
            for position in range(size):
                best[position] = order[position]
    return improved
