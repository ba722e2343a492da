"""Simple orders and a simple bound, in plain Python, so that easy instances need no kernel."""

from collections.abc import Iterable
from heapq import heappop, heappush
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


def urgency_order(times: WholeTimes) -> list[int]:
    """Next comes the job whose due date, or else whose own end, is soonest, as if both machines were one."""
    length = [a + b for a, b in zip(times.a, times.b, strict=True)]  # all in half units
    by_due, by_slack = (
        due_date_order(times)[::-1],
        sorted(range(len(times)), key=lambda job: length[job] - 2 * times.due[job]),
    )
    now = 2 * sum(times.lag) // len(times)
    order: list[int] = []
    taken: set[int] = set()  # in the order already, or among the late
    late: list[tuple[int, int]] = []
    while len(order) < len(times):
        while by_slack and 2 * times.due[by_slack[-1]] <= now + length[by_slack[-1]]:
            if (job := by_slack.pop()) not in taken:
                heappush(late, (length[job], job))
                taken.add(job)
        while by_due and by_due[-1] in taken:
            by_due.pop()
        if by_due and not (late and now + late[0][0] <= 2 * times.due[by_due[-1]]):
            taken.add(job := by_due.pop())
        else:
            job = heappop(late)[1]
        order.append(job)
        now += length[job]
    return order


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
    both = (a + b for a, b in zip(times.a, times.b, strict=True))
    work = zip(*(accumulate(sorted(lengths)) for lengths in (times.a, times.b, both)), sorted(alone), strict=True)
    ends = [
        max(first + tail, head + second, (head + sum_ + tail + 1) // 2, single) for first, second, sum_, single in work
    ]
    return max(_overrun(alone, times.due), _overrun(ends, sorted(times.due)))


def _overrun(ends: Iterable[int], due_dates: Iterable[int]) -> int:
    return sum(max(0, end - due) for end, due in zip(ends, due_dates, strict=True))
