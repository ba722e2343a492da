"""A schedule as two lanes of plain characters."""

from collections.abc import Iterator

from lagflow.instances.numbers import Number, as_text
from lagflow.instances.schedule import Schedule
from lagflow.pipelines.report.terminal import Line

_MARGIN = len("Machine 1  ")


def gantt_lines(schedule: Schedule, width: int) -> Iterator[Line]:
    cells = max(20, width - _MARGIN)
    end = as_text(schedule.makespan)

    def cell(time: Number) -> int:
        return round(cells * float(time) / float(schedule.makespan or 1))

    for machine in 1, 2:
        lane = ["."] * cells
        for row in schedule.rows:
            first, last = map(cell, (row.start1, row.end1) if machine == 1 else (row.start2, row.end2))
            lane[first:last] = _bar(row.job.id, last - first, "#" if row.tardiness else "=")
        yield f"Machine {machine}  {''.join(lane)}", ""
    yield f"{'0':>{_MARGIN + 1}}{end:>{cells - 1}}", "dim"
    yield f"{'':{_MARGIN}}| a job starts   = on time   # late   . idle", "dim"


def _bar(name: str, length: int, fill: str) -> str:
    """The name is left out where it would not fit, or might take more than a column for each character."""
    if length < 2:
        return fill * length
    fits = len(name) < length - 1 and name.isprintable() and name.isascii()
    return f"|{name if fits else ''}".ljust(length, fill)
