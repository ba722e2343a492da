"""The built-in exact search. `docs/search.md` describes the method."""

from contextlib import suppress

from lagflow.instances.problem import WholeTimes
from lagflow.pipelines.outcome import Monitor, Outcome
from lagflow.pipelines.search.orders import due_date_order, johnson_order, simple_bound
from lagflow.pipelines.search.plan import Plan
from lagflow.pipelines.search.record import Record, Stopped

__all__ = ["Plan", "search"]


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
    record, plan = Record(times, time_limit, gap, monitor), plan or Plan()
    with suppress(Stopped):
        if plan.first_schedule:
            record.offer(due_date_order(record.times))
            record.check()
            record.offer(johnson_order(record.times))
            record.prove(simple_bound(record.times))
        record.check()
        with record.clocks_paused():
            from lagflow.pipelines.search.compiling import watched

            with watched(monitor):
                from lagflow.pipelines.search.steering import steer
        steer(record, plan, memory_limit, threads, seed)
    return record.outcome()
