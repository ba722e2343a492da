"""When the jobs of an order end, and what they cost, in whole numbers of any size.

The search has its own timing so that the evaluator can check it. Here the last span of working
hours never closes, since bounds also ask about times that no order reaches.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from operator import add

from lagflow.instances.model.timing import WorkingTime
from lagflow.instances.model.whole_times import NO_FAMILY, WholeMachine, WholeTimes

NO_LIMIT = 2**61  # stands for a time that is never reached
_NEVER_CLOSES = NO_LIMIT**2  # the end of the last span of hours, past even times beyond 64 bits
Hours = WorkingTime[int] | None  # `None` stands for working round the clock


class LineState:
    """When each machine is free after the first jobs of an order, and what it is set up for.

    Every dominance rule rests on two facts about running a job from two states with the same
    families. No time falls if a machine comes free later. And without working hours, no time
    rises by more than the largest of the delays.
    """

    def __init__(self, jobs: WholeTimes) -> None:
        self._jobs = jobs
        self.free = list(jobs.ready)
        self.families = [machine.family for machine in jobs.machines]
        self._is_plain = not (jobs.has_hours or jobs.has_changeovers or jobs.has_max_lags)

    def run(self, job: int) -> int:
        """Runs a job next, and returns when it ends."""
        if not self._is_plain:
            return self._run_in_full(job)
        jobs = self._jobs
        free = self.free
        end = arrival = jobs.release[job]
        for machine, time, lag in jobs.route(job):
            free[machine] = end = max(free[machine], arrival) + time
            arrival = end + lag
        return end

    def cost_of(self, order: Iterable[int]) -> int:
        """Runs these jobs next, and returns their weighted total tardiness."""
        due = self._jobs.due
        weight = self._jobs.weight
        return sum(weight[job] * max(0, self.run(job) - due[job]) for job in order)

    def _run_in_full(self, job: int) -> int:
        """Does the work of `run` on a line with hours, changeovers or maximal lags."""
        jobs = self._jobs
        family = jobs.family[job]
        end = arrival = jobs.release[job]
        for index, time, lag in jobs.route(job):
            machine = jobs.machines[index]
            hours = jobs.machine_hours[index]
            set_up = self.free[index]
            if machine.has_changeovers:
                changeover = changeover_time(machine, self.families[index], family)
                set_up = after_work(hours, set_up, changeover)
                self.families[index] = family
            after = after_work if machine.interruptible else _after_unbroken_work
            self.free[index] = end = after(hours, max(set_up, arrival), time)
            arrival = after_lag(jobs, end, lag)
        if jobs.has_max_lags:
            self._keep_maximal_lags(job)
        return end

    def _keep_maximal_lags(self, job: int) -> None:
        """Goes back from the job's last operation, and delays each one that would wait too long."""
        jobs = self._jobs
        waits = jobs.wait_hours or jobs.hours
        next_start = None
        for index, time, _ in reversed(jobs.route(job)):
            limit = None if next_start is None else jobs.max_lags[index][job]
            if next_start is not None and limit is not None:
                least_end = clock_time(waits, working_time(waits, next_start) - limit)
                self.free[index] = max(self.free[index], least_end)
            hours = jobs.machine_hours[index]
            next_start = clock_time(hours, working_time(hours, self.free[index]) - time)


def total_cost(jobs: WholeTimes, order: Iterable[int]) -> int:
    """Returns the weighted total tardiness of an order."""
    return LineState(jobs).cost_of(order)


def earliest_ends(jobs: WholeTimes) -> list[int]:
    """Returns when each job would end if it ran first, with no changeover. No order is sooner."""
    state = LineState(without_changeovers(jobs))
    ends = []
    for job in range(len(jobs)):
        state.free[:] = jobs.ready
        ends.append(state.run(job))
    return ends


def after_jobs(jobs: WholeTimes, order: Iterable[int]) -> tuple[WholeTimes, int]:
    """Returns the same jobs on the line as these leave it, and what these cost."""
    state = LineState(jobs)
    cost = state.cost_of(order)
    pairs = zip(jobs.machines, state.families, strict=True)
    machines = tuple(replace(machine, family=family) for machine, family in pairs)
    return replace(jobs, ready=tuple(state.free), machines=machines), cost


def changeover_time(machine: WholeMachine, before: int, after: int) -> int:
    """Returns how long a machine takes to go from one family to another."""
    if before == NO_FAMILY:
        return 0
    default = 0 if before == after else machine.changeover
    return machine.changeovers.get((before, after), default)


def without_changeovers(jobs: WholeTimes) -> WholeTimes:
    """Returns the same jobs on a line whose changeovers take no time."""
    if not jobs.has_changeovers:
        return jobs
    machines = tuple(replace(each, changeovers={}, changeover=0) for each in jobs.machines)
    return replace(jobs, machines=machines)


def after_work(hours: Hours, clock: int, work: int) -> int:
    """Returns when work ends that may begin at this clock time, and may pause."""
    return clock_time(hours, working_time(hours, clock) + work) if work else clock


def _after_unbroken_work(hours: Hours, clock: int, work: int) -> int:
    """Returns when work ends that must wait until it fits in one span."""
    if not hours or not work:
        return clock + work
    last = len(hours.opens) - 1
    span = bisect_right(hours.closes, clock, hi=last)
    while span < last and max(clock, hours.opens[span]) + work > hours.closes[span]:
        span += 1
    return max(clock, hours.opens[span]) + work


def after_lag(jobs: WholeTimes, clock: int, lag: int) -> int:
    """Returns when a lag ends that begins at this clock time."""
    if jobs.hours and jobs.hours.lags_pause:
        return after_work(jobs.hours, clock, lag)
    return clock + lag


def working_time(hours: Hours, clock: int) -> int:
    """Returns how much working time has passed by this clock time."""
    if not hours:
        return clock
    span = bisect_left(hours.opens, clock) - 1
    if span < 0:
        return 0
    if span + 1 < len(hours.opens):
        clock = min(clock, hours.closes[span])
    return hours.before[span] + clock - hours.opens[span]


def clock_time(hours: Hours, worked: int) -> int:
    """Returns the first clock time by which this much working time has passed."""
    if not hours or worked <= 0:
        return worked
    span = bisect_left(hours.before, worked, hi=len(hours.opens)) - 1
    return hours.opens[span] + worked - hours.before[span]


def with_moved_hours(
    jobs: WholeTimes, move_open: Callable[[int], int], move_close: Callable[[int], int]
) -> WholeTimes:
    """Moves every opening and closing time. Spans are cut at 0, and joined where they overlap."""

    def moved(hours: Hours) -> Hours:
        if not hours:
            return None
        opens: list[int] = []
        closes: list[int] = []
        ends = [*map(move_close, hours.closes[:-1]), _NEVER_CLOSES]
        for start, end in zip(map(move_open, hours.opens), ends, strict=True):
            if closes and start <= closes[-1]:
                closes[-1] = end
            elif end > max(0, start):
                opens.append(max(0, start))
                closes.append(end)
        return WorkingTime(tuple(opens), tuple(closes), hours.lags_pause)

    machines = tuple(replace(each, own_hours=moved(each.own_hours)) for each in jobs.machines)
    wait_hours = moved(jobs.wait_hours)
    return replace(jobs, hours=moved(jobs.hours), wait_hours=wait_hours, machines=machines)


def horizon(jobs: WholeTimes) -> int:
    """Returns a clock time by which every order has ended."""
    return Horizons(jobs, range(len(jobs))).of_first(len(jobs))


class Horizons:
    """For each number of some jobs, a clock time by which the first so many end in any order.

    No order is slower than if machine 1 did all its work, the longest lag passed, machine 2 did
    all its work, and so on. With maximal lags, a job may hold a machine until the jobs before it
    are done, so then every lag counts.
    """

    def __init__(self, jobs: WholeTimes, members: Sequence[int]) -> None:
        def running(column: Sequence[int], combine: Callable[[int, int], int]) -> list[int]:
            """Combines the values of the first 0, 1, 2, ... members."""
            return list(accumulate((column[job] for job in members), combine, initial=0))

        self._jobs = jobs
        self._last_release = running(jobs.release, max)
        self._work = [running(column, add) for column in jobs.work]
        combine_lags = add if jobs.has_max_lags else max
        self._lags = [running(column, combine_lags) for column in jobs.lags]
        self._lags.append([0] * (len(members) + 1))
        self._longest_changeovers = [
            max([machine.changeover, *machine.changeovers.values()]) for machine in jobs.machines
        ]

    def of_first(self, count: int) -> int:
        """Returns a clock time by which the first `count` members have ended in any order."""
        jobs = self._jobs
        end = max(*jobs.ready, self._last_release[count])
        for index, machine in enumerate(jobs.machines):
            hours = jobs.machine_hours[index]
            work = self._work[index][count] + count * self._longest_changeovers[index]
            lags = self._lags[index][count]
            if hours and not machine.interruptible:
                end = max(end, hours.opens[-1])  # only in the last span is every job sure to fit
            if jobs.has_max_lags and jobs.wait_hours:
                end = after_work(jobs.wait_hours, end, work + lags)
            else:
                end = after_lag(jobs, after_work(hours, end, work), lags)
        return end
