"""First orders, which take no more than a sort."""

from fractions import Fraction
from heapq import heappop, heappush
from statistics import median_low

from lagflow.instances.model.whole_times import WholeTimes
from lagflow.pipelines.search.core.timing import working_time


def due_date_order(jobs: WholeTimes) -> list[int]:
    """Sorts by due date."""
    return sorted(range(len(jobs)), key=jobs.due.__getitem__)


def release_order(jobs: WholeTimes) -> list[int]:
    """Sorts by release date, and then by due date."""
    return sorted(due_date_order(jobs), key=jobs.release.__getitem__)


def priority_order(jobs: WholeTimes) -> list[int]:
    """Sorts by the number of digits in the weight, heaviest first, and then by due date."""
    return sorted(due_date_order(jobs), key=lambda job: -len(str(jobs.weight[job])))


def urgency_order(jobs: WholeTimes) -> list[int]:
    """Applies the modified due date rule, as if all machines were one.

    The next job is the one that is due first, unless a job that is late already can end sooner.
    Late jobs go by length over weight.
    """
    # A job's length is the mean of its times. To stay whole, all times are multiplied instead.
    machine_count = len(jobs.machines)
    length = list(map(sum, zip(*jobs.work, strict=True)))
    due = [machine_count * working_time(jobs.hours, date) for date in jobs.due]
    now = machine_count * sum(map(median_low, jobs.lags))
    # Both lists have the most urgent job last.
    by_due = due_date_order(jobs)[::-1]
    by_slack = sorted(range(len(jobs)), key=lambda job: length[job] - due[job])
    order: list[int] = []
    taken: set[int] = set()  # in the order already, or among the late
    late: list[tuple[Fraction | int, int]] = []  # a heap of (length per weight, job)
    while len(order) < len(jobs):
        while by_slack and due[by_slack[-1]] <= now + length[by_slack[-1]]:
            job = by_slack.pop()
            if job not in taken:
                heappush(late, (_length_per_weight(length[job], jobs.weight[job]), job))
                taken.add(job)
        while by_due and by_due[-1] in taken:
            by_due.pop()
        if late and (not by_due or now + length[late[0][1]] <= due[by_due[-1]]):
            _, job = heappop(late)
        else:
            job = by_due.pop()
            taken.add(job)
        order.append(job)
        now += length[job]
    return order


def _length_per_weight(length: int, weight: int) -> Fraction | int:
    """Returns the exact ratio, without a slow fraction for the usual weight of 1."""
    return length if weight <= 1 else Fraction(length, weight)
