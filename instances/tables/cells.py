"""What a table is made of, whether it came from text or from a workbook."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from lagflow.instances.errors import InputError
from lagflow.instances.problem import MOST_JOBS

# A spreadsheet's own limit: some programs save every row that was ever formatted.
_MOST_ROWS = 2**20
# The jobs, with room for titles, notes and totals.
MOST_FILLED_ROWS = MOST_JOBS + 1000
# Enough filled rows to find the header and the separator.
SAMPLE_ROWS = 60


@dataclass(frozen=True)
class Unusable:
    """A cell that can be no time. `cause` completes the sentence "the value ..."."""

    text: str
    cause: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class StoredNumber:
    """A number in a workbook: unlike the text 1.234, it has one reading. `text` and `unit` are from its format."""

    value: Decimal
    text: str
    unit: str | None = None

    def __str__(self) -> str:
        return self.text


# Text is stripped, and a blank cell is "".
Cell = str | StoredNumber | Unusable


@dataclass(frozen=True)
class Row:
    number: int
    cells: Sequence[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def first_column(self) -> int:
        return next(column for column, cell in enumerate(self.cells) if cell)

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell]


def is_formula_fault(cell: Cell) -> bool:
    return isinstance(cell, Unusable) and "formula" in cell.cause


def check_row_number(number: int, source: str) -> None:
    if number > _MOST_ROWS:
        raise InputError(f"{source} is past the limit of {_MOST_ROWS:,} rows, empty ones included. Shorten it.")


def filled_rows(rows: Iterable[tuple[int, Sequence[Cell]]], source: str) -> Iterator[Row]:
    for number, cells in rows:
        check_row_number(number, source)
        if any(cells):
            yield Row(number, cells)


def column_letters(column: int) -> str:
    """A, B, ..., Z, AA for the columns 0, 1, ..., 25, 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
