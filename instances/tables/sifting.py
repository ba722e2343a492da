"""Which rows below a header are jobs. Each row that is left out is named in a warning."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import add, sub

from lagflow.instances.errors import InputError, quoted, warn
from lagflow.instances.problem import TOO_MANY_JOBS
from lagflow.instances.tables.cells import MOST_FILLED_ROWS, Row, is_formula_fault
from lagflow.instances.tables.layout import COMMENT, Layout
from lagflow.instances.tables.notation import COMMA, POINT, readings

_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|totaal|sums?|summe|gesamt|somme|totale?|σ)\W*", re.IGNORECASE)
_SUMMARY = re.compile(rf"(?:{_TOTAL.pattern}|average|mean)(?:\W.*)?|.*\s(?:sub)?total\W*", re.IGNORECASE)
_MOST_NAMED = 20


def without_repeated_headers(body: Iterator[Row], layout: Layout, source: str) -> list[Row]:
    rows: list[Row] = []
    for row in body:
        if not layout.header or row.cells != layout.header.cells:
            rows.append(row)
        if len(rows) > MOST_FILLED_ROWS:
            raise InputError(f"{source}: {TOO_MANY_JOBS}.")
    return rows


def without_remarks(rows: Sequence[Row], layout: Layout, source: str, *, has_comments: bool) -> list[Row]:
    """A lone id among the jobs is no remark: it is a job with blank times."""
    numeric = {row.number for row in rows if layout.numbers_in(row)}
    last = max(numeric, default=0)
    below = [row.number for row in rows if row.number > last]
    footer = below[0] if below and below[0] > last + 1 else float("inf")

    def is_remark(row: Row) -> bool:
        if has_comments and COMMENT.match(str(row.filled[0])):
            return True
        if row.number in numeric or any(map(is_formula_fault, row.cells)):
            return False
        has_fields = any(row[column] for column in layout.columns.values())
        return row.number >= footer or str(row.filled[0]).startswith("# ") or not has_fields

    remarks = {row.number: row for row in rows if is_remark(row)}
    if remarks:
        warn(f"{source}: ignored {len(remarks)} row(s) with no times: {named_rows(list(remarks.values()))}.")
    return [row for row in rows if row.number not in remarks]


def without_totals(rows: Sequence[Row], layout: Layout, source: str) -> tuple[list[Row], list[Row]]:
    """The jobs, and the rows that are called a total but are not one. A row is left out only on two clues."""
    id_column = layout.columns.get("id")
    has_ids = id_column is not None and any(row[id_column] for row in rows)
    columns = [column for name, column in layout.time_columns.items() if name in ("a", "b")]
    works = [_Work.of(row, columns) for row in rows]
    nothing = _Work((0.0,) * 2 * len(columns), 0)
    kept, false_totals, suspects = [], [], []
    whole, above, section = sum(works, nothing), nothing, nothing
    for row, work in zip(rows, works, strict=True):
        own_id = str(row[id_column]) if id_column is not None else ""
        texts = [own_id] if own_id else map(str, row.filled)
        label = next((text for text in texts if _SUMMARY.fullmatch(text[:200])), None)
        sums = [part for part in (above, section) if work.is_sum_of(part)]
        if row is rows[0] and work.is_sum_of(rest := whole - work):
            sums.append(rest)
        if (sums and (label or (has_ids and not own_id))) or (label and not any(work.values)):
            warn(f"{source}: row {row.number} is a totals row, not a job; it is left out.")
            section = nothing
        elif label and own_id and _TOTAL.fullmatch(label):
            false_totals.append(row)
        elif label or (any(part.rows > 1 for part in sums) and any(work.values)):
            kept.append(row)
            suspects.append(row)
            section = nothing
        else:
            kept.append(row)
            above, section = above + work, section + work
    if suspects:
        warn(f"{source}: read as jobs, though they look like totals: {named_rows(suspects)}. Delete any that is one.")
    return kept, false_totals


def named_rows(rows: Sequence[Row]) -> str:
    named = ", ".join(f"row {row.number} ({quoted(row.filled[0])})" for row in rows[:_MOST_NAMED])
    return named + (" and more" if len(rows) > _MOST_NAMED else "")


@dataclass(frozen=True, slots=True)
class _Work:
    """The processing times of some rows, read with a decimal point and then with a decimal comma."""

    values: tuple[float, ...]
    rows: int = 1

    @classmethod
    def of(cls, row: Row, columns: Sequence[int]) -> "_Work":
        found = [readings(row[column]) for column in columns]
        other = [next(iter(each.values()), 0) for each in found]
        return cls(
            tuple(
                float(each.get(mark, only)) for mark in (POINT, COMMA) for each, only in zip(found, other, strict=True)
            )
        )

    def __add__(self, other: "_Work") -> "_Work":
        return _Work(tuple(map(add, self.values, other.values)), self.rows + other.rows)

    def __sub__(self, other: "_Work") -> "_Work":
        return _Work(tuple(map(sub, self.values, other.values)), self.rows - other.rows)

    def is_sum_of(self, other: "_Work") -> bool:
        """Under either mark. A sum of rounded decimals may be a little off."""
        close = [
            abs(own - total) <= (0.011 * total if total % 1 else 0)
            for own, total in zip(self.values, other.values, strict=True)
        ]
        half = len(close) // 2
        return other.rows > 0 and (all(close[:half]) or all(close[half:]))
