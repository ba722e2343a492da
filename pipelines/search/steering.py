"""The order in which the compiled parts of the search run."""

from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

import numpy as np

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.search.annealing import anneal, anneal_until_stopped
from lagflow.pipelines.search.grid import finest_grid
from lagflow.pipelines.search.jobs import Jobs, as_arrays
from lagflow.pipelines.search.plan import Plan
from lagflow.pipelines.search.record import Record
from lagflow.pipelines.search.tree import Tree

MOST_JOBS = 250  # beyond this, no grid that fits is fine enough to be worth its time
PROCESS_BYTES = 180_000_000  # Python and numba themselves
USABLE_SHARE = 0.9  # the allocator holds back the rest
POLL_SECONDS, GRACE_SECONDS = 0.05, 0.4


def steer(record: Record, plan: Plan, memory_limit: int, threads: int, seed: int) -> None:
    """Searches until the record stops. The calling thread only waits, so that it is free to heed signals and limits."""
    jobs, random = as_arrays(record.times), np.random.default_rng(seed)
    pool = ThreadPoolExecutor(threads)
    if len(record.times) > MOST_JOBS:
        runs = [pool.submit(anneal_until_stopped, jobs, record, own) for own in random.spawn(threads)]
    else:
        runs = [pool.submit(_prove, jobs, record, plan, memory_limit, threads, random)]
    pool.shutdown(wait=False)
    try:
        while not (ended := wait(runs, POLL_SECONDS, FIRST_COMPLETED).done):
            record.check()
        ended.pop().result()
    except MemoryError:
        record.stop(StopReason.MEMORY_LIMIT)
    finally:
        record.stop(StopReason.INTERRUPTED)  # unless there is a reason already: ends the other threads
        wait(runs, GRACE_SECONDS)


def _prove(
    jobs: Jobs, record: Record, plan: Plan, memory_limit: int, threads: int, random: np.random.Generator
) -> None:
    memory = max(int(USABLE_SHARE * memory_limit) - PROCESS_BYTES, memory_limit // 4)
    if plan.first_schedule:
        anneal(jobs, record, random)
    if grid := finest_grid(record.times, record.best, memory // 2, plan.least_unit):
        Tree(jobs, grid, record, plan, memory, threads).search(random)
    else:
        record.stop(StopReason.MEMORY_LIMIT)
