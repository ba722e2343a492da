"""Runs one solver on one instance in a fresh process, and keeps such runs in a log."""

import fcntl
import json
import os
import subprocess
import sys
import tempfile
import time
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple, TextIO

from lagflow.instances import Instance, write_instance

from measuring import LAGFLOW
from rivals import RIVALS

RIVALS_SCRIPT = Path(__file__).with_name("rivals.py")
# The exit code of a lagflow that worked, but found no schedule.
NO_SCHEDULE = 3


class Contender(NamedTuple):
    """A solver on some number of threads. The solver may be the path of another lagflow."""

    solver: str
    threads: int

    def __str__(self) -> str:
        return f"{self.solver} × {self.threads}" if self.threads > 1 else self.solver


class Trial(NamedTuple):
    """What tells one run in a log from the others. `instance` is a name within the `group`."""

    group: str
    instance: str
    solver: str
    threads: int
    time_limit: float


@dataclass(frozen=True)
class Run:
    """What one contender achieved on one instance.

    Attributes:
        total: The total tardiness of its schedule, or `None` if it found none.
        lower_bound: The lower bound that it proved.
        seconds: The time that it reports.
        wall_seconds: The time of its whole process.
        megabytes: The peak memory of its process.
        error: Why the process failed, if it did. Its other figures then count for nothing.
    """

    total: float | None
    lower_bound: float
    seconds: float
    wall_seconds: float
    megabytes: float
    error: str | None = None

    @property
    def gap(self) -> float:
        """The share of the total that is not proved. A run with no schedule counts as 100%."""
        if self.total is None:
            return 1
        if self.total == 0:
            return 0
        return (self.total - self.lower_bound) / self.total

    def __str__(self) -> str:
        if self.error:
            return f"error: {self.error}"
        cost = f"{self.seconds:.2f} s of {self.wall_seconds}, {self.megabytes} MB"
        if self.total is None:
            return f"no schedule, {cost}"
        return f"total {self.total}, bound {self.lower_bound}, gap {self.gap:.2%}, {cost}"


def command_for(solver: str) -> list[str | Path]:
    """Returns the start of the command that solves an instance and prints the result as JSON."""
    if solver in RIVALS:
        return [sys.executable, RIVALS_SCRIPT, "--solver", solver]
    if os.sep in solver:
        return [solver, "solve", "--json"]
    return [LAGFLOW, "solve", "--json", "--solver", solver]


def run(instance: Instance, contender: Contender, time_limit: float) -> Run:
    """Solves an instance in a fresh process."""
    limits = ["--time-limit", str(time_limit), "--threads", str(contender.threads)]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as messages:
        path = Path(folder, "instance.json")
        write_instance(instance, path)
        command = [*command_for(contender.solver), path, *limits]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=messages) as child:
            printed = child.stdout.read()
            # Unlike `child.wait`, this also gives the child's peak memory.
            _, status, usage = os.wait4(child.pid, 0)
        wall_seconds = round(time.perf_counter() - started, 2)
        messages.seek(0)
        last_message = messages.read().strip().rpartition("\n")[2]

    megabytes = round(usage.ru_maxrss / 1024)
    code = os.waitstatus_to_exitcode(status)
    if code not in (0, NO_SCHEDULE) or not printed:
        ending = f"signal {-code}" if code < 0 else f"exit code {code}"
        error = f"{ending}. {last_message}".strip()
        return Run(None, 0, 0, wall_seconds, megabytes, error)
    result = json.loads(printed)
    return Run(
        total=result["total_tardiness"],
        lower_bound=result["lower_bound"] or 0,
        seconds=result["seconds"] or 0,
        wall_seconds=wall_seconds,
        megabytes=megabytes,
    )


class Log:
    """A file with one line of JSON for each run, which several processes may append to."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def runs(self) -> dict[Trial, Run]:
        """Returns the runs that have ended so far, in any process."""
        self._file.seek(0)
        runs = {}
        for line in self._file:
            fields = json.loads(line)
            trial = Trial(*(fields.pop(name) for name in Trial._fields))
            runs[trial] = Run(**fields)
        return runs

    def claim(self, trial: Trial) -> bool:
        """Takes a trial for this process, unless another has taken it or the log has its run."""
        # Each trial has its own byte to lock. A lock ends with its process, so none goes stale.
        byte = zlib.crc32(json.dumps(trial).encode())
        try:
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, byte)
        except (BlockingIOError, PermissionError):
            return False
        return trial not in self.runs()

    def append(self, trial: Trial, run: Run) -> None:
        """Adds a run, and flushes it so that other processes see it."""
        self._file.write(json.dumps(trial._asdict() | asdict(run)) + "\n")
        self._file.flush()
