"""Prices that raise the bound, by Newton's method on a softened bound.

With soft minima the cheapest path becomes a cloud of cheap paths. How often they run each job gives the gradient,
and how those counts vary together gives the curvature. Prices are only advice: the bound is always taken exactly.
"""

import numpy as np

from lagflow.pipelines.search.relaxation import Prices, Relaxation

COOLING = 0.6
PATHS_A_JOB = 4
MOST_STEPS = 30
# These are in temperatures, the scale on which prices shift the cloud.
SOFTNESS_A_TEMPERATURE = 4
SETTLED, FIRST_RADIUS, LAST_STEP, LEAST_RADIUS = 4.0, 2.0, 0.7, 0.05


class Pricer:
    """Follows the best prices of one graph as the softness falls."""

    def __init__(self, relaxation: Relaxation, prices: Prices, softness: float, random: np.random.Generator) -> None:
        self.prices, self.softness = prices, softness
        self._relaxation, self._random, self._radius = relaxation, random, FIRST_RADIUS
        self._warmer: Prices | None = None
        self._covariance: Prices | None = None

    def cool(self) -> None:
        """The best prices move almost in a line with the softness, so the last step predicts the next."""
        trend = 0 if self._warmer is None else self.prices - self._warmer
        self._warmer, self.prices = self.prices, self.prices + COOLING * trend
        self.softness *= COOLING

    def settle(self, enough: float) -> float:
        """Steps within a trust region until the prices are near the best, or the soft bound is `enough`. Gives it."""
        value, temperature = self._relaxation.value(self.prices, self.softness), self.softness / SOFTNESS_A_TEMPERATURE
        for _ in range(MOST_STEPS):
            if value >= enough:
                break
            axes, slopes, curvatures = self._shape()
            if (slopes**2 / (curvatures + 0.01)).sum() < SETTLED:
                self.prices = self.prices + axes @ _step_within(LAST_STEP, slopes, curvatures)[0] * temperature
                break
            gain = 0.0
            while not gain > 0:
                if self._radius < LEAST_RADIUS:
                    self._radius = FIRST_RADIUS
                    return value
                step, length = _step_within(self._radius, slopes, curvatures)
                trial = self.prices + axes @ step * temperature
                gain = self._relaxation.value(trial, self.softness) - value
                self._adapt_radius(length, gain / float(step @ (slopes - curvatures * step / 2) * temperature))
            self.prices, value = trial, value + gain
        return value

    def _shape(self) -> tuple[Prices, Prices, Prices]:
        """The axes of the soft bound at the last prices valued, and its slope and curvature along each."""
        misses = 1 - self._relaxation.sample(PATHS_A_JOB * len(self.prices) + 32, self._random).uses.astype(np.float64)
        seen = np.atleast_2d(np.cov(misses, rowvar=False))
        # Earlier samples remember the kinds of path that this one happens to lack.
        self._covariance = seen if self._covariance is None else (self._covariance + seen) / 2
        curvatures, axes = np.linalg.eigh(self._covariance)
        return axes, misses.mean(axis=0) @ axes, np.maximum(curvatures, 0)

    def _adapt_radius(self, length: float, share_gained: float) -> None:
        if share_gained > 0.6 and length > self._radius / 2:
            self._radius *= 2
        elif not share_gained > 0.25:
            self._radius = length / 2


def _step_within(radius: float, slopes: Prices, curvatures: Prices) -> tuple[Prices, float]:
    """Newton's step along each axis, damped until it is no longer than the radius, and its length."""
    steps = slopes / (curvatures + 1e-3 * 1.3 ** np.arange(80)[:, None])
    lengths = np.sqrt(steps**2 @ (curvatures + 0.02))
    first = int(np.argmax(lengths <= radius))
    return steps[first], float(lengths[first])
