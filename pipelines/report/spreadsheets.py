"""Rows as CSV and as xlsx, in which no text of a user's can become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from lagflow.instances.numbers import as_text

Value = str | int | float | Decimal | None
Rows = Sequence[Sequence[Value]]


def csv_file(rows: Iterable[Sequence[Value]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(value) for value in row] for row in rows)
    # Without the mark, Excel takes the file for its local code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def xlsx_file(sheets: Mapping[str, Rows], marked_column: str) -> bytes:
    """Each sheet's first row is its header. A row with a number above 0 under `marked_column` is tinted."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    bold, tint = Font(bold=True), PatternFill("solid", fgColor="FBE3DC")

    def cell(sheet: Any, value: Value, **style: object) -> Any:
        made = WriteOnlyCell(sheet)
        made.value = _xml_safe(value) if isinstance(value, str) else value
        if isinstance(value, str):
            made.data_type, made.number_format = "s", "@"
        for name, setting in style.items():
            setattr(made, name, setting)
        return made

    for title, (header, *rows) in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, values in enumerate(zip(header, *rows, strict=True), 1):
            sheet.column_dimensions[get_column_letter(number)].width = min(100, 3 + max(len(str(v)) for v in values))
        sheet.append([cell(sheet, value, font=bold) for value in header])
        for row in rows:
            style = {"fill": tint} if dict(zip(header, row, strict=True)).get(marked_column) else {}
            sheet.append([cell(sheet, value, **style) for value in row])
    data = io.BytesIO()
    workbook.save(data)
    return data.getvalue()


def _csv_cell(value: Value) -> Value:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return as_text(value) if isinstance(value, Decimal) else value


def _xml_safe(text: str) -> str:
    """xlsx spells what XML cannot hold as _xHHHH_, and so must spell out the underscore of a look-alike."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)", lambda m: f"_x{ord(m[0]):04X}_", text)
