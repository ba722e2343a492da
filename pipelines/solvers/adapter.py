"""What lagflow needs to know of a solver program: where it is, how to ask it, and how to read its answer."""

import math
import re
import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from lagflow.pipelines.outcome import StopReason

NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf)"
# Options that let a solver drop better solutions, or that change the problem, in any of the solvers' spellings.
_UNSOUND_OPTION = re.compile(
    r"cutoff|increment|objdifference|objective_bound|infinite|matrix_value|dual\w*tol|optimality|direction",
    re.IGNORECASE,
)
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
    # An option is set under which the solver's bound is no bound.
    unsound: bool = False
    nodes: int | None = None
    seconds: float | None = None
    # What the solver refused, or why it gave up, in words for the user.
    bad_option: str | None = None
    complaint: str | None = None

    def note_option(self, name: str) -> None:
        self.unsound = self.unsound or bool(_UNSOUND_OPTION.search(name))

    def note_best(self, text: str) -> None:
        if (value := finite(text)) is not None:
            self.best = value

    def note_bound(self, text: str, *, digits: int) -> None:
        """`digits` is how many significant ones the solver prints at this place."""
        if (value := finite(text)) is not None:
            self.bound, self.rounding = value, 0.5 * 10 ** (math.floor(math.log10(abs(value) or 1)) + 1 - digits)


@dataclass(frozen=True)
class Solution:
    """`values` is empty when the solver had no integer solution."""

    stop_reason: StopReason | None
    values: Mapping[str, float]
    objective: float | None = None
    nodes: int | None = None


class Adapter(ABC):
    name: ClassVar[str]
    how_to_get: ClassVar[str]
    version_arguments: ClassVar[Sequence[str]]
    # Its one group is the version. It matches the answer to `version_arguments`, and the log.
    banner: ClassVar[re.Pattern[str]]
    solution_start: ClassVar[re.Pattern[str]]
    # The first of these files that holds a solution is used.
    solution_files: ClassVar[Sequence[str]] = (SOLUTION_FILE,)
    needs_terminal: ClassVar[bool] = False

    def candidates(self) -> Iterator[Program]:
        """In order of choice."""
        if found := shutil.which(self.name):
            path = str(Path(found).absolute())
            yield Program([path], path)

    def read_line(self, log: Log, line: str) -> None:
        if not log.version and (match := self.banner.search(line)):
            log.version = match[1]
        self.read_log_line(log, line.rstrip())

    @abstractmethod
    def prepare(self, folder: Path, request: Request) -> list[str]:
        """Writes any files that the solver needs, and returns its arguments."""

    @abstractmethod
    def read_log_line(self, log: Log, line: str) -> None: ...

    @abstractmethod
    def read_solution(self, text: str) -> Solution:
        """A `ValueError` says what is wrong with the file."""


def finite(text: str) -> float | None:
    """Solvers print a huge number, or none, for a value that they do not have yet."""
    try:
        value = float(text)
    except ValueError:
        return None
    return value if abs(value) < 1e19 else None
