"""Prices that raise the bound, by Newton's method on a softened bound.

With soft minima the cheapest path becomes a cloud of cheap paths. How often they run each job gives the gradient,
and how those counts vary together gives the curvature. Prices are only advice: the bound is always taken exactly.
"""

import math
import os
from dataclasses import dataclass

import numpy as np

from lagflow.instances.problem import WholeTimes
from lagflow.pipelines.search.grid import Grid, full_graph, grid_of
from lagflow.pipelines.search.paths import Paths
from lagflow.pipelines.search.record import Record
from lagflow.pipelines.search.relaxation import Prices, Relaxation

E=lambda k,d: float(os.environ.get(k,d))
COOLING = E('COOL',0.6)
PATHS_A_JOB = E('PJ',4)
MOST_STEPS = 30
SETTLED = E('SET',2)
FIRST_RADIUS = E('R0',2)


@dataclass
class Pricer:
    """Follows the best prices as the softness falls."""

    prices: Prices
    softness: float
    record: Record
    random: np.random.Generator
    _radius: float = FIRST_RADIUS
    _warmer: Prices | None = None
    ev: int = 0

    def cool(self) -> None:
        """The best prices move almost in a line with the softness, so the last step predicts the next."""
        trend = 0 if self._warmer is None else self.prices - self._warmer
        self._warmer, self.prices = self.prices, self.prices + COOLING * trend
        self.softness *= COOLING

    def move_to(self, prices: Prices, softness: float) -> None:
        self.prices, self.softness, self._warmer, self._radius = prices, softness, None, FIRST_RADIUS

    def settle(self, relaxation: Relaxation, enough: float = math.inf) -> None:
        """Takes steps within a trust region until the prices are near the best, or the bound is `enough`."""
        value, temperature = self._value(relaxation, self.prices), self.softness / 3
        for _ in range(MOST_STEPS):
            if value >= enough:
                return
            misses = 1 - relaxation.sample(int(PATHS_A_JOB * len(self.prices)) + 32, self.random).astype(np.float64)
            curvatures, axes = np.linalg.eigh(np.atleast_2d(np.cov(misses, rowvar=False)))
            curvatures, slopes = np.maximum(curvatures, 0), misses.mean(axis=0) @ axes
            if (slopes**2 / (curvatures + 0.01)).sum() < SETTLED:
                self.prices = self.prices + axes @ (slopes / (curvatures + 0.01)) * temperature * E('LAST',.5)
                return
            while True:
                step, length = _step_within(self._radius, slopes, curvatures)
                trial = self.prices + axes @ step * temperature
                gain = self._value(relaxation, trial) - value
                ratio = gain / (step @ (slopes - curvatures * step / 2) * temperature)
                if ratio > 0.6 and length > self._radius / 2:
                    self._radius *= 2
                elif not ratio > 0.25:
                    self._radius = length / 2
                if gain > 0:
                    self.prices, value = trial, value + gain
                    break
                if self._radius < 0.05:
                    self._radius = FIRST_RADIUS
                    return

    def _value(self, relaxation: Relaxation, prices: Prices) -> float:
        self.record.check(); self.ev+=1
        return relaxation.value(prices.astype(np.float32), self.softness)


def _step_within(radius: float, slopes: Prices, curvatures: Prices) -> tuple[Prices, float]:
    """Newton's step along each axis, damped until it is no longer than the radius, and its length."""
    steps = slopes / (curvatures + 1e-3 * 1.3 ** np.arange(80)[:, None])
    lengths = np.sqrt(steps**2 @ (curvatures + 0.02))
    first = int(np.argmax(lengths <= radius))
    return steps[first], float(lengths[first])


def rough_prices(grid: Grid, record: Record, random: np.random.Generator) -> Pricer:
    """Prices from ever finer copies of the jobs, which cost a small part of what the grid itself would."""
    jobs = grid.jobs
    exact = np.array([jobs.a, jobs.b, jobs.lag, jobs.due])
    length = max(1.0, float(jobs.a.mean()))
    terms = np.vstack([exact, np.ones(len(jobs.a))]).T
    pricer = Pricer(np.zeros(len(jobs.a)), E('K0',12) * length, record, random)
    for unit, softness in eval(os.environ.get('LAD','(length / 4, 1.6 * length), (length / 8, 0.6 * length), (length / 16, 0.4 * length)')):
        if unit < 1.5:
            break
        coarse = np.rint(exact / unit).astype(np.int64)
        coarse[0] = np.maximum(coarse[0], 1)
        # A price is nearly linear in the times of its job, which tells how much of it is due to the rounding.
        errors = (exact - coarse * unit).T
        rough = grid_of(WholeTimes(*map(tuple, coarse.tolist())), 1)
        paths = Paths(rough, full_graph(rough))
        pricer.move_to((pricer.prices - errors @ np.linalg.lstsq(terms, pricer.prices)[0][:4]) / unit, pricer.softness / unit)
        pricer.settle(paths)
        while pricer.softness * unit > softness:
            pricer.cool()
            pricer.settle(paths)
        prices = pricer.prices * unit
        pricer.move_to(prices + errors @ np.linalg.lstsq(terms, prices)[0][:4], pricer.softness * unit)
    return pricer
