"""Restates a problem with fewer jobs and smaller numbers, so that no order costs more."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import isqrt

from lagflow.instances.model.whole_times import OptionalColumn, WholeTimes
from lagflow.pipelines.search.core.exactness import LARGEST_TOTAL
from lagflow.pipelines.search.core.orders import priority_order
from lagflow.pipelines.search.core.timing import (
    Horizons,
    after_jobs,
    earliest_ends,
    horizon,
    total_cost,
    with_moved_hours,
)
from lagflow.pipelines.search.core.two_machines import (
    as_two_machine_case,
    is_two_machine_case,
    latest_start,
    with_shorter_last_job,
    without_shared_lag,
)


@dataclass(frozen=True)
class Reduction:
    """The jobs that are left to order, and how to get from their order back to the whole problem.

    Attributes:
        first: The jobs that run before all others, by their index in the whole problem.
        kept: The same index for each job that is left to order.
        last: The jobs that run after all others, where they cost nothing.
        fixed_cost: What every order costs beyond its total in `exact`.
        exact: The jobs that are left, with time counted from when the line starts on them.
        jobs: The same with no outliers, and rounded if need be so that totals fit in 64 bits.
        cost_unit: An order costs at least this many times as much in `exact` as in `jobs`.
    """

    first: tuple[int, ...]
    kept: tuple[int, ...]
    last: tuple[int, ...]
    fixed_cost: int
    exact: WholeTimes
    jobs: WholeTimes
    cost_unit: int

    def whole_order(self, order: Iterable[int]) -> tuple[int, ...]:
        """Returns the order of the whole problem for an order of the jobs that are left."""
        return (*self.first, *(self.kept[job] for job in order), *self.last)


def reduced(times: WholeTimes) -> Reduction:
    """Takes out the jobs whose place is known, and makes the numbers of the others small."""
    jobs, fixed_cost = after_jobs(times, times.first) if times.first else (times, 0)
    others = sorted(set(range(len(times))) - set(times.first))
    kept, last = _split_off_last(jobs, others)
    if len(kept) < len(jobs):
        jobs = jobs.only(kept)
    if not kept:
        return Reduction(times.first, kept, last, fixed_cost, jobs, jobs, 1)
    jobs = as_two_machine_case(jobs)
    if is_two_machine_case(jobs):
        jobs = without_shared_lag(_starting_at(jobs, latest_start(jobs)))
    else:
        jobs = _starting_at(jobs, _first_activity(jobs))
    exact, unavoidable_cost = _with_reachable_dates(jobs)
    small = with_shorter_last_job(exact) if is_two_machine_case(exact) else exact
    small, cost_unit = within_64_bits(with_capped_weights(small))
    fixed_cost += unavoidable_cost
    return Reduction(times.first, kept, last, fixed_cost, exact, small, cost_unit)


def _split_off_last(
    jobs: WholeTimes, members: list[int]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Returns the jobs that are left to order, and those that cost nothing after them.

    If taking a job out of an order delays no other, one that costs nothing in the last place may
    as well go there (Elmaghraby 1968). A table of changeovers breaks that: the way from one family
    to another may be quicker through a third.
    """
    if any(machine.changeovers for machine in jobs.machines):
        return tuple(members), ()
    by_due = sorted((job for job in members if jobs.weight[job]), key=jobs.due.__getitem__)
    horizons = Horizons(jobs, by_due)
    count = len(by_due)
    while count and jobs.due[by_due[count - 1]] >= horizons.of_first(count):
        count -= 1
    weightless = [job for job in members if not jobs.weight[job]]
    return tuple(sorted(by_due[:count])), (*by_due[count:], *weightless)


def _first_activity(jobs: WholeTimes) -> int:
    """Returns a time before which nothing starts. A changeover need not wait for a release."""
    first_release = 0 if jobs.has_changeovers else min(jobs.release)
    return max(min(jobs.ready), first_release)


def _with_reachable_dates(jobs: WholeTimes) -> tuple[WholeTimes, int]:
    """Moves each due date to between the job's earliest end and the horizon.

    Also returns the cost that this takes out, which no order avoids.
    """
    latest = horizon(jobs)
    due_dates = []
    unavoidable_cost = 0
    for due, weight, earliest_end in zip(jobs.due, jobs.weight, earliest_ends(jobs), strict=True):
        due_dates.append(min(max(earliest_end, due), latest))
        unavoidable_cost += weight * max(0, earliest_end - due)
    # A maximal lag as long as the horizon never binds.
    limits = _changed_max_lags(jobs, lambda limit: limit if limit < latest else None)
    return replace(jobs, due=tuple(due_dates), max_lags=limits), unavoidable_cost


def with_capped_weights(jobs: WholeTimes) -> WholeTimes:
    """Lowers each weight to at most one more than the total of a known order.

    A job that weighs more than that total is on time in every order that is as good. So those
    orders cost the same after the change, and all others still cost more. Such a job would
    otherwise force a long unit of weight, in which the others round to 0.
    """
    if max(jobs.weight) <= 1:
        return jobs
    cap = total_cost(jobs, priority_order(jobs)) + 1
    if max(jobs.weight) <= cap:
        return jobs
    return replace(jobs, weight=tuple(min(weight, cap) for weight in jobs.weight))


def within_64_bits(jobs: WholeTimes) -> tuple[WholeTimes, int]:
    """Rounds the jobs so that no total passes `LARGEST_TOTAL`. Also returns the unit of cost."""
    highest_total = max(1, sum(jobs.weight)) * max(1, horizon(jobs))
    excess = highest_total // LARGEST_TOTAL + 1
    if excess == 1:
        return jobs, 1
    weight_unit = weight_unit_for(jobs, excess)
    unit = divided_up(excess, weight_unit)
    return rounded(jobs, unit, weight_unit), unit * weight_unit


def weight_unit_for(jobs: WholeTimes, excess: int) -> int:
    """Returns by how much to divide the weights, if totals must become `excess` times smaller.

    The times make up the rest, so that weights and times keep about as many digits.
    """
    work_per_machine = sum(map(sum, jobs.work)) // len(jobs.work) + 1
    balanced = isqrt(excess * sum(jobs.weight) // work_per_machine)
    return max(1, min(excess, balanced, max(jobs.weight)))


def rounded(jobs: WholeTimes, unit: int, weight_unit: int = 1) -> WholeTimes:
    """Converts to longer units, rounding each value so that no job ends later or costs more."""
    if weight_unit > 1:
        jobs = replace(jobs, weight=tuple(weight // weight_unit for weight in jobs.weight))
    if unit == 1:
        return jobs
    if jobs.has_hours:
        # Longer working hours would make a maximal lag run out sooner by the clock.
        jobs = replace(jobs, max_lags=(), wait_hours=None)
    return converted(jobs, lambda time: time // unit, lambda time: divided_up(time, unit))


def converted(jobs: WholeTimes, down: Callable[[int], int], up: Callable[[int], int]) -> WholeTimes:
    """Converts every time: those that delay jobs with `down`, and the others with `up`."""
    machines = tuple(
        replace(
            machine,
            changeover=down(machine.changeover),
            changeovers={pair: down(time) for pair, time in machine.changeovers.items()},
        )
        for machine in jobs.machines
    )
    jobs = replace(
        jobs,
        # A skipped machine stays `None`.
        times=tuple(tuple(time and down(time) for time in column) for column in jobs.times),
        lags=tuple(tuple(map(down, column)) for column in jobs.lags),
        max_lags=_changed_max_lags(jobs, up),
        due=tuple(map(up, jobs.due)),
        release=tuple(map(down, jobs.release)),
        ready=tuple(map(down, jobs.ready)),
        machines=machines,
    )
    return with_moved_hours(jobs, down, up)


def divided_up(value: int, divisor: int) -> int:
    """Divides and rounds up, exactly for numbers of any size."""
    return -(-value // divisor)


def _changed_max_lags(
    jobs: WholeTimes, change: Callable[[int], int | None]
) -> tuple[OptionalColumn, ...]:
    """Returns the columns of maximal lags, with each limit changed."""
    if not jobs.has_max_lags:
        return jobs.max_lags
    return tuple(
        tuple(None if limit is None else change(limit) for limit in column)
        for column in jobs.max_lags
    )


def _starting_at(jobs: WholeTimes, start: int) -> WholeTimes:
    """Counts time from this moment, before which nothing starts."""
    if not start:
        return jobs

    def since_start(time: int) -> int:
        return time - start

    jobs = replace(
        jobs,
        due=tuple(map(since_start, jobs.due)),
        release=tuple(max(0, release - start) for release in jobs.release),
        ready=tuple(max(0, ready - start) for ready in jobs.ready),
    )
    return with_moved_hours(jobs, since_start, since_start)
