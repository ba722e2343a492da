"""Smaller numbers for the same jobs, such that no order costs more than it truly does."""

from dataclasses import dataclass

from lagflow.instances.problem import WholeTimes

LARGEST_TOTAL = 2**61


@dataclass(frozen=True)
class Reduced:
    """Every order truly costs at least `offset + unit * total` of its total here, and just that when `unit` is 1."""

    times: WholeTimes
    offset: int
    unit: int


def horizon(times: WholeTimes) -> int:
    """No job ends later than this in any order."""
    return sum(times.a) + max(times.lag) + sum(times.b)


def rounded(times: WholeTimes, unit: int) -> WholeTimes:
    """The jobs in a longer unit of time, with times rounded down and due dates up."""
    a, b, lag = (tuple(value // unit for value in column) for column in (times.a, times.b, times.lag))
    return WholeTimes(a, b, lag, tuple(-(-due // unit) for due in times.due))


def reduced(times: WholeTimes) -> Reduced:
    """Takes out the lag that all jobs share and the lateness that no order avoids, and fits totals into 64 bits."""
    shared, latest = min(times.lag), horizon(times)
    due_dates = [min(due, latest) - shared for due in times.due]
    offset = sum(max(0, -due) for due in due_dates)
    lags = tuple(lag - shared for lag in times.lag)
    shifted = WholeTimes(times.a, times.b, lags, tuple(max(0, due) for due in due_dates))
    unit = len(times) * horizon(shifted) // LARGEST_TOTAL + 1
    return Reduced(rounded(shifted, unit), offset, unit)
