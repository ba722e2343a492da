"""The best order and bound of a run, and the one place that decides when the run is over."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from threading import Lock

from lagflow.instances.model.whole_times import WholeTimes
from lagflow.pipelines.outcome import Monitor, Outcome, Progress, StopReason
from lagflow.pipelines.search.core.reduction import reduced
from lagflow.pipelines.search.core.scales import Scales, scales_of
from lagflow.pipelines.search.core.timing import total_cost

ROUNDED = (
    "Totals this large do not fit in 64 bits, so the search rounded the times or weights. "
    "That leaves this gap."
)


class Stopped(BaseException):
    """Unwinds the search once the run is over.

    It is not an `Exception`, which the compiler would take for an error of its own.
    """


class Record:
    """Keeps the best order and lower bound of a run, for all of its threads.

    The search works on the reduced jobs, and so do the attributes. A "true" total or bound is that
    of the whole problem, in whole numbers.

    Attributes:
        jobs: The reduced jobs.
        order: The order of them whose true total is the least so far.
        best: The least total so far.
        bound: The highest lower bound so far.
        nodes: How many nodes the search has counted.
        time_limit: The wall seconds that the run may take.
    """

    def __init__(self, times: WholeTimes, time_limit: float, gap: float, monitor: Monitor) -> None:
        self._started = time.perf_counter()
        self._cpu_started = time.process_time()
        self._cost_unit = times.cost_unit
        self._reduction = reduced(times)
        self._gap = Fraction(gap)
        self._monitor = monitor
        self._lock = Lock()
        self._reason: StopReason | None = None
        self.time_limit = time_limit
        self.jobs = self._reduction.jobs
        self.order = tuple(range(len(self.jobs)))
        self.best, self._true_best = self._totals(self.order)
        self.bound = 0
        self.nodes = 0
        self._report()

    @cached_property
    def scales(self) -> Scales:
        """The usual sizes of the jobs. They are measured once, on the best order at the time."""
        return scales_of(self.jobs, self.order)

    @property
    def seconds(self) -> float:
        """The wall seconds that the run has taken so far."""
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        """The wall seconds until the time limit."""
        return self.time_limit - self.seconds

    @property
    def cutoff(self) -> int:
        """The highest total that is still of interest."""
        return self.best - 1

    def offer(self, jobs: Iterable[int]) -> None:
        """Keeps the order if it is the best so far."""
        order = tuple(map(int, jobs))
        total, true_total = self._totals(order)
        with self._lock:
            self.best = min(self.best, total)
            if true_total < self._true_best:
                self.order = order
                self._true_best = true_total
                self._report()

    def prove(self, bound: int) -> None:
        """Notes that no order better than the best one costs less than `bound`."""
        with self._lock:
            bound = min(bound, self.best)
            if bound > self.bound:
                self.bound = bound
                self._report()

    def count(self, nodes: int) -> None:
        """Adds to the number of nodes."""
        with self._lock:
            self.nodes += nodes

    def stop(self, reason: StopReason) -> None:
        """Ends the run at its next check. The first reason that is given stands."""
        self._reason = self._reason or reason

    def check(self) -> None:
        """Raises `Stopped` if the run is over."""
        if self.bound >= self.best:
            self.stop(StopReason.FINISHED)
        elif self._gap and self._true_best - self._true_bound <= self._gap * self._true_best:
            self.stop(StopReason.GAP_LIMIT)
        elif self._monitor.stop.is_set():
            self.stop(StopReason.INTERRUPTED)
        elif self.seconds >= self.time_limit:
            self.stop(StopReason.TIME_LIMIT)
        if self._reason:
            raise Stopped

    @contextmanager
    def clocks_paused(self) -> Iterator[None]:
        """Leaves what runs inside out of the run's wall time and processor time."""
        started = time.perf_counter()
        cpu_started = time.process_time()
        try:
            yield
        finally:
            self._started += time.perf_counter() - started
            self._cpu_started += time.process_time() - cpu_started

    def outcome(self) -> Outcome:
        """Returns the order and bound for the whole problem, and why the run stopped.

        It ends the reports of progress too, for a thread may take a moment to notice that the run
        is over.
        """
        with self._lock:
            self._monitor = Monitor()
            order = self.order
            bound = self._true_bound
            is_finished = self.bound >= self.best
        reason = self._reason or StopReason.INTERRUPTED
        return Outcome(
            StopReason.FINISHED if is_finished else reason,
            self._reduction.whole_order(order),
            bound * self._cost_unit,
            nodes=self.nodes,
            seconds=self.seconds,
            cpu_seconds=time.process_time() - self._cpu_started,
            message=ROUNDED if is_finished and bound < self._true_best else None,
        )

    def _totals(self, order: tuple[int, ...]) -> tuple[int, int]:
        """Returns an order's total for the reduced jobs, and its true total."""
        exact = self._reduction.exact
        total = total_cost(self.jobs, order)
        true_total = total if self.jobs is exact else total_cost(exact, order)
        return total, self._reduction.fixed_cost + true_total

    @property
    def _true_bound(self) -> int:
        """The lower bound for the whole problem."""
        return self._reduction.fixed_cost + self._reduction.cost_unit * self.bound

    def _report(self) -> None:
        """Tells the monitor the true total and bound, in the instance's own unit."""
        best = self._true_best * self._cost_unit
        bound = self._true_bound * self._cost_unit
        self._monitor.on_progress(Progress(best, bound))
