"""Runs the steps of a search in a thread, while the calling thread watches the limits."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from lagflow.pipelines.cpus import usable_cpus
from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.record import Record
from lagflow.pipelines.search.core.switches import Switches
from lagflow.pipelines.search.kernels.team import Team, Workers

# The function `search` of a module `steps`. Its third argument is the bytes that it may use.
Steps = Callable[[Switches, Workers, int, np.random.Generator], None]


def steer(
    steps: Steps, record: Record, switches: Switches, memory_limit: int, threads: int, seed: int
) -> None:
    """Runs the steps until they end, or the record says that the run is over.

    The search has a thread of its own. The calling thread only waits, so that it is free to heed
    signals and limits.
    """
    memory = _memory_for_search(memory_limit)
    workers = Workers(Team(min(threads, usable_cpus())), record)
    pool = ThreadPoolExecutor(1)
    run = pool.submit(steps, switches, workers, memory, np.random.default_rng(seed))
    pool.shutdown(wait=False)
    try:
        while not wait([run], TUNING.poll_seconds).done:
            record.check()
        run.result()
    except MemoryError:
        record.stop(StopReason.MEMORY_LIMIT)
    finally:
        # This ends the other threads. If the run has a reason to stop already, that one stands.
        record.stop(StopReason.INTERRUPTED)
        wait([run], TUNING.grace_seconds)


def _memory_for_search(memory_limit: int) -> int:
    """Returns the bytes that the search may use.

    That is what the process itself leaves of the limit, but at least a quarter of it.
    """
    spare = int(TUNING.usable_memory * memory_limit) - TUNING.process_bytes
    return max(spare, memory_limit // 4)
