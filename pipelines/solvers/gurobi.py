"""The files of Gurobi, which the user runs."""

import json
import re

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.solvers.adapter import NUMBER, Log, Reader, Solution, any_of, finite, named_values

_ENDINGS = {
    "Optimal solution found": StopReason.FINISHED,
    "Model is infeasible": StopReason.MODEL_INFEASIBLE,
    "Time limit reached": StopReason.TIME_LIMIT,
    "Work limit reached": StopReason.TIME_LIMIT,
    "Memory limit reached": StopReason.MEMORY_LIMIT,
    "Solve interrupted": StopReason.INTERRUPTED,
    "Node limit reached": StopReason.FINISHED,
    "Solution limit reached": StopReason.FINISHED,
}
_VALUE_LINE = re.compile(rf"(\S+) +({NUMBER})\s*")


class Gurobi(Reader):
    name = "gurobi"
    banner = re.compile(r"Gurobi Optimizer version (\d[\d.]*)")
    solution_start = re.compile(r'\s*(?:# (?:Solution for model|Objective value|MIP start)|\{\s*"SolutionInfo")')
    sound_options = any_of(
        r"(Time|Work|Node|Solution|SoftMem|Mem)Limit Threads Seed MIPGap(Abs)? MIPFocus Method NodeMethod Presolve",
        r"Heuristics NoRelHeurTime \w*Cuts CutPasses Symmetry VarBranch NumericFocus IntegralityFocus IntFeasTol",
        r"Nodefile(Start|Dir) LogFile LogToConsole OutputFlag DisplayInterval ResultFile JSONSolDetail",
        r"Username LicenseID WLS\w+ TokenServer",
    )

    def read_log_line(self, log: Log, line: str) -> None:
        if line.startswith("Gurobi Optimizer version"):
            # From 12 on, every solve lists the parameters that are not at their defaults.
            log.lists_options = int((log.version or "0").partition(".")[0][:9]) >= 12
        elif option := re.match(r"(?:Set parameter (\w+)|([A-Z]\w+)  [^ ]\S*$)", line):
            self.note_option(log, option[1] or option[2])
        elif line.startswith(("Read LP format", "Read MPS format")):
            log.model_line = line
        elif effort := re.match(rf"Explored (\d{{1,18}}) nodes .* in ({NUMBER}) seconds", line):
            log.nodes, log.seconds = int(effort[1]), finite(effort[2])
        elif summary := re.match(r"Best objective (\S+), best bound (\S+),", line):
            log.note_best(summary[1], digits=13)
            log.note_bound(summary[2], digits=13)
        else:
            log.stop_reason = next((_ENDINGS[words] for words in _ENDINGS if line.startswith(words)), log.stop_reason)

    def read_solution(self, text: str) -> Solution:
        if text.lstrip().startswith("{"):
            return _from_json(text)
        objective = re.search(rf"# Objective value = ({NUMBER})", text)
        lines = ["" if line.startswith("#") else line for line in text.splitlines()]
        values = named_values(lines, _VALUE_LINE, 1)
        return Solution(StopReason.FINISHED, values, finite(objective[1]) if objective else None)


def _from_json(text: str) -> Solution:
    try:
        document = json.loads(text)
        values = {str(variable["VarName"]): float(variable["X"]) for variable in document.get("Vars", [])}
        return Solution(StopReason.FINISHED, values, finite(str(document["SolutionInfo"].get("ObjVal"))))
    except (json.JSONDecodeError, AttributeError, KeyError, TypeError, RecursionError):
        raise ValueError("it is not whole JSON with a name and a value for each variable") from None
