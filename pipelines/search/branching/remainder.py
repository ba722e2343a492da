"""Lower bounds on what the jobs that a label has not run will cost."""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.bounds.cells import Operations
from lagflow.pipelines.search.branching.labels import FREE, SET, contains
from lagflow.pipelines.search.core.timing import NO_LIMIT
from lagflow.pipelines.search.kernels.compiling import IntRows, Ints, inlined, unsigned
from lagflow.pipelines.search.kernels.hours import after_work, clock_time, working_time
from lagflow.pipelines.search.kernels.instructions import lowest_bit
from lagflow.pipelines.search.kernels.line import (
    CALENDAR,
    NOT_SET_UP,
    SKIPPED,
    TABLE_SIZE,
    Line,
    end_of_operation,
)


class Rankings(NamedTuple):
    """The jobs as each machine sees them on its own, by machine and then by job or rank."""

    visitors: Ints  # the set of the jobs that visit the machine
    lengths: IntRows  # each with its least changeover
    changeovers: IntRows  # the least ones
    due: IntRows  # the due date, less the least that the job takes after this machine
    by_length: IntRows  # the jobs, sorted by `lengths`
    by_due: IntRows  # and by `due`


class IfRunNext(NamedTuple):
    """What `cost_if_each_ran_next` notes about the jobs that one label has left."""

    soonest: Ints  # by machine: the soonest start of any of them, or `NO_LIMIT` if none visits it
    tardiness: Ints  # by job


def rankings_of(line: Line, operations: Operations) -> Rankings:
    """Sorts the jobs for each machine, by their lengths and by their due dates there."""
    is_visited = line.times != SKIPPED
    work = line.times * is_visited
    stays = work + line.lags
    tails = np.cumsum(stays[:, ::-1], axis=1)[:, ::-1] - work
    lengths = np.ascontiguousarray((work + operations.least_changeover).T)
    due = np.ascontiguousarray((line.due[:, None] - tails).T)
    job_bits = 1 << np.arange(len(work))
    return Rankings(
        visitors=is_visited.T @ job_bits,
        lengths=lengths,
        changeovers=np.ascontiguousarray(operations.least_changeover.T),
        due=due,
        by_length=np.argsort(lengths, axis=1),
        by_due=np.argsort(due, axis=1),
    )


@inlined
def cost_if_each_ran_next(line: Line, label: Ints, if_next: IfRunNext) -> int:
    """Returns a bound on the cost of the jobs that are left, and fills in `if_next`.

    It runs each of them on its own, with no changeover. No order ends it sooner.
    """
    soonest, tardiness = if_next
    machine_count = len(line.machines)
    for machine in range(machine_count):
        soonest[machine] = NO_LIMIT
    total = 0
    all_jobs = (1 << len(line.due)) - 1
    left = all_jobs & ~label[SET]
    while left:
        job = unsigned(lowest_bit(left))
        left &= left - 1
        end = arrival = line.release[job]
        for machine in range(machine_count):
            time = line.times[job, machine]
            if time == SKIPPED:
                continue
            start = max(arrival, label[unsigned(FREE + machine)])
            soonest[machine] = min(soonest[machine], start)
            end = end_of_operation(line, machine, start, time)
            arrival = after_work(line.calendars, line.lag_calendar, end, line.lags[job, machine])
        tardiness[job] = max(0, end - line.due[job])
        total += line.weight[job] * tardiness[job]
    return total


@inlined
def forget_what_cannot_matter(line: Line, label: Ints, soonest: Ints) -> None:
    """Makes a label more like others, without changing what any order that follows it costs.

    A machine may as well be busy until a job can start on it, unless it can use that time for a
    changeover. One that no job will visit again has no state at all.
    """
    machine_count = len(line.machines)
    for machine in range(machine_count):
        if soonest[machine] == NO_LIMIT:
            label[FREE + machine] = 0
            label[FREE + machine_count + machine] = NOT_SET_UP
        elif not line.machines[machine, TABLE_SIZE]:
            label[FREE + machine] = soonest[machine]


@inlined
def cost_on_one_machine(
    line: Line, rankings: Rankings, label: Ints, machine: int, if_next: IfRunNext
) -> int:
    """Returns by how much one machine's queue raises the bound of `cost_if_each_ran_next`.

    The k-th of its jobs ends no sooner than the k shortest take. Tardiness is convex, so no
    matching of due dates to those ends beats the one in sorted order. That bounds the jobs' plain
    tardiness, which counts with the least of their weights.
    """
    left = ~label[SET] & rankings.visitors[machine]
    if not left:
        return 0
    calendar = line.machines[machine, CALENDAR]
    by_due = rankings.by_due[machine]
    worked = working_time(line.calendars, calendar, if_next.soonest[machine])
    if line.machines[machine, TABLE_SIZE]:
        worked = _start_before_changeover(line, rankings, label, machine, worked)
    least_weight = NO_LIMIT
    excess = 0
    due_rank = 0
    for job in rankings.by_length[machine]:
        if not contains(left, job):
            continue
        while not contains(left, by_due[unsigned(due_rank)]):
            due_rank += 1
        worked += rankings.lengths[machine, unsigned(job)]
        due = rankings.due[machine, unsigned(by_due[unsigned(due_rank)])]
        due_rank += 1
        excess += max(0, clock_time(line.calendars, calendar, worked) - due)
        excess -= if_next.tardiness[unsigned(job)]
        least_weight = min(least_weight, line.weight[unsigned(job)])
    return least_weight * max(0, excess)


@inlined
def _start_before_changeover(
    line: Line, rankings: Rankings, label: Ints, machine: int, soonest: int
) -> int:
    """Returns a working time from which the jobs that are left take their lengths, at the least.

    The first of them may have its changeover before it arrives, or none if the machine has no
    family yet.
    """
    longest = 0
    for job in range(len(line.due)):
        if not contains(label[SET], job):
            longest = max(longest, rankings.changeovers[machine, job])
    if label[FREE + len(line.machines) + machine] == NOT_SET_UP:
        return soonest - longest
    calendar = line.machines[machine, CALENDAR]
    free = working_time(line.calendars, calendar, label[FREE + machine])
    return int(max(soonest - longest, free))
