"""Runs of simulated annealing on any line (Kirkpatrick, Gelatt and Vecchi 1983)."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.core.exactness import WHOLE_FLOATS
from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.record import Record
from lagflow.pipelines.search.core.reduction import converted
from lagflow.pipelines.search.core.timing import clock_time
from lagflow.pipelines.search.heuristics.stretch import (
    LONGEST_BLOCK,
    Stretch,
    new_stretch,
    shop_of,
)
from lagflow.pipelines.search.heuristics.walk import Walk, new_draws, walk
from lagflow.pipelines.search.kernels.compiling import Ints
from lagflow.pipelines.search.kernels.line import Line, as_line
from lagflow.pipelines.search.kernels.team import Team, Workers

Order = Sequence[int] | Ints


class Found(NamedTuple):
    """An order, and its total as the annealer counts it."""

    total: float
    order: Ints


class Annealer:
    """Anneals the jobs of one record, and offers it each order that is better than its own.

    A run has a round for each temperature that it is given. Those are relative: the unit is the
    geometric mean of the best total and a job cost, which suits few late jobs and many.
    """

    def __init__(self, line: Line, workers: Workers, random: np.random.Generator) -> None:
        record = workers.record
        self.workers = workers
        self._unit = _exact_unit(record)
        if self._unit > 1:
            line = as_line(converted(record.jobs, self._in_unit, self._in_unit))
        self.shop = shop_of(line)
        self.job_cost = record.scales.job_cost / self._unit
        self._draws = new_draws(random)
        self._next_offer = 0.0

    def run(
        self, start: Order, temperatures: Iterable[float], random: np.random.Generator
    ) -> Found:
        """Anneals the whole order in one piece on the calling thread, and returns where it ends."""
        size = len(start)
        chain = new_stretch(self.shop, np.array(start), size)
        steps = max(TUNING.least_steps, TUNING.steps_per_job * size)
        best = self._evaluated(chain)
        known_total = self.workers.record.best / self._unit
        try:
            for relative in temperatures:
                self.workers.record.check()
                temperature = self._in_costs(relative, min(known_total, best.total))
                seed = int(random.integers(2**63))
                _, total = self._walk(chain, steps, temperature, size, best.total, seed)
                if total < best.total:
                    best = self._noted(Found(total, chain.best.copy()))
        finally:
            self.offer(best)
        return self._evaluated(chain)

    def run_in_stretches(
        self, start: Order, temperatures: Iterable[float], random: np.random.Generator
    ) -> Found:
        """Cuts the order anew for each round, into stretches that the threads take side by side.

        No move then costs a pass over a long order. The later rounds also try a few over all of it.
        """
        team, record = self.workers
        size = len(start)
        whole = new_stretch(self.shop, np.array(start), size)
        is_start_rough = any(record.jobs.release) or self.shop.has_changeovers
        most_far_steps = TUNING.far_effort / self.shop.line.times.size
        far_steps = min(TUNING.far_steps_per_job[is_start_rough] * size, most_far_steps)
        cooling = TUNING.cooling_before_far_steps[is_start_rough]
        best = self._evaluated(whole)
        known_total = record.best / self._unit
        hottest = 0.0
        try:
            for relative in temperatures:
                record.check()
                temperature = self._in_costs(relative, min(known_total, best.total))
                seed = int(random.integers(2**63))
                hottest = max(hottest, relative)
                steps = far_steps if relative * cooling <= hottest else 0
                total, _ = self._walk(whole, steps, temperature, size, -math.inf, seed)
                if total < best.total:
                    best = self._noted(Found(total, whole.order.copy()))
                tasks = [*self._stretches_of(whole, team, random)]
                team.map(partial(self._walk_stretch, temperature), tasks)
        finally:
            last = self._evaluated(whole)
            best = last if last.total < best.total else best
            self.offer(best)
        return best

    def stretch_of(self, order: Order) -> Stretch:
        """Returns a whole order with its states and slopes."""
        stretch = new_stretch(self.shop, np.array(order), len(order))
        self._evaluated(stretch)
        return stretch

    def offer(self, found: Found) -> None:
        """Offers the record an order, unless it is clearly no better than the record's."""
        record = self.workers.record
        margin = 1 if self._unit == 1 else TUNING.rounding_margin
        if found.total * self._unit < record.best * margin:
            started = record.seconds
            record.offer(found.order.tolist())
            self._next_offer = started + (record.seconds - started) / TUNING.share_for_offers

    def _noted(self, found: Found) -> Found:
        """Offers an order if it may end the search, or else now and then, as that takes a while."""
        record = self.workers.record
        if found.total * self._unit <= record.bound or record.seconds >= self._next_offer:
            self.offer(found)
        return found

    def _in_unit(self, time: int) -> int:
        return round(time / self._unit)

    def _in_costs(self, relative_temperature: float, best_total: float) -> float:
        """Converts a relative temperature to the unit of the costs.

        A run keeps its own best total for this, since its offers to the record go by the clock.
        """
        least_cost = TUNING.least_cost_per_job[self.shop.has_changeovers] * self.job_cost
        total = best_total + least_cost * len(self.shop.line.due)
        return relative_temperature * math.sqrt(total * self.job_cost)

    def _evaluated(self, stretch: Stretch) -> Found:
        total, _ = self._walk(stretch, 0, 0, 1, -math.inf, 0)
        return Found(total, stretch.order.copy())

    def _walk(
        self,
        stretch: Stretch,
        steps: float,
        temperature: float,
        reach: float,
        to_beat: float,
        seed: int,
    ) -> tuple[float, float]:
        has_changeovers = self.shop.has_changeovers
        settings = Walk(
            steps=int(steps),
            temperature=float(temperature),
            swap_share=TUNING.swap_shares[has_changeovers],
            reach=float(reach),
            longest_block=float(LONGEST_BLOCK if has_changeovers else 1),
            to_beat=float(to_beat),
            seed=seed,
            draws=self._draws,
        )
        return walk(self.shop, stretch, settings)

    def _stretches_of(
        self, whole: Stretch, team: Team, random: np.random.Generator
    ) -> Iterator[tuple[Stretch, Ints, int]]:
        """Yields stretches between random cuts, each with its part of the order and a seed."""
        size = len(whole.order)
        longest = TUNING.stretch_length[self.shop.has_changeovers]
        length = min(longest, max(TUNING.stretch_tail, size // team.size))
        cuts = range(int(random.integers(2, length)), size - 1, length)
        for first, end in pairwise([0, *cuts, size]):
            last_row = min(size, end + TUNING.stretch_tail)
            stretch = new_stretch(self.shop, whole.order[first:last_row].copy(), end - first)
            stretch.states[0] = whole.states[first]
            stretch.slopes[-1] = whole.slopes[last_row]
            yield stretch, whole.order[first:end], int(random.integers(2**63))

    def _walk_stretch(self, temperature: float, task: tuple[Stretch, Ints, int]) -> None:
        stretch, destination, seed = task
        self.workers.record.check()
        steps = TUNING.steps_per_job * stretch.movable
        reach = TUNING.stretch_reach[self.shop.has_changeovers]
        self._walk(stretch, steps, temperature, reach, -math.inf, seed)
        destination[:] = stretch.order[: stretch.movable]


def _exact_unit(record: Record) -> int:
    """Returns a unit in which floats hold a good order's times, if jobs stay long enough in it."""
    scales = record.scales
    busy_until = max(map(clock_time, record.jobs.machine_hours, scales.busy_until))
    return 1 + int(min(2 * busy_until // WHOLE_FLOATS, scales.job_length / TUNING.least_length))


def cooled(hottest: float, cooling_range: float, progress: float) -> float:
    """Returns the temperature of a run that starts at `hottest`, as its progress goes from 0 to 1.

    It falls geometrically, and at the very end much faster, so that the order comes to rest.
    """
    quench = max(0.0, (progress - 1) / TUNING.quench_share + 1)
    return float(hottest / cooling_range**progress / TUNING.quench_range**quench)


def for_rounds(hottest: float, rounds: int) -> Iterator[float]:
    """Yields the temperatures of a run with so many rounds. Such a run repeats exactly."""
    return (cooled(hottest, TUNING.cooling_range, (done + 1) / rounds) for done in range(rounds))


def for_seconds(
    hottest: float, seconds: float, record: Record, cooling_range: float = TUNING.cooling_range
) -> Iterator[float]:
    """Yields temperatures that fall by the clock, for this long or until just before the limit."""
    started = record.seconds
    seconds = min(seconds, TUNING.share_for_final_run * record.seconds_left)
    while (spent := record.seconds - started) < seconds:
        yield cooled(hottest, cooling_range, spent / seconds)
