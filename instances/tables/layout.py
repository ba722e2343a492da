"""Finds the header of a table, and which column holds which field."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lagflow.instances.errors import InputError, listed, quoted
from lagflow.instances.problem import TIME_FIELDS
from lagflow.instances.tables.cells import Cell, Row, Unusable, column_letters
from lagflow.instances.tables.notation import looks_like_a_time, readings
from lagflow.instances.tables.units import unit_named

_STAGE_WORDS = (
    "p{0} m{0} t{0} pt{0} machine{0} stage{0} station{0} step{0} operation{0} op{0} {1} machine{1} {2}machine"
)
# Where several columns could be the id, the earliest word here wins.
_WORDS = {
    "id": "id jobid job jobs jobno jobnr jobnumber jobname orderid order orders orderno ordernr ordernumber "
    "ordername workorder task name item number no nr",
    "a": _STAGE_WORDS.format(1, "a", "first"),
    "b": _STAGE_WORDS.format(2, "b", "second"),
    "lag": "lag lags timelag minlag theta θ wait waiting minwait",
    "due": "due d duedate duedates dueby duetime dd deadline",
}
_FIELD_OF = {word: field for field, words in _WORDS.items() for word in words.split()}
_FILLERS = {"time", "times", "processing", "proc", "duration", "on", "of", "in", "i", "j"}
_LEAST = {"min", "minimal", "minimum"}
COMMENT = re.compile(r"#(\s|$)")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_COLUMNS_HELP = "as in --columns id,a,b,lag,due (in order, - to skip one) or --columns a=Saw,b=Paint,due=Ship"


@dataclass(frozen=True)
class Layout:
    """`columns` maps a field to its column. The jobs start at `body`, an index among the filled rows."""

    columns: Mapping[str, int]
    header: Row | None
    body: int

    @property
    def time_columns(self) -> dict[str, int]:
        return {field: self.columns[field] for field in TIME_FIELDS if field in self.columns}

    def title(self, column: int) -> str:
        words = self.header[column] if self.header else ""
        return f"column {column_letters(column)}" + (f" ({quoted(words)})" if words else "")

    def note(self, column: int) -> str:
        """The unit in the column's header, in brackets or as its last word; failing that, all that is in brackets."""
        title = str(self.header[column]) if self.header else ""
        notes = [note.strip() for note in _BRACKETS.findall(title)]
        words = re.split(r"[\s_,/]+", _BRACKETS.sub(" ", title).strip())[1:]
        # At the end of a header, "d" is the paper's due date, and "min" after a lag is minimal.
        no_units = {"d", "min"} if column == self.columns.get("lag") else {"d"}
        ending = [word for word in words[-1:] if word.lower() not in no_units]
        return next(filter(unit_named, [*reversed(notes), *ending]), " ".join(notes))

    def numbers_in(self, row: Row) -> int:
        return sum(bool(readings(row[column])) for column in self.time_columns.values())


def find_layout(rows: Sequence[Row], columns: str | None, source: str) -> Layout:
    if not rows:
        raise InputError(f"{source} has only empty cells. Check that it is the right file.")
    if columns is None:
        return _by_header(rows, {}, ("a", "b", "due"), source)
    entries = [entry.strip() for entry in columns.split(",")]
    if "=" not in columns:
        return _by_position(rows, entries, source)
    pairs = [entry.partition("=") for entry in entries]
    fields = _checked_fields([field.strip() for field, _, _ in pairs])
    chosen = {field: words.strip() for field, (_, _, words) in zip(fields, pairs, strict=True)}
    if not all(chosen.values()):
        raise InputError(f"--columns mixes its two forms. Use one, {_COLUMNS_HELP}.")
    return _by_header(rows, chosen, ("a", "due", *chosen), source)


def field_named(cell: Cell) -> str | None:
    return _FIELD_OF.get(_word(cell))


def _word(cell: Cell) -> str:
    """A header reduced to its key word: "Min. time lag (h)" gives "lag"."""
    text = unicodedata.normalize("NFKC", str(cell)[:200]).casefold()
    if re.search(r"\bmax", text):
        return ""
    tokens = re.findall(r"[^\W\d_]+|\d+", _BRACKETS.sub(" ", text))
    if len(tokens) > 1 and tokens[-1] != "d" and unit_named(tokens[-1]):
        tokens.pop()
    kept = "".join(token for token in tokens if token not in _FILLERS | _LEAST)
    return f"p{kept}" if kept in ("1", "2") and _FILLERS.intersection(tokens) else kept


def _checked_fields(names: Sequence[str]) -> list[str]:
    fields = [field_named(name) or "" for name in names]
    for name, field in zip(names, fields, strict=True):
        if not field or fields.count(field) > 1:
            cause = f"names {field} twice" if field else f"has the unknown field {quoted(name)}"
            raise InputError(f"--columns {cause}. Use id, a, b, lag and due once each, {_COLUMNS_HELP}.")
    return fields


def _by_position(rows: Sequence[Row], entries: Sequence[str], source: str) -> Layout:
    named = {column: entry for column, entry in enumerate(entries) if entry not in ("", "-", "_", "skip")}
    fields = _checked_fields(list(named.values()))
    if missing := [field for field in ("a", "due") if field not in fields]:
        raise InputError(f"--columns leaves out {' and '.join(missing)}. Name them too, {_COLUMNS_HELP}.")
    # The table may start to the right of column A, and the user may or may not have counted the empty columns.
    margin = min((row.first_column for row in rows if len(row.filled) > 1), default=0)
    choices = [{field: start + column for field, column in zip(fields, named, strict=True)} for start in (margin, 0)]
    places = max(choices, key=lambda choice: max(_agreement(row, choice) for row in rows))
    bare = Layout(places, None, 0)

    def is_data(row: Row) -> bool:
        cells = [row[column] for column in bare.time_columns.values()]
        is_comment = COMMENT.match(str(row.filled[0]))
        looks_like_times = any(
            isinstance(cell, Unusable) or readings(cell) or looks_like_a_time(cell) for cell in cells
        )
        return looks_like_times and not is_comment and job_count(row, len(places)) is None

    first = next((index for index, row in enumerate(rows) if is_data(row)), None)
    if first is None:
        raise InputError(f"{source} has no numbers in the columns that --columns names. Check their order.")
    # All that follows the header is the body, so that no job with bad times can pass for a title.
    titles = [[row[column] for column in bare.time_columns.values()] for row in rows[:first]]
    full = [index for index, cells in enumerate(titles) if all(cells) and not any(map(readings, cells))]
    header = max(full, key=lambda index: _agreement(rows[index], places), default=None)
    return Layout(places, None, first) if header is None else Layout(places, rows[header], header + 1)


def _agreement(row: Row, places: Mapping[str, int]) -> int:
    return sum(field_named(row[column]) == field for field, column in places.items())


def job_count(row: Row, fields: int) -> int | None:
    """What a first line such as "50", or "50 2" for jobs and machines, says the number of jobs is."""
    words = [str(cell) for cell in row.filled]
    counts = words[0].isdecimal() and len(words[0]) < 10 and (not words[1:] or (words[1:] == ["2"] and fields > 2))
    return int(words[0]) if counts else None


def _by_header(rows: Sequence[Row], chosen: Mapping[str, str], required: Sequence[str], source: str) -> Layout:
    matches = [_columns_by_field(row, chosen) for row in rows]
    index = max(range(len(rows)), key=lambda index: sum(field in matches[index] for field in required))
    header, found = rows[index], matches[index]
    if missing := [field for field in dict.fromkeys(required) if field not in found]:
        if len(missing) < len(set(required)) or chosen:
            wanted = " and ".join(
                f"{field} ({quoted(chosen[field])})" if field in chosen else field for field in missing
            )
            cause = f", row {header.number}: no column for {wanted} among {listed(header.filled, most=20)}"
        else:
            cause = f" has no header with a, b and due; row {header.number} has {listed(header.filled)}"
        raise InputError(f"{source}{cause}. Name the columns in the file, or {_COLUMNS_HELP}.")
    if "id" in found:
        found["id"].sort(
            key=lambda column: _WORDS["id"].split().index(_word(header[column])) if "id" not in chosen else 0
        )
    layout = Layout({field: columns[0] for field, columns in found.items()}, header, index + 1)
    for field, columns in found.items():
        if field != "id" and len(columns) > 1:
            titles = " and ".join(map(layout.title, columns[:2]))
            raise InputError(f"{source}, row {header.number}: {titles} could both be {field}. Choose, {_COLUMNS_HELP}.")
    return layout


def _columns_by_field(row: Row, chosen: Mapping[str, str]) -> dict[str, list[int]]:
    def folded(text: str) -> str:
        return " ".join(unicodedata.normalize("NFKC", text).casefold().split())

    field_of_title = {folded(title): field for field, title in chosen.items()}
    found: dict[str, list[int]] = {}
    for column, cell in enumerate(row.cells[:1000]):
        title = str(cell)[:200]
        field = field_of_title.get(folded(title)) or field_of_title.get(folded(_BRACKETS.sub(" ", title)))
        if not field and (usual := field_named(cell)) not in chosen:
            field = usual
        if field:
            found.setdefault(field, []).append(column)
    return found
