"""A short exact search in plain Python, for instances where only the last few jobs can be late."""

from heapq import heappop, heappush

from lagflow.instances.problem import WholeTimes
from lagflow.pipelines.search.orders import johnson_order, total_tardiness
from lagflow.pipelines.search.record import Record

MOST_STEPS = 15_000  # a few milliseconds


def finish_quickly(record: Record) -> None:
    """Builds tails from the last job back, best first, until it has a proof or has used its steps.

    No order of the other jobs lets a tail start sooner than Johnson's does. So what the tail then costs is a bound,
    and if Johnson's order is on time it is also the best head.
    """
    times, johnson = record.times, johnson_order(record.times)
    tails: list[tuple[int, tuple[int, ...]]] = [(0, ())]
    steps = len(times) ** 2
    while tails and tails[0][0] < record.best and steps <= MOST_STEPS:
        _, tail = heappop(tails)
        others = [job for job in johnson if job not in tail]
        for job in others:
            head = [other for other in others if other != job]
            head_cost, tail_cost = _costs(times, head, (job, *tail))
            if head_cost + tail_cost < record.best:
                record.offer((*head, job, *tail))
            if head_cost and tail_cost < record.best:
                heappush(tails, (tail_cost, (job, *tail)))
        record.count(1)
        steps += len(others) * len(times)
    record.prove(tails[0][0] if tails else record.best)


def _costs(times: WholeTimes, head: list[int], tail: tuple[int, ...]) -> tuple[int, int]:
    head_cost = total_tardiness(times, head)
    return head_cost, total_tardiness(times, (*head, *tail)) - head_cost
