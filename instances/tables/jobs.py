"""Turns the rows below a header into jobs, or into a list of faults."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from lagflow.instances.errors import MOST_FAULTS_LISTED, InputError, fault_list, listed, quoted, warn
from lagflow.instances.numbers import EXACT, Number, checked_time
from lagflow.instances.problem import MOST_JOBS, TOO_MANY_JOBS, Job, checked_id
from lagflow.instances.tables.cells import Row, StoredNumber, Unusable, is_formula_fault
from lagflow.instances.tables.delimited import is_spaced
from lagflow.instances.tables.doubts import doubts, none_can_be_late
from lagflow.instances.tables.layout import Layout
from lagflow.instances.tables.notation import CALENDAR_DATE, POINT, evident_mark, is_ambiguous, number_in
from lagflow.instances.tables.sifting import without_remarks, without_repeated_headers, without_totals
from lagflow.instances.tables.units import conversion_factors, unit_named

_COMPACT_DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
# How lagflow's own CSV, like any spreadsheet, marks text that looks like a formula.
_TEXT_MARK = re.compile(r"^'(?= *[=+\-@])")


@dataclass
class JobReader:
    """A workbook has no `separator`. `mark` is the decimal mark, if the user named it."""

    layout: Layout
    source: str
    separator: str | None
    mark: str | None
    faults: list[tuple[int, str]] = field(default_factory=list)

    def read(self, above: Sequence[Row], body: Iterator[Row]) -> list[Job]:
        rows = without_repeated_headers(body, self.layout, self.source)
        units = rows.pop(0) if rows and self._holds_only_units(rows[0]) else None
        units = units or next(filter(self._holds_only_units, above[-2:-1]), None)
        rows = without_remarks(rows, self.layout, self.source, has_comments=is_spaced(self.separator))
        rows, false_totals = without_totals(rows, self.layout, self.source)
        for row in false_totals:
            cause = "it looks like a totals row, but is not the sum of the rows above it"
            self._fault(row, self.layout.columns["id"], f"{cause}. Delete the row, or rename the job")
        if len(rows) > MOST_JOBS:
            raise InputError(f"{self.source}: {TOO_MANY_JOBS}.")
        if not rows and not self.faults:
            raise InputError(f"{self.source} has no jobs below its header. Add a row for each.")
        notes = {name: self._unit_note(column, units, rows) for name, column in self.layout.time_columns.items()}
        factors = conversion_factors(notes, self.source)
        self._check_widths(rows)
        ids = self._ids(rows)
        times = {name: self._times(rows, name, factors[name]) for name in self.layout.time_columns}
        self._raise_faults()
        zeros = [0] * len(rows)
        jobs = list(map(Job, ids, times["a"], times.get("b", zeros), times.get("lag", zeros), times["due"]))
        if all(_COMPACT_DATE.fullmatch(str(job.due)) for job in jobs) and none_can_be_late(jobs):
            self._fault(rows[0], self.layout.columns["due"], f"{quoted(jobs[0].due)} {CALENDAR_DATE}")
            self._raise_faults()
        for doubt in doubts(self.layout, above, rows, jobs):
            warn(f"{self.source}: {doubt}.")
        return jobs

    def _fault(self, row: Row, column: int | None, cause: str) -> None:
        place = f"row {row.number}" + ("" if column is None else f", {self.layout.title(column)}")
        self.faults.append((row.number, f"{place}: {cause}."))

    def _raise_faults(self) -> None:
        if self.faults:
            self.faults.sort(key=lambda fault: fault[0])
            raise fault_list(self.source, [fault for _, fault in self.faults[: MOST_FAULTS_LISTED + 1]])

    def _holds_only_units(self, row: Row) -> bool:
        has_digits = any(character.isdigit() for cell in row.filled for character in str(cell))
        words = [word for column in self.layout.time_columns.values() if (word := str(row[column]).strip("-"))]
        return not has_digits and bool(words) and all(unit_named(word) and len(word.split()) < 3 for word in words)

    def _unit_note(self, column: int, units: Row | None, rows: Sequence[Row]) -> str:
        """From a row of units, the header, or the cells' number format."""
        shown = {cell.unit for row in rows if isinstance(cell := row[column], StoredNumber)} - {None}
        if len(shown) > 1:
            cause = f"{self.layout.title(column)} shows its numbers in {listed(sorted(map(str, shown)))}"
            raise InputError(f"{self.source}: {cause}. Give the whole column one unit.")
        return (units and str(units[column]).strip("-")) or self.layout.note(column) or next(iter(shown), "") or ""

    def _ids(self, rows: Sequence[Row]) -> list[str]:
        column = self.layout.columns.get("id")
        if column is None or not any(row[column] for row in rows):
            return [f"J{number}" for number in range(1, len(rows) + 1)]
        first_rows: dict[str, int] = {}
        for row in rows:
            cell = row[column]
            try:
                if isinstance(cell, Unusable) and is_formula_fault(cell):
                    raise ValueError(cell.cause)
                name = checked_id(_TEXT_MARK.sub("", str(cell)))
                if (first := first_rows.setdefault(name, row.number)) != row.number:
                    raise ValueError(f"is repeated from row {first}. Give each job its own")
            except ValueError as cause:
                self._fault(row, column, f"the id {quoted(cell)} {cause}")
        return list(first_rows)

    def _check_widths(self, rows: Sequence[Row]) -> None:
        """In text, a cell too many or too few shifts the others."""
        for row in rows if self.separator else ():
            model = self.layout.header or rows[0]
            size = len(model.cells)
            if any(row.cells[size:]) or (is_spaced(self.separator) and len(row.cells) < size):
                cause = f"it has {len(row.cells)} cells, but row {model.number} has {size}"
                self._fault(row, None, f"{cause}. Fill in each cell, and quote those that hold the separator")

    def _times(self, rows: Sequence[Row], name: str, factor: int) -> list[Number]:
        column = self.layout.columns[name]
        mark = self.mark or self._likely_mark(rows, column)
        times = []
        for row in rows:
            cell = row[column]
            try:
                value = number_in(cell, mark)
                value = EXACT.multiply(value, factor) if factor > 1 else value
                times.append(checked_time(value, may_be_negative=name == "due"))
            except ValueError as cause:
                self._fault(row, column, f"{quoted(cell) if cell else 'the cell'} {cause}")
        return times

    def _likely_mark(self, rows: Sequence[Row], column: int) -> str | None:
        cells = [row[column] for row in rows]
        if not (unclear := list(filter(is_ambiguous, cells))):
            return None
        others = (row[other] for row in rows for other in self.layout.time_columns.values())
        if mark := evident_mark(cells) or evident_mark(others):
            return mark
        # Semicolons come from places where 1.234 is a thousand and more, and commas from where it is not.
        if self.separator == ";" or not all(POINT in str(cell) for cell in unclear):
            return None
        if self.separator != ",":
            place = f"{self.source}, {self.layout.title(column)}"
            warn(f"{place}: {quoted(unclear[0])} is read as a decimal. If it has thousands, pass --decimal comma.")
        return POINT
