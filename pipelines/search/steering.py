"""The order in which the parts of the search run. Effort is counted in steps, never in seconds, so runs repeat."""

import math
from dataclasses import dataclass

import numpy as np

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.search.annealing import anneal
from lagflow.pipelines.search.grid import Grid, finest_grid, full_graph
from lagflow.pipelines.search.heads import search_heads
from lagflow.pipelines.search.jobs import Jobs, as_arrays
from lagflow.pipelines.search.links import linked
from lagflow.pipelines.search.pairs import Pairs
from lagflow.pipelines.search.paths import Paths
from lagflow.pipelines.search.plan import Plan
from lagflow.pipelines.search.prices import rough_prices, E
from lagflow.pipelines.search.record import Record
from lagflow.pipelines.search.relaxation import Relaxation, exact_prices
from lagflow.pipelines.search.tails import search_tails

WIDENING = 4
TRACE=E('TRACE',0)

def steer(record: Record, plan: Plan, memory: int, threads: int, seed: int) -> None:
    jobs, random, count = as_arrays(record.times), np.random.default_rng(seed), len(record.times)
    if plan.first_schedule:
        anneal(jobs, record, record.order, int(E('AN',100)) * count**2, 1, random)
    if grid := finest_grid(record.times, record.best, memory // 2, plan.least_unit):
        Proof(jobs, grid, record, plan, memory, random).run()
    record.stop(StopReason.MEMORY_LIMIT)


@dataclass
class Direction:
    forward: bool
    width: int
    bound: int = 0
    effort: int = 0


class Proof:
    def __init__(self, jobs: Jobs, grid: Grid, record: Record, plan: Plan, memory: int, random: np.random.Generator):
        self.jobs, self.grid, self.record, self.plan, self.memory, self.random = jobs, grid, record, plan, memory, random
        self.pricer = rough_prices(grid, record, random)
        self.say('rough')
        self.relaxation: Relaxation = Paths(grid, full_graph(grid))
        self.target = record.cutoff

    def say(self,*a):
        if TRACE: print(f'{self.record.seconds:6.2f} [{self.record.bound} {self.record.best}]',*a,flush=True)

    @property
    def cutoff(self) -> int:
        return min(self.target, self.record.cutoff)

    def run(self) -> None:
        self.narrow()
        self.widen(self.relaxation.size)
        for i in range(2):
            if i: self.pricer.cool()
            self.reprice()
            self.widen(self.relaxation.size*(1+i*E('PW',30)))
        if self.grid.unit == 1:
            self.narrow()
            most=E('MA',5e6)
            while self.relaxation.size > most:
                self.target = int(self.value + (self.cutoff - self.value) * 0.8)
                self.narrow()
            self.relaxation = Pairs(self.grid, *linked(self.grid, self.guide, self.cutoff, 200_000_000, self.record))
            self.say('linked',self.target)
            self.narrow()
            self.pricer.move_to(self.pricer.prices, self.pricer.softness*E('PK',1.5))
            for i in range(int(E('PS',4))):
                if i: self.pricer.cool()
                self.reprice()
                self.widen(self.relaxation.size*5)
        self.widen(math.inf)

    def reprice(self) -> None:
        self.pricer.settle(self.relaxation, self.cutoff // self.grid.unit + 1)
        self.narrow()

    def narrow(self) -> None:
        cutoff = self.narrowed_at = self.cutoff // self.grid.unit
        self.value = self.relaxation.value(exact_prices(self.pricer.prices, cutoff), 0.0)
        self.prove(self.grid.unit * math.ceil(min(self.value, cutoff + 1)))
        s=self.relaxation.size
        self.relaxation, self.guide = self.relaxation.narrowed(cutoff)
        self.say(f'k {self.pricer.softness:.1f} ev {self.pricer.ev} v {self.value:.1f} {s} -> {self.relaxation.size} arcs {len(self.guide.graph.arc_job)}')

    def prove(self, bound: int) -> None:
        self.record.prove(min(bound, self.cutoff + 1))
        if bound > self.target: self.record.stop(StopReason.MEMORY_LIMIT)
        self.record.check()

    def widen(self, effort: float) -> None:
        """Runs ever wider passes, most of them in the direction that proves more."""
        wanted = ((False, self.plan.backward), (True, self.plan.forward))
        directions = [Direction(forward, self.plan.first_width) for forward, used in wanted if used]
        while True:
            leader, laggard = max(directions, key=lambda way: way.bound), min(directions, key=lambda way: way.effort)
            way = laggard if laggard.effort * E('LAG',3) <= leader.effort else leader
            if way.effort and way.effort * WIDENING > effort or way.width * 1000 > self.memory:
                return
            if way.forward:
                done = search_heads(self.jobs, self.grid, self.guide, self.record, self.cutoff, way.width)
            else:
                done = search_tails(self.grid, self.guide, self.record, self.cutoff, way.width, self.memory // 2)
            self.record.count(done.labels)
            way.bound, way.effort, way.width = done.bound, (done.labels+1) * (150 if way.forward else 500), way.width * WIDENING
            self.say('   ','BF'[way.forward],way.width//WIDENING,done)
            self.prove(done.bound)
