"""Any line as arrays, and the timing of `core/timing.py` in the form that kernels can compile."""

from typing import NamedTuple

import numpy as np

from lagflow.instances.model.timing import WorkingTime
from lagflow.instances.model.whole_times import NO_FAMILY, WholeMachine, WholeTimes
from lagflow.pipelines.search.core.timing import NO_LIMIT, Hours
from lagflow.pipelines.search.kernels.compiling import IntRows, Ints, inlined, kernel, unsigned
from lagflow.pipelines.search.kernels.hours import (
    ALWAYS,
    Calendars,
    after_unbroken_work,
    after_work,
    as_calendars,
    clock_time,
    working_time,
)

SKIPPED = -1  # in place of a processing time
NOT_SET_UP = 0  # the code of a machine that needs no changeover for its next job
# The columns of `Line.machines`, which has a row for each machine.
READY = 0  # when it is first free
FIRST_CODE = 1  # what it is set up for then
CALENDAR = 2  # its working hours
IS_UNBROKEN = 3  # whether an operation must fit in one span of them
TABLE_START = 4  # where its table begins in `Line.changeovers`
TABLE_SIZE = 5  # the number of rows, and of columns, in that table
COLUMN_COUNT = 6


class Line(NamedTuple):
    """`WholeTimes` as arrays, by job and then by machine.

    Each machine numbers the families in its own way, and these codes index its table of
    changeovers. Code 0 is `NOT_SET_UP`, and then come the families that the machine lists. The
    table's last row and column stand for all further codes, which are the unlisted families.
    """

    times: IntRows  # `SKIPPED` where the job does not visit the machine
    lags: IntRows  # 0 after the job's last operation
    max_lags: IntRows  # `NO_LIMIT` where there is none
    codes: IntRows
    due: Ints
    weight: Ints
    release: Ints
    machines: IntRows  # a machine with no changeovers has a table of size 0
    changeovers: Ints  # the tables, one after another
    calendars: Calendars
    lag_calendar: int  # the hours in which lags pass
    wait_calendar: int  # the hours that count towards a maximal lag
    has_hours: bool
    has_max_lags: bool


def as_line(jobs: WholeTimes) -> Line:
    """Returns the jobs and machines as arrays that kernels can read."""
    all_hours: list[WorkingTime[int]] = []

    def calendar_of(hours: Hours) -> int:
        if not hours:
            return ALWAYS
        if hours not in all_hours:
            all_hours.append(hours)
        return all_hours.index(hours)

    machines = np.zeros((len(jobs.machines), COLUMN_COUNT), np.int64)
    codes = np.zeros((len(jobs), len(jobs.machines)), np.int64)
    tables = [np.zeros(0, np.int64)]
    for index, machine in enumerate(jobs.machines):
        row = machines[index]
        row[READY] = jobs.ready[index]
        row[CALENDAR] = calendar_of(jobs.machine_hours[index])
        row[IS_UNBROKEN] = row[CALENDAR] != ALWAYS and not machine.interruptible
        if machine.has_changeovers:
            code_of, table = _changeover_table(machine, jobs.family)
            codes[:, index] = [code_of[family] for family in jobs.family]
            row[FIRST_CODE] = code_of[machine.family]
            row[TABLE_START] = sum(map(len, tables))
            row[TABLE_SIZE] = len(table)
            tables.append(table.ravel())
    lag_calendar = calendar_of(jobs.hours) if jobs.hours and jobs.hours.lags_pause else ALWAYS
    wait_calendar = calendar_of(jobs.wait_hours or jobs.hours) if jobs.has_max_lags else ALWAYS
    return Line(
        times=_by_job(jobs.times, SKIPPED),
        lags=_by_job((*jobs.lags, (0,) * len(jobs)), 0),
        max_lags=_by_job((*jobs.max_lags, (None,) * len(jobs)), NO_LIMIT),
        codes=codes,
        due=np.array(jobs.due, np.int64),
        weight=np.array(jobs.weight, np.int64),
        release=np.array(jobs.release, np.int64),
        machines=machines,
        changeovers=np.concatenate(tables),
        calendars=as_calendars(all_hours),
        lag_calendar=lag_calendar,
        wait_calendar=wait_calendar,
        has_hours=bool(all_hours),
        has_max_lags=jobs.has_max_lags,
    )


def _by_job(columns: tuple[tuple[int | None, ...], ...], for_none: int) -> IntRows:
    """Turns a column for each machine into a row for each job, with a number for `None`."""
    filled = [[for_none if value is None else value for value in column] for column in columns]
    return np.ascontiguousarray(np.array(filled, np.int64).T)


def _changeover_table(
    machine: WholeMachine, families: tuple[int, ...]
) -> tuple[dict[int, int], IntRows]:
    """Returns the machine's code for each family, and its changeovers by the codes."""
    listed = dict.fromkeys(family for pair in machine.changeovers for family in pair)
    every = dict.fromkeys([NO_FAMILY, *listed, *families, machine.family])
    code_of = {family: code for code, family in enumerate(every)}
    size = len(listed) + 2  # with `NOT_SET_UP` first, and the unlisted families last
    table = np.full((size, size), machine.changeover, np.int64)
    np.fill_diagonal(table[:-1, :-1], 0)
    table[NOT_SET_UP] = 0
    for (before, after), time in machine.changeovers.items():
        table[code_of[before], code_of[after]] = time
    return code_of, table


def least_changeovers(line: Line) -> IntRows:
    """Returns, by job and machine, the least changeover from another job or from the start.

    The start does not count on a machine that starts with no family, whose first job needs none.
    """
    least = np.zeros_like(line.times)
    for machine, row in enumerate(line.machines):
        size = row[TABLE_SIZE]
        visitors = np.flatnonzero(line.times[:, machine] != SKIPPED)
        if not size or len(visitors) < 2:
            continue
        table = line.changeovers[row[TABLE_START] :][: size * size].reshape(size, size)
        own = line.codes[visitors, machine]
        # The codes that a changeover can come from.
        sources = np.append(own, row[FIRST_CODE]) if row[FIRST_CODE] != NOT_SET_UP else own
        counts = np.bincount(sources)
        rows = np.unique(np.minimum(sources, size - 1))
        for code in np.unique(own).tolist():
            column = min(code, size - 1)
            is_unlisted = column == size - 1
            is_shared = counts[code] > 1
            # A job cannot follow itself, so the row of a family that only it has is left out. The
            # last row also stands for other families, so it stays in.
            others = rows if is_shared or is_unlisted else rows[rows != code]
            # The table does not show that an unlisted family follows itself at no cost.
            is_free = is_shared and is_unlisted
            least[visitors[own == code], machine] = 0 if is_free else table[others, column].min()
    return least


@inlined
def changeover_time(line: Line, machine: int, before: int, after: int) -> int:
    """Returns how long a machine that has changeovers takes to go from one code to another."""
    size = line.machines[unsigned(machine), TABLE_SIZE]
    unlisted = size - 1
    if before == after and after >= unlisted:
        return 0
    place = min(before, unlisted) * size + min(after, unlisted)
    table_start = line.machines[unsigned(machine), TABLE_START]
    return int(line.changeovers[unsigned(table_start + place)])


@inlined
def end_of_operation(line: Line, machine: int, earliest: int, time: int) -> int:
    """Returns when an operation of length `time` ends, if it may start at `earliest`."""
    if not line.has_hours:
        return earliest + time
    calendar = line.machines[unsigned(machine), CALENDAR]
    if line.machines[unsigned(machine), IS_UNBROKEN]:
        return after_unbroken_work(line.calendars, calendar, earliest, time)
    return int(after_work(line.calendars, calendar, earliest, time))


@inlined
def run(line: Line, job: int, free: Ints, codes: Ints) -> int:
    """Runs a job next, and returns when it ends. It updates the machines' times and codes."""
    own = unsigned(job)
    end = arrival = line.release[own]
    for machine in range(line.times.shape[1]):
        time = line.times[own, machine]
        if time == SKIPPED:
            continue
        set_up = free[machine]
        if line.machines[machine, TABLE_SIZE]:
            changeover = changeover_time(line, machine, codes[machine], line.codes[own, machine])
            calendar = line.machines[machine, CALENDAR]
            set_up = after_work(line.calendars, calendar, set_up, changeover)
            codes[machine] = line.codes[own, machine]
        free[machine] = end = end_of_operation(line, machine, max(set_up, arrival), time)
        arrival = after_work(line.calendars, line.lag_calendar, end, line.lags[own, machine])
    if line.has_max_lags:
        _keep_maximal_lags(line, own, free)
    return int(end)


@inlined
def _keep_maximal_lags(line: Line, job: int, free: Ints) -> None:
    """Goes back from the job's last operation, and delays each one that would wait too long."""
    calendars = line.calendars
    next_start = 0  # of the job's next operation, in the working time of `wait_calendar`
    for machine in range(line.times.shape[1] - 1, -1, -1):
        time = line.times[job, machine]
        if time == SKIPPED:
            continue
        least_worked = next_start - line.max_lags[job, machine]
        if least_worked > 0:
            least_end = clock_time(calendars, line.wait_calendar, least_worked)
            free[machine] = max(free[machine], least_end)
        calendar = line.machines[machine, CALENDAR]
        worked = working_time(calendars, calendar, free[machine])
        start = clock_time(calendars, calendar, worked - time)
        next_start = working_time(calendars, line.wait_calendar, start)


def earliest_operations(line: Line, changeovers: IntRows) -> IntRows:
    """Returns, by job and machine, a working time before which the operation cannot end.

    That is its end if the job runs first. `changeovers` is from `least_changeovers`.
    """
    is_set_up = line.machines[:, FIRST_CODE] != NOT_SET_UP
    ends: IntRows = changeovers * is_set_up  # the kernel turns these into ends, in place
    _run_each_first(line, ends, np.zeros(len(line.machines), np.int64))
    return ends


@kernel
def _run_each_first(line: Line, ends: IntRows, codes: Ints) -> None:
    """Turns each job's row of changeovers into the working times at which its operations end."""
    calendars = line.calendars
    for job in range(len(ends)):
        free = ends[job]
        for machine in range(len(free)):
            row = line.machines[machine]
            free[machine] = after_work(calendars, row[CALENDAR], row[READY], free[machine])
            codes[machine] = NOT_SET_UP
        run(line, job, free, codes)
        for machine in range(len(free)):
            free[machine] = working_time(calendars, line.machines[machine, CALENDAR], free[machine])
