"""Numbers as people type them: decimal points or commas, and thousands separators."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import lru_cache

from lagflow.instances.tables.cells import Cell, StoredNumber, Unusable

POINT, COMMA = ".", ","
CALENDAR_DATE = "is a calendar date. Give the time from the start of the plan, in the unit of the other times"
CLOCK_TIME = "is a time of day or a duration with a colon. Give a plain number, such as 90 for 1:30 in minutes"

_SPACES = " \xa0\u202f\u2009'\u2019"
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{1,2}[- ./]+[^\W\d]{3,9}\b[- .,/]*\d*$|[^\W\d]{3,9}\.? \d\d?, \d{4}"
)
_CLOCK = re.compile(r"\d+:\d\d")


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?P<group>[{grouping}{_SPACES}])(?:\d{{3}}(?P=group))*\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:{whole}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d{{1,4}})?", re.ASCII)


_PATTERNS = {POINT: _pattern(POINT, COMMA), COMMA: _pattern(COMMA, POINT)}


@lru_cache(maxsize=2**16)
def readings(cell: Cell) -> Mapping[str, Decimal]:
    """The cell's value under each decimal mark with which it is a number."""
    if isinstance(cell, StoredNumber):
        return dict.fromkeys(_PATTERNS, cell.value)
    if isinstance(cell, Unusable) or len(cell) > 100:
        return {}
    if cell.isascii() and cell.isdigit():
        return dict.fromkeys(_PATTERNS, Decimal(cell))
    # A leading apostrophe is how a spreadsheet marks a number stored as text.
    text = cell.removeprefix("'").replace("\u2212", "-")
    return {
        mark: Decimal((text.replace(match["group"], "") if match["group"] else text).replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if (match := pattern.fullmatch(text))
    }


def looks_like_a_time(cell: Cell) -> bool:
    """Such as 1:30 or a date: no number, but no header either."""
    return bool(_CLOCK.match(str(cell)) or _DATE.match(str(cell)))


def is_ambiguous(cell: Cell) -> bool:
    return len(set(readings(cell).values())) > 1


def evident_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that these cells show, unless they show none or both."""
    marks = {mark for cell in cells if len(found := readings(cell)) == 1 for mark in found}
    return marks.pop() if len(marks) == 1 else None


def number_in(cell: Cell, mark: str | None) -> Decimal:
    """The cell's value; `mark` decides where it has two. A `ValueError` completes "the value ..."."""
    found = readings(cell)
    values = set(found.values())
    if len(values) == 1:
        return values.pop()
    if values and mark:
        return found[mark]
    if values:
        raise ValueError(
            f"is ambiguous: it is {found[POINT]} with a decimal point and {found[COMMA]} with a decimal comma. "
            "Pass --decimal point or --decimal comma"
        )
    if isinstance(cell, Unusable):
        raise ValueError(cell.cause)
    if not cell:
        raise ValueError("is blank. Fill it in, with 0 if there is no such time")
    if _DATE.match(str(cell)) and not str(cell).lower().endswith(("min", "mins", "hrs", "hours", "days", "sec")):
        raise ValueError(CALENDAR_DATE)
    raise ValueError(CLOCK_TIME if _CLOCK.match(str(cell)) else "is not a number. Write one such as 12 or 7.5")
