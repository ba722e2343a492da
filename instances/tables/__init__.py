"""Instances from tables as people keep them: delimited text and xlsx workbooks."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from lagflow.instances.errors import InputError, listed, quoted, warn
from lagflow.instances.files import Source
from lagflow.instances.problem import Instance, Job
from lagflow.instances.tables.cells import SAMPLE_ROWS, Row
from lagflow.instances.tables.delimited import check_size, choose_separator, is_spaced, split_rows
from lagflow.instances.tables.jobs import JobReader
from lagflow.instances.tables.layout import find_layout, job_count
from lagflow.instances.tables.notation import COMMA, POINT

_MARKS = {None: None, "point": POINT, "comma": COMMA}


def instance_from_text(text: str, source: Source, columns: str | None, decimal: str | None) -> Instance:
    check_size(text, source.name)
    separator = choose_separator(text, columns, source.name)
    rows = split_rows(text, separator, source.name)
    return Instance(_jobs(rows, source.name, columns, decimal, separator), source.stem)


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
    jobs = _jobs(workbook.rows(names[0]), workbook.place(names[0]), columns, decimal, separator=None)
    return Instance(jobs, source.stem)


def _jobs(
    rows: Iterator[Row], source: str, columns: str | None, decimal: str | None, separator: str | None
) -> list[Job]:
    if decimal not in _MARKS:
        raise InputError(f"--decimal is {quoted(decimal)}. Choose point or comma.")
    sample = list(islice(rows, SAMPLE_ROWS))
    layout = find_layout(sample, columns, source)
    above = sample[: layout.body]
    jobs = JobReader(layout, source, separator, _MARKS[decimal]).read(above, chain(sample[layout.body :], rows))
    # Above the header of a spreadsheet, a lone number is more likely a title, such as the year.
    for row in above if is_spaced(separator) or not layout.header else ():
        if (count := job_count(row, len(layout.columns))) not in (None, len(jobs)):
            raise InputError(
                f"{source}, row {row.number}: it counts {count} jobs, but {len(jobs)} follow. "
                "Mend the count, or check that the file is whole."
            )
    return jobs
