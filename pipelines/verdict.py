"""The one gate from a solver's claim to a result."""

from dataclasses import replace
from fractions import Fraction

from lagflow.instances.numbers import as_text, plain
from lagflow.instances.problem import Instance
from lagflow.instances.schedule import evaluate
from lagflow.pipelines.outcome import Outcome, StopReason
from lagflow.pipelines.result import Method, Result, this_machine


def judge(instance: Instance, method: Method, outcome: Outcome) -> Result:
    schedule = evaluate(instance, (instance.jobs[job].id for job in outcome.order)) if outcome.order else None
    bound, stop_reason, message = outcome.bound, outcome.stop_reason, outcome.message
    if stop_reason is StopReason.SOLVER_ERROR:
        bound = None
    if schedule:
        total = Fraction(schedule.total_tardiness)
        if bound is not None and bound > total:
            message = (
                f"{method.solver} claims that no total is below {as_text(plain(bound))}, but its own schedule has "
                f"{as_text(schedule.total_tardiness)}. Try another solver."
            )
            bound, stop_reason = None, StopReason.SOLVER_ERROR
        elif total == 0:
            # No total is negative, whatever the model was.
            bound = total
        elif stop_reason is StopReason.GAP_LIMIT and bound == total:
            stop_reason = StopReason.FINISHED
    return Result(
        instance=instance,
        method=replace(method, version=outcome.version or method.version),
        stop_reason=stop_reason,
        schedule=schedule,
        lower_bound=None if bound is None else plain(bound),
        model_objective=outcome.model_objective,
        nodes=outcome.nodes,
        seconds=None if outcome.seconds is None else round(outcome.seconds, 6),
        cpu_seconds=None if outcome.cpu_seconds is None else round(outcome.cpu_seconds, 6),
        message=message,
        machine=this_machine(),
    )
