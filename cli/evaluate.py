"""`lagflow evaluate`."""

import csv
from typing import Annotated

from typer import Option

from lagflow.cli import options
from lagflow.cli.files import open_input
from lagflow.instances import Instance
from lagflow.instances.reading import TableOptions


def evaluate(
    instance: options.InstancePath = None,
    sequence: Annotated[
        str | None, Option(metavar="IDS", help="Every id once, as in J3,J1,J2. Default: the order in the file.")
    ] = None,
    json: options.Json = False,
    outputs: options.Outputs = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
) -> None:
    """Score an order of your own.

    \b
    Example:
      lagflow evaluate orders.csv --sequence J3,J1,J2 -o mine.png
    """
    from lagflow.cli.delivery import Delivery
    from lagflow.pipelines import score
    from lagflow.pipelines.inputs import instance_in

    delivery = Delivery(outputs, [instance], json=json)
    with open_input(instance, "evaluate orders.csv") as source:
        jobs = instance_in(source, TableOptions(columns, sheet, decimal))
    delivery.result(score(jobs, None if sequence is None else _ids(sequence, jobs)))


def _ids(sequence: str, instance: Instance) -> list[str]:
    """Commas or line breaks part the ids. One with a comma of its own goes in double quotes."""
    known = {job.id for job in instance.jobs}
    cells = [cell for row in csv.reader(sequence.splitlines(keepends=True), skipinitialspace=True) for cell in row]
    return [cell if cell in known else cell.strip() for cell in cells if cell.strip()]
