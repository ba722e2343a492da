"""An instance in whole numbers, for models and the search."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from math import gcd
from typing import Self

from lagflow.instances.jobs import Job
from lagflow.instances.numbers import DECIMAL_PLACES, Number
from lagflow.instances.timing import WorkingTime

_SCALE = 10**DECIMAL_PLACES


@dataclass(frozen=True)
class WholeTimes:
    """Times in `unit` and weights in `weight_unit`, each with no common factor.

    `weight`, `release` and `max_lag` are filled with their defaults if left out. A job with no due date has weight 0
    and is due at 0. `first` holds job indexes, and `hours` is `None` if the shop always works.
    """

    a: tuple[int, ...]
    b: tuple[int, ...]
    lag: tuple[int, ...]
    due: tuple[int, ...]
    unit: Fraction = Fraction(1)
    _: KW_ONLY
    weight: tuple[int, ...] = ()
    release: tuple[int, ...] = ()
    max_lag: tuple[int | None, ...] = ()
    ready: tuple[int, int] = (0, 0)
    first: tuple[int, ...] = ()
    weight_unit: Fraction = Fraction(1)
    hours: WorkingTime[int] | None = None

    def __post_init__(self) -> None:
        for name, default in ("weight", 1), ("release", 0), ("max_lag", None):
            object.__setattr__(self, name, tuple(getattr(self, name)) or (default,) * len(self))

    def __len__(self) -> int:
        return len(self.a)

    @property
    def cost_unit(self) -> Fraction:
        """Every total is a multiple of it."""
        return self.unit * self.weight_unit

    @classmethod
    def of(
        cls, jobs: Sequence[Job], ready: Sequence[Number], first: Sequence[str], hours: "WorkingTime[Number] | None"
    ) -> Self:
        columns = [[getattr(job, name) or 0 for job in jobs] for name in ("a", "b", "lag", "due", "release", "max_lag")]
        spans = (hours.opens, hours.closes) if hours else ((), ())
        unit, (a, b, lag, due, release, max_lag, free, opens, closes) = _in_common_unit(*columns, ready, *spans)
        weight_unit, (weight,) = _in_common_unit([0 if job.due is None else job.weight for job in jobs])
        places = {job.id: index for index, job in enumerate(jobs)}
        return cls(
            *(a, b, lag, due, unit),
            weight=weight,
            release=release,
            max_lag=tuple(None if job.max_lag is None else limit for job, limit in zip(jobs, max_lag, strict=True)),
            ready=(free[0], free[1]),
            first=tuple(places[name] for name in first),
            weight_unit=weight_unit,
            hours=hours and WorkingTime(opens, closes, hours.lags_pause),
        )


def _in_common_unit(*columns: Sequence[Number]) -> tuple[Fraction, list[tuple[int, ...]]]:
    ratios = ((value.as_integer_ratio() for value in column) for column in columns)
    scaled = [[top * _SCALE // bottom for top, bottom in column] for column in ratios]
    factor = gcd(*(value for column in scaled for value in column)) or _SCALE
    return Fraction(factor, _SCALE), [tuple(value // factor for value in column) for column in scaled]
