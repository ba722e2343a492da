"""A short exact search in plain Python, for instances where only the last few jobs can be late."""

from heapq import heappop, heappush

from lagflow.pipelines.search.core.record import Record
from lagflow.pipelines.search.core.timing import LineState
from lagflow.pipelines.search.core.two_machines import johnson_order
from lagflow.pipelines.search.two_machine.parameters import TUNING

Suffix = tuple[int, ...]  # the last jobs of an order


def finish_quickly(record: Record) -> None:
    """Builds orders from the last job back, best first, until it has a proof or gives up.

    The record gets the orders that are found, and the least bound of the suffixes that are left.
    Nothing is done where Johnson's order may not be the quickest, as the bound rests on that.
    """
    jobs = record.jobs
    johnson_is_quickest = not (jobs.hours or any(jobs.release) or jobs.has_max_lags)
    runs = len(jobs) ** 2
    if runs > TUNING.quick_finish_runs or not johnson_is_quickest:
        return
    johnson = johnson_order(jobs)
    heap: list[tuple[int, Suffix]] = [(0, ())]  # each suffix comes after its bound
    while heap and heap[0][0] < record.best and runs <= TUNING.quick_finish_runs:
        _, suffix = heappop(heap)
        others = [job for job in johnson if job not in suffix]
        for job in others:
            prefix = [other for other in others if other != job]
            _try_suffix(record, prefix, (job, *suffix), heap)
        record.count(1)
        runs += len(others) * len(johnson)
    record.prove(heap[0][0] if heap else record.best)


def _try_suffix(
    record: Record, prefix: list[int], suffix: Suffix, heap: list[tuple[int, Suffix]]
) -> None:
    """Offers the order of a prefix and a suffix, and keeps the suffix if it could do better.

    The prefix is in Johnson's order, and no order of its jobs lets the suffix start sooner. So what
    the suffix costs here is a lower bound on every order that ends with it. If the prefix is also
    on time, this order meets that bound, and the suffix needs no more search.
    """
    line = LineState(record.jobs)
    prefix_cost = line.cost_of(prefix)
    bound = line.cost_of(suffix)
    if prefix_cost + bound < record.best:
        record.offer((*prefix, *suffix))
    if prefix_cost > 0 and bound < record.best:
        heappush(heap, (bound, suffix))
