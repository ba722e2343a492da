"""The units in which a model is written, and how much of a floating-point bound can be believed."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import Self

from lagflow.instances.problem import WholeTimes

_LARGEST_COEFFICIENT = 10_000
# Smaller costs than this drown in the solvers' tolerances.
_SMALLEST_COST = Fraction(1, 1000)


@dataclass(frozen=True)
class Scale:
    """A tick is one of `WholeTimes`. Every total is a whole number of ticks, which is what lets a bound round up."""

    tick: Fraction
    ticks_per_row_unit: int
    # No job ends later than this, in ticks, even under the published position cuts.
    horizon: int

    @classmethod
    def of(cls, times: WholeTimes) -> Self:
        largest = max(*times.a, *times.b, *times.lag)
        power = 1
        while largest > _LARGEST_COEFFICIENT * power:
            power *= 10
        return cls(times.unit, power, sum(times.a) + 2 * sum(times.b) + max(times.lag))

    @property
    def row_unit(self) -> Fraction:
        """What 1 in a row of the model is in the user's unit."""
        return self.tick * self.ticks_per_row_unit

    @property
    def objective_unit(self) -> Fraction:
        """What 1 in the objective is in the user's unit: 1, unless the times are tiny."""
        return Fraction(1) if self.row_unit >= _SMALLEST_COST else self.row_unit

    def doubt(self, bound: Fraction) -> Fraction:
        """How far tolerances and printed digits may have raised a solver's bound."""
        return self.tick * (Fraction(1, 1000) + Fraction(self.horizon, 10**7)) + abs(bound) / 10**10

    def proved(self, bound: Fraction) -> Fraction:
        """The least total that a solver's bound leaves possible."""
        return max(0, ceil((bound - self.doubt(bound)) / self.tick)) * self.tick

    def nearest(self, total: Fraction) -> Fraction:
        return floor(total / self.tick + Fraction(1, 2)) * self.tick

    @property
    def exact_gap(self) -> Fraction:
        """An absolute gap at which a solver may stop, and its bound still round up to its schedule."""
        return max(Fraction(0), self.tick * Fraction(98, 100) - 2 * self.doubt(Fraction(0)))

    @property
    def integrality(self) -> float:
        """How near to 0 or 1 an x must be, for its error times a due date to stay far below a tick."""
        return max(1e-9, min(1e-6, 0.01 / (1 + self.horizon)))
