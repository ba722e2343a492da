"""One result in words and rows."""

from collections.abc import Iterator
from decimal import localcontext
from math import ceil

from lagflow.instances.numbers import EXACT, Number, as_text, plain
from lagflow.instances.problem import TIME_FIELDS
from lagflow.instances.schedule import Schedule, evaluate
from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.report.spreadsheets import Rows, Value
from lagflow.pipelines.report.table import Column, Table
from lagflow.pipelines.result import Result, Status
from lagflow.pipelines.result_files import SCHEDULE_TIMES

_ENDINGS = {
    StopReason.FINISHED: "finished",
    StopReason.TIME_LIMIT: "stopped at the time limit",
    StopReason.GAP_LIMIT: "stopped at the gap limit",
    StopReason.MEMORY_LIMIT: "stopped at the memory limit",
    StopReason.INTERRUPTED: "was interrupted",
    StopReason.MODEL_INFEASIBLE: "found the model infeasible",
    StopReason.SOLVER_ERROR: "failed",
}


def verdict(result: Result) -> str:
    """The word "optimal" stands here only if it is proved."""
    if result.total_tardiness is None:
        return f"No schedule: the run {_ENDINGS[result.stop_reason]}"
    total = f"total tardiness {as_text(result.total_tardiness)}"
    if result.status is Status.OPTIMAL:
        return f"Optimal: {total}"
    if result.method.solver is None:
        return f"Given order: {total}"
    if result.lower_bound is None:
        return f"Feasible: {total}, with no proof that it is the least"
    return f"Feasible: {total}, and no order has less than {as_text(result.lower_bound)} (gap {percent(result.gap)})"


def percent(share: float | None) -> str:
    """Rounded up, so that an open gap never reads as 0."""
    return "-" if share is None else f"{ceil(round(share * 10_000, 11)) / 100:.2f}%"


def summary(result: Result) -> Table:
    return Table(verdict(result), notes=list(_remarks(result)))


def schedule_rows(schedule: Schedule) -> Rows:
    """With a header. The job's own columns make the file an instance again, in the new order."""
    rows: list[list[Value]] = [["position", "id", *TIME_FIELDS, *SCHEDULE_TIMES]]
    for position, row in enumerate(schedule.rows, 1):
        own = [getattr(row.job, name) for name in TIME_FIELDS]
        rows.append([position, row.job.id, *own, *(getattr(row, name) for name in SCHEDULE_TIMES)])
    return rows


def summary_rows(result: Result) -> Rows:
    return [
        ["Verdict", verdict(result)],
        ["Status", result.status.value],
        ["Total tardiness", result.total_tardiness],
        ["Lower bound", result.lower_bound],
        ["Total in the file's order", result.file_order_tardiness],
        *(["Note", remark] for remark in _remarks(result)),
    ]


def schedule_table(schedule: Schedule) -> Table:
    columns = [
        *(Column("#"), Column("Job", numeric=False)),
        *(Column(title, f"Machine {machine}") for machine in (1, 2) for title in ("Start", "End")),
        *(Column("Due"), Column("Tardiness")),
    ]
    rows = [
        [str(n), row.job.id, *map(as_text, (row.start1, row.end1, row.start2, row.end2, row.job.due, row.tardiness))]
        for n, row in enumerate(schedule.rows, 1)
    ]
    return Table("Schedule", columns, rows, marked={index for index, row in enumerate(schedule.rows) if row.tardiness})


def _remarks(result: Result) -> Iterator[str]:
    method, schedule = result.method, result.schedule
    size = f"{result.instance.name}: {_count(len(result.instance.jobs), 'job')}"
    yield (
        f"{size}, {schedule.late_jobs} late. The last ends at {as_text(schedule.makespan)}." if schedule else f"{size}."
    )
    original = evaluate(result.instance)
    if schedule and (method.solver or schedule != original):
        yield _saving(original, schedule.total_tardiness)
    if method.solver is None:
        return
    name = "The built-in search" if method.solver == "builtin" else f"{method.solver} {method.version or ''}".strip()
    model = f" on {method.formulation}{' as published' if method.as_published else ''}" if method.formulation else ""
    spent = [f"{result.seconds:.2f} s"] if result.seconds is not None else []
    spent += [_count(result.nodes, "node")] if result.nodes is not None else []
    yield f"{name}{model} {_ENDINGS[result.stop_reason]}{' after ' + ' and '.join(spent) if spent else ''}."
    if result.message and result.stop_reason is not StopReason.SOLVER_ERROR:
        yield result.message
    if method.as_published and result.status is not Status.OPTIMAL:
        value = (
            "" if result.model_objective is None else f"The model's own objective is {result.model_objective:.10g}. "
        )
        yield f"{value}The published cuts can remove every best order, so this run proves nothing."
    elif result.stop_reason is StopReason.TIME_LIMIT and not schedule:
        yield "Raise --time-limit, or use --solver builtin, which has a schedule from the start."
    elif result.stop_reason is StopReason.FINISHED and result.gap and not method.solver_options:
        yield "The solver's floating-point arithmetic cannot close this gap. The built-in search is exact."


def _saving(original: Schedule, total: Number) -> str:
    before = original.total_tardiness
    with localcontext(EXACT):
        change = as_text(plain(max(before - total, total - before)))
    start = f"The order in the file has {as_text(before)}, with {original.late_jobs} late"
    if total < before:
        return f"{start}: this one saves {change} ({int(1000 * (before - total) / before) / 10:g}%)."
    return (
        f"{start}: this one saves nothing." if total == before else f"{start}: that is {change} better than this one."
    )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
