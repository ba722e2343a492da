"""The order in which the compiled parts of the search run."""

import numpy as np

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.search.annealing import anneal, anneal_until_stopped
from lagflow.pipelines.search.grid import finest_grid
from lagflow.pipelines.search.jobs import as_arrays
from lagflow.pipelines.search.plan import Plan
from lagflow.pipelines.search.record import Record
from lagflow.pipelines.search.tree import Tree

MOST_JOBS = 400  # beyond this, no grid that fits is fine enough to be worth its time
PROCESS_BYTES = 250_000_000  # Python and numba themselves


def steer(record: Record, plan: Plan, memory_limit: int, threads: int, seed: int) -> None:
    jobs, random = as_arrays(record.times), np.random.default_rng(seed)
    memory = max(memory_limit - PROCESS_BYTES, memory_limit // 4)
    if len(record.times) > MOST_JOBS:
        anneal_until_stopped(jobs, record, random, threads)
    if plan.first_schedule:
        anneal(jobs, record, random)
    if grid := finest_grid(record.times, record.best, memory // 2, plan.least_unit):
        Tree(jobs, grid, record, plan, memory, threads).search(random)
    else:
        record.stop(StopReason.MEMORY_LIMIT)
