"""A stretch of an order, as the annealer keeps it: its jobs, and the line's state after each.

Times here are 32-bit floats in each machine's own working time. They are exact up to 2^24, and the
record evaluates every order again, so rounding can only mislead the search.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.kernels.compiling import (
    FloatRows,
    Floats,
    Ints,
    inlined,
    unsigned,
)
from lagflow.pipelines.search.kernels.hours import ALWAYS, working_time
from lagflow.pipelines.search.kernels.lanes import LANES
from lagflow.pipelines.search.kernels.line import CALENDAR, FIRST_CODE, READY, SKIPPED, Line

# The fields of a job. `SETTLED` is the later of its due date and its end in the current order, so
# its tardiness is `SETTLED` less `DUE`.
DUE, WEIGHT, RELEASE, SETTLED, TIME = range(5)
# From `TIME` on, fields come in groups with one for each machine. The processing times are group 0,
# so the lag after a machine is field `TIME + LAG * machine_count + machine`. A plain line has only
# the times, and the lags if there are any. `CODE` is the machine's code for the job's family.
LAG, MAX_LAG, CODE, GROUP_COUNT = range(1, 5)
LONGEST_BLOCK = LANES
MARGIN = LANES + LONGEST_BLOCK  # lanes look this far past either end of a stretch

# A state describes the line after a job. It has these parts, each with a value for every machine:
# when it is free, what the job's operation on it waited for, and the code that it is set up for.
FREE, CAUSE, SET_UP_FOR, PART_COUNT = range(4)
JOB_END = -1  # after the parts, a state has the clock time at which that job ended
# The causes: an operation waited for its job to arrive, or for the machine, or the job skips the
# machine. `HELD` is added if a maximal lag delayed it, so that the next operation sets its end.
ARRIVAL, MACHINE, SKIPS, HELD = 0.0, 1.0, 2.0, 4.0


class Shop(NamedTuple):
    """A line, with what the annealer has worked out about it."""

    line: Line
    changeovers: Floats  # the line's tables, as floats
    clock_rates: Floats  # by machine: the mean clock time that a unit of working time takes
    has_lags: bool
    is_plain: bool  # no maximal lags, skips, changeovers or hours

    @property
    def has_changeovers(self) -> bool:
        return len(self.changeovers) > 0


class Stretch(NamedTuple):
    """Jobs in a row. Row p of the states and slopes is for the moment before position p."""

    order: Ints
    movable: int  # how many jobs may move. Any after them only show what a move does to the rest.
    fields: Floats  # field by field, in the order of the positions, so that lanes can load them
    stride: int  # the distance in `fields` from one field to the next
    states: FloatRows
    trial: FloatRows  # the states under a move that is being tried
    slopes: FloatRows  # by machine: what a unit of delay costs the later jobs
    lanes: Floats  # a state in which each value is a vector, with a number for each lane
    best: Ints  # the best order seen
    spare: Ints  # room for a block of the order


def shop_of(line: Line) -> Shop:
    """Prepares a line for the annealer and the beams."""
    has_lags = bool(line.lags.any())
    has_skips = (line.times == SKIPPED).any()
    is_plain = not (line.has_max_lags or has_skips or line.has_hours or len(line.changeovers))
    rates = [_clock_rate(line, calendar) for calendar in line.machines[:, CALENDAR]]
    changeovers = line.changeovers.astype(np.float32)
    return Shop(line, changeovers, np.array(rates, np.float32), has_lags, is_plain)


def _clock_rate(line: Line, calendar: int) -> float:
    """Returns about the mean clock time that a unit of a calendar's working time takes."""
    if calendar == ALWAYS:
        return 1
    last = line.calendars.span_by_clock[calendar, -1]
    clock = int(line.calendars.opens[calendar, last])
    worked = int(line.calendars.before[calendar, last])
    return (clock + 1) / (worked + 1)


def new_stretch(shop: Shop, order: Ints, movable: int) -> Stretch:
    """Returns a stretch of these jobs, of which the first `movable` may move.

    Moves change `order` itself. The stretch starts from the line's first state and has no jobs
    after it, unless the caller then sets its first row of states and its last row of slopes.
    """
    machine_count = len(shop.line.machines)
    group_count = (1 + shop.has_lags) if shop.is_plain else GROUP_COUNT
    field_count = TIME + group_count * machine_count
    # An odd stride keeps the fields from competing for a few lines of the processor's cache.
    stride = (len(order) + 2 * MARGIN) | 1
    state_size = PART_COUNT * machine_count + 1
    states, trial = np.zeros((2, len(order) + 1, state_size), np.float32)
    states[0, JOB_END] = np.nan  # tells `fill_fields` to start from the line's own state
    return Stretch(
        order=order,
        movable=movable,
        fields=np.zeros(field_count * stride, np.float32),
        stride=stride,
        states=states,
        trial=trial,
        slopes=np.zeros((len(order) + 1, machine_count), np.float32),
        lanes=np.zeros(LANES * state_size, np.float32),
        best=order.copy(),
        spare=np.zeros(LONGEST_BLOCK + 1, np.int64),  # a walk's draw can exceed its limit by one
    )


@inlined
def place_of(stretch: Stretch, field: int, position: int) -> int:
    """Returns the index in `stretch.fields` of a field of the job at a position."""
    return field * stretch.stride + MARGIN + position


@inlined
def field_at(stretch: Stretch, field: int, position: int) -> float:
    """Returns a field of the job at a position."""
    place = unsigned(place_of(stretch, field, position))
    return stretch.fields[place]  # type: ignore[no-any-return]


@inlined
def fill_fields(shop: Shop, stretch: Stretch) -> None:
    """Copies the jobs' fields into the stretch, and the line's first state if it has none."""
    line = shop.line
    fields = stretch.fields
    machine_count = len(line.machines)
    group_stride = machine_count * stretch.stride
    for position, job in enumerate(stretch.order):
        fields[place_of(stretch, DUE, position)] = line.due[job]
        fields[place_of(stretch, SETTLED, position)] = line.due[job]
        fields[place_of(stretch, WEIGHT, position)] = line.weight[job]
        fields[place_of(stretch, RELEASE, position)] = line.release[job]
        for machine in range(machine_count):
            at = place_of(stretch, TIME + machine, position)
            fields[at] = line.times[job, machine]
            if shop.has_lags:
                fields[at + LAG * group_stride] = line.lags[job, machine]
            if not shop.is_plain:
                fields[at + MAX_LAG * group_stride] = line.max_lags[job, machine]
                fields[at + CODE * group_stride] = line.codes[job, machine]
    start = stretch.states[0]
    if np.isnan(start[JOB_END]):
        for machine in range(machine_count):
            row = line.machines[machine]
            ready = working_time(line.calendars, row[CALENDAR], row[READY])
            start[FREE * machine_count + machine] = ready
            start[SET_UP_FOR * machine_count + machine] = row[FIRST_CODE]


@inlined
def update_slopes(shop: Shop, stretch: Stretch, known: int, wanted: int) -> None:
    """Works out the slopes backwards, from row `known`, which is right, down to row `wanted`.

    Each late job sends its weight back along its critical path. Without working hours the total is
    convex in the machines' free times, and these slopes are a subgradient of it.
    """
    machine_count = len(shop.line.machines)
    for position in range(known - 1, wanted - 1, -1):
        after = stretch.states[unsigned(position + 1)]
        later = stretch.slopes[unsigned(position + 1)]
        slopes = stretch.slopes[unsigned(position)]
        is_late = after[JOB_END] > field_at(stretch, DUE, position)
        flow = field_at(stretch, WEIGHT, position) if is_late else np.float32(0)
        if not shop.is_plain:
            _send_back_in_full(shop, after, later, slopes, flow)
            continue
        # The flow leaves by a machine that the job waited for, and else goes on to the machine
        # before. The cause is 1 or 0, so products make that choice without a branch.
        for step in range(machine_count):
            machine = unsigned(machine_count - 1 - step)
            is_queued = after[unsigned(CAUSE * machine_count + machine)]
            slopes[machine] = (flow + later[machine]) * is_queued
            passes_on = np.float32(1) - is_queued
            flow = flow * passes_on + later[machine] * passes_on


@inlined
def _send_back_in_full(
    shop: Shop, after: Floats, later: Floats, slopes: Floats, late: float | np.float32
) -> None:
    """Works out one row of slopes on a line that is not plain.

    `after` is the state after the job, `later` the next row of slopes, and `late` the job's weight
    if it is late. A slope is per unit of working time, and a flow per unit of clock time.
    """
    machine_count = len(slopes)
    # An operation that a maximal lag holds back passes its slope on to the job's next one.
    held = np.float32(0)
    for machine in range(machine_count):
        cause = after[CAUSE * machine_count + machine]
        slopes[machine] = later[machine]
        if cause != SKIPS:
            inflow = later[machine] + held
            held = inflow if cause >= HELD else np.float32(0)
            slopes[machine] = inflow - held
    # Then the flow goes back along the job's route, as on a plain line.
    flow = late
    for machine in range(machine_count - 1, -1, -1):
        cause = after[CAUSE * machine_count + machine]
        if cause == SKIPS:
            continue
        total = slopes[machine] + flow * shop.clock_rates[machine]
        is_queued = cause == MACHINE or cause == MACHINE + HELD
        slopes[machine] = total if is_queued else np.float32(0)
        flow = np.float32(0) if is_queued else total / shop.clock_rates[machine]
