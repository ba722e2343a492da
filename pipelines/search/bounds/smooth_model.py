"""The prices of the smooth model, and the spline that says what a machine's time costs.

A price is linear between knots, so its integral, which is all that is paid up to a time, is a
quadratic spline. Times on the spline are in spacings of the knots, from the machine's first use.
"""

from typing import NamedTuple

from lagflow.pipelines.search.kernels.compiling import DoubleRows, Doubles, Ints, inlined, unsigned

# A machine's spline has so many more coefficients than knots. So many count at any one time, too.
SPLINE_ORDER = 3


class DualProblem(NamedTuple):
    """The prices of all machines. Costs are in temperatures."""

    paid: DoubleRows  # by machine: the coefficients of its spline
    knot_counts: Ints
    first_knots: Ints  # by machine: the index of its first knot among those of all machines
    importance: Doubles  # by machine: how much a job's place there says about the order
    spacing: float  # of the knots, in working time
    step: float  # between the ends of a lattice, in working time
    temperature: float
    least_wait: float  # a job with a narrower window of lags is taken not to wait


@inlined
def paid_until(problem: DualProblem, machine: int, time: float) -> float:
    """Returns the price of all of a machine's time up to this one."""
    knot, left, middle, right = _basis(problem, time)
    paid = problem.paid[unsigned(machine)]
    first_two = left * paid[unsigned(knot)] + middle * paid[unsigned(knot + 1)]
    return float(first_two + right * paid[unsigned(knot + 2)])


@inlined
def add_gradient(problem: DualProblem, gradient: Doubles, time: float, factor: float) -> None:
    """Adds a multiple of the gradient of `paid_until` in one machine's coefficients."""
    knot, left, middle, right = _basis(problem, time)
    gradient[unsigned(knot)] += factor * left
    gradient[unsigned(knot + 1)] += factor * middle
    gradient[unsigned(knot + 2)] += factor * right


@inlined
def knot_share_before(distance: float) -> float:
    """Returns how much of a knot's time lies before a moment that is this far after the knot."""
    near = max(-1.0, min(1.0, distance))
    return 0.5 + near - near * abs(near) / 2


@inlined
def _basis(problem: DualProblem, time: float) -> tuple[int, float, float, float]:
    """Returns the first of the three coefficients that count at a time, and their factors."""
    last_time = float(problem.paid.shape[1] - SPLINE_ORDER)
    time = max(0.0, min(time, last_time))
    knot = int(time)
    beyond = time - knot
    right = beyond * beyond / 2
    left = 0.5 - beyond + right
    middle = 0.5 + beyond - 2 * right
    return knot, left, middle, right
