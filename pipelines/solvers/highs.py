"""HiGHS, which installs with lagflow."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.solvers.adapter import (
    NUMBER,
    SOLUTION_FILE,
    Adapter,
    Log,
    Program,
    Request,
    Solution,
    any_of,
    finite,
)

_INCUMBENTS = "incumbents.sol"
_LOOSEST_TOLERANCE = 1e-6
_STATUSES = {
    "Optimal": StopReason.FINISHED,
    "Infeasible": StopReason.MODEL_INFEASIBLE,
    "Primal infeasible or unbounded": StopReason.MODEL_INFEASIBLE,
    "Time limit reached": StopReason.TIME_LIMIT,
    "Memory limit reached": StopReason.MEMORY_LIMIT,
    "Interrupted by user": StopReason.INTERRUPTED,
    "Interrupted by HiGHS": StopReason.INTERRUPTED,
    # Limits that only a user's own option can set.
    "Solution limit reached": StopReason.FINISHED,
    "Iteration limit reached": StopReason.FINISHED,
    "Bound on objective reached": StopReason.FINISHED,
    "Target for objective reached": StopReason.FINISHED,
}
_NODE_ROW = re.compile(rf"[ A-Za-z]+(\d+[km]?) +\d+[km]? +\d+[km]? +[\d.]+% +({NUMBER})\*? +({NUMBER})")
_REPORT_ROW = re.compile(r"  (Status|Primal bound|Dual bound|Timing|Nodes) +(.+)")
_REFUSAL = re.compile(r'(?:ERROR|WARNING): +(?:\w*Option\w*:|Cannot read value|Value ".*option)')


class Highs(Adapter):
    name = "highs"
    how_to_get = "It installs with lagflow: run `pip install --force-reinstall highsbox`"
    version_arguments = ("--version",)
    banner = re.compile(r"HiGHS (?:version )?(\d[\d.]*)")
    solution_start = re.compile(r"\s*(?:Model status|Objective \S+\s+# Columns|Columns\s+Index)")
    solution_files = (SOLUTION_FILE, _INCUMBENTS)
    sound_options = any_of(
        "time_limit threads parallel random_seed presolve solver run_crossover mip_rel_gap mip_abs_gap",
        r"(solution|log|read_solution|write_model)_file write_(solution|model)_to_file write_solution_style",
        r"output_flag log_to_console log_dev_level mip_report_level mip_min_logging_interval timeless_log",
        r"mip_improving_solution_\w+ mip_max_(nodes|stall_nodes|start_nodes|leaves|improving_sols) objective_target",
        r"mip_heuristic_\w+ mip_detect_symmetry mip_allow_restart mip_lp_age_limit mip_pool_(age|soft)_limit",
        "mip_pscost_minreliable mip_min_cliquetable_entries_for_parallelism mip_allow_cut_separation_at_nodes",
    )

    def is_sound(self, name: str, value: str) -> bool:
        if name == "mip_feasibility_tolerance":  # HiGHS also drops nodes that are within it of the incumbent
            return (finite(value) or 1) <= _LOOSEST_TOLERANCE
        return super().is_sound(name, value)

    def note_given(self, log: Log, options: Mapping[str, str]) -> None:
        log.lists_options = True
        for name, value in options.items():
            self.note_option(log, name, value)

    def candidates(self) -> Iterator[Program]:
        yield from super().candidates()
        try:
            import highsbox
        except ImportError:
            return
        libraries = os.pathsep.join(filter(None, [highsbox.highs_lib_dir(), os.environ.get("LD_LIBRARY_PATH")]))
        yield Program([highsbox.highs_bin_path()], highsbox.highs_bin_path(), {"LD_LIBRARY_PATH": libraries})

    def prepare(self, folder: Path, request: Request) -> list[str]:
        options = {
            "time_limit": request.time_limit,
            "random_seed": request.seed,
            "threads": request.threads,
            "mip_rel_gap": request.relative_gap,
            "mip_abs_gap": request.absolute_gap,
            "mip_feasibility_tolerance": request.integrality,
            # A signal kills HiGHS outright, so it saves each incumbent as it finds it.
            "mip_improving_solution_save": "true",
            "mip_improving_solution_report_sparse": "true",
            "mip_improving_solution_file": _INCUMBENTS,
            **request.options,
        }
        (folder / "options.txt").write_text("".join(f"{key}={value}\n" for key, value in options.items()))
        return ["--model_file", request.model, "--options_file", "options.txt", "--solution_file", SOLUTION_FILE]

    def read_log_line(self, log: Log, line: str) -> None:
        if row := _NODE_ROW.match(line):
            log.nodes = int(row[1]) if row[1].isdecimal() else log.nodes
            log.note_bound(row[2], digits=6)
            log.note_best(row[3])
        elif row := _REPORT_ROW.match(line):
            first = row[2].split()[0]
            match row[1]:
                case "Status":
                    log.stop_reason = _STATUSES.get(row[2], StopReason.SOLVER_ERROR)
                case "Primal bound":
                    log.note_best(first)
                case "Dual bound":  # it takes in the nodes that were set aside for being within the gap
                    log.note_bound(first, digits=12)
                case "Timing":
                    log.seconds = finite(first)
                case "Nodes" if first.isdecimal():
                    log.nodes = int(first)
        elif option := re.match(r"Set option (\w+) to (\S*)", line):
            log.lists_options = True  # older versions list none
            self.note_option(log, option[1], option[2])
        elif re.match(r"  Model  +\S", line):
            log.model_line = line
        elif _REFUSAL.match(line):
            log.bad_option = log.bad_option or line

    def read_solution(self, text: str) -> Solution:
        status = re.search(r"Model status:?\s+(.+)", text)
        stop_reason = _STATUSES.get(status[1].strip(), StopReason.SOLVER_ERROR) if status else None
        if text.lstrip().startswith("Columns"):
            return _tabular(text, stop_reason)
        blocks = list(re.finditer(rf"Objective ({NUMBER})\s*\n# Columns -?(\d+)\s*\n", text))
        # In a file of incumbents the last is the best, unless a signal cut it short.
        for block in reversed(blocks):
            lines = text[block.end() :].split("\n", int(block[2]))
            if len(lines) > int(block[2]):
                values = {name: float(value) for name, value, *_ in map(str.split, lines[:-1])}
                return Solution(stop_reason, values, finite(block[1]))
        if blocks or not re.search(r"# Primal solution values\s+None", text):
            raise ValueError("it is cut short")
        return Solution(stop_reason, {})


def _tabular(text: str, stop_reason: StopReason | None) -> Solution:
    """`write_solution_style=1`. A row ends in: value, perhaps a dual value, type and name."""
    objective = re.search(rf"Objective value: ({NUMBER})", text)
    rows = re.findall(rf"(?m)^ *\d+ +(?:[A-Z]+ +)?{NUMBER} +{NUMBER} +({NUMBER}) .* (\S+)\s*$", text.split("\nRows")[0])
    return Solution(
        stop_reason, {name: float(value) for value, name in rows}, finite(objective[1]) if objective else None
    )
