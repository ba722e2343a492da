"""A schedule as tables for people to read."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import localcontext

from rich.cells import cell_len

from lagflow.instances.numbers import EXACT, as_text, plain
from lagflow.instances.schedule import Schedule, ScheduledJob
from lagflow.pipelines.report.plans.periods import Period, days
from lagflow.pipelines.report.plans.terms import Terms
from lagflow.pipelines.report.table import WRAPPED, Column, Table
from lagflow.pipelines.report.words import some

# A column's text for a job, under the heading of this day if there is one.
_Text = Callable[[ScheduledJob, date | None], str]


def schedule_table(terms: Terms, schedule: Schedule, fits: Callable[[Table], bool], most: int | None = None) -> Table:
    """The first `most` jobs, with those of the user's own columns that fit. Busy days get a heading each."""
    rows = schedule.rows[:most]
    by_day = days(terms, schedule) if terms.instance.calendar else []
    if 2 * len(by_day) > len(schedule.rows):
        by_day = []
    day_of = {index: period.day for period in by_day for index in period.rows}
    columns = list(_columns(terms))
    table = Table(
        "Schedule",
        [Column("#", key=True), *(column for column, _ in columns)],
        [[str(n + 1), *(text(row, day_of.get(n)) for _, text in columns)] for n, row in enumerate(rows)],
        [f"... and {hidden:,} more. -o plan.xlsx saves them all."]
        if (hidden := len(schedule.rows) - len(rows))
        else [],
        marked={index for index, row in enumerate(rows) if row.tardiness},
        headings={period.rows[0]: period.title for period in by_day},
    )
    return _with_own_columns(table, terms, rows, fits)


def period_table(whole: Table, period: Period) -> Table:
    """Its part of the `schedule_table`."""
    places = list(enumerate(period.rows))
    headings = {place: whole.headings[index] for place, index in places if index in whole.headings}
    return Table(
        "",
        whole.columns,
        [whole.rows[index] for index in period.rows],
        marked={place for place, index in places if index in whole.marked},
        headings={} if period.day else headings,
    )


def overview_table(terms: Terms, schedule: Schedule, periods: Sequence[Period]) -> Table:
    titles = ("Jobs", "Late", terms.with_unit(terms.total.capitalize()))
    rows = []
    for period in periods:
        jobs = [schedule.rows[index] for index in period.rows]
        with localcontext(EXACT):
            total = plain(sum(row.job.weight * row.tardiness for row in jobs))
        rows.append([period.title, str(len(jobs)), str(sum(row.tardiness > 0 for row in jobs)), as_text(total)])
    return Table("Overview", [Column(f"Starting on {terms.machines[0]}", numeric=False), *map(Column, titles)], rows)


def _columns(terms: Terms) -> Iterator[tuple[Column, _Text]]:
    def time(name: str) -> _Text:
        return lambda row, day: terms.text(terms.time(getattr(row, name)), day)

    features, is_number, timed = terms.instance.features, not terms.instance.calendar, terms.time_title
    yield Column("Job", numeric=False, key=True), lambda row, _: row.job.id
    if "release" in features:
        yield Column(timed("Release"), numeric=is_number), lambda row, _: terms.text(terms.release(row.job))
    for number, machine in enumerate(terms.machines, 1):
        yield Column("Start", timed(machine)), time(f"start{number}")
        yield Column("End", timed(machine)), time(f"end{number}")
    if "max_lag" in features:
        yield Column(terms.with_unit("Max lag")), lambda row, _: terms.text(row.job.max_lag)
    yield Column(timed("Due"), numeric=is_number), lambda row, _: terms.text(terms.due(row.job))
    yield Column(terms.with_unit("Tardiness")), lambda row, _: as_text(row.tardiness)
    if "weight" in features:
        yield Column("Weight"), lambda row, _: as_text(row.job.weight)


def _with_own_columns(table: Table, terms: Terms, rows: Sequence[ScheduledJob], fits: Callable[[Table], bool]) -> Table:
    """Each is tried on one row of the widest cells, as an export may have hundreds of columns."""
    widest = [max(cells, key=cell_len) for cells in zip(*table.rows, strict=True)]
    columns, left_out = list(table.columns), []
    added: list[list[str]] = []
    for own in terms.own_columns:
        texts = [own.text(row.job) for row in rows]
        text = max(texts, key=len)
        column = Column(own.header, numeric=own.is_numeric, wraps=len(text) > WRAPPED)
        if text and fits(Table("", [*columns, column], [[*widest, text]])):
            columns, widest, added = [*columns, column], [*widest, text], [*added, texts]
        elif text:
            left_out.append(own.header)
    note = [f"No room here for {some(left_out)}. -o plan.xlsx saves every column."] if left_out else []
    wider = [[*row, *texts] for row, *texts in zip(table.rows, *added, strict=True)]
    return replace(table, columns=columns, rows=wider, notes=[*table.notes, *note])
