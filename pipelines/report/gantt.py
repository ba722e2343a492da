"""A schedule as a picture: the two machines above, and below them a row for each job."""

from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lagflow.instances.numbers import Number, as_text
from lagflow.instances.schedule import Schedule, ScheduledJob
from lagflow.pipelines.report.drawing import label

# Told apart under the common kinds of colour blindness.
_MACHINE_1, _MACHINE_2, _LATE, _LAG, _INK = "#9ecae1", "#2b6ca3", "#d55e00", "#e3c75f", "#222222"
_WIDTH_INCHES = 11
_MOST_NAMED_ROWS = 300


def gantt_figure(schedule: Schedule, title: str) -> Figure:
    rows = schedule.rows
    named = len(rows) <= _MOST_NAMED_ROWS
    row_inches = 0.24 if len(rows) <= 30 else 0.14
    height = max(0.6, row_inches * len(rows)) if named else 9
    figure = Figure(figsize=(_WIDTH_INCHES, height + 2.4), layout="constrained")
    machines, jobs = figure.subplots(2, sharex=True, height_ratios=[0.8, height])
    makespan = float(schedule.makespan) or 1
    # A due date far beyond the end would squeeze the schedule into a corner.
    right = 1.02 * max(makespan, min(1.25 * makespan, max(float(row.job.due) for row in rows)))
    machines.set_title(label(title, 130), loc="left", fontweight="bold", fontsize=10)
    machines.set_xlim(0, right)
    _machine_lanes(machines, rows, right)
    _job_rows(jobs, rows, right, marker_size=24 * row_inches if named else 1)
    if named:
        jobs.set_yticks(range(1, len(rows) + 1), [label(row.job.id, 28) for row in rows], fontsize=4 + 20 * row_inches)
        for tick, row in zip(jobs.get_yticklabels(), rows, strict=True):
            tick.set_color(_LATE if row.tardiness else _INK)
        _tardiness_column(jobs, rows, fontsize=4 + 20 * row_inches)
    else:
        jobs.set_ylabel("Position")
    figure.legend(handles=_legend(), loc="outside upper right", ncols=7, frameon=False)
    return figure


def _bars(axes: Axes, spans: Iterable[tuple[float, Number, Number, str]], thickness: float, edge: float = 0) -> None:
    """Each span is its row, start, end and colour."""
    boxes, colours = [], []
    for y, start, end, colour in spans:
        low, high, left, right = y - thickness / 2, y + thickness / 2, float(start), float(end)
        boxes.append([(left, low), (left, high), (right, high), (right, low)])
        colours.append(colour)
    # Without a white edge, an edge of its own colour keeps the thinnest bar visible.
    edges = "white" if edge else colours
    axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors=edges, linewidths=edge or 0.3, zorder=2))


def _colour_2(row: ScheduledJob) -> str:
    return _LATE if row.tardiness else _MACHINE_2


def _machine_lanes(axes: Axes, rows: Sequence[ScheduledJob], right: float) -> None:
    edge = 0.8 if len(rows) <= 60 else 0.2 if len(rows) <= _MOST_NAMED_ROWS else 0
    _bars(axes, ((1, row.start1, row.end1, _MACHINE_1) for row in rows), 0.8, edge)
    _bars(axes, ((2, row.start2, row.end2, _colour_2(row)) for row in rows), 0.8, edge)
    for row in rows:
        name = label(row.job.id, 28)
        for y, start, end, ink in (1, row.start1, row.end1, _INK), (2, row.start2, row.end2, "white"):
            if float(end - start) / right * (_WIDTH_INCHES - 2) > 0.07 * len(name) + 0.03:
                axes.text(float(start + end) / 2, y, name, ha="center", va="center", color=ink, fontsize=8)
    axes.set_ylim(2.5, 0.5)
    axes.set_yticks([1, 2], ["Machine 1", "Machine 2"])
    axes.tick_params(labelbottom=True, left=False)


def _job_rows(axes: Axes, rows: Sequence[ScheduledJob], right: float, marker_size: float) -> None:
    placed = list(enumerate(rows, 1))
    _bars(axes, ((y, row.end1, row.start2, "#bbbbbb") for y, row in placed), 0.08)
    _bars(axes, ((y, row.end1, row.end1 + row.job.lag, _LAG) for y, row in placed if row.job.lag), 0.4)
    _bars(axes, ((y, row.start1, row.end1, _MACHINE_1) for y, row in placed), 0.7)
    _bars(axes, ((y, row.start2, row.end2, _colour_2(row)) for y, row in placed), 0.7)
    late = [(y, max(0, float(row.job.due)), float(row.end2)) for y, row in placed if row.tardiness]
    if late and len(rows) <= _MOST_NAMED_ROWS:
        axes.hlines(*zip(*late, strict=True), color=_LATE, linewidth=0.8, linestyle=":", zorder=3)
    dues = [(float(row.job.due), y) for y, row in placed]
    for marker, points in {
        "<": [(0.0, y) for due, y in dues if due < 0],
        "d": [(due, y) for due, y in dues if 0 <= due <= right],
        ">": [(right, y) for due, y in dues if due > right],
    }.items():
        if points:
            axes.plot(*zip(*points, strict=True), marker, color=_INK, markersize=marker_size, clip_on=False, zorder=4)
    axes.set_ylim(len(rows) + 0.6, 0.4)
    axes.set_xlabel("Time")
    axes.tick_params(left=False)
    axes.grid(color="#eeeeee", linewidth=0.6)


def _tardiness_column(axes: Axes, rows: Sequence[ScheduledJob], fontsize: float) -> None:
    for y, row in enumerate(rows, 1):
        if row.tardiness:
            text = f"+{as_text(row.tardiness)}"
            axes.text(1.008, y, text, transform=axes.get_yaxis_transform(), va="center", color=_LATE, fontsize=fontsize)


def _legend() -> list[Patch | Line2D]:
    return [
        Patch(color=_MACHINE_1, label="Machine 1"),
        Patch(color=_LAG, label="Lag"),
        Line2D([], [], color="#bbbbbb", label="Waiting"),
        Patch(color=_MACHINE_2, label="Machine 2"),
        Patch(color=_LATE, label="Machine 2, late"),
        Line2D([], [], color=_INK, marker="d", linestyle="", label="Due date"),
        Line2D([], [], color=_LATE, linestyle=":", label="Tardiness"),
    ]
