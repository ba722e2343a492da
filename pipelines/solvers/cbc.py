"""CBC, from COIN-OR."""

import re
from pathlib import Path

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.solvers.adapter import NUMBER, SOLUTION_FILE, Adapter, Log, Request, Solution, finite

# CBC drops what is not this much better than its incumbent, and still says "optimal".
_INCREMENT = 1e-5
_STATUSES = (
    (r"within gap tolerance", StopReason.GAP_LIMIT),
    (r"^Optimal", StopReason.FINISHED),
    (r"[Ii]nfeasible", StopReason.MODEL_INFEASIBLE),
    # In a solution file, SIGINT shows as a limit on iterations.
    (r"ctrl-c|Stopped on iterations$", StopReason.INTERRUPTED),
    (r"Stopped on time", StopReason.TIME_LIMIT),
    (r"Stopped on (node|solution|iteration)", StopReason.FINISHED),
)
_INFEASIBLE_AT_ONCE = re.compile(r"Problem is infeasible|Pre-processing says infeasible")
_BEST = re.compile(rf"(?:Cbc00(?:04|12|16)I Integer solution of|Objective value:) +({NUMBER})")
_BOUND = re.compile(rf"(?:Cbc0010I .*best possible|Cbc0005I .*best possible|Continuous objective value is) ({NUMBER})")
_REFUSAL = re.compile(
    r"No match for|Short match for|Multiple matches for|.* is illegal for|.* valid range is|<?Possible options"
)
_VALUE_LINE = re.compile(rf"(?:\*\*)? *\d+ +(\S+) +({NUMBER}) +{NUMBER}\s*")


class Cbc(Adapter):
    name = "cbc"
    how_to_get = "Install it with `apt install coinor-cbc`, `brew install cbc` or `conda install coin-or-cbc`"
    version_arguments = ("-quit",)
    banner = re.compile(r"(?m)^Version: (\S+)")
    solution_start = re.compile(
        r"\s*(?:Optimal|Infeasible|Integer infeasible|Unbounded|Stopped|Status).* objective value"
    )
    # Through a pipe, its log comes in blocks of several kilobytes.
    needs_terminal = True

    def prepare(self, folder: Path, request: Request) -> list[str]:
        options = {
            "timeMode": "elapsed",
            "sec": request.time_limit,
            "ratioGap": request.relative_gap,
            "allowableGap": request.absolute_gap,
            "integerTolerance": request.integrality,
            # To CBC, seed 0 is the time of day, and 0 threads is the plain serial search.
            "randomSeed": request.seed + 1,
            "randomCbcSeed": request.seed + 1,
            **({"threads": request.threads} if request.threads > 1 else {}),
            **request.options,
        }
        settings = [word for key, value in options.items() for word in (f"-{key.lstrip('-')}", str(value))]
        return [request.model, *settings, "-solve", "-solution", SOLUTION_FILE, "-quit"]

    def read_log_line(self, log: Log, line: str) -> None:
        if line.startswith("Result - "):
            log.stop_reason = _stop_reason(line.removeprefix("Result - "))
        elif _INFEASIBLE_AT_ONCE.match(line):
            log.stop_reason = StopReason.MODEL_INFEASIBLE
        elif best := _BEST.match(line):
            log.note_best(best[1])
            if line.startswith("Objective value") and log.stop_reason is StopReason.FINISHED:
                log.note_bound(best[1], digits=15)
                log.rounding += _INCREMENT
        elif bound := _BOUND.match(line):
            log.note_bound(bound[1], digits=6)
        elif bound := re.match(rf"Lower bound: +({NUMBER})", line):
            log.note_bound(bound[1], digits=15)
            log.rounding += 0.0005 + _INCREMENT
        elif nodes := re.match(r"(?:Enumerated nodes: +|Cbc0010I After )(\d+)", line):
            log.nodes = int(nodes[1])
        elif seconds := re.match(rf"Time \(Wallclock seconds\): +({NUMBER})", line):
            log.seconds = finite(seconds[1])
        elif option := re.match(r"(?:Option for )?(\w+) (?:was )?changed from", line):
            log.note_option(option[1])
        elif line.startswith("command line - "):
            log.model_line = line
        elif _REFUSAL.match(line) and "for threads" not in line:
            log.bad_option = log.bad_option or line

    def read_solution(self, text: str) -> Solution:
        first, *lines = text.strip().splitlines()
        status, _, objective = first.partition(" - objective value")
        stop_reason = _stop_reason(status)
        if "no integer solution" in status or stop_reason is StopReason.MODEL_INFEASIBLE:
            return Solution(stop_reason, {})
        values = {}
        for number, line in enumerate(lines, 2):
            if row := _VALUE_LINE.fullmatch(line):
                values[row[1]] = float(row[2])
            elif line.strip():
                raise ValueError(f"line {number} is not an index, a name and two numbers")
        return Solution(stop_reason, values, finite(objective))


def _stop_reason(status: str) -> StopReason:
    return next((reason for pattern, reason in _STATUSES if re.search(pattern, status)), StopReason.SOLVER_ERROR)
