"""Shares a span of time between annealing and beams, to get the best order that it can.

Neither is better on every line. So narrow beams first try several guides against a short
annealing, and wide ones follow only if those came close. Each thread anneals a chain of its own.
"""

import math
from dataclasses import dataclass, field
from operator import attrgetter, itemgetter

import numpy as np

from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.two_machines import is_two_machine_case
from lagflow.pipelines.search.heuristics.construction import construct
from lagflow.pipelines.search.heuristics.guide import Blur, guide_from
from lagflow.pipelines.search.heuristics.runs import Annealer, Found, Order, for_rounds, for_seconds


@dataclass
class Improver:
    """Looks for better orders by the clock."""

    annealer: Annealer
    random: np.random.Generator
    # The total that each guide has led to, and the last measure of a beam's seconds per width.
    _trials: list[tuple[float, Blur]] = field(default_factory=list)
    _seconds_per_width: float = math.inf
    # Where the short runs have come to, and the best total when the last of them ended.
    _wanderer: Found | None = None
    _best_met: float = math.inf

    @property
    def hottest(self) -> float:
        """The temperature from which a run starts. With more machines, costs are more rugged."""
        machine_count = len(self.annealer.shop.line.machines)
        if self.annealer.shop.has_changeovers:
            return TUNING.hottest_with_changeovers[machine_count > 1]
        fewest, most = TUNING.counted_machines
        return TUNING.hottest_per_machine * min(max(fewest, machine_count), most)

    @property
    def _is_long(self) -> bool:
        """Whether the order is better annealed in stretches than in one piece."""
        shop = self.annealer.shop
        if self._is_smooth:
            return len(shop.line.due) > TUNING.most_jobs_in_a_smooth_chain
        return len(shop.line.due) > TUNING.most_jobs_in_a_chain[shop.has_changeovers]

    @property
    def _is_smooth(self) -> bool:
        """Whether the prices' order is so close to the best that it needs only fine changes."""
        jobs = self.annealer.workers.record.jobs
        may_be_held_up = any(jobs.release) or jobs.has_max_lags or jobs.has_hours
        return is_two_machine_case(jobs) and not may_be_held_up

    def run_for_rounds(self, start: Order, rounds: int) -> None:
        """Anneals for a count of rounds, so that a proof that follows repeats exactly."""
        if not self._is_long:
            self.annealer.run(start, for_rounds(self.hottest, rounds), self.random)
            return
        machine_steps = rounds * TUNING.steps_per_job * self.annealer.shop.line.times.size
        hottest = self.hottest * self._affordable_heat(machine_steps * TUNING.seconds_per_step)
        self.annealer.run_in_stretches(start, for_rounds(hottest, rounds), self.random)

    def _affordable_heat(self, seconds: float) -> float:
        """Returns the share of the usual temperature from which a long order recovers in time."""
        line = self.annealer.shop.line
        needed = TUNING.seconds_to_recover * len(line.due) * line.times.size
        return min(1, max(seconds, TUNING.poll_seconds) / needed)

    def short_runs(self, count: float, random: np.random.Generator) -> None:
        """Wanders on from one good order to the next. Where a proof is in reach, that finds most.

        Each run swaps a few jobs at random, which can change who is on time, and then anneals
        briefly. A count that is not whole is rounded up or down at random.
        """
        team, record = self.annealer.workers
        job_count = len(record.order)
        rounds = math.ceil(TUNING.steps_per_pair * job_count**2 / TUNING.least_steps)
        slack = TUNING.short_run_slack * self.annealer.job_cost

        def run(own: np.random.Generator) -> None:
            if self._wanderer is None or record.best < self._best_met:
                self._wanderer = self.annealer.run(record.order, (), own)
            start = self._wanderer.order.copy()
            for pair in own.integers(job_count, size=(TUNING.short_run_swaps, 2)):
                start[pair] = start[pair[::-1]]
            heat = math.exp(own.uniform(*np.log(TUNING.short_run_heats)))
            found = self.annealer.run(start, for_rounds(heat * self.hottest, rounds), own)
            if found.total <= self._wanderer.total + own.exponential(slack):
                self._wanderer = found
            self._best_met = record.best

        team.map(run, random.spawn(int(count + random.random())))

    def spend(self, effort: float, random: np.random.Generator) -> None:
        """Spends about this effort on short runs."""
        steps = TUNING.steps_per_pair * len(self.annealer.shop.line.due) ** 2
        self.short_runs(effort / TUNING.effort_per_step / max(steps, TUNING.least_steps), random)

    def improve(self, start: Order, seconds: float) -> None:
        """Spends about so many seconds, starting from an order that need not be the best."""
        record = self.annealer.workers.record
        deadline = record.seconds + seconds
        has_few_machines = len(self.annealer.shop.line.machines) <= TUNING.few_machines
        is_too_long = len(start) > TUNING.most_jobs_in_a_beam[has_few_machines]
        if is_too_long or (self._is_long and self._is_smooth):
            self._anneal(start, self.hottest, seconds)
            return
        annealed = self._anneal(start, self.hottest, TUNING.share_for_first_run * seconds)
        beamed = self._beams(TUNING.share_for_narrow_beams * seconds, TUNING.narrow_beams)
        if beamed <= TUNING.promising_beam * annealed.total:
            beamed = self._beams(TUNING.share_for_wide_beams * seconds, TUNING.wide_beams)
        is_beam_ahead = beamed < TUNING.leading_beam * annealed.total
        hottest = self.hottest * (TUNING.hottest_after_beam if is_beam_ahead else 1)
        seconds_left = deadline - record.seconds
        operation_count = self.annealer.shop.line.times.size
        runs = int(seconds_left / (TUNING.seconds_to_settle * len(start) ** 3 * operation_count))
        if runs > 1:
            self._anneal_repeatedly(hottest, runs, deadline)
        else:
            self._anneal(record.order, hottest, seconds_left)

    def _anneal_repeatedly(self, hottest: float, runs: int, deadline: float) -> None:
        """Wanders from one good order to another, as a short order settles long before the end."""
        record = self.annealer.workers.record
        most_heat = TUNING.restart_heats[self.annealer.shop.has_changeovers]
        start: Order = record.order
        least_total = math.inf
        for runs_left in range(runs, 0, -1):
            heat = most_heat ** self.random.random()
            found = self._anneal(start, heat * hottest, (deadline - record.seconds) / runs_left)
            least_total = min(least_total, found.total)
            if found.total <= least_total * (1 + TUNING.restart_slack):
                start = found.order

    def _anneal(self, start: Order, hottest: float, seconds: float) -> Found:
        team, record = self.annealer.workers
        if self._is_long:
            hottest *= self._affordable_heat(seconds * team.size)
            cooling_range = TUNING.cooling_range_in_stretches
            if self._is_smooth:
                hottest *= TUNING.heat_when_smooth
                cooling_range = TUNING.cooling_range_when_smooth
            temperatures = for_seconds(hottest, seconds, record, cooling_range)
            return self.annealer.run_in_stretches(start, temperatures, self.random)

        def run(random: np.random.Generator) -> Found:
            return self.annealer.run(start, for_seconds(hottest, seconds, record), random)

        return min(team.map(run, self.random.spawn(team.size)), key=attrgetter("total"))

    def _beams(self, seconds: float, count: int) -> float:
        """Lets each thread run about so many beams in so many seconds. Returns the least total."""
        team, record = self.annealer.workers
        deadline = record.seconds + seconds
        is_exploring = count == TUNING.narrow_beams
        totals = [math.inf]

        def run(random: np.random.Generator) -> None:
            while deadline - record.seconds > seconds / count / 2:
                own_seconds = min(seconds / count, deadline - record.seconds)
                blur = self._next_blur(is_exploring, random)
                totals.append(self._beam(blur, own_seconds, random))

        team.map(run, self.random.spawn(team.size))
        return min(totals)

    def _next_blur(self, is_exploring: bool, random: np.random.Generator) -> Blur:
        """Returns a blur near those that did best: further off while exploring."""
        if not self._trials:
            return Blur()
        leaders = sorted(self._trials, key=itemgetter(0))[: TUNING.leading_blurs]
        _, blur = leaders[random.integers(len(leaders))]
        return blur.varied(random, 1 if is_exploring else TUNING.wide_beam_variation)

    def _beam(self, blur: Blur, seconds: float, random: np.random.Generator) -> float:
        """Builds an order under a guide from the best one, polishes it, and returns its total."""
        annealer = self.annealer
        record = annealer.workers.record
        started = record.seconds
        good = annealer.stretch_of(record.order)
        guide = guide_from(annealer.shop, good, blur, annealer.job_cost)
        width = (1 - TUNING.share_for_polish) * seconds / self._seconds_per_width
        widest = TUNING.most_beam_jobs / len(good.order)
        width = int(min(max(width, TUNING.least_beam_width), widest))
        order, _ = construct(annealer.shop, guide, good.states[0], width, record)
        self._seconds_per_width = (record.seconds - started) / width
        hottest = TUNING.hottest_polish * self.hottest
        temperatures = for_seconds(hottest, TUNING.share_for_polish * seconds, record)
        total = annealer.run(order, temperatures, random).total
        self._trials.append((total, blur))
        return total
