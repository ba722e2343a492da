"""The built-in search beside HiGHS on F1 and CP-SAT, each run in a fresh process with the same threads and time."""

import argparse
import resource
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import groupby
from math import ceil
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean, mean

from lagflow.instances import Instance, generate, generate_suite, read_instance
from lagflow.pipelines import Settings, solve

SOLVERS = ("builtin", "highs", "cp-sat")
Found = tuple[float | None, float, float]  # the total, the bound and the seconds


@dataclass(frozen=True)
class Run:
    total: float | None
    bound: float
    seconds: float
    megabytes: float

    @property
    def gap(self) -> float:
        """A run with no schedule counts as 100%."""
        return 1 if self.total is None else (self.total - self.bound) / self.total if self.total else 0


def with_lagflow(instance: Instance, solver: str, time_limit: float, threads: int) -> Found:
    result = solve(instance, Settings(solver=solver, time_limit=time_limit, threads=threads))
    total = None if result.total_tardiness is None else float(result.total_tardiness)
    return total, float(result.lower_bound or 0), result.seconds or 0


def with_cp_sat(instance: Instance, time_limit: float, threads: int) -> Found:
    from pyjobshop import Model

    model, times = Model(), instance.whole_times
    machines = model.add_machine(), model.add_machine()
    firsts, seconds = [], []
    for a, b, lag, due in zip(times.a, times.b, times.lag, times.due, strict=True):
        job = model.add_job(due_date=due)
        firsts.append(model.add_task(job))
        seconds.append(model.add_task(job))
        model.add_mode(firsts[-1], machines[0], a)
        model.add_mode(seconds[-1], machines[1], b)
        model.add_end_before_start(firsts[-1], seconds[-1], delay=lag)
    model.add_same_sequence(*machines, firsts, seconds)
    model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=time_limit, num_workers=threads, display=False)
    total = result.objective * float(times.unit) if result.objective < float("inf") else None
    return total, max(0, ceil(result.lower_bound - 1e-6)) * float(times.unit), result.runtime


def run(instance: Instance, solver: str, time_limit: float, threads: int) -> Run:
    if solver == "cp-sat":
        found = with_cp_sat(instance, time_limit, threads)
    else:
        found = with_lagflow(instance, solver, time_limit, threads)
    whose = resource.RUSAGE_CHILDREN if solver == "highs" else resource.RUSAGE_SELF
    return Run(*found, resource.getrusage(whose).ru_maxrss / 1024)


def chosen_instances(options: argparse.Namespace) -> Iterator[Instance]:
    if options.files:
        yield from map(read_instance, options.files)
    elif options.suite == "single":
        yield from (generate(jobs, "hard", max_lag=options.max_lag, seed=options.seed) for jobs in options.jobs)
    else:
        suite = generate_suite(options.suite, options.jobs, max_lag=options.max_lag, seed=options.seed)
        yield from (each for each in suite if int(str(each.origin["seed"])) < options.seed + options.seeds)


def summary(jobs: int, solver: str, runs: list[Run]) -> str:
    seconds, gaps = [max(0.01, each.seconds) for each in runs], [each.gap for each in runs]
    cells = (
        jobs,
        solver,
        f"{gaps.count(0)} of {len(runs)}",
        f"{geometric_mean(seconds):.2f}",
        f"{max(each.seconds for each in runs):.2f}",
        f"{sum(each.seconds for each in runs):.3f}",
        f"{mean(gaps):.2%}",
        f"{max(gaps):.2%}",
        f"{max(each.megabytes for each in runs):.0f}",
    )
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="instances to use in place of a suite")
    parser.add_argument("--suite", choices=["hard", "paper", "single"], default="hard", help="single: one a size")
    parser.add_argument("-n", "--jobs", type=int, nargs="+", default=[])
    parser.add_argument("--max-lag", type=int)
    parser.add_argument("--seed", type=int, default=1, help="the first seed")
    parser.add_argument("--seeds", type=int, default=5, help="at most so many seeds of each class")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=1)
    options, rows = parser.parse_args(), []
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        pool.submit(run, generate(20, "hard"), "builtin", 60, 1).result()  # compiling would count towards the memory
        for jobs, instances in groupby(chosen_instances(options), key=lambda instance: len(instance.jobs)):
            runs: dict[str, list[Run]] = {solver: [] for solver in options.solvers}
            for instance in instances:
                for solver, own in runs.items():
                    own.append(pool.submit(run, instance, solver, options.time_limit, options.threads).result())
                    print(instance.name, solver, own[-1], flush=True)
            rows += [summary(jobs, solver, own) for solver, own in runs.items()]
    print("\n| Jobs | Solver | Proved | Geometric mean s | Longest s | Total s | Mean gap | Worst gap | Peak MB |")
    print("|---" * 9 + "|", *rows, sep="\n")


if __name__ == "__main__":
    main()
