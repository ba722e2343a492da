"""A guess at what the rest of an order will cost, learnt from a good order.

The good order's slopes say what a unit of each machine's time costs at each position. With those
prices, each job has a cost in each position, and giving every job a position is an assignment
problem. Its duals say what a job that has not run yet is still going to cost.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.heuristics.stretch import JOB_END, Shop, Stretch
from lagflow.pipelines.search.kernels.compiling import DoubleRows, Doubles, FloatRows

_LEAST_SLOPE = 1e-9  # added to all slopes, so that the machines have shares even if no job is late
# These limit the arguments of `exp`, so that no weight falls to zero.
_MOST_SQUARED_WIDTHS = 100
_LEAST_EXPONENT = -30


class Blur(NamedTuple):
    """How much a guide smooths the slopes of its order, whose critical paths are partly chance."""

    along_order: float = 0.17  # the share of the positions over which slopes are averaged
    along_line: float = 0.18  # the same share of the machines
    price_factor: float = 0.9  # scales all prices

    def varied(self, random: np.random.Generator, strength: float) -> "Blur":
        """Returns a blur in which each value is scaled by a log-normal random factor."""
        factors = np.exp(strength * random.normal(0, TUNING.blur_variation))
        return Blur(*np.multiply(self, factors).tolist())


class Guide(NamedTuple):
    """What a beam values its starts by. Each table has a row for each position."""

    prices: FloatRows  # by machine: the price of the time at which it is free after the position
    regret: FloatRows  # by job: how much more it costs in this position than in the best later one
    cost_to_go: FloatRows  # by job: its least cost in a later position, less the row's mean


def guide_from(shop: Shop, good: Stretch, blur: Blur, job_cost: float) -> Guide:
    """Returns a guide that is learnt from a good order.

    Args:
        shop: The line and its jobs.
        good: A whole order, whose states and slopes have been worked out.
        blur: How much to smooth those slopes.
        job_cost: The usual scale of one job's cost, which sets how soft the assignment is.
    """
    line = shop.line
    prices = _prices(good, blur)

    # By position and job: the price of the job's work, plus its tardiness if it ended there.
    ends = np.maximum.accumulate(good.states[1:, JOB_END])
    tardiness = np.maximum(0, ends[:, None] - line.due)
    work = np.maximum(0, line.times)  # a skipped operation has a negative time
    costs = prices @ work.T + line.weight * tardiness

    # Less the positions' duals, a job's costs in different positions can be compared.
    costs -= costs.mean(axis=1, keepdims=True)
    costs -= _position_duals(costs / job_cost)[:, None] * job_cost
    least_from = np.minimum.accumulate(costs[::-1])[::-1]
    cost_to_go = np.vstack([least_from[1:], least_from[-1:]])
    regret = costs - cost_to_go
    cost_to_go -= cost_to_go.mean(axis=1, keepdims=True)
    return Guide(*(np.ascontiguousarray(each, np.float32) for each in (prices, regret, cost_to_go)))


def _prices(good: Stretch, blur: Blur) -> DoubleRows:
    """Smooths an order's slopes into prices, by position and machine.

    The sum over the machines is smoothed only a little, and each machine's share of it much more.
    """
    slopes = good.slopes[1:].astype(float)
    size, machine_count = slopes.shape
    shares = _smoothed(slopes + _LEAST_SLOPE, blur.along_order * size)
    shares = _smoothed(shares.T, blur.along_line * machine_count).T
    totals = blur.price_factor * _smoothed(slopes.sum(axis=1, keepdims=True), TUNING.total_blur)
    return np.asarray(totals * shares / shares.sum(axis=1, keepdims=True))


def _smoothed(rows: DoubleRows, width: float) -> DoubleRows:
    """Averages each row with its neighbours, by a bell curve of this width."""
    indexes = np.arange(len(rows))
    bell = np.exp(-0.5 * np.minimum(_MOST_SQUARED_WIDTHS, (indexes / width) ** 2))
    weights = bell[abs(indexes[:, None] - indexes)]
    return np.asarray(weights @ rows / weights.sum(axis=1, keepdims=True))


def _position_duals(costs: DoubleRows) -> Doubles:
    """Estimates the dual of each position in the assignment of jobs to positions.

    It runs Sinkhorn's scaling on a sample of the positions, with ever less softness, and
    interpolates between them.
    """
    size = len(costs)
    sample = np.linspace(0, size - 1, min(size, TUNING.sampled_positions)).round().astype(int)
    sampled = costs[sample].astype(np.float32)
    jobs_per_position = size / len(sample)
    duals = np.zeros((len(sample), 1), np.float32)
    softest = max(float(sampled.std()), TUNING.dual_softness)
    for softness in np.geomspace(softest, TUNING.dual_softness, TUNING.dual_coolings).tolist():
        reduced = sampled - duals
        exponents = (reduced.min(axis=0) - reduced) / softness
        shares = np.exp(np.maximum(_LEAST_EXPONENT, exponents))
        scales = np.ones(len(sample), np.float32)
        for _ in range(TUNING.scalings_per_cooling):
            # Each job is shared out once, and then each position gets its due number of jobs.
            job_scales = 1 / (scales @ shares)
            scales = jobs_per_position / (shares @ job_scales)
        duals[:, 0] += softness * np.log(scales)
    return np.interp(np.arange(size), sample, duals[:, 0])
