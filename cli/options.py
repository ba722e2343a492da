"""Options that several commands share, and turning their text into values."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lagflow.instances.errors import InputError, quoted


def one_of(*names: str) -> Callable[[str], list[str]]:
    """For shell completion."""
    return lambda incomplete: [name for name in names if name.startswith(incomplete)]


FORMULATIONS = one_of("F1", "F2", "F3", "F4", "F5")
SOLVERS = one_of("builtin", "highs", "cbc", "cplex")

InstancePath = Annotated[
    Path | None, Argument(metavar="[INSTANCE]", help="JSON, CSV, TSV, xlsx or plain text. Default: standard input.")
]
Columns = Annotated[
    str | None,
    Option(
        metavar="NAMES",
        help="A table's columns, in order (id,a,b,lag,due; - skips one) or by header (a=Saw,b=Paint,due=Ship).",
    ),
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook, by name or number.")]
Decimal = Annotated[
    str | None,
    Option(metavar="point|comma", autocompletion=one_of("point", "comma"), help="How to read a number such as 1,234."),
]
AsPublished = Annotated[
    bool, Option("--as-published", help="Use the paper's cuts in F3 to F5. They may miss the optimum.")
]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="Stop after this long, with the best schedule so far.")]
Gap = Annotated[str, Option(metavar="SHARE", help="Stop when the total is proved this near the least: 0.01 or 1%.")]
MemoryLimit = Annotated[str, Option(metavar="SIZE", help="For the built-in search: 500MB, 8GB. A bare number is GB.")]
Seed = Annotated[int, Option(metavar="N", help="The seed for random choices.")]
SolverPath = Annotated[Path | None, Option(metavar="FILE", help="The solver's program, if it is not on PATH.")]
SolverOptions = Annotated[
    list[str] | None, Option("--solver-option", metavar="KEY=VALUE", help="One of the solver's own. May be repeated.")
]
Keep = Annotated[Path | None, Option(metavar="DIR", help="Keep the model, log and solution of a solver program here.")]
Json = Annotated[bool, Option("--json", help="Print the JSON document and nothing else.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "-o",
        "--output",
        metavar="FILE",
        help="Save by suffix: .json, .csv, .xlsx, .svg, .png, .pdf, .html, .md, .tex or .txt. May be repeated.",
    ),
]


def parse_gap(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise InputError(f"--gap {quoted(text)} is not a number. Write 0.01 or 1%.") from None


def parse_size(text: str) -> int:
    if not (match := re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]+)?) *(?:([kmgt])i?b?)?", text.strip().lower())):
        raise InputError(f"--memory-limit {quoted(text)} is not a size. Write one such as 500MB or 8GB.")
    return int(float(match[1]) * 1024 ** (1 + "kmgt".index(match[2] or "g")))


def parse_pairs(pairs: Sequence[str] | None) -> dict[str, str]:
    return {key.strip(): value.strip() for key, _, value in (pair.partition("=") for pair in pairs or ())}
