"""Gives a run its warm start, and says afterwards what became of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from lagflow.instances.errors import InputError, quoted
from lagflow.instances.files.streams import naming_write_failure
from lagflow.instances.model.numbers import Number, as_text, plain
from lagflow.instances.model.schedule import evaluate
from lagflow.modelgen.files import ModelFile
from lagflow.pipelines.measures import WarmStart
from lagflow.pipelines.outcome import Outcome, StopReason
from lagflow.pipelines.solvers.adapter import Log
from lagflow.pipelines.solvers.completing import NoStartError, complete_start
from lagflow.pipelines.solvers.solver_run import SolverRun
from lagflow.pipelines.solvers.start_forms import START_FORMS


@dataclass(frozen=True)
class Offer:
    """An order that a solver is to start from.

    Attributes:
        order: The job's index at each position.
        total: Its total tardiness.
        file_name: The start's file in the solver's folder, or None if no start could be made.
        note: Why none could be made, or how the model's value of it differs from its total.
    """

    order: tuple[int, ...]
    total: Number
    file_name: str | None = None
    note: str | None = None


def offer_start(order: Sequence[int], run: SolverRun) -> Offer:
    """Writes the MIP start for an order beside the model's file, if the model allows the order.

    Raises:
        InputError: An option of the user's gives the solver another start.
    """
    adapter = run.adapter
    model = run.model
    for name in run.settings.solver_options:
        if adapter.start_options and adapter.start_options.fullmatch(name.lstrip("-")):
            raise InputError(
                f"--warm-start and --solver-option {quoted(name)} each give a start. Drop one."
            )
    instance = model.header.instance
    total = evaluate(instance, [instance.jobs[job].id for job in order]).total_tardiness
    try:
        start = complete_start(
            order, run.path, model, run.settings, program=run.program, stop=run.monitor.stop
        )
    except NoStartError as error:
        return Offer(tuple(order), total, note=str(error))

    form = START_FORMS[adapter.name]
    file = run.folder / f"start{form.suffix}"
    with naming_write_failure(file):
        file.write_text(form.text(start))
    return Offer(tuple(order), total, file.name, _note_on_value(start.objective, total, model))


def with_start(outcome: Outcome, offer: Offer, log: Log, solver: str) -> Outcome:
    """Returns a run's outcome with what became of its start, and checked against that start."""
    taken = log.took_start if offer.file_name else False
    note = offer.note
    if offer.file_name and taken is None:
        note = f"The log of {solver} does not say whether it took the start."
    elif offer.file_name and not taken:
        note = f"The model allows this order, but {solver} refused the start."
    outcome = replace(outcome, warm_start=WarmStart(offer.total, taken, note))

    if offer.file_name and outcome.order is None:
        # The solver was ended before it read the start, or before it wrote its incumbent.
        outcome = replace(outcome, order=offer.order)
    if outcome.bound is not None and outcome.bound > Fraction(offer.total):
        claim = f"no total is below {as_text(plain(outcome.bound))}"
    elif offer.file_name and outcome.stop_reason is StopReason.MODEL_INFEASIBLE:
        claim = "the model has no solution"
    else:
        return outcome
    message = (
        f"{solver} claims that {claim}, but the warm start has a total of "
        f"{as_text(offer.total)}. Try another solver."
    )
    return replace(outcome, stop_reason=StopReason.SOLVER_ERROR, bound=None, message=message)


def _note_on_value(objective: float, total: Number, model: ModelFile) -> str | None:
    """Returns a note if the model's value of an order is not its total, as under wrong cuts."""
    if model.bounds_the_problem:
        return None
    scale = model.header.scale
    value = Fraction(objective) * scale.objective_unit
    if abs(value - Fraction(total)) <= scale.doubt(value):
        return None
    return f"The model values this order at {float(value):.10g}, not at its total."
