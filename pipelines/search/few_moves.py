"""Finds an order of least total plus a charge for each job that is moved out of an earlier one."""

import time
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from lagflow.instances.model.whole_times import WholeTimes
from lagflow.pipelines.changes import moved_jobs
from lagflow.pipelines.outcome import Monitor
from lagflow.pipelines.search.core.numpy_threads import one_thread_for_numpy
from lagflow.pipelines.search.core.record import Stopped
from lagflow.pipelines.search.core.ties import tidied
from lagflow.pipelines.search.core.timing import total_cost

Order = tuple[int, ...]

_STEPS_PER_PAIR_OF_JOBS = 1000
# These limits hold if the free search ended early.
_MOST_STEPS_IN_A_HURRY = 400_000
_MOST_OPERATIONS_IN_A_HURRY = 500_000_000  # if each step timed the whole order
# Moving every job adds this to the charges, which is too little to outweigh a unit of the total.
_TIE_BREAK = Fraction(1, 1000)


@dataclass(frozen=True)
class FewMoves:
    """The problem of planning again with few moves.

    Attributes:
        jobs: All jobs, earlier and new.
        earlier: The earlier order, which lacks the new jobs.
        move_cost: The charge for a moved job, in the unit of the jobs' totals.
    """

    jobs: WholeTimes
    earlier: Order
    move_cost: Fraction

    def best_order(
        self, free: Order, *, seconds: float, is_hurried: bool, seed: int, monitor: Monitor
    ) -> Order:
        """Searches for the order of least total with charges, and returns the best one found.

        With its charges, that order is no worse than `free`, or than moving no job.

        Args:
            free: The best order that is known with no regard for moves.
            seconds: The most wall time for annealing. Compiling does not count.
            is_hurried: Whether to take only a few steps, since the free search ended early.
            seed: The seed of all random choices.
            monitor: Hears of compiling, and can stop the search.
        """
        unmoved = min(self._with_new_last(), self._with_new_as_in(free), key=self._value)
        orders = [unmoved, free]
        can_gain = total_cost(self.jobs, unmoved) > total_cost(self.jobs, free)
        if can_gain and seconds > 0 and not monitor.stop.is_set():
            with suppress(Stopped):
                orders += self._annealed(unmoved, free, seconds, is_hurried, seed, monitor)
        best = min(dict.fromkeys(orders), key=self._value)
        # Only new and moved jobs take part in settling ties, which therefore adds no move.
        new_jobs = set(best).difference(self.earlier)
        loose = new_jobs.union(self._moved(best))
        return tidied(self.jobs, best, loose)

    def _moved(self, order: Order) -> Order:
        return moved_jobs(self.earlier, order)

    def _value(self, order: Order) -> tuple[Fraction, int]:
        """Ranks an order by its total with charges. A tie goes to the one with fewer moves."""
        moves = len(self._moved(order))
        return total_cost(self.jobs, order) + self.move_cost * moves, moves

    def _with_new_last(self) -> Order:
        """Returns the jobs that must run first, then the earlier order, and then the new jobs."""
        return tuple(dict.fromkeys([*self.jobs.first, *self.earlier, *range(len(self.jobs))]))

    def _with_new_as_in(self, free: Order) -> Order:
        """Returns the earlier order, with each new job at the position that it has in `free`."""
        earlier = set(self.earlier)
        in_turn = (job for job in self._with_new_last() if job in earlier)
        return tuple(next(in_turn) if job in earlier else job for job in free)

    def _annealed(
        self,
        unmoved: Order,
        free: Order,
        seconds: float,
        is_hurried: bool,
        seed: int,
        monitor: Monitor,
    ) -> list[Order]:
        """Loads or compiles the annealer, and returns the best order of each of its runs."""
        started = time.perf_counter()
        with one_thread_for_numpy():
            from lagflow.pipelines.search.kernels.compiling import watched

            with watched(monitor, "few_moves") as watcher:
                from lagflow.pipelines.search.heuristics.charged_runs import ChargedAnnealer
        if watcher.has_compiled:
            started = time.perf_counter()
        # Of two orders that tie, the one with fewer moves must look a little better.
        move_cost = self.move_cost + _TIE_BREAK / len(self.jobs)
        annealer = ChargedAnnealer(self.jobs, self.earlier, move_cost, seed, monitor.stop)
        steps = _STEPS_PER_PAIR_OF_JOBS * len(self.jobs) ** 2
        if is_hurried:
            operations = len(self.jobs) * len(self.jobs.machines)
            steps = min(steps, _MOST_STEPS_IN_A_HURRY, _MOST_OPERATIONS_IN_A_HURRY // operations)
        seconds_left = seconds - (time.perf_counter() - started)
        return annealer.good_orders(unmoved, free, steps, seconds_left)
