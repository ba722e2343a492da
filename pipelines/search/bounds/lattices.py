"""Lays out the times at which one job's operations may end in the smooth model, and prices them.

On each machine, a job may end at its earliest time or on a lattice of later ones, which is laid so
that one way through the line ends just on time. It picks among these ways softly, by a chain of
running soft minima. Where hours shift two machines' lattices against each other, the cost so far is
interpolated.
"""

import math
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.bounds.cells import Operations
from lagflow.pipelines.search.bounds.smooth_model import DualProblem, paid_until
from lagflow.pipelines.search.kernels.compiling import DoubleRows, Doubles, inlined, unsigned
from lagflow.pipelines.search.kernels.hours import (
    ALWAYS,
    after_work,
    clock_time,
    last_clock_time,
    span_reaching,
    working_time,
)
from lagflow.pipelines.search.kernels.line import CALENDAR, SKIPPED, Line

# The columns of `Ways.lattices`. The end of index 0 is `FIRST_END`, and that of index 1 is
# `LATTICE_START`. Both are in working time. `LENGTH` is in spacings, with the least changeover.
_COLUMN_COUNT = 6
MACHINE, END_COUNT, FIRST_END, LATTICE_START, LENGTH, MAY_WAIT = range(_COLUMN_COUNT)

_LEAST_FIRST_STEP = 1e-3  # in steps: a lattice starts at least this long after the earliest end
_INDEX_TOLERANCE = 1e-9  # keeps rounding from taking a whole index down to the one before
_CLOSING_TOLERANCE = 1e-6  # keeps rounding from taking an end at closing time into the next shift
# The first two ends, and just under 1 more, which rounds a count of further steps up.
_ENDS_BESIDE_STEPS = 2.999

# A soft minimum ignores what is this many temperatures dearer, as its share is under 10^-5.
_NEGLIGIBLE = 12
# Soft minima are read from tables. For a new cost that is dearer than the running minimum by each
# difference, those say how far the minimum falls, and what share the new cost has in it.
_TICKS_PER_TEMPERATURE = 32
_DIFFERENCES = np.arange(-_NEGLIGIBLE, _NEGLIGIBLE + 0.1, 1 / _TICKS_PER_TEMPERATURE)
_FALLS = np.log1p(np.exp(-_DIFFERENCES))
_SHARES = 1 / (1 + np.exp(_DIFFERENCES))


class Ways(NamedTuple):
    """One job's ways through the line, by row and then by the index of an end.

    Row 0 is the job's last operation, and each further row is the operation before.
    """

    lattices: DoubleRows  # by row, with the columns above
    end: DoubleRows  # in working time
    least: DoubleRows  # the soft least cost of this end and all sooner ones
    share: DoubleRows  # the share of this end in that
    source: DoubleRows  # the latest end of the operation before, as a fractional index
    flow: DoubleRows  # the chance that this is the latest end that the next operation allows


def new_ways(problem: DualProblem) -> Ways:
    """Returns room for the ways of any one job, with ends up to twice the last knot's time."""
    machine_count, coefficient_count = problem.paid.shape
    most_ends = int(2 * coefficient_count * problem.spacing / problem.step)
    end, least, share, source, flow = np.empty((5, machine_count, most_ends))
    return Ways(np.empty((machine_count, _COLUMN_COUNT)), end, least, share, source, flow)


@inlined
def lay_lattices(
    line: Line, operations: Operations, problem: DualProblem, job: int, ways: Ways
) -> int:
    """Lays a lattice for each of the job's operations, and returns how many rows they fill."""
    row_count = 0
    later = -1  # the machine of the job's next operation
    on_time = 0.0  # the latest end on this machine from which the job is not late
    for machine in range(line.times.shape[1] - 1, -1, -1):
        time = line.times[job, machine]
        if time == SKIPPED:
            continue
        if later < 0:
            calendar = line.machines[machine, CALENDAR]
            on_time = working_time(line.calendars, calendar, float(line.due[job]))
        else:
            on_time = _latest_end(line, job, machine, later, on_time - line.times[job, later])
        first_end = operations.earliest_end[job, machine]
        steps_back = math.ceil((on_time - first_end) / problem.step - _LEAST_FIRST_STEP) - 1
        window = line.max_lags[job, machine] - line.lags[job, machine]
        lattice = ways.lattices[row_count]
        lattice[MACHINE] = machine
        lattice[FIRST_END] = first_end
        lattice[LATTICE_START] = on_time - steps_back * problem.step
        lattice[LENGTH] = (time + operations.least_changeover[job, machine]) / problem.spacing
        lattice[MAY_WAIT] = window > problem.least_wait
        later = machine
        row_count += 1
    return row_count


@inlined
def price_ends(
    line: Line,
    operations: Operations,
    problem: DualProblem,
    job: int,
    ways: Ways,
    row: int,
    row_count: int,
) -> float:
    """Fills in one row of the ways, and returns the soft least cost of all its ends.

    The row of the operation before must have been filled.
    """
    lattice = ways.lattices[row]
    machine = int(lattice[MACHINE])
    count = _count_ends(line, operations, problem, job, ways, row, row_count)
    row_before = min(row + 1, row_count - 1)
    before = ways.lattices[row_before]
    least_before = ways.least[row_before]
    ends = ways.end[row]
    leasts = ways.least[row]
    shares = ways.share[row]
    sources = ways.source[row]
    flow = ways.flow[row]
    time = line.times[job, machine]
    calendar = line.machines[machine, CALENDAR]
    late_rate = line.weight[job] / problem.temperature
    per_spacing = 1 / problem.spacing
    least = np.inf
    for index in range(count):
        end = _end_at(problem, lattice, index)
        if row == 0 and index > 0:
            end = _just_before_closing(line, calendar, end, problem.step)
        ends[index] = end
        spacings = (end - operations.first_use[machine]) * per_spacing
        cost = paid_until(problem, machine, spacings)
        cost -= paid_until(problem, machine, spacings - lattice[LENGTH])
        if row + 1 < row_count:
            latest_end = _latest_end(line, job, int(before[MACHINE]), machine, end - time)
            sources[index] = _index_of(problem, before, latest_end)
            cost += _interpolated(least_before, sources[index])
        late_cost = 0.0
        if row == 0:
            clock = clock_time(line.calendars, calendar, end - _CLOSING_TOLERANCE)
            late_cost = late_rate * max(0.0, clock - line.due[job])
        least_of_sooner = least if lattice[MAY_WAIT] else np.inf
        least, shares[index] = _soft_minimum(least_of_sooner, cost + late_cost)
        leasts[index] = least
        flow[index] = 0
        if late_cost > least + _NEGLIGIBLE:
            count = index + 1
            break
    lattice[END_COUNT] = count
    # Interpolation at the last end touches one entry more.
    leasts[count] = least
    flow[count] = 0
    return least


@inlined
def _count_ends(
    line: Line,
    operations: Operations,
    problem: DualProblem,
    job: int,
    ways: Ways,
    row: int,
    row_count: int,
) -> int:
    """Returns how many ends a row needs, as far as they fit.

    They must pass the last knot, and the job's arrival from the last end of the operation before.
    """
    lattice = ways.lattices[row]
    machine = int(lattice[MACHINE])
    spacings = problem.knot_counts[machine] + lattice[LENGTH]
    last_end = operations.first_use[machine] + spacings * problem.spacing
    if row + 1 < row_count:
        before = ways.lattices[row + 1]
        earlier = int(before[MACHINE])
        calendars = line.calendars
        worked = _end_at(problem, before, int(before[END_COUNT]) - 1)
        clock = clock_time(calendars, line.machines[earlier, CALENDAR], worked)
        clock = after_work(calendars, line.lag_calendar, clock, float(line.lags[job, earlier]))
        arrival = working_time(calendars, line.machines[machine, CALENDAR], clock)
        last_end = max(last_end, arrival + line.times[job, machine])
    steps = (last_end - lattice[LATTICE_START]) / problem.step
    most_ends = ways.least.shape[1] - 1.0
    return int(max(2.0, min(steps + _ENDS_BESIDE_STEPS, most_ends)))


@inlined
def _latest_end(line: Line, job: int, machine: int, next_machine: int, start: float) -> float:
    """Returns the latest end on a machine for a start on the next, each in its working time."""
    lag = line.lags[unsigned(job), unsigned(machine)]
    if not line.has_hours:
        return float(start - lag)
    calendars = line.calendars
    clock = last_clock_time(calendars, line.machines[unsigned(next_machine), CALENDAR], start)
    before_lag = working_time(calendars, line.lag_calendar, clock) - lag
    clock = last_clock_time(calendars, line.lag_calendar, before_lag)
    return float(working_time(calendars, line.machines[unsigned(machine), CALENDAR], clock))


@inlined
def _end_at(problem: DualProblem, lattice: Doubles, index: int) -> float:
    """Returns the working time of an operation's end with this index."""
    lattice_end = lattice[LATTICE_START] + (index - 1) * problem.step
    return float(lattice_end if index else lattice[FIRST_END])


@inlined
def _index_of(problem: DualProblem, lattice: Doubles, end: float) -> float:
    """Returns where a working time lies among an operation's ends, as a fractional index."""
    beyond = end - lattice[LATTICE_START]
    step = problem.step if beyond >= 0 else lattice[LATTICE_START] - lattice[FIRST_END]
    index = 1 + beyond / step + _INDEX_TOLERANCE
    return float(max(0.0, min(index, lattice[END_COUNT] - 1)))


@inlined
def _just_before_closing(line: Line, calendar: int, end: float, step: float) -> float:
    """Moves an end up to the close of its shift, if no later end of the lattice comes before that.

    The cost jumps there, so it is where a late job would most like to end.
    """
    if calendar == ALWAYS:
        return end
    span = span_reaching(line.calendars, calendar, end)
    closing = line.calendars.before[calendar, span + 1]
    return float(closing) if closing < end + step else end


@inlined
def _interpolated(values: Doubles, index: float) -> float:
    """Returns the value at a fractional index."""
    whole = int(index)
    sooner = values[unsigned(whole)]
    later = values[unsigned(whole + 1)]
    return float(sooner + (index - whole) * (later - sooner))


@inlined
def _soft_minimum(least: float, cost: float) -> tuple[float, float]:
    """Returns the soft minimum of a running one and a new cost, and the share of the new cost."""
    ticks = (cost - least + _NEGLIGIBLE) * _TICKS_PER_TEMPERATURE
    if ticks <= 0:
        return cost, 1.0
    if ticks >= 2 * _NEGLIGIBLE * _TICKS_PER_TEMPERATURE:
        return least, 0.0
    tick = unsigned(ticks)
    after = unsigned(tick + 1)
    beyond = ticks - tick
    fall = _FALLS[tick] + beyond * (_FALLS[after] - _FALLS[tick])
    share = _SHARES[tick] + beyond * (_SHARES[after] - _SHARES[tick])
    return least - fall, share
