"""The rows of an xlsx workbook."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cache
from io import BytesIO
from itertools import repeat
from math import isfinite
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from lagflow.instances.errors import InputError, quoted
from lagflow.instances.files import LARGEST_FILE
from lagflow.instances.problem import MOST_JOBS, TOO_MANY_JOBS
from lagflow.instances.tables.cells import MOST_FILLED_ROWS, Cell, Row, StoredNumber, Unusable, filled_rows
from lagflow.instances.tables.notation import CALENDAR_DATE, CLOCK_TIME
from lagflow.instances.tables.units import unit_named

# openpyxl needs about 150 bytes for each element that it holds.
_MOST_ELEMENTS = 3_000_000
_UNSAVED = "is a formula with no saved value. Open the workbook in a spreadsheet program, recalculate and save it"


class Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        self._source = source
        with self._naming_damage():
            parts = self._checked_parts(data)
            self._values = load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
            has_formulas = any(re.search(rb"<(\w+:)?f[ >]", part) for part in _sheet_parts(parts))
            self._formulas = load_workbook(BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
            # Libraries that cannot calculate save a 0 for each formula, and set this flag.
            self._uncalculated = b'fullCalcOnLoad="1"' in parts.get("xl/workbook.xml", b"")
            self.sheets = [sheet.title for sheet in self._values.worksheets]
            self.visible_sheets = [sheet.title for sheet in self._values.worksheets if sheet.sheet_state == "visible"]

    def place(self, sheet: str) -> str:
        return f"{self._source}, sheet {quoted(sheet)}"

    def rows(self, sheet: str) -> Iterator[Row]:
        return filled_rows(enumerate(self._cells(sheet), 1), self.place(sheet))

    def _cells(self, sheet: str) -> Iterator[list[Cell]]:
        values = _all_rows(self._values[sheet])
        formulas = _all_rows(self._formulas[sheet]) if self._formulas else repeat(None)
        rows = zip(values, formulas, strict=False)
        while True:
            with self._naming_damage():
                row, typed = next(rows, (None, None))
                if row is None:
                    return
                cells = [self._cell(cell, formula) for cell, formula in zip(row, typed or row, strict=True)]
            yield cells

    def _cell(self, cell: Any, typed: Any) -> Cell:
        value = cell.value
        if typed.data_type == "f" and cell.data_type == "n" and (value is None or (value == 0 and self._uncalculated)):
            return Unusable(typed.value if isinstance(typed.value, str) else "=...", _UNSAVED)
        if value is None:
            return ""
        if cell.data_type == "e":
            return Unusable(str(value), "is a formula's error. Mend the formula")
        if isinstance(value, (date, time, timedelta)):
            text = str(value).removesuffix(" 00:00:00")
            return Unusable(text, CALENDAR_DATE if isinstance(value, date) else CLOCK_TIME)
        if type(value) not in (int, float) or not isfinite(value):
            return unescape(str(value)).strip()
        return _number(value, cell.number_format)

    def _checked_parts(self, data: bytes) -> dict[str, bytes]:
        """Applies the limits before openpyxl, which would take too long to find a workbook too large."""
        with ZipFile(BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > LARGEST_FILE:
                raise InputError(f"{self._source} unpacks past the limit of 50 MB. Save the jobs' sheet alone.")
            parts = {entry.filename: archive.open(entry).read(entry.file_size) for entry in archive.infolist()}
        if any(b"<!ENTITY" in part for part in parts.values()):
            raise ValueError("it declares XML entities, which could expand past any limit")
        if sum(part.count(b"<") - part.count(b"</") for part in parts.values()) > _MOST_ELEMENTS:
            raise InputError(f"{self._source} is past the limit of 3 million XML elements. Save the jobs' sheet alone.")
        sizes = [size for part in _sheet_parts(parts) if (size := _rows_with_values(part))]
        if sizes and min(sizes) > MOST_FILLED_ROWS:
            raise InputError(f"{self._source}: {TOO_MANY_JOBS}.")
        return parts

    @contextmanager
    def _naming_damage(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                # They are about styles and extensions, which do not matter here.
                warnings.simplefilter("ignore")
                yield
        except InputError:
            raise
        except Exception as error:  # Damage reaches us as almost any exception.
            raise InputError(
                f"{self._source} is not an xlsx workbook, or is damaged ({quoted(error)}). Save it again as xlsx."
            ) from None


def _number(value: float, shape: str) -> Cell:
    # A spreadsheet works to 15 digits; beyond them is noise such as 0.30000000000000004.
    number = Decimal(int(value) if value == int(value) else f"{value:.15g}")
    prefix, zeros, unit = _parts_of_format(shape)
    text = f"{number:f}".zfill(zeros)
    return text if text.isdigit() and not (prefix or unit) else StoredNumber(number, prefix + text, unit)


@cache
def _parts_of_format(shape: str) -> tuple[str, int, str | None]:
    """The format "WO-"0000 makes an id of a number, and 0.0 "h" gives it a unit."""
    padded = re.fullmatch(r'(?:"([^"]*)")?(0+)', shape)
    unit = unit_named(" ".join(re.findall(r'"([^"]*)"', shape)))
    return (padded[1] or "", len(padded[2]), None) if padded else ("", 0, unit)


def _sheet_parts(parts: dict[str, bytes]) -> list[bytes]:
    return [part for name, part in parts.items() if re.search(r"worksheets/[^/]*\.xml$", name)]


def _rows_with_values(sheet: bytes) -> int:
    value = re.compile(rb"<v>[^<]|<is>")
    return sum(bool(value.search(row)) for row in sheet.split(b"</row>", 2 * MOST_JOBS))


def _all_rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs save a size that is too small.
    yield from sheet.iter_rows()
