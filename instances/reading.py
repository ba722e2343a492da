"""One way in for every command: tells the kind of file from its content, and reads it."""

import re
from typing import Unpack

from lagflow.instances.documents import draft_from_document, parse_json
from lagflow.instances.drafts import Draft
from lagflow.instances.errors import InputError, warn
from lagflow.instances.files import Source, StrPath, decode, open_source
from lagflow.instances.options import ReadingOptions
from lagflow.instances.problem import Instance
from lagflow.instances.shops import Options, reading_options

INSTANCE_SUFFIXES = (".json", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm")
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*\{)')

# The name under which the first three options were released.
TableOptions = ReadingOptions


def read_instance(path: StrPath, **options: Unpack[Options]) -> Instance:
    """Reads JSON or a table. Takes the command line's options by name. What it ignores is a `LagflowWarning`."""
    chosen = reading_options(**options)
    with open_source(path) as source:
        return instance_from_source(source, chosen)


def instance_from_source(source: Source, options: ReadingOptions) -> Instance:
    return _draft(source, options).instance(options, source.name)


def _draft(source: Source, options: ReadingOptions) -> Draft:
    from lagflow.instances.tables import instance_from_text, instance_from_workbook

    data = source.read()
    if data.startswith(b"PK\x03\x04"):
        return Draft.of(instance_from_workbook(data, source, options.columns, options.sheet, options.decimal))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source.name} is an old xls workbook, or has a password. Save it as plain xlsx.")
    text = decode(data, source.name)
    del data
    if source.suffix == ".json" or _JSON_START.match(text):
        draft = draft_from_document(parse_json(text, source.name), source.name, source.stem)
        options.warn_of_unused(source.name, "JSON", draft.unit)
        return draft
    if options.sheet is not None:
        warn(f"{source.name} is not a workbook, so --sheet has no effect.")
    return Draft.of(instance_from_text(text, source, options.columns, options.decimal))
