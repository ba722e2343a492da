"""One way in for every command: tells the kind of file from its content, and reads it."""

import re

from lagflow.instances.documents import instance_from_document, parse_json
from lagflow.instances.errors import InputError, warn
from lagflow.instances.files import Source, StrPath, decode, open_source
from lagflow.instances.options import ReadingOptions
from lagflow.instances.problem import Instance

INSTANCE_SUFFIXES = (".json", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm")
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*\{)')


# The name under which the first three options were released.
TableOptions = ReadingOptions


def read_instance(
    path: StrPath, *, columns: str | None = None, sheet: str | None = None, decimal: str | None = None
) -> Instance:
    """Reads JSON, CSV, TSV, xlsx or whitespace-separated text. What it ignores is a `LagflowWarning`."""
    with open_source(path) as source:
        return instance_from_source(source, ReadingOptions(columns, sheet, decimal))


def instance_from_source(source: Source, options: ReadingOptions) -> Instance:
    from lagflow.instances.tables import instance_from_text, instance_from_workbook

    data = source.read()
    if data.startswith(b"PK\x03\x04"):
        return instance_from_workbook(data, source, options.columns, options.sheet, options.decimal)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source.name} is an old xls workbook, or has a password. Save it as plain xlsx.")
    if options.sheet is not None:
        warn(f"{source.name} is not a workbook, so --sheet has no effect.")
    text = decode(data, source.name)
    del data
    if source.suffix != ".json" and not _JSON_START.match(text):
        return instance_from_text(text, source, options.columns, options.decimal)
    if options.columns is not None:
        warn(f"{source.name} is JSON, so --columns has no effect.")
    return instance_from_document(parse_json(text, source.name), source.name, source.stem)
