"""The built-in exact search. `docs/search.md` describes the method."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from lagflow.instances.whole_times import WholeTimes
from lagflow.pipelines.outcome import Monitor, Outcome
from lagflow.pipelines.search.basics.bounds import simple_bound
from lagflow.pipelines.search.basics.finish import finish_quickly
from lagflow.pipelines.search.basics.orders import due_date_order, johnson_order, release_order, urgency_order
from lagflow.pipelines.search.basics.record import Record, Stopped
from lagflow.pipelines.search.parameters import TUNING
from lagflow.pipelines.search.plan import Plan

__all__ = ["Plan", "search"]

BLAS_THREADS = "OPENBLAS_NUM_THREADS"


def search(
    times: WholeTimes,
    *,
    time_limit: float,
    gap: float,
    memory_limit: int,
    threads: int,
    seed: int,
    monitor: Monitor,
    plan: Plan | None = None,
) -> Outcome:
    """The best order that the limits allow, and a bound on every order. `memory_limit` is in bytes."""
    time_limit -= min(TUNING.most_to_finish * time_limit, round(len(times) / TUNING.jobs_saved_a_second, 1))
    record, plan = Record(times, time_limit, gap, monitor), plan or Plan()
    with suppress(Stopped):
        if plan.first_schedule:
            _start(record)
        record.check()
        with record.clocks_paused(), _one_thread_for_numpy():
            from lagflow.pipelines.search.kernels.compiling import watched

            with watched(monitor):
                from lagflow.pipelines.search.steering import steer
        steer(record, plan, memory_limit, threads, seed)
    return record.outcome()


def _start(record: Record) -> None:
    """All that needs no kernel."""
    for sorted_order in (due_date_order, johnson_order, urgency_order, release_order):
        if record.best:
            record.offer(sorted_order(record.jobs))
    if record.best:
        record.prove(simple_bound(record.jobs))
        record.check()
        finish_quickly(record)


@contextmanager
def _one_thread_for_numpy() -> Iterator[None]:
    """The matrices here are small, and numpy's own threads would only spin. It reads this when first imported."""
    chosen = os.environ.get(BLAS_THREADS)
    os.environ.setdefault(BLAS_THREADS, "1")
    try:
        yield
    finally:
        if chosen is None:
            os.environ.pop(BLAS_THREADS, None)
