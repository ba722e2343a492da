"""The built-in exact search. `docs/search.md` describes the method."""

import time
import traceback
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from lagflow.instances.model.whole_times import WholeTimes
from lagflow.pipelines.outcome import Monitor, Outcome, StopReason
from lagflow.pipelines.search.core.blocks import independent_blocks, search_blocks
from lagflow.pipelines.search.core.numpy_threads import one_thread_for_numpy
from lagflow.pipelines.search.core.orders import (
    due_date_order,
    priority_order,
    release_order,
    urgency_order,
)
from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.record import Record, Stopped
from lagflow.pipelines.search.core.simple_bound import simple_bound
from lagflow.pipelines.search.core.switches import Switches
from lagflow.pipelines.search.core.two_machines import is_two_machine_case, johnson_order
from lagflow.pipelines.search.two_machine.quick_finish import finish_quickly

if TYPE_CHECKING:
    from lagflow.pipelines.search.steering import Steps

__all__ = ["Plan", "Switches", "search"]

Plan = Switches
"""The name under which `Switches` was first released."""

FIRST_ORDERS = (due_date_order, urgency_order, release_order, priority_order)
_MOST_ERROR_CHARACTERS = 300


def search(
    times: WholeTimes,
    *,
    time_limit: float,
    gap: float,
    memory_limit: int,
    threads: int,
    seed: int,
    monitor: Monitor,
    plan: Switches | None = None,
    outside_seconds: float = 0,
) -> Outcome:
    """Searches for the order of least total tardiness, until it has a proof or meets a limit.

    Args:
        times: The instance, as `Instance.whole_times` gives it.
        time_limit: Wall seconds. Loading the compiled search counts, and compiling it does not.
        gap: The search stops once (total − bound) / total is at most this.
        memory_limit: The most memory for the process, in bytes.
        threads: The most threads to use.
        seed: The seed of all random choices.
        monitor: Hears of progress, and can stop the search.
        plan: Turns parts of the search off, for tests and measurements.
        outside_seconds: The time for reading and saving, which the limit must also cover. The
            search keeps at least half of the limit for itself.

    Returns:
        The best order found, a lower bound on every order, and why the search stopped. After an
        unexpected error it has the best order so far, no bound, and a message.
    """
    searcher = _Searcher(
        time_limit, outside_seconds, gap, memory_limit, threads, seed, plan or Switches()
    )
    try:
        blocks = independent_blocks(times)
        if len(blocks) == 1:
            return searcher.search(times, 1, monitor)
        return search_blocks(times, blocks, searcher.search, monitor)
    except Exception as error:
        others = (job for job in range(len(times)) if job not in times.first)
        return _failed(Outcome(StopReason.SOLVER_ERROR, order=(*times.first, *others)), error)


@dataclass
class _Searcher:
    """Searches one block of jobs after another, under one set of limits."""

    time_limit: float
    outside_seconds: float
    gap: float
    memory_limit: int
    threads: int
    seed: int
    switches: Switches
    seconds_spent: float = 0

    def search(self, times: WholeTimes, share: float, monitor: Monitor) -> Outcome:
        """Searches these jobs for a share of the time that is left."""
        record = Record(times, self._seconds_for(share), self.gap, monitor)
        try:
            if self.switches.first_schedule:
                _start_without_kernels(record)
            record.check()
            with record.clocks_paused():
                steps, loading_seconds = _load_steps(record.jobs, monitor)
            self.outside_seconds += loading_seconds
            record.time_limit = self._seconds_for(share)
            from lagflow.pipelines.search.steering import steer

            steer(steps, record, self.switches, self.memory_limit, self.threads, self.seed)
        except Stopped:
            pass
        except Exception as error:
            return _failed(record.outcome(), error)
        finally:
            self.seconds_spent += record.seconds
        return record.outcome()

    def _seconds_for(self, share: float) -> float:
        """Returns a share of the seconds that are left for searching."""
        if not share:
            return 0  # even with no time limit, where the product would not be a number
        for_searching = max(self.time_limit / 2, self.time_limit - self.outside_seconds)
        return share * (for_searching - self.seconds_spent)


def _load_steps(jobs: WholeTimes, monitor: Monitor) -> tuple["Steps", float]:
    """Imports the steps for these jobs, and with them just the compiled code that they need.

    Returns the steps, and the seconds that loading took. Those count as 0 if it had to compile.
    """
    if not is_two_machine_case(jobs):
        parts = ["branching"]
    elif len(jobs) <= TUNING.most_jobs_for_passes:
        # A few jobs may need the passes for any line as well. The steps are the last part's.
        parts = ["branching", "two_machine"]
    else:
        parts = ["two_machine"]
    started = time.perf_counter()
    with one_thread_for_numpy():
        from lagflow.pipelines.search.kernels.compiling import watched

        with watched(monitor, "+".join(parts)) as watcher:
            for part in parts:
                steps = import_module(f"{__name__}.{part}.steps").search
    loading_seconds = 0 if watcher.has_compiled else time.perf_counter() - started
    return steps, loading_seconds


def _failed(outcome: Outcome, error: Exception) -> Outcome:
    """Reports an unexpected error. The best order is kept, but its bound cannot be trusted."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    cause = f"{type(error).__name__}: {str(error)[:_MOST_ERROR_CHARACTERS]} ({place})"
    message = (
        f"the built-in search stopped on an unexpected error: {cause}. "
        "The schedule is the best that it had found by then. "
        "This is a fault in lagflow, and worth reporting."
    )
    return replace(outcome, stop_reason=StopReason.SOLVER_ERROR, bound=None, message=message)


def _start_without_kernels(record: Record) -> None:
    """Offers the sorted orders and the simple bound, and tries for a quick proof."""
    has_two_machines = is_two_machine_case(record.jobs)
    first_orders = (*FIRST_ORDERS, johnson_order) if has_two_machines else FIRST_ORDERS
    # Once the best total is 0, nothing is left to find or to prove.
    for first_order in first_orders:
        if record.best:
            record.offer(first_order(record.jobs))
    if record.best:
        record.prove(simple_bound(record.jobs))
        record.check()
        if has_two_machines:
            finish_quickly(record)
