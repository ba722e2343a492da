"""The one evaluator: every schedule and total that lagflow shows comes from here."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import localcontext

from lagflow.instances.errors import InputError, listed
from lagflow.instances.numbers import EXACT, Number, plain
from lagflow.instances.problem import Instance, Job


@dataclass(frozen=True, slots=True)
class ScheduledJob:
    job: Job
    start1: Number
    end1: Number
    start2: Number
    end2: Number
    tardiness: Number


@dataclass(frozen=True)
class Schedule:
    """The jobs in their order, each as early as it can be."""

    rows: tuple[ScheduledJob, ...]
    total_tardiness: Number

    @property
    def sequence(self) -> tuple[str, ...]:
        return tuple(row.job.id for row in self.rows)

    @property
    def late_jobs(self) -> int:
        return sum(row.tardiness > 0 for row in self.rows)

    @property
    def makespan(self) -> Number:
        return self.rows[-1].end2


def evaluate(instance: Instance, sequence: Iterable[str] | None = None) -> Schedule:
    """Schedules the jobs in the order of these ids, or else in the instance's own order."""
    jobs = instance.jobs if sequence is None else _jobs_named(instance, list(sequence))
    rows = []
    end1: Number = 0
    end2: Number = 0
    with localcontext(EXACT):
        for job in jobs:
            start1, end1 = end1, end1 + job.a
            start2 = max(end2, end1 + job.lag)
            end2 = start2 + job.b
            rows.append(ScheduledJob(job, *map(plain, (start1, end1, start2, end2, max(0, end2 - job.due)))))
        return Schedule(tuple(rows), plain(sum(row.tardiness for row in rows)))


def _jobs_named(instance: Instance, ids: Sequence[str]) -> list[Job]:
    by_id = {job.id: job for job in instance.jobs}
    counts = Counter(ids)
    faults = {
        "has the unknown id": [name for name in counts if name not in by_id],
        "repeats": [name for name, count in counts.items() if count > 1],
        "leaves out": [name for name in by_id if name not in counts],
    }
    causes = [f"{cause} {listed(names)}" for cause, names in faults.items() if names]
    if causes:
        raise InputError(f"the sequence {'; it '.join(causes)}. List each job's id once.")
    return [by_id[name] for name in ids]
