"""A plan as a page or a picture. A long one is cut into periods, so that it stays legible and prints."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from lagflow.instances.schedule import Schedule
from lagflow.pipelines.report.fonts import load_matplotlib
from lagflow.pipelines.report.page import Section, page
from lagflow.pipelines.report.plans.periods import MOST_ROWS_ON_A_SHEET, periods
from lagflow.pipelines.report.plans.summary import summary, verdict
from lagflow.pipelines.report.plans.tables import overview_table, period_table, schedule_table
from lagflow.pipelines.report.plans.terms import Terms
from lagflow.pipelines.report.table import Table
from lagflow.pipelines.report.terminal import table_width
from lagflow.pipelines.report.words import label
from lagflow.pipelines.result import Result

# Above this many jobs, a chart for each period would take long to draw and to open.
_MOST_JOBS_CHARTED = 1000
# The characters in a printed line of a table.
_PAGE_WIDTH = 180


def plan_page(result: Result) -> bytes:
    if not result.schedule:
        return page(result.instance.name, [Section([summary(result)])])
    return page(result.instance.name, list(_sections(result, result.schedule)))


def plan_picture(result: Result, schedule: Schedule, kind: str) -> bytes:
    """One chart, except that a long plan as PDF has an A4 page for each period."""
    load_matplotlib()
    from lagflow.pipelines.report.drawing import picture
    from lagflow.pipelines.report.plans.gantt import gantt_figure

    terms, name = Terms(result.instance), label(result.instance.name, 40)
    draw, title = partial(gantt_figure, terms, schedule), f"{name}. {verdict(result)}"
    if kind != "pdf" or not MOST_ROWS_ON_A_SHEET < len(schedule.rows) <= _MOST_JOBS_CHARTED:
        return picture(partial(draw, title), kind)
    sheets = ((f"{name}. {period.title}", rows) for period in periods(terms, schedule) for rows in period.sheets())
    first, *rest = (partial(draw, *sheet, on_a4=True) for sheet in [(title, range(0)), *sheets])
    return picture(first, kind, rest)


def _sections(result: Result, schedule: Schedule) -> Iterator[Section]:
    load_matplotlib()
    from lagflow.pipelines.report.drawing import picture
    from lagflow.pipelines.report.plans.gantt import gantt_figure

    def chart(rows: range | None) -> bytes:
        return picture(partial(gantt_figure, terms, schedule, rows=rows), "svg")

    terms, count = Terms(result.instance), len(schedule.rows)
    whole = schedule_table(terms, schedule, lambda table: table_width(table, can_wrap=True) <= _PAGE_WIDTH)
    if count <= MOST_ROWS_ON_A_SHEET:
        yield Section([summary(result), chart(None), whole])
        return
    parts, charted = periods(terms, schedule), count <= _MOST_JOBS_CHARTED
    overview = replace(overview_table(terms, schedule, parts), notes=whole.notes)
    yield Section([summary(result), chart(range(0) if charted else None), overview])
    for period in parts:
        charts: list[Table | bytes] = [*map(chart, period.sheets())] if charted else []
        yield Section([*charts, period_table(whole, period)], period.title, on_a_new_page=charted)
