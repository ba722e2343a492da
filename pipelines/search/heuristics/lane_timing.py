"""Runs one position of a stretch in all lanes at once, where each lane may hold another job.

This is the timing of `kernels/line.py` on vectors. A lane cannot branch, so `where_less` chooses
between values. A skipped operation has a negative time, so `where_less(time, zero, x, y)` is x in
the lanes whose job skips the machine, and y in the others.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.heuristics.stretch import (
    ARRIVAL,
    CAUSE,
    CODE,
    FREE,
    HELD,
    LAG,
    MACHINE,
    MAX_LAG,
    RELEASE,
    SET_UP_FOR,
    SKIPS,
    TIME,
    Shop,
    Stretch,
    field_at,
    place_of,
)
from lagflow.pipelines.search.kernels.compiling import Floats, inlined, unsigned
from lagflow.pipelines.search.kernels.hours import ALWAYS, Calendars, span_at, span_reaching
from lagflow.pipelines.search.kernels.lanes import (
    EVERY_LANE,
    LANES,
    Lanes,
    at_most,
    first_lane,
    gather,
    higher,
    lane_numbers,
    least,
    load,
    lower,
    spread,
    store,
    where_less,
)
from lagflow.pipelines.search.kernels.line import CALENDAR, IS_UNBROKEN, TABLE_SIZE, TABLE_START


class LaneJobs(NamedTuple):
    """Says which job each lane holds, by the job's current position in the stretch.

    Lane l holds member `l + offset` of the block that begins at `block`, if the block has such a
    member. Lower lanes hold the job at `below`, and higher ones that at `above`. With a block of
    no length, all lanes hold the job at `above`.
    """

    below: int
    above: int
    block: int
    length: int
    offset: int


@inlined
def in_all_lanes(position: int) -> LaneJobs:
    """Puts the job at a position into every lane."""
    return LaneJobs(position, position, 0, 0, 0)


@inlined
def lanes_of(stretch: Stretch, jobs: LaneJobs, field: int) -> Lanes:
    """Returns a field of the job in each lane."""
    above = spread(field_at(stretch, field, jobs.above))
    if not jobs.length:
        return above
    members = load(stretch.fields, place_of(stretch, field, jobs.block + jobs.offset))
    if jobs.length == LANES and not jobs.offset:
        return members
    member = lane_numbers() + spread(jobs.offset)
    others = where_less(member, spread(0), spread(field_at(stretch, field, jobs.below)), above)
    # A member is less than half the block's length from its middle. Squares test both sides.
    from_middle = member - spread(jobs.length / 2 - 0.5)
    half_length_squared = spread(jobs.length**2 / 4)
    return where_less(from_middle * from_middle, half_length_squared, members, others)


@inlined
def spread_state(shop: Shop, stretch: Stretch, state: Floats) -> None:
    """Copies a state's free times and codes into every lane of `stretch.lanes`."""
    machine_count = len(shop.line.machines)
    for machine in range(machine_count):
        store(stretch.lanes, LANES * machine, spread(state[machine]))
    if len(shop.changeovers):
        first_code = SET_UP_FOR * machine_count
        for part in range(first_code, first_code + machine_count):
            store(stretch.lanes, LANES * part, spread(state[unsigned(part)]))


@inlined
def run_lanes(shop: Shop, stretch: Stretch, jobs: LaneJobs) -> Lanes:
    """Runs each lane's job next, and returns when it ends. It updates `stretch.lanes`."""
    if not shop.is_plain:
        return _run_in_full(shop, stretch, jobs)
    end = lanes_of(stretch, jobs, RELEASE)
    machine_count = len(shop.line.machines)
    for machine in range(machine_count):
        if shop.has_lags and machine:
            end += lanes_of(stretch, jobs, TIME + LAG * machine_count + machine - 1)
        free = load(stretch.lanes, LANES * machine)
        end = higher(end, free) + lanes_of(stretch, jobs, TIME + machine)
        store(stretch.lanes, LANES * machine, end)
    return end


@inlined
def _run_in_full(shop: Shop, stretch: Stretch, jobs: LaneJobs) -> Lanes:
    """Does `run_lanes` on a line that is not plain, and also notes what each operation waited for.

    `arrival` and `end` are clock times. The other times are in the machine's working time.
    """
    line = shop.line
    state = stretch.lanes
    machine_count = len(line.machines)
    zero = spread(0)
    end = arrival = lanes_of(stretch, jobs, RELEASE)
    for machine in range(machine_count):
        time = lanes_of(stretch, jobs, TIME + machine)
        calendar = line.machines[machine, CALENDAR]
        free_at = LANES * (FREE * machine_count + machine)
        cause_at = LANES * (CAUSE * machine_count + machine)

        # The machine changes over as soon as it is free.
        set_up = free = load(state, free_at)
        if line.machines[machine, TABLE_SIZE]:
            codes_at = LANES * (SET_UP_FOR * machine_count + machine)
            before = load(state, codes_at)
            after = lanes_of(stretch, jobs, TIME + CODE * machine_count + machine)
            set_up += _changeover_times(shop, machine, before, after)
            store(state, codes_at, where_less(time, zero, before, after))

        # The operation runs once the machine is set up and the job has arrived.
        arrived = arrival
        if calendar != ALWAYS:
            arrived = _working_times(line.calendars, calendar, arrival)
        start = higher(set_up, arrived)
        if line.machines[machine, IS_UNBROKEN]:
            start = _unbroken_starts(line.calendars, calendar, start, time)
        done = start + time
        store(state, free_at, where_less(time, zero, free, done))
        cause = where_less(set_up, arrived, spread(ARRIVAL), spread(MACHINE))
        store(state, cause_at, where_less(time, zero, spread(SKIPS), cause))

        # From here on, `done` is a clock time. The job moves on after its lag.
        if calendar != ALWAYS:
            done = higher(arrival, _clock_times(line.calendars, calendar, done))
        end = where_less(time, zero, end, done)
        if machine + 1 < machine_count:
            lag = lanes_of(stretch, jobs, TIME + LAG * machine_count + machine)
            if line.lag_calendar == ALWAYS:
                moved_on = done + lag
            else:
                worked = _working_times(line.calendars, line.lag_calendar, done) + lag
                moved_on = higher(done, _clock_times(line.calendars, line.lag_calendar, worked))
            arrival = where_less(time, zero, arrival, moved_on)
    if line.has_max_lags:
        _keep_maximal_lags(stretch, jobs, machine_count)
    return end


@inlined
def _keep_maximal_lags(stretch: Stretch, jobs: LaneJobs, machine_count: int) -> None:
    """Goes back from each job's last operation, and delays those that would wait too long.

    It compares the working times of different machines, as with maximal lags they share hours.
    """
    state = stretch.lanes
    zero = next_start = spread(0)
    for machine in range(machine_count - 1, -1, -1):
        time = lanes_of(stretch, jobs, TIME + machine)
        max_lag = lanes_of(stretch, jobs, TIME + MAX_LAG * machine_count + machine)
        least_end = next_start - max_lag
        free_at = LANES * (FREE * machine_count + machine)
        cause_at = LANES * (CAUSE * machine_count + machine)
        free = load(state, free_at)
        cause = load(state, cause_at)
        cause = where_less(free, least_end, cause + spread(HELD), cause)
        free = higher(free, least_end)
        store(state, cause_at, cause)
        store(state, free_at, free)
        next_start = where_less(time, zero, next_start, free - time)


@inlined
def _changeover_times(shop: Shop, machine: int, before: Lanes, after: Lanes) -> Lanes:
    """Returns how long a machine takes in each lane to go from one code to another."""
    size = shop.line.machines[machine, TABLE_SIZE]
    table = shop.changeovers[shop.line.machines[machine, TABLE_START] :]
    unlisted = spread(size - 1)  # the last row and column stand for all further codes
    places = lower(before, unlisted) * spread(size) + lower(after, unlisted)
    first = spread(first_lane(places))
    # Often all lanes need the same entry, which is quicker to read once.
    lanes_like_first = at_most(places, first) & at_most(first, places)
    if lanes_like_first == EVERY_LANE:
        times = spread(table[unsigned(first_lane(places))])
    else:
        times = gather(table, places)
    # Two jobs of the same unlisted family need no changeover. Codes are whole numbers, so they are
    # equal if the square of their difference is below a half.
    difference = before - after
    within_family = where_less(after, unlisted, times, spread(0))
    return where_less(difference * difference, spread(0.5), within_family, times)


@inlined
def _working_times(calendars: Calendars, calendar: int, clock: Lanes) -> Lanes:
    """Returns how much working time has passed by each lane's clock time."""
    row = unsigned(calendar)
    span = unsigned(span_at(calendars, calendar, least(clock)))
    worked = spread(calendars.before[row, span])
    # From the earliest lane's span on, each lane adds the part of a span that it has reached.
    while at_most(clock, spread(calendars.opens[row, span])) != EVERY_LANE:
        opens = spread(calendars.opens[row, span])
        reached = lower(clock, spread(calendars.closes[row, span]))
        worked += higher(reached - opens, spread(0))
        span = unsigned(span + 1)
    return worked


@inlined
def _clock_times(calendars: Calendars, calendar: int, worked: Lanes) -> Lanes:
    """Returns the first clock time by which each lane's working time has passed."""
    row = unsigned(calendar)
    span = unsigned(span_reaching(calendars, calendar, least(worked)))
    # A clock time is the working time plus all the closed time before its span.
    closed = spread(calendars.opens[row, span] - calendars.before[row, span])
    while at_most(worked, spread(calendars.before[row, span + 1])) != EVERY_LANE:
        span = unsigned(span + 1)
        before = calendars.before[row, span]
        closed_before_span = spread(calendars.opens[row, span] - before)
        closed = where_less(spread(before), worked, closed_before_span, closed)
    return worked + closed


@inlined
def _unbroken_starts(calendars: Calendars, calendar: int, start: Lanes, time: Lanes) -> Lanes:
    """Moves each start, in working time, past the pauses that its operation would meet."""
    row = unsigned(calendar)
    span = unsigned(span_reaching(calendars, calendar, least(start)) + 1)
    while at_most(start + time, spread(calendars.before[row, span])) != EVERY_LANE:
        pause = spread(np.float32(calendars.before[row, span]))
        start = where_less(pause, start + time, higher(start, pause), start)
        span = unsigned(span + 1)
    return start
