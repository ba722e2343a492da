"""Warnings about a table that reads cleanly, but perhaps not as its author meant."""

import re
from collections.abc import Iterator, Sequence

from lagflow.instances.problem import Job
from lagflow.instances.tables.cells import Cell, Row
from lagflow.instances.tables.layout import Layout, field_named
from lagflow.instances.tables.sifting import named_rows

_NUMBERS_IN_A_ROW = re.compile(r"[,;\t|] *\d[\d.]{0,20} *[,;\t|] *\d")
# How a spreadsheet counts the days of the years 2000 to 2099.
_DAY_NUMBERS = range(36_526, 73_051)


def doubts(layout: Layout, above: Sequence[Row], rows: Sequence[Row], jobs: Sequence[Job]) -> Iterator[str]:
    """`above` are the rows before the jobs' own."""
    header = [layout.header] if layout.header else []
    filled = {column for row in (*header, *rows) for column, cell in enumerate(row.cells) if cell}
    if ignored := sorted(filled - set(layout.columns.values())):
        yield f"ignored {', '.join(map(layout.title, ignored[:200]))}. lagflow honours only id, a, b, lag and due"
    for field, column in layout.columns.items() if layout.header else ():
        if (usual := field_named(header[0][column])) not in (None, field):
            yield f"--columns makes {layout.title(column)} the field {field}, though its header suggests {usual}"
    if skipped := [row for row in above if len(row.filled) > 2 and layout.numbers_in(row) > 1]:
        yield f"ignored what is above the header, though it has numbers: {named_rows(skipped)}"
    if swallowing := [row for row in rows if any(map(_holds_rows, row.cells))]:
        yield f"a cell seems to have swallowed other rows: {named_rows(swallowing)}. Look for a stray quote"
    if all(isinstance(job.due, int) and job.due in _DAY_NUMBERS for job in jobs) and none_can_be_late(jobs):
        yield "no job can be late. If the due dates are calendar dates, give the time from the start of the plan"


def none_can_be_late(jobs: Sequence[Job]) -> bool:
    return min(job.due for job in jobs) >= sum(job.a + job.b for job in jobs) + max(job.lag for job in jobs)


def _holds_rows(cell: Cell) -> bool:
    """What lies between two ditto marks runs over a line's end, or stops at a separator."""
    return (
        isinstance(cell, str)
        and ("\n" in cell or cell.endswith((",", ";", "|")))
        and bool(_NUMBERS_IN_A_ROW.search(cell))
    )
