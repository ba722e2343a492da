"""`lagflow gen`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from lagflow.cli import console
from lagflow.cli.files import DASH
from lagflow.cli.options import Seed, one_of
from lagflow.instances import InputError, generate, generate_suite, write_instance
from lagflow.instances.documents import dump_instance
from lagflow.instances.errors import printable
from lagflow.instances.files import make_folder

_SCHEMES = one_of("paper", "hard")


def gen(
    jobs: Annotated[
        list[int] | None,
        Option("-n", "--jobs", metavar="N", help="How many jobs (20). With --suite, a size to keep; may be repeated."),
    ] = None,
    scheme: Annotated[
        str | None, Option(metavar="paper|hard", autocompletion=_SCHEMES, help="The paper's due dates, or tight ones.")
    ] = None,
    max_lag: Annotated[int | None, Option(metavar="N", help="The longest lag (7 for paper, 50 for hard).")] = None,
    tardiness_factor: Annotated[
        float | None, Option(metavar="T", help="Hard only: how early due dates are (0.6).")
    ] = None,
    due_range: Annotated[float | None, Option(metavar="R", help="Hard only: how spread out they are (0.6).")] = None,
    seed: Seed = 1,
    suite: Annotated[
        str | None, Option(metavar="paper|hard", autocompletion=_SCHEMES, help="Write a whole suite to the folder -o.")
    ] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="PATH", help="A file, or a suite's folder.")
    ] = None,
) -> None:
    """Print a random instance, or write a suite to a folder.

    \b
    Examples:
      lagflow gen -n 40 --scheme hard --seed 7 -o instance.json
      lagflow gen --suite paper -o instances
    """
    if suite is None:
        if jobs and len(jobs) > 1:
            raise InputError("-n is given twice, but one instance has one size. Add --suite, or drop one.")
        size = jobs[0] if jobs else 20
        instance = generate(
            size, scheme or "paper", max_lag=max_lag, tardiness_factor=tardiness_factor, due_range=due_range, seed=seed
        )
        if output in (None, DASH):
            console.emit(dump_instance(instance))
        elif output and output.suffix.lower() in (".csv", ".tsv", ".xlsx"):
            raise InputError(f"gen writes JSON. For a table, add: | lagflow evaluate -o {printable(str(output))}")
        elif output:
            write_instance(instance, output / f"{instance.name}.json" if output.is_dir() else output)
        return
    if (scheme or suite).lower() != suite.lower() or tardiness_factor is not None or due_range is not None:
        raise InputError("a suite sets its own --scheme, --tardiness-factor and --due-range. Drop them.")
    instances = list(generate_suite(suite, jobs or (), max_lag=max_lag, seed=seed))
    if output is None or output == DASH:
        raise InputError("a suite is many files. Name their folder, as in -o instances.")
    make_folder(output)
    for instance in instances:
        write_instance(instance, output / f"{instance.name}.json")
    console.tell(f"Wrote {len(instances)} instances to {printable(str(output))}.")
