"""What lagflow needs to know of a solver program: where it is, how to ask it, and how to read its answer."""

import math
import re
import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from lagflow.pipelines.outcome import StopReason

NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf)"
SOLUTION_FILE, LOG_FILE = "solution.sol", "solver.log"
LARGEST_OUTPUT = 2**29


@dataclass(frozen=True)
class Program:
    """`path` is what to tell the user. `environment` is added to lagflow's own."""

    command: Sequence[str]
    path: str
    environment: Mapping[str, str] = field(default_factory=dict)
    version: str | None = None


@dataclass(frozen=True)
class Request:
    """`model` is a plain file name in the solver's folder. Gaps are in the model's objective."""

    model: str
    time_limit: float
    relative_gap: float
    absolute_gap: float
    integrality: float
    # Whether every coefficient of the rows is whole.
    whole_rows: bool
    threads: int
    seed: int
    options: Mapping[str, str]


@dataclass
class Log:
    """What a solver has said so far. `stop_reason` stays empty until it has said that it is done."""

    version: str | None = None
    # A line that names the model's file.
    model_line: str | None = None
    stop_reason: StopReason | None = None
    best: float | None = None
    bound: float | None = None
    # Half a unit in the last printed digit of `bound`.
    rounding: float = 0
    best_rounding: float = 0
    # The solver says that nothing better than `best` is left, but for what its tolerances let it pass over.
    is_closed: bool = False
    absolute_gap: float = 0
    relative_gap: float = 0
    # What is not this much better than `best` was dropped, as if every objective were a multiple of it.
    increment: float = 0
    # Whether the search may have stopped on a gap, whatever its closing line says.
    may_use_gaps: bool = False
    has_met_gap: bool = False
    # Whether every option in force has been seen, and those of them that are not known to be sound.
    lists_options: bool = False
    unsound: list[str] = field(default_factory=list)
    nodes: int | None = None
    seconds: float | None = None
    # What the solver refused, or why it gave up, in words for the user.
    bad_option: str | None = None
    complaint: str | None = None

    def note_best(self, text: str, *, digits: int = 10) -> None:
        if (value := finite(text)) is not None:
            self.best, self.best_rounding = value, _half_a_digit(value, digits)

    def note_bound(self, text: str, *, digits: int) -> None:
        """`digits` is how many significant ones the solver prints at this place."""
        if (value := finite(text)) is not None:
            self.bound, self.rounding = value, _half_a_digit(value, digits)


@dataclass(frozen=True)
class Solution:
    """`values` is empty when the solver had no integer solution."""

    stop_reason: StopReason | None
    values: Mapping[str, float]
    objective: float | None = None
    nodes: int | None = None
    # Of a file with no names: how many values it has. Their keys are then their places in the model's file, from 1.
    unnamed: int = 0


class Reader(ABC):
    """Reads what one solver writes."""

    name: ClassVar[str]
    # Its one group is the version. It matches the log.
    banner: ClassVar[re.Pattern[str]]
    solution_start: ClassVar[re.Pattern[str]]
    # Matches the whole name of each option that cannot lift a bound above the optimum. A list of the options that can
    # would never be complete.
    sound_options: ClassVar[re.Pattern[str]]

    def read_line(self, log: Log, line: str) -> None:
        if not log.version and (match := self.banner.search(line)):
            log.version = match[1]
        self.read_log_line(log, line.rstrip())

    def note_option(self, log: Log, name: str, value: str = "") -> None:
        if not self.is_sound(name, value) and name not in log.unsound:
            log.unsound.append(name)

    def is_sound(self, name: str, value: str) -> bool:
        return bool(self.sound_options.fullmatch(name))

    @abstractmethod
    def read_log_line(self, log: Log, line: str) -> None: ...

    @abstractmethod
    def read_solution(self, text: str) -> Solution:
        """A `ValueError` says what is wrong with the file."""


class Adapter(Reader):
    """Runs the solver too. Its `banner` also matches the answer to `version_arguments`."""

    how_to_get: ClassVar[str]
    version_arguments: ClassVar[Sequence[str]]
    # The first of these files that holds a solution is used.
    solution_files: ClassVar[Sequence[str]] = (SOLUTION_FILE,)
    needs_terminal: ClassVar[bool] = False

    def candidates(self) -> Iterator[Program]:
        """In order of choice."""
        if found := shutil.which(self.name):
            path = str(Path(found).absolute())
            yield Program([path], path)

    def note_given(self, log: Log, options: Mapping[str, str]) -> None:
        """For a solver whose log may not list the user's options under their full names."""

    @abstractmethod
    def prepare(self, folder: Path, request: Request) -> list[str]:
        """Writes any files that the solver needs, and returns its arguments."""


def any_of(*patterns: str) -> re.Pattern[str]:
    """Each pattern is words with spaces between."""
    return re.compile("|".join(" ".join(patterns).split()), re.IGNORECASE)


def named_values(lines: Iterable[str], row: re.Pattern[str], first_number: int) -> dict[str, float]:
    """The pattern's groups are a name and a value. Every line but a blank one must match it."""
    values = {}
    for number, line in enumerate(lines, first_number):
        if match := row.fullmatch(line):
            values[match[1]] = float(match[2])
        elif line.strip():
            raise ValueError(f"line {number} is not a variable with its value")
    return values


def _half_a_digit(value: float, digits: int) -> float:
    return 0.5 * 10.0 ** (math.floor(math.log10(abs(value) or 1)) + 1 - digits)


def finite(text: str) -> float | None:
    """Solvers print a huge number, or none, for a value that they do not have yet."""
    try:
        value = float(text)
    except ValueError:
        return None
    return value if abs(value) < 1e19 else None
