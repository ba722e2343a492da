"""Simple orders and a simple bound, in plain Python, so that easy instances need no kernel."""

from collections.abc import Iterable
from itertools import accumulate

from lagflow.instances.problem import WholeTimes


def total_tardiness(times: WholeTimes, order: Iterable[int]) -> int:
    end1 = end2 = total = 0
    for job in order:
        end1 += times.a[job]
        end2 = max(end2, end1 + times.lag[job]) + times.b[job]
        total += max(0, end2 - times.due[job])
    return total


def due_date_order(times: WholeTimes) -> list[int]:
    return sorted(range(len(times)), key=times.due.__getitem__)


def johnson_order(times: WholeTimes) -> list[int]:
    """Johnson's rule on (a + lag, b + lag). Any subset of the jobs has its least makespan in this order."""

    def rank(job: int) -> tuple[int, int]:
        a, b, lag = times.a[job], times.b[job], times.lag[job]
        return (0, a + lag) if a < b else (1, -b - lag)

    return sorted(range(len(times)), key=rank)


def simple_bound(times: WholeTimes) -> int:
    """The better of two bounds: each job run first, and each position filled as early as any jobs allow."""
    alone = [a + lag + b for a, lag, b in zip(times.a, times.lag, times.b, strict=True)]
    head = min(end - b for end, b in zip(alone, times.b, strict=True))
    tail = min(end - a for end, a in zip(alone, times.a, strict=True))
    work = zip(accumulate(sorted(times.a)), accumulate(sorted(times.b)), sorted(alone), strict=True)
    ends = [max(on_first + tail, head + on_second, single) for on_first, on_second, single in work]
    return max(_overrun(alone, times.due), _overrun(ends, sorted(times.due)))


def _overrun(ends: Iterable[int], due_dates: Iterable[int]) -> int:
    return sum(max(0, end - due) for end, due in zip(ends, due_dates, strict=True))
