"""A first lower bound, which takes no more than a sort for each machine."""

from itertools import accumulate
from operator import add

from lagflow.instances.model.whole_times import WholeTimes
from lagflow.pipelines.search.core.timing import clock_time, earliest_ends, working_time


def simple_bound(jobs: WholeTimes) -> int:
    """Returns the better of two bounds: each job run first, and each position filled soonest."""
    alone = earliest_ends(jobs)
    terms = zip(jobs.weight, alone, jobs.due, strict=True)
    each_first = sum(weight * max(0, end - due) for weight, end, due in terms)
    # Tardiness is convex, so no matching of due dates to the ends beats the one in sorted order.
    ends = map(max, sorted(alone), *_ends_by_machine(jobs))
    by_position = sum(max(0, end - due) for end, due in zip(ends, sorted(jobs.due), strict=True))
    return max(each_first, min(jobs.weight) * by_position)


def _ends_by_machine(jobs: WholeTimes) -> list[list[int]]:
    """Returns, for each machine and each k, a time before which no k jobs have ended.

    Any k jobs take at least as long on a machine as the k shortest. None of them starts there
    before the first can arrive, and the last still has its way to the end of the line. Work and
    lags take at least their own length on the clock.
    """
    lags = [*jobs.lags, (0,) * len(jobs)]
    stays = [list(map(add, work, lag)) for work, lag in zip(jobs.work, lags, strict=True)]
    lengths = map(sum, zip(*stays, strict=True))
    # Each job's end, and its arrival at the machine in hand, if it never had to wait.
    ends = list(map(add, jobs.release, lengths))
    arrivals = list(jobs.release)
    by_machine = []
    for machine, hours in enumerate(jobs.machine_hours):
        work = jobs.work[machine]
        if None not in jobs.times[machine]:
            head = working_time(hours, max(jobs.ready[machine], min(arrivals)))
            ways = zip(ends, arrivals, work, strict=True)
            tail = min(end - arrival - time for end, arrival, time in ways)
        else:
            head = tail = 0
        shortest_sums = accumulate(sorted(work))
        by_machine.append([clock_time(hours, head + total) + tail for total in shortest_sums])
        arrivals = list(map(add, arrivals, stays[machine]))
    return by_machine
