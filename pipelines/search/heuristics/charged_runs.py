"""Steers the annealing that pays for each job that it moves out of an earlier order."""

import math
import time
from fractions import Fraction
from itertools import cycle
from statistics import median
from threading import Event
from typing import NamedTuple

import numpy as np

from lagflow.instances.model.whole_times import WholeTimes
from lagflow.pipelines.search.core.reduction import within_64_bits
from lagflow.pipelines.search.heuristics.charged_walk import DRAW_COUNT, NEW, new_walk, take_steps
from lagflow.pipelines.search.kernels.line import as_line

Order = tuple[int, ...]

# A run looks at the clock and cools between its calls of the kernel.
_OPERATIONS_PER_CALL = 1_000_000  # at most, if each step timed the whole order
_LEAST_STEPS_PER_CALL = 8
_LEAST_CALLS = 20  # of a run, so that it cools gradually
_COOLING = 0.1  # a run's last temperature, as a share of its first
_SHARE_COLD = 0.05  # this last share of a run takes no change for the worse

# The runs' first temperatures, as multiples of the move cost. That counts as no more than a few
# usual costs, where a usual cost is about what it costs if one job waits for another.
_COOL, _WARM, _HOT = 0.2, 0.5, 3
_MOST_USUAL_COSTS = 2
_SHARE_PLAIN = 0.05  # the cool run and the warm one each get this share of the steps and seconds

_SURCHARGE = 3  # how many times as much a move costs in a hot run
_HOT_STEPS_PER_PAIR_OF_JOBS = 6
_FEWEST_HOT_RUNS = 4
_SHARE_HOT = 0.85  # this share of a hot run is hot, and the rest cool at the true charge
_SHARE_AFRESH = 0.45  # this first share of the hot runs starts from the earlier order

_MOST_JOBS_FOR_CLIMBING = 30
_CLIMBS = 12


class _Run(NamedTuple):
    """The best order of a run, and its total with that run's charges."""

    value: float
    order: Order


class ChargedAnnealer:
    """Looks for the order of least total plus a charge for each moved job."""

    def __init__(
        self, jobs: WholeTimes, earlier: Order, move_cost: Fraction, seed: int, stop: Event
    ) -> None:
        """Prepares the jobs for the kernel.

        Args:
            jobs: All jobs, earlier and new.
            earlier: The earlier order, which lacks the new jobs.
            move_cost: The charge for a moved job, in the unit of the jobs' totals.
            seed: The seed of all random choices.
            stop: Ends the runs early once it is set.
        """
        jobs, cost_unit = within_64_bits(jobs)
        place_of = {job: place for place, job in enumerate(earlier)}
        places = [place_of.get(job, NEW) for job in range(len(jobs))]
        self._line = as_line(jobs)
        cost = float(move_cost / cost_unit)
        self._walk = new_walk(self._line, places, jobs.family, len(jobs.first), cost)
        longest_operations = map(max, zip(*jobs.work, strict=True))
        self._usual_cost = (median(longest_operations) * median(jobs.weight)) or 1
        self._temperature_unit = min(cost, _MOST_USUAL_COSTS * self._usual_cost)
        self._random = np.random.default_rng(seed)
        self._stop = stop

    def good_orders(self, unmoved: Order, free: Order, steps: int, seconds: float) -> list[Order]:
        """Anneals in many runs, and returns the best order of each.

        Args:
            unmoved: An order that moves none of the earlier jobs.
            free: The best order that is known with no regard for moves.
            steps: The steps that all runs share.
            seconds: The wall time that all runs share.
        """
        cost = self._walk.move_cost
        runs = []
        if len(free) <= _MOST_JOBS_FOR_CLIMBING:
            steps //= 2
            seconds /= 2
            runs += self._climbs(unmoved, free, steps, seconds)

        budget = (_SHARE_PLAIN * steps, _SHARE_PLAIN * seconds)
        runs.append(self._run(unmoved, _COOL * self._temperature_unit, cost, *budget))
        runs.append(self._run(free, _WARM * self._temperature_unit, cost, *budget))
        share_left = 1 - 2 * _SHARE_PLAIN
        runs += self._hot_runs(unmoved, share_left * steps, share_left * seconds)
        return [run.order for run in runs]

    def _climbs(self, unmoved: Order, free: Order, steps: int, seconds: float) -> list[_Run]:
        """Runs from both orders in turn, at ever higher temperatures and the true charge.

        Few jobs leave few ways round a dear order, so a run must be able to climb over it.
        """
        cost = self._walk.move_cost
        lowest = _WARM * self._temperature_unit
        highest = _HOT * max(cost, self._usual_cost)
        temperatures = np.geomspace(lowest, highest, _CLIMBS)
        return [
            self._run(start, hottest, cost, steps / _CLIMBS, seconds / _CLIMBS)
            for start, hottest in zip(cycle((unmoved, free)), temperatures)
        ]

    def _hot_runs(self, unmoved: Order, steps: float, seconds: float) -> list[_Run]:
        """Looks for moves that pay only together: afresh at first, and then from the best run.

        With changeovers, runs end far apart, so that many short ones beat one long one.
        """
        started = time.perf_counter()
        cost = self._walk.move_cost
        own_steps = min(_HOT_STEPS_PER_PAIR_OF_JOBS * len(unmoved) ** 2, steps / _FEWEST_HOT_RUNS)
        runs: list[_Run] = []
        progress = 0.0
        while progress < 1 and not self._stop.is_set():
            is_afresh = progress < _SHARE_AFRESH or not runs
            start = unmoved if is_afresh else min(runs).order
            multiple = _HOT if is_afresh else self._random.uniform(_HOT / 2, _HOT)
            hottest = multiple * self._temperature_unit
            seconds_left = seconds - (time.perf_counter() - started)
            own_seconds = min(seconds / _FEWEST_HOT_RUNS, seconds_left)
            # A high temperature alone would scatter the jobs, so it comes with a higher charge.
            hot_budget = (_SHARE_HOT * own_steps, _SHARE_HOT * own_seconds)
            hot = self._run(start, hottest, _SURCHARGE * cost, *hot_budget)
            cool_budget = ((1 - _SHARE_HOT) * own_steps, (1 - _SHARE_HOT) * own_seconds)
            runs.append(self._run(hot.order, _COOL * self._temperature_unit, cost, *cool_budget))
            seconds_spent = time.perf_counter() - started
            progress = 1 if seconds_spent >= seconds else seconds_spent / seconds
            progress = max(progress, len(runs) * own_steps / steps)
        return runs

    def _run(
        self, start: Order, hottest: float, charge: float, steps: float, seconds: float
    ) -> _Run:
        """Anneals from an order and a first temperature, and returns the best order that it met.

        It cools by the steps or by the clock, whichever is further on.
        """
        started = time.perf_counter()
        walk = self._walk._replace(move_cost=charge)
        walk.order[:] = walk.best[:] = start
        per_call = min(_OPERATIONS_PER_CALL // self._line.times.size, int(steps / _LEAST_CALLS))
        per_call = max(per_call, _LEAST_STEPS_PER_CALL)
        least = math.inf
        taken = 0
        progress = 0.0
        while progress < 1 and seconds > 0 and not self._stop.is_set():
            is_cold = progress >= 1 - _SHARE_COLD
            temperature = 0.0 if is_cold else hottest * _COOLING**progress
            draws = self._random.random((per_call, DRAW_COUNT))
            least = take_steps(self._line, walk, draws, temperature, least)
            taken += per_call
            progress = max(taken / steps, (time.perf_counter() - started) / seconds)
        return _Run(least, tuple(walk.best.tolist()))
