"""Among orders with one total, prefers due-date order and then fewer changeovers.

This is a local search in plain Python. Its work is counted in operations and not in seconds, so
it repeats exactly, and stays cheap for any number of jobs.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from lagflow.instances.model.whole_times import WholeTimes
from lagflow.pipelines.search.core.timing import LineState, changeover_time

# So many operations may be timed, and up to as many again for a long order.
_LEAST_OPERATIONS = 100_000
_LOOK_AHEAD = 6  # jobs after a change, within which it must make up for what it costs
# Work is counted in runs of one job through the line. Weighing up a move counts as part of a run,
# and so does each job that the move would pass.
_RUNS_PER_LOOK = 0.1
_JOBS_PASSED_PER_RUN = 20


class _Step(NamedTuple):
    """The line after a job, and what that job costs."""

    free: list[int]
    families: list[int]
    cost: int


def most_operations(jobs: WholeTimes) -> int:
    """Returns about how many operations `tidied` times at most."""
    operations = len(jobs) * len(jobs.machines)
    return operations + min(_allowance(jobs), operations * len(jobs) ** 2)


def tidied(
    jobs: WholeTimes, order: Sequence[int], movable: Collection[int] | None = None
) -> tuple[int, ...]:
    """Returns an order that costs no more, and is as near to due-date order as was found.

    Nearer means that fewer pairs of jobs are out of due-date order. The jobs that must run first
    stay. If `movable` is given, all other jobs keep their order among themselves.
    """
    tidier = _Tidier(jobs, order, range(len(jobs)) if movable is None else movable)
    if movable is None:
        tidier.sort_stretches()
    tidier.move_jobs()
    return tuple(tidier.order)


def _allowance(jobs: WholeTimes) -> int:
    """Returns how many operations may be timed in trying changes."""
    return _LEAST_OPERATIONS + min(_LEAST_OPERATIONS, 2 * len(jobs) * len(jobs.machines))


class _Tidier:
    """An order with the line's state after each job, which takes changes that cost nothing."""

    def __init__(self, jobs: WholeTimes, order: Sequence[int], movable: Collection[int]) -> None:
        self.order = list(order)
        self._jobs = jobs
        self._movable = movable
        self._fixed = len(jobs.first)
        # A job with no due date has both at 0.
        dates = zip(jobs.due, jobs.weight, strict=True)
        self._due = [due if due or weight else math.inf for due, weight in dates]
        self._line = LineState(jobs)
        # The first step is the line before any job, so that of place k has the index k + 1.
        self._steps = [_Step(self._line.free[:], self._line.families[:], 0)]
        self._steps += map(self._run, order)
        self._runs_left: float = _allowance(jobs) // len(jobs.machines)

    def sort_stretches(self) -> None:
        """Sorts the whole order if it can, and else the stretches of jobs that are on time."""
        start = self._fixed
        if self._sort(start, len(self.order)):
            return
        are_late = [step.cost > 0 for step in self._steps[start + 1 :]]
        stretches = []
        for is_late, members in groupby(are_late):
            end = start + len(list(members))
            if not is_late:
                stretches.append((start, end))
            start = end
        while stretches and self._runs_left > 0:
            start, end = stretches.pop()
            if not self._sort(start, end):
                middle = (start + end) // 2
                stretches += [(start, middle), (middle, end)]

    def move_jobs(self) -> None:
        """Moves single jobs, and tries a longer distance only once no shorter one helps."""
        distance = 1
        while distance < len(self.order) - self._fixed and self._runs_left > 0:
            has_moved = False
            for early in range(self._fixed, len(self.order) - distance):
                has_moved |= self._move_repeatedly(early + distance, -distance)
                has_moved |= self._move_repeatedly(early, distance)
                if self._runs_left <= 0:
                    return
            distance = 1 if has_moved else distance + 1

    def _sort(self, start: int, end: int) -> bool:
        """Sorts a stretch by due date if that costs nothing, and says whether it is sorted now."""
        stretch = self.order[start:end]
        by_due = sorted(stretch, key=self._due.__getitem__)
        return by_due == stretch or self._replace(start, by_due)

    def _move_repeatedly(self, source: int, shift: int) -> bool:
        """Shifts a job again and again while that is better, and says whether it has moved."""
        place = source
        while self._fixed <= place + shift < len(self.order) and self._move(place, place + shift):
            place += shift
        return place != source

    def _move(self, source: int, target: int) -> bool:
        """Moves a job if the order is better for it, and says whether it did."""
        job = self.order[source]
        self._runs_left -= _RUNS_PER_LOOK
        if job not in self._movable or self._runs_left <= 0:
            return False
        is_postponed = source < target
        passed = self.order[source + 1 : target + 1] if is_postponed else self.order[target:source]
        self._runs_left -= len(passed) / _JOBS_PASSED_PER_RUN
        due = self._due[job]
        # How many more of the passed jobs are due sooner than are due later.
        lead = sum((self._due[other] < due) - (self._due[other] > due) for other in passed)
        pairs_gained = lead if is_postponed else -lead
        if pairs_gained < 0 or not (pairs_gained or self._jobs.has_changeovers):
            return False
        stretch = [*passed, job] if is_postponed else [job, *passed]
        return self._replace(min(source, target), stretch, must_save_changeover=not pairs_gained)

    def _replace(self, start: int, stretch: list[int], must_save_changeover: bool = False) -> bool:
        """Puts jobs in another order unless the total rises, and says whether it did."""
        steps = self._retimed(start, stretch)
        if steps is None:
            return False
        changed = slice(start, start + len(steps))
        if must_save_changeover:
            self._runs_left -= len(steps)
            if self._changeovers(steps) >= self._changeovers(self._steps[changed]):
                return False
        self.order[start : start + len(stretch)] = stretch
        self._steps[changed] = steps
        return True

    def _retimed(self, start: int, stretch: list[int]) -> list[_Step] | None:
        """Times a new stretch, and the jobs after it until the line is as it was before.

        Returns the steps from the one before the stretch on, or `None` if the total may rise.
        """
        end = start + len(stretch)
        steps = [self._steps[start]]
        self._line.free[:] = steps[0].free
        self._line.families[:] = steps[0].families
        # What the old order costs up to the look-ahead, less what the new one has cost so far.
        allowed = sum(step.cost for step in self._steps[start + 1 : end + _LOOK_AHEAD + 1])
        change = 0
        for place in range(start, len(self.order)):
            self._runs_left -= 1
            step = self._run(stretch[place - start] if place < end else self.order[place])
            old = self._steps[place + 1]
            steps.append(step)
            change += step.cost - old.cost
            allowed += (old.cost if place >= end + _LOOK_AHEAD else 0) - step.cost
            if allowed < 0:
                return None
            if place + 1 >= end and step.free == old.free and step.families == old.families:
                break
        return steps if change <= 0 else None

    def _run(self, job: int) -> _Step:
        """Runs a job next on the line, and returns its step."""
        tardiness = max(0, self._line.run(job) - self._jobs.due[job])
        return _Step(self._line.free[:], self._line.families[:], self._jobs.weight[job] * tardiness)

    def _changeovers(self, steps: Iterable[_Step]) -> int:
        """Counts the changes of family that take time."""
        return sum(
            before != after and changeover_time(machine, before, after) > 0
            for earlier, later in pairwise(step.families for step in steps)
            for machine, before, after in zip(self._jobs.machines, earlier, later, strict=True)
        )
