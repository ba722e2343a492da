"""Adds up how much of the machines' time the jobs use in the smooth model, and its covariance.

A job takes each of its ways with some chance. Its expected use gives the gradient of the smooth
bound, and is worked out in full. The covariance gives the Hessian, and is estimated from random
ways.
"""

import math
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.bounds.cells import Operations
from lagflow.pipelines.search.bounds.lattices import END_COUNT, LENGTH, MACHINE, MAY_WAIT, Ways
from lagflow.pipelines.search.bounds.smooth_model import (
    DualProblem,
    add_gradient,
    knot_share_before,
)
from lagflow.pipelines.search.kernels.chance import next_random
from lagflow.pipelines.search.kernels.compiling import DoubleRows, Doubles, Ints, inlined, unsigned

_LEAST_CHANCE = 1e-9  # an end that is less likely is left out
_NOT_ZERO = 1e-12  # is added to a number that must not be 0


class MachineUse(NamedTuple):
    """How much of each knot's time the jobs use, in spacings."""

    by_coefficient: DoubleRows  # by machine and coefficient of its spline
    covariance: DoubleRows  # by the knots of all machines
    difference: Doubles  # by knot: between the two ways that are being drawn
    touched: Ints  # the knots that those ways use


def new_use(problem: DualProblem) -> MachineUse:
    """Returns the use of no jobs."""
    knot_count = int(problem.knot_counts.sum())
    return MachineUse(
        by_coefficient=np.zeros_like(problem.paid),
        covariance=np.zeros((knot_count, knot_count)),
        difference=np.zeros(knot_count),
        touched=np.zeros(2 * knot_count, np.int64),
    )


@inlined
def add_expected_use(
    operations: Operations, problem: DualProblem, ways: Ways, row_count: int, use: MachineUse
) -> float:
    """Adds a job's use of the machines, and returns how far along the order it runs.

    The job's chance of 1 flows back through its ways, from the last end of its last operation.
    """
    ways.flow[0, int(ways.lattices[0, END_COUNT]) - 1] = 1
    progress = 0.0
    importance = _NOT_ZERO
    for row in range(row_count):
        lattice = ways.lattices[row]
        machine = int(lattice[MACHINE])
        flow_before = ways.flow[min(row + 1, row_count - 1)]
        unplaced = 0.0
        mean_middle = 0.0
        for index in range(int(lattice[END_COUNT]) - 1, -1, -1):
            unplaced += ways.flow[row, index]
            chance = unplaced * ways.share[row, index]
            if chance < _LEAST_CHANCE:
                continue
            unplaced -= chance
            end = (ways.end[row, index] - operations.first_use[machine]) / problem.spacing
            add_gradient(problem, use.by_coefficient[machine], end, chance)
            add_gradient(problem, use.by_coefficient[machine], end - lattice[LENGTH], -chance)
            mean_middle += chance * (end - lattice[LENGTH] / 2)
            if row + 1 < row_count:
                source = ways.source[row, index]
                sooner = int(source)
                flow_before[sooner] += chance * (1 - source + sooner)
                flow_before[sooner + 1] += chance * (source - sooner)
        progress += problem.importance[machine] * mean_middle / problem.knot_counts[machine]
        importance += problem.importance[machine]
    return progress / importance


@inlined
def add_covariance(
    operations: Operations,
    problem: DualProblem,
    ways: Ways,
    row_count: int,
    use: MachineUse,
    draws: int,
    seed: int,
) -> int:
    """Adds the covariance of a job's use, from so many pairs of random ways. Returns the next seed.

    It is half of the mean outer product of the difference between two ways.
    """
    for _ in range(draws):
        touched_count = 0
        for half in range(2):
            sign = 1.0 - 2 * half
            seed, touched_count = _draw_way(
                operations, problem, ways, row_count, use, sign, seed, touched_count
            )
        _add_outer_product(use, touched_count, 0.5 / draws)
    return seed


@inlined
def _draw_way(
    operations: Operations,
    problem: DualProblem,
    ways: Ways,
    row_count: int,
    use: MachineUse,
    sign: float,
    seed: int,
    touched_count: int,
) -> tuple[int, int]:
    """Adds a random way of the job to `use.difference`, with a sign.

    Returns the next seed, and the new number of entries in `use.touched`.
    """
    last = int(ways.lattices[0, END_COUNT]) - 1
    for row in range(row_count):
        lattice = ways.lattices[row]
        machine = int(lattice[MACHINE])
        seed, draw = next_random(seed)
        first = 0 if lattice[MAY_WAIT] else last
        index = _drawn_end(ways.least[row], first, last, draw)
        end = (ways.end[row, index] - operations.first_use[machine]) / problem.spacing
        start = end - lattice[LENGTH]
        first_knot = max(0, int(start))
        end_knot = min(problem.knot_counts[machine], int(end) + 2)
        for knot in range(first_knot, end_knot):
            at = problem.first_knots[machine] + knot
            if use.difference[at] == 0:
                use.touched[touched_count] = at
                touched_count += 1
            used = knot_share_before(end - knot) - knot_share_before(start - knot)
            # A knot that stayed at 0 would be listed again by the second way.
            use.difference[at] += sign * (used + _NOT_ZERO)
        if row + 1 < row_count:
            last = int(ways.source[row, index] + 0.5)
    return seed, touched_count


@inlined
def _drawn_end(least: Doubles, first: int, last: int, draw: float) -> int:
    """Picks the index of an end from `first` to `last`, for a uniform draw between 0 and 1.

    The chance of an end up to some index is exp(least[last] - least[index]), so bisection finds it.
    """
    threshold = least[last] - math.log(draw)
    while first < last:
        middle = (first + last) // 2
        if least[unsigned(middle)] <= threshold:
            last = middle
        else:
            first = middle + 1
    return first


@inlined
def _add_outer_product(use: MachineUse, touched_count: int, factor: float) -> None:
    """Adds a multiple of the outer product of `use.difference` with itself, and clears that."""
    for one in range(touched_count):
        row = use.covariance[unsigned(use.touched[one])]
        scaled = factor * use.difference[unsigned(use.touched[one])]
        for other in range(touched_count):
            at = unsigned(use.touched[other])
            row[at] += scaled * use.difference[at]
    for one in range(touched_count):
        use.difference[unsigned(use.touched[one])] = 0
