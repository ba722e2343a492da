"""Instances from tables as people keep them: delimited text and xlsx workbooks."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from lagflow.instances.errors import InputError, listed, quoted, warn
from lagflow.instances.files import Source
from lagflow.instances.problem import Instance, Job
from lagflow.instances.tables.cells import SAMPLE_ROWS, Row
from lagflow.instances.tables.delimited import SPACES, WIDE_SPACES, check_size, choose_separator, split_rows
from lagflow.instances.tables.jobs import JobReader, Width
from lagflow.instances.tables.layout import find_layout, job_count
from lagflow.instances.tables.notation import COMMA, POINT

_MARKS = {None: None, "point": POINT, "comma": COMMA}


def instance_from_text(text: str, source: Source, columns: str | None, decimal: str | None) -> Instance:
    check_size(text, source.name)
    separator = choose_separator(text, columns, source.name)
    width = Width.SAME if separator in (SPACES, WIDE_SPACES) else Width.AT_MOST
    rows = split_rows(text, separator, source.name)
    # Semicolons come from places where 1.234 is a thousand and more.
    return Instance(_jobs(rows, source.name, columns, decimal, width, assumes_point=separator != ";"), source.stem)


def instance_from_workbook(
    data: bytes, source: Source, columns: str | None, sheet: str | None, decimal: str | None
) -> Instance:
    from lagflow.instances.tables.workbook import Workbook

    workbook = Workbook(data, source.name)
    if sheet is None:
        candidates = []
        for name in workbook.visible_sheets if len(workbook.sheets) > 1 else ():
            sample = list(islice(workbook.rows(name), SAMPLE_ROWS))
            with suppress(InputError):
                find_layout(sample, columns, name)
                candidates.append(name)
        if len(candidates) > 1:
            raise InputError(f"{source.name} has jobs on the sheets {listed(candidates)}. Choose one with --sheet.")
        names = candidates or workbook.visible_sheets
    else:
        names = [name for name in workbook.sheets if name.strip().casefold() == sheet.strip().casefold()]
        if not names and sheet.isdecimal() and int(sheet):
            names = workbook.sheets[int(sheet) - 1 :]
    if not names:
        wanted = "to read" if sheet is None else quoted(sheet)
        raise InputError(
            f"{source.name} has no sheet {wanted}. Give --sheet one of {listed(workbook.sheets, most=50)}."
        )
    if sheet is None and len(workbook.visible_sheets) > 1:
        warn(f"{source.name}: reading the sheet {quoted(names[0])}. --sheet chooses another.")
    jobs = _jobs(workbook.rows(names[0]), workbook.place(names[0]), columns, decimal, Width.ANY, assumes_point=True)
    return Instance(jobs, source.stem)


def _jobs(
    rows: Iterator[Row],
    source: str,
    columns: str | None,
    decimal: str | None,
    width: Width,
    *,
    assumes_point: bool,
) -> list[Job]:
    if decimal not in _MARKS:
        raise InputError(f"--decimal is {quoted(decimal)}. Choose point or comma.")
    sample = list(islice(rows, SAMPLE_ROWS))
    layout = find_layout(sample, columns, source)
    jobs = JobReader(layout, source, width, _MARKS[decimal], assumes_point).read(chain(sample[layout.body :], rows))
    may_count = layout.body and (width is Width.SAME or not layout.header)
    count = job_count(sample[0], len(layout.columns)) if may_count else None
    if count is not None and count != len(jobs):
        raise InputError(
            f"{source}, row {sample[0].number}: it counts {count} jobs, but {len(jobs)} follow. "
            "Mend the count, or check that the file is whole."
        )
    return jobs
