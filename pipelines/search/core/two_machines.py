"""Says which lines the search in `two_machine/` takes, and brings them into the form it needs."""

from dataclasses import replace
from typing import Any

from lagflow.instances.model.whole_times import WholeMachine, WholeTimes
from lagflow.pipelines.search.core.timing import clock_time, horizon, working_time


def is_two_machine_case(jobs: WholeTimes) -> bool:
    """Says whether every job visits two machines that have the shop's hours and no changeovers.

    Only then are a machine's time and a backlog all that the first jobs of an order leave behind.
    """
    are_plain = all(machine == WholeMachine() for machine in jobs.machines)
    return len(jobs.machines) == 2 and are_plain and not jobs.has_skips and not jobs.wait_hours


def as_two_machine_case(jobs: WholeTimes) -> WholeTimes:
    """Restates a problem as that case if it can, and else returns it as it is.

    Hours that all machines share can stand for the shop's, unless lags count in those. A single
    machine can be followed by one on which every job takes no time.
    """
    restated = jobs
    shared_hours = jobs.machines[0].own_hours
    lags_need_shop = jobs.has_max_lags or (jobs.hours and jobs.hours.lags_pause and any(jobs.lags))
    if shared_hours and len(set(jobs.machine_hours)) == 1 and not lags_need_shop:
        machines = tuple(replace(machine, own_hours=None) for machine in jobs.machines)
        restated = replace(jobs, hours=replace(shared_hours, lags_pause=False), machines=machines)
    if len(jobs.machines) == 1:
        restated = replace(
            restated,
            times=(jobs.times[0], (0,) * len(jobs)),
            machines=(restated.machines[0], WholeMachine()),
            ready=(jobs.ready[0], 0),
        )
    return restated if is_two_machine_case(restated) else jobs


def latest_start(jobs: WholeTimes) -> int:
    """Returns how late machine 1 can start without making any job end later.

    No job starts before machine 1 is free, or before the first release. And while machine 2 is
    busy, it is enough that all jobs arrive by the time that it comes free.
    """
    spare_work = working_time(jobs.hours, jobs.ready[1]) - sum(jobs.a) - max(jobs.lag)
    return max(jobs.ready[0], min(jobs.release), clock_time(jobs.hours, max(0, spare_work)))


def without_shared_lag(jobs: WholeTimes) -> WholeTimes:
    """Takes the least lag out of every lag and due date, which changes no order's total.

    That puts machine 2's clock back, so it is not done if working hours tie the two clocks. Time
    must count from when machine 1 is free.
    """
    shared = 0 if jobs.hours else min(jobs.lag)
    return replace(
        jobs,
        lags=(tuple(lag - shared for lag in jobs.lag),),
        max_lags=(tuple(None if limit is None else limit - shared for limit in jobs.max_lag),),
        due=tuple(due - shared for due in jobs.due),
        ready=(0, max(0, jobs.ready[1] - shared)),
    )


def with_shorter_last_job(jobs: WholeTimes) -> WholeTimes:
    """Shortens a job that is so long that it must run last, and makes it due sooner by as much.

    Such a job would force a grid on which the others round to 0. Let H be the horizon of the other
    jobs. Moving the long job to the end delays it by at most H. The job that was last ended after
    the long job's whole length, and now ends by H. So the move pays if that length passes H and
    every other due date by more than H times the ratio of the weights. The job stays that long,
    and no part of it is cut below H, so in the last place it costs just what it did. In working
    hours a shorter job would meet other nights, so there it stays as it is.
    """
    if len(jobs) < 2 or jobs.hours:
        return jobs
    lengths = [a + lag + b for a, lag, b in zip(jobs.a, jobs.lag, jobs.b, strict=True)]
    longest = lengths.index(max(lengths))
    others = jobs.only([job for job in range(len(jobs)) if job != longest])
    others_end = horizon(others)
    margin = others_end * jobs.weight[longest] // min(others.weight) + 1
    spare = lengths[longest] - max(others_end, *others.due) - margin
    if spare < 0:
        return jobs
    # The lag may as well be work on machine 1. The prices then see that the job cannot run early.
    a = jobs.a[longest] + jobs.lag[longest]
    b = jobs.b[longest]
    cut_a = min(spare, max(0, a - others_end))
    cut_b = min(spare - cut_a, max(0, b - others_end))
    return replace(
        jobs,
        times=(_with_entry(jobs.a, longest, a - cut_a), _with_entry(jobs.b, longest, b - cut_b)),
        lags=(_with_entry(jobs.lag, longest, 0),),
        due=_with_entry(jobs.due, longest, jobs.due[longest] - cut_a - cut_b),
    )


def johnson_order(jobs: Any) -> list[int]:
    """Applies Johnson's rule to (a + lag, b + lag), which gives the least makespan.

    Ties go to the more urgent job. The jobs may be `WholeTimes` or their arrays.
    """

    def rank(job: int) -> tuple[int, ...]:
        a, b, lag = jobs.a[job], jobs.b[job], jobs.lag[job]
        johnson_rank = (0, a + lag) if a < b else (1, -b - lag)
        return *johnson_rank, jobs.due[job], -jobs.weight[job], jobs.release[job]

    return sorted(range(len(jobs.a)), key=rank)


def _with_entry(column: tuple[int, ...], job: int, value: int) -> tuple[int, ...]:
    """Returns a column with one job's value replaced."""
    return (*column[:job], value, *column[job + 1 :])
