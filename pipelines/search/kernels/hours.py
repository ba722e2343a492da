"""Working hours as arrays, and the conversions between clock time and working time in kernels."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lagflow.instances.model.timing import WorkingTime
from lagflow.pipelines.search.core.timing import NO_LIMIT
from lagflow.pipelines.search.kernels.compiling import IndexRows, IntRows, inlined, unsigned

ALWAYS = -1  # in place of the index of a calendar: clock time and working time are the same
BUCKETS_PER_SPAN = 8
JUST_AFTER = 1e-3  # far less than the unit of time


class Calendars(NamedTuple):
    """Several sets of working hours, with a row for each.

    A row's spans begin with an empty one at time 0, and its last span never closes. So that no
    search is needed, time is cut into buckets, each of which knows a span to start looking from.
    """

    opens: IntRows
    closes: IntRows
    before: IntRows  # the working time before each span
    span_by_clock: IndexRows  # by bucket of clock time
    span_by_work: IndexRows  # by bucket of working time
    bucket_bits: int  # a bucket is two to this power long


def as_calendars(all_hours: Sequence[WorkingTime[int]]) -> Calendars:
    """Returns sets of working hours as arrays. A calendar is the index of one in `all_hours`."""
    most_spans = max((len(hours.opens) for hours in all_hours), default=0)
    last_open = max((hours.opens[-1] for hours in all_hours), default=0)
    bucket_count = BUCKETS_PER_SPAN * most_spans + 1
    bucket_bits = (min(last_open, NO_LIMIT) // bucket_count).bit_length()
    bucket_starts = np.arange(bucket_count) << bucket_bits
    opens, closes, before = np.full((3, len(all_hours), most_spans + 2), NO_LIMIT)
    by_clock, by_work = np.zeros((2, len(all_hours), bucket_count), np.int32)
    for row, hours in enumerate(all_hours):
        count = sum(time < NO_LIMIT for time in hours.opens)  # the spans that are ever reached
        opens[row, : count + 1] = 0, *hours.opens[:count]
        closes[row, :count] = 0, *hours.closes[: count - 1]
        before[row, : count + 1] = 0, *hours.before[:count]
        by_clock[row] = np.searchsorted(opens[row], bucket_starts, "right") - 1
        by_work[row] = np.maximum(0, np.searchsorted(before[row], bucket_starts) - 1)
    return Calendars(opens, closes, before, by_clock, by_work, bucket_bits)


@inlined
def _bucket(calendars: Calendars, time: Any) -> int:
    """Returns the bucket of a time. The last one also holds all later times."""
    last = calendars.span_by_clock.shape[1] - 1
    bucket = int(time) >> calendars.bucket_bits
    return unsigned(max(0, min(last, bucket)))


@inlined
def span_at(calendars: Calendars, calendar: int, clock: Any) -> int:
    """Returns the last span that has opened by a clock time."""
    row = unsigned(calendar)
    span = int(calendars.span_by_clock[row, _bucket(calendars, clock)])
    while calendars.opens[row, unsigned(span + 1)] <= clock:
        span += 1
    return span


@inlined
def span_reaching(calendars: Calendars, calendar: int, worked: Any) -> int:
    """Returns the span in which so much working time is first reached."""
    row = unsigned(calendar)
    span = int(calendars.span_by_work[row, _bucket(calendars, worked)])
    while calendars.before[row, unsigned(span + 1)] < worked:
        span += 1
    return span


@inlined
def working_time(calendars: Calendars, calendar: int, clock: Any) -> Any:
    """Returns how much working time has passed by a clock time, which may be a float."""
    if calendar == ALWAYS:
        return clock
    at = unsigned(calendar), unsigned(span_at(calendars, calendar, clock))
    return calendars.before[at] + min(clock, calendars.closes[at]) - calendars.opens[at]


@inlined
def clock_time(calendars: Calendars, calendar: int, worked: Any) -> Any:
    """Returns the first clock time by which so much working time has passed."""
    if calendar == ALWAYS:
        return worked
    at = unsigned(calendar), unsigned(span_reaching(calendars, calendar, worked))
    return calendars.opens[at] + worked - calendars.before[at]


@inlined
def last_clock_time(calendars: Calendars, calendar: int, worked: float) -> float:
    """Returns the last clock time by which no more than so much working time has passed."""
    # Any more work falls in the next span, if this much ends just as one closes.
    return float(clock_time(calendars, calendar, worked + JUST_AFTER)) - JUST_AFTER


@inlined
def after_work(calendars: Calendars, calendar: int, clock: Any, work: Any) -> Any:
    """Returns when work ends that may begin at this clock time, and may pause."""
    if calendar == ALWAYS or work == 0:
        return clock + work
    return clock_time(calendars, calendar, working_time(calendars, calendar, clock) + work)


@inlined
def after_unbroken_work(calendars: Calendars, calendar: int, clock: int, work: int) -> int:
    """Returns when work ends that must wait until it fits in one span."""
    if calendar == ALWAYS or work == 0:
        return clock + work
    row = unsigned(calendar)
    span = span_at(calendars, calendar, clock)
    end = clock + work
    while end > calendars.closes[row, unsigned(span)]:
        span += 1
        end = calendars.opens[row, unsigned(span)] + work
    return end
