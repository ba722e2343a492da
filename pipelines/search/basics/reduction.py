"""Fewer jobs and smaller numbers for the same problem, such that no order costs more than it truly does."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import isqrt

from lagflow.instances.whole_times import WholeTimes
from lagflow.pipelines.search.basics.jobs import (
    FIELDS,
    NO_LIMIT,
    JobLists,
    horizon,
    jobs_of,
    run,
    spans_of,
    with_spans,
)
from lagflow.pipelines.search.exactness import LARGEST_TOTAL


@dataclass(frozen=True)
class Reduction:
    """An order of the `exact` jobs, put between `first` and `last`, costs `fixed_cost` more than it does alone.

    `jobs` are the same but fit in 64 bits: an order of them truly costs at least `cost_unit` times its total.
    """

    first: tuple[int, ...]
    kept: tuple[int, ...]  # the instance's index of each job that is left to order
    last: tuple[int, ...]
    fixed_cost: int
    exact: JobLists
    jobs: JobLists
    cost_unit: int

    def whole_order(self, order: Iterable[int]) -> tuple[int, ...]:
        return (*self.first, *(self.kept[job] for job in order), *self.last)


def reduced(times: WholeTimes) -> Reduction:
    jobs, (free1, free2), fixed_cost = jobs_of(times), times.ready, 0
    for job in times.first:
        free1, free2, cost = run(jobs, job, free1, free2)
        fixed_cost += cost
    others = sorted(set(range(len(times))) - set(times.first))
    # Taking a job out of an order delays no other, so one that costs nothing may as well come last.
    kept, last = (tuple(job for job in others if bool(jobs.weight[job]) is costs) for costs in (True, False))
    jobs = jobs._replace(**{name: [getattr(jobs, name)[job] for job in kept] for name in FIELDS})  # type: ignore[arg-type]
    if not kept:
        return Reduction(times.first, kept, last, fixed_cost, jobs, jobs, 1)
    jobs = _without_shared_lag(_starting_at(jobs._replace(ready=free2), max(free1, min(jobs.release))))
    fixed_cost += sum(weight * max(0, -due) for weight, due in zip(jobs.weight, jobs.due, strict=True))
    latest = horizon(jobs)
    limits = [limit if limit < latest else NO_LIMIT for limit in jobs.max_lag]
    jobs = jobs._replace(due=[min(max(0, due), latest) for due in jobs.due], max_lag=limits)
    excess = sum(jobs.weight) * max(1, latest) // LARGEST_TOTAL + 1
    weight_unit = weight_unit_for(jobs, excess)
    unit = -(-excess // weight_unit)
    return Reduction(times.first, kept, last, fixed_cost, jobs, rounded(jobs, unit, weight_unit), unit * weight_unit)


def weight_unit_for(jobs: JobLists, excess: int) -> int:
    """The weights' part in making totals `excess` times smaller, so that weights and times keep as many digits."""
    lengths = (sum(jobs.a) + sum(jobs.b)) // 2 + 1
    return max(1, min(excess, isqrt(excess * sum(jobs.weight) // lengths), max(jobs.weight)))


def rounded(jobs: JobLists, unit: int, weight_unit: int = 1) -> JobLists:
    """The jobs in longer units, each value rounded the way that makes no job end later or cost more."""
    jobs = jobs._replace(weight=_down(jobs.weight, weight_unit))
    if unit == 1:
        return jobs
    # Longer working hours would make a maximal lag run out sooner by the clock, so there it is dropped.
    limits = [NO_LIMIT if limit == NO_LIMIT or jobs.opens else -(-limit // unit) for limit in jobs.max_lag]
    jobs = jobs._replace(
        a=_down(jobs.a, unit),
        b=_down(jobs.b, unit),
        lag=_down(jobs.lag, unit),
        due=[-(-due // unit) for due in jobs.due],
        release=_down(jobs.release, unit),
        max_lag=limits,
        ready=jobs.ready // unit,
    )
    return with_spans(jobs, ((opens // unit, -(-closes // unit)) for opens, closes in spans_of(jobs)))


def _down(values: Sequence[int], unit: int) -> list[int]:
    return [value // unit for value in values]


def _starting_at(jobs: JobLists, start: int) -> JobLists:
    """Counts time from the moment at which the first job may start."""
    jobs = jobs._replace(
        due=[due - start for due in jobs.due],
        release=[max(0, release - start) for release in jobs.release],
        ready=max(0, jobs.ready - start),
    )
    return with_spans(jobs, ((opens - start, closes - start) for opens, closes in spans_of(jobs)))


def _without_shared_lag(jobs: JobLists) -> JobLists:
    """Puts machine 2's clock back by the least lag. Working hours tie the two clocks together."""
    shared = 0 if jobs.opens else min(jobs.lag)
    return jobs._replace(
        lag=[lag - shared for lag in jobs.lag],
        max_lag=[limit if limit == NO_LIMIT else limit - shared for limit in jobs.max_lag],
        due=[due - shared for due in jobs.due],
        ready=max(0, jobs.ready - shared),
    )
