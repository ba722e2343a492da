"""Turns the rows below a header into jobs, and names each row and column that does not become part of one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from lagflow.instances.errors import MOST_FAULTS_LISTED, InputError, fault_list, quoted, warn
from lagflow.instances.numbers import EXACT, Number, checked_time
from lagflow.instances.problem import MOST_JOBS, TOO_MANY_JOBS, Job, checked_id
from lagflow.instances.tables.cells import MOST_FILLED_ROWS, Row, Unusable
from lagflow.instances.tables.layout import Layout
from lagflow.instances.tables.notation import POINT, evident_mark, is_ambiguous, number_in, readings
from lagflow.instances.tables.units import conversion_factors, unit_named

_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|sums?|summe|gesamt|somme|totale?|σ)\W*", re.IGNORECASE)
_SUMMARY = re.compile(rf"(?:{_TOTAL.pattern}|average|mean)(?:\W.*)?|.*\s(?:sub)?total\W*", re.IGNORECASE)


class Width(Enum):
    """How the number of cells in a row must compare with the header's, lest the cells have shifted."""

    ANY = auto()
    AT_MOST = auto()
    SAME = auto()


@dataclass
class JobReader:
    """`mark` is the decimal mark if the user named it; `assumes_point` reads a lone 1.234 as a decimal."""

    layout: Layout
    source: str
    width: Width
    mark: str | None
    assumes_point: bool
    faults: list[tuple[int, str]] = field(default_factory=list)

    def read(self, body: Iterator[Row]) -> list[Job]:
        rows = self._kept_rows(body)
        notes = {name: self.layout.note(column) for name, column in self.layout.time_columns.items()}
        if rows and self._holds_only_units(rows[0]):
            units = rows.pop(0)
            notes = {name: str(units[column]).strip("-") for name, column in self.layout.time_columns.items()}
        rows = self._without_totals(self._without_remarks(rows))
        if len(rows) > MOST_JOBS:
            raise InputError(f"{self.source}: {TOO_MANY_JOBS}.")
        if not rows and not self.faults:
            raise InputError(f"{self.source} has no jobs below its header. Add a row for each.")
        factors = conversion_factors(notes, self.source)
        ids = self._ids(rows)
        times = {name: self._times(rows, name, factors[name]) for name in self.layout.time_columns}
        if self.faults:
            self.faults.sort(key=lambda fault: fault[0])
            raise fault_list(self.source, [fault for _, fault in self.faults[: MOST_FAULTS_LISTED + 1]])
        self._name_ignored_columns(rows)
        zeros = [0] * len(rows)
        return list(map(Job, ids, times["a"], times.get("b", zeros), times.get("lag", zeros), times["due"]))

    def _fault(self, row: Row, column: int | None, cause: str) -> None:
        place = f"row {row.number}" + ("" if column is None else f", {self.layout.title(column)}")
        self.faults.append((row.number, f"{place}: {cause}."))

    def _holds_only_units(self, row: Row) -> bool:
        has_digits = any(character.isdigit() for cell in row.filled for character in str(cell))
        words = [word for column in self.layout.time_columns.values() if (word := str(row[column]).strip("-"))]
        return not has_digits and bool(words) and all(map(unit_named, words))

    def _kept_rows(self, body: Iterator[Row]) -> list[Row]:
        rows: list[Row] = []
        for row in body:
            if not self.layout.header or row.cells != self.layout.header.cells:
                rows.append(row)
            if len(rows) > MOST_FILLED_ROWS:
                raise InputError(f"{self.source}: {TOO_MANY_JOBS}.")
        return rows

    def _without_remarks(self, rows: Sequence[Row]) -> list[Row]:
        """Drops comments and notes. A lone id among the jobs is no note: it is a job with blank times."""
        id_column = self.layout.columns.get("id")
        last = max((row.number for row in rows if self.layout.numbers_in(row)), default=0)
        below = [row.number for row in rows if row.number > last]
        footer = below[0] if below and below[0] > last + 1 else float("inf")
        kept: list[Row] = []
        remarks: list[Row] = []
        for row in rows:
            has_times = any(row[column] for column in self.layout.time_columns.values())
            is_comment = re.match(r"#(\s|$)", str(row.filled[0])) and self.width is Width.SAME
            is_note = not self.layout.numbers_in(row) and (
                row.number >= footer
                or str(row.filled[0]).startswith("# ")
                or not (has_times or (id_column is not None and row[id_column]))
            )
            is_note = is_note and not any(isinstance(cell, Unusable) for cell in row.cells)
            (remarks if is_comment or is_note else kept).append(row)
        if remarks:
            named = ", ".join(f"{row.number} ({quoted(row.filled[0])})" for row in remarks[:20])
            warn(f"{self.source}: ignored {len(remarks)} row(s) with no times: row {named}.")
        return kept

    def _without_totals(self, rows: Sequence[Row]) -> list[Row]:
        id_column = self.layout.columns.get("id")
        kept: list[Row] = []
        section = 0
        for row in rows:
            has_id = id_column is not None and bool(row[id_column])
            labels = [row[id_column]] if has_id and id_column is not None else row.filled
            label = next((str(cell) for cell in labels if _SUMMARY.fullmatch(str(cell)[:200])), None)
            if kept and (label or row is rows[-1]):
                adds_up = self._adds_up(row, kept) or bool(label and self._adds_up(row, kept[section:]))
                if adds_up and (
                    label or (id_column is not None and not has_id and any(job[id_column] for job in kept))
                ):
                    warn(f"{self.source}: row {row.number} is a totals row, not a job; it is left out.")
                    section = len(kept)
                    continue
                if adds_up and len(kept) > 1 and self.layout.numbers_in(row):
                    warn(
                        f"{self.source}: row {row.number} is read as a job, though it looks like the total of the rest."
                    )
            if label and has_id and _TOTAL.fullmatch(label):
                cause = f"{quoted(label)} looks like a totals row, but is not the sum of the rows above it"
                self._fault(row, id_column, f"{cause}. Delete the row, or rename the job")
                continue
            if label:
                warn(f"{self.source}: row {row.number} is read as a job, though {quoted(label)} suggests a total.")
            kept.append(row)
        return kept

    def _adds_up(self, total: Row, rows: Sequence[Row]) -> bool:
        """Whether each processing time that the row gives is the sum of its column, under either mark."""
        for name, column in self.layout.time_columns.items():
            if name in ("a", "b") and (claimed := readings(total[column])):
                parts = [readings(row[column]) for row in rows]
                if all(sum(part.get(mark, 0) for part in parts) != value for mark, value in claimed.items()):
                    return False
        return True

    def _ids(self, rows: Sequence[Row]) -> list[str]:
        self._check_widths(rows)
        column = self.layout.columns.get("id")
        if column is None or not any(row[column] for row in rows):
            return [f"J{number}" for number in range(1, len(rows) + 1)]
        first_rows: dict[str, int] = {}
        for row in rows:
            cell = row[column]
            try:
                if isinstance(cell, Unusable) and "formula" in cell.cause:
                    raise ValueError(cell.cause)
                if (first := first_rows.setdefault(checked_id(str(cell)), row.number)) != row.number:
                    raise ValueError(f"is repeated from row {first}. Give each job its own")
            except ValueError as cause:
                self._fault(row, column, f"the id {quoted(cell)} {cause}")
        return list(first_rows)

    def _check_widths(self, rows: Sequence[Row]) -> None:
        for row in rows if self.width is not Width.ANY else ():
            model = self.layout.header or rows[0]
            size = len(model.cells)
            if any(row.cells[size:]) or (self.width is Width.SAME and len(row.cells) < size):
                cause = f"it has {len(row.cells)} cells, but row {model.number} has {size}"
                self._fault(row, None, f"{cause}. Fill in each cell, and quote those that hold the separator")

    def _times(self, rows: Sequence[Row], name: str, factor: int) -> list[Number]:
        column = self.layout.columns[name]
        mark = self.mark or self._evident_mark(rows, column)
        times = []
        for row in rows:
            cell = row[column]
            try:
                value = number_in(cell, mark or (POINT if self.assumes_point and POINT in str(cell) else None))
                times.append(
                    checked_time(EXACT.multiply(value, factor) if factor > 1 else value, may_be_negative=name == "due")
                )
            except ValueError as cause:
                self._fault(row, column, f"{quoted(cell) if cell else 'the cell'} {cause}")
        return times

    def _evident_mark(self, rows: Sequence[Row], column: int) -> str | None:
        cells = [row[column] for row in rows]
        if not any(map(is_ambiguous, cells)):
            return None
        others = (row[other] for row in rows for other in self.layout.time_columns.values())
        return evident_mark(cells) or evident_mark(others)

    def _name_ignored_columns(self, rows: Sequence[Row]) -> None:
        header = [self.layout.header] if self.layout.header else []
        filled = {column for row in (*header, *rows) for column, cell in enumerate(row.cells) if cell}
        if ignored := sorted(filled - set(self.layout.columns.values())):
            titles = ", ".join(map(self.layout.title, ignored[:200]))
            warn(f"{self.source}: ignored {titles}. lagflow honours only id, a, b, lag and due.")
