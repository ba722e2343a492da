"""How to read a file, and what to say of the shop beyond what the file says."""

import csv
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from decimal import Decimal

from lagflow.instances.calendars import checked_closed, checked_hours, checked_start
from lagflow.instances.errors import InputError, quoted
from lagflow.instances.moments import DayRange, Moment, parse_moment
from lagflow.instances.numbers import Number, checked_time
from lagflow.instances.units import Unit

START_EXAMPLE = '--start "2027-01-04 06:00"'
_READY_EXAMPLE = 'as in 30,95 or "2027-01-04 06:30,2027-01-04 07:35"'


@dataclass(frozen=True)
class ReadingOptions:
    """The options of these names. Each also takes the text that the option takes, and is checked at once.

    `None` leaves what the file says. An empty `closed` or `first` clears it.
    """

    columns: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    _: KW_ONLY
    dates: str | None = None
    visible_only: bool = False
    order_by: str | None = None
    unit: Unit | None = None
    start: datetime | None = None
    hours: str | None = None
    closed: Sequence[DayRange] | None = None
    lags_pause: bool | None = None
    ready: Sequence[Number | Moment] | None = None
    first: Sequence[str] | None = None

    def __post_init__(self) -> None:
        for name, check in _CHECKS.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check(value, f"--{name}"))
        if self.hours is not None:
            checked_hours(self.hours, "--hours")

    def check_dates(self, unit: Unit | None) -> None:
        """For a table with a date in it and this unit of its own. A `ValueError` completes "the value ..."."""
        check_dates(self.start, unit or self.unit)


def check_dates(start: datetime | None, unit: Unit | None) -> None:
    needs = {"the moment that the plan starts": START_EXAMPLE} if start is None else {}
    needs |= {"the unit of the jobs' times": "--unit min"} if unit is None else {}
    if needs:
        raise ValueError(f"is a date, which needs {' and '.join(needs)}. Add, for example, {' '.join(needs.values())}")


def split_ids(text: str) -> list[str]:
    """Commas or line breaks part the ids. One with a comma of its own goes in double quotes."""
    try:
        rows = list(csv.reader(text.splitlines(keepends=True), skipinitialspace=True))
    except csv.Error:
        raise InputError(f"{quoted(text)} is not a list of ids. Write one such as J3,J1.") from None
    return [cell for row in rows for cell in row if cell.strip()]


def checked_first(value: object, name: str) -> tuple[str, ...]:
    ids = split_ids(value) if isinstance(value, str) else [value] if type(value) is int else value
    if not isinstance(ids, Sequence) or not all(type(each) is int or isinstance(each, str) for each in ids):
        raise InputError(f'{name} {quoted(value)} is not a list of ids. Write one such as ["A", "B"].')
    return tuple(map(str, ids))


def checked_ready(value: object, name: str) -> tuple[Number | Moment, ...]:
    times = value.split(";" if ";" in value else ",") if isinstance(value, str) else value
    if not isinstance(times, Sequence) or len(times) != 2:
        raise InputError(f"{name} {quoted(value)} is not two times. Give one for each machine, {_READY_EXAMPLE}.")
    return tuple(_ready_time(time, name) for time in times)


def _ready_time(value: object, name: str) -> Number | Moment:
    if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]{1,20}(\.[0-9]{1,20})?\s*", value):
        value = Decimal(value)
    is_number = not isinstance(value, str | Moment)
    try:
        return checked_time(value) if is_number else parse_moment(value)
    except ValueError as cause:
        reason = str(cause).partition(". ")[0].replace("is not a date", "is not a number or a date")
        raise InputError(f"{name}: {quoted(value)} {reason}. Give each machine's time, {_READY_EXAMPLE}.") from None


def checked_unit(value: object, name: str) -> Unit:
    try:
        return Unit(str(value))
    except InputError:
        raise InputError(f"{name} {quoted(value)} is no unit of time. Choose from {', '.join(Unit)}.") from None


def _date_order(value: object, name: str) -> str:
    if (order := str(value).strip().lower()) not in ("dmy", "mdy"):
        raise InputError(f"{name} is {quoted(value)}. Choose dmy (day first) or mdy (month first).")
    return order


_CHECKS = {
    "dates": _date_order,
    "unit": checked_unit,
    "start": checked_start,
    "closed": checked_closed,
    "ready": checked_ready,
    "first": checked_first,
}
