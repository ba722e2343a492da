"""A part of all the orders, and the ways to raise the bound on it.

Effort is counted in the vector steps of a sweep and never in seconds, so that a run on one thread repeats exactly.
"""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from itertools import chain

import numpy as np

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.search.annealing import anneal_anew
from lagflow.pipelines.search.branching import Split, half
from lagflow.pipelines.search.context import Context
from lagflow.pipelines.search.graph import Graph, stored_bytes, vector_steps, working_bytes
from lagflow.pipelines.search.grid import full_graph
from lagflow.pipelines.search.guide import Guide, guide_bytes, guide_of, index_bytes
from lagflow.pipelines.search.pairs import paired, paired_bytes
from lagflow.pipelines.search.passes import GROWTH, Passes
from lagflow.pipelines.search.prices import COOLING, Pricer
from lagflow.pipelines.search.relaxation import Relaxation
from lagflow.pipelines.search.sketch import first_sketch
from lagflow.pipelines.search.tracking import most_misused, tracking

# Efforts, in sweeps of the node's graph: what passes get in any case, and what they get if that may finish the node.
BEFORE_COOLING, BEFORE_REFINING, BEFORE_PAIRING = (2, 40), (15, 100), (30, 400)
ANNEALING_BEFORE_SPLIT, ANNEALING_BEFORE_PAIRING, ANNEALING_BEFORE_TRACKING = 2, 15, 5
SCOUTING = {True: 0.02, False: 0.3}  # shares of the effort
MOST_TRACKED = 8
HOPELESS = 20  # times the effort so far
# Lengths, in job lengths. Further from the cutoff than `FINE_SLACK`, the sketch's prices are as good as any.
FINE_SLACK, LEAST_SOFTNESS = 11, 0.08
SLACK_A_SOFTNESS = 1.2  # for each job
COOLINGS_A_STEP = 2
SKETCH_MARGIN = 1.3


class Node:
    """Holds the orders that are paths of its graph. None of them within the cutoff costs less than `bound`."""

    def __init__(self, context: Context, random: np.random.Generator) -> None:
        """The node of all orders."""
        self._random = random
        self._sketch = first_sketch(context.grid, context.record, random)
        self._grid, self._graph, self._is_paired = context.grid, full_graph(context.grid), False
        self._prices, self._softness = self._sketch.true_prices, self._sketch.softness * self._sketch.unit
        self.bound, self._value, self._tracked = 0, -math.inf, 0
        self._next_step: Callable[[Node, Context], None] | None = Node._begin
        self._split, self._passes, self._effort = Split(0, 0, 0), Passes(context.plan, 0, context.record.cutoff), 0.0

    @property
    def stored_bytes(self) -> int:
        return stored_bytes(self._graph) + stored_bytes(self._sketch.graph)

    @property
    def working_bytes(self) -> int:
        return working_bytes(self._graph) + index_bytes(self._grid)

    def advance(self, context: Context, splits_first: bool) -> list["Node"]:
        """Takes one step, and gives the nodes that hold this one's orders after it."""
        context = replace(context, grid=self._grid)
        if self.working_bytes > context.memory:
            context.record.stop(StopReason.MEMORY_LIMIT)
        elif self._next_step:
            step, self._next_step = self._next_step, None
            step(self, context)
        elif self._should_split(context, splits_first):
            self._anneal(context, ANNEALING_BEFORE_SPLIT * vector_steps(self._graph))
            return [self._child(below) for below in (True, False)]
        elif self._can_pair(context):
            self._anneal(context, ANNEALING_BEFORE_PAIRING * vector_steps(self._graph))
            self._pair(context)
        elif self._should_track(context):
            self._anneal(context, ANNEALING_BEFORE_TRACKING * vector_steps(self._graph))
            self._track(context)
        elif self._passes.are_stuck:
            context.record.stop(StopReason.MEMORY_LIMIT)
        else:
            self._anneal(context, self._effort / 4)
            self._effort = max(1, self._effort) * GROWTH
            self._search(context, self._narrow(context, self._relaxation(context)))
        return [self]

    # Which step to take

    def _should_split(self, context: Context, splits_first: bool) -> bool:
        if self._can_pair(context) and not splits_first:
            return False
        if context.cutoff - self._value < 2 * context.rounding_loss:
            return False  # no split can win that back, but a pass on the true times can
        return self._split.contrast > context.plan.splitting_contrast

    def _can_pair(self, context: Context) -> bool:
        # The swap rule holds for the grid's times, so only a grid that rounds nothing may use it.
        wanted = context.grid.unit == 1 and not self._is_paired
        return wanted and paired_bytes(self._graph) + index_bytes(self._grid) <= context.memory

    def _should_track(self, context: Context) -> bool:
        wanted = (
            self._is_paired and self._tracked < MOST_TRACKED and self._split.contrast >= context.plan.tracking_contrast
        )
        fits = 4 * self.working_bytes <= context.memory
        return wanted and fits and self._passes.effort_to_finish(context.record.cutoff) > HOPELESS * self._effort

    def _is_near(self, context: Context) -> bool:
        return context.cutoff - self._value < FINE_SLACK * context.grid.job_length

    # The steps

    def _begin(self, context: Context) -> None:
        """Searches with the sketch's prices, which are all that many instances need."""
        self._appraise(context, self._relaxation(context), is_rough=True)

    def _child(self, below: bool) -> "Node":
        """It shares this node's graphs until its own turn comes."""
        child = copy(self)
        child._next_step = lambda node, context: node._take_half(context, below)
        (child._random,) = self._random.spawn(1)
        return child

    def _take_half(self, context: Context, below: bool) -> None:
        sketch, split = self._sketch, self._split
        self._graph = half(self._graph, context.grid.moves, sketch.true_split(split, self._graph), below)
        self._follow(context, half(sketch.graph, sketch.grid.moves, split, below))
        self._evaluate(context)

    def _pair(self, context: Context) -> None:
        self._graph, self._is_paired = paired(context.grid, self._graph, context.record, context.map), True
        if self._is_near(context):
            self._narrow(context, self._relaxation(context))
        self._follow(context, paired(self._sketch.grid, self._sketch.graph, context.record, context.map))
        self._evaluate(context)

    def _track(self, context: Context) -> None:
        job = most_misused(self._relaxation(context), self._prices, self._softness, self._random)
        self._grid, self._graph = tracking(self._grid, self._graph, job)
        self._tracked += 1
        context = replace(context, grid=self._grid)
        self._narrow(context, self._relaxation(context))
        self._softness /= COOLING
        self._reprice(context)

    def _reprice(self, context: Context) -> None:
        relaxation, enough = self._relaxation(context), context.cutoff + 1
        pricer = Pricer(relaxation, self._prices, self._softness, self._random)
        for coolings in range(COOLINGS_A_STEP + 1):
            if coolings:
                pricer.cool()
            slack = enough - pricer.settle(enough)
            least = max(LEAST_SOFTNESS * context.grid.job_length, slack / (SLACK_A_SOFTNESS * len(self._prices)))
            if not (is_rough := slack > 0 and pricer.softness > least):
                break
        self._prices, self._softness = pricer.prices, pricer.softness
        self._appraise(context, relaxation, is_rough)

    # Their parts

    def _follow(self, context: Context, rough: Graph) -> None:
        """Moves the prices as those of the sketch move when this becomes its graph."""
        before = self._sketch
        self._sketch = replace(before, graph=rough).repriced(context.record, self._random, 1.2 * context.cutoff)
        self._prices = self._prices + self._sketch.true_prices - before.true_prices
        self._softness = max(self._softness, COOLING * before.softness * before.unit)

    def _evaluate(self, context: Context) -> None:
        if self._is_near(context):
            self._reprice(context)
        else:
            self._appraise(context, self._relaxation(context), is_rough=False)

    def _appraise(self, context: Context, relaxation: Relaxation, is_rough: bool) -> None:
        """Takes the bound at new prices and searches with them. Unless they are rough, also chooses a split."""
        guide, record = self._narrow(context, relaxation), context.record
        if self.bound > record.cutoff:
            return
        if is_rough:
            self._next_step, sweeps = Node._reprice, BEFORE_COOLING
        else:
            slack = SKETCH_MARGIN * (context.cutoff - self._value) + context.grid.job_length / 2
            self._sketch = self._sketch.narrowed(slack, record)
            self._split = self._sketch.best_split(record, self._random)
            is_pairing_next = not self._is_paired and self._split.contrast <= context.plan.splitting_contrast
            sweeps = BEFORE_PAIRING if is_pairing_next else BEFORE_REFINING
        self._effort, hope = (count * vector_steps(self._graph) * context.plan.patience for count in sweeps)
        self._passes = Passes(context.plan, context.grid.unit * max(0, math.ceil(self._value)), record.cutoff)
        self._search(context, guide, hope)

    def _relaxation(self, context: Context) -> Relaxation:
        return Relaxation(self._grid.moves, self._graph, context.record)

    def _narrow(self, context: Context, relaxation: Relaxation) -> Guide:
        cutoff = context.cutoff
        self._value = min(relaxation.bound(self._prices, cutoff), cutoff + 1)
        self._raise_bound(context, context.grid.unit * math.ceil(self._value))
        self._graph, from_start = relaxation.narrowed(cutoff)
        return guide_of(relaxation, self._graph, from_start, self._is_paired)

    def _search(self, context: Context, guide: Guide, hope: float = 0) -> None:
        context = replace(context, memory=context.memory - guide_bytes(guide) - 2 * stored_bytes(self._graph))
        # The many nodes that come of splitting each scout a little. One that will not split has to find the best order.
        splits = self._split.contrast > context.plan.splitting_contrast
        scouts = self._passes.scout(context, guide, self._effort * SCOUTING[splits])
        for bound in chain(scouts, self._passes.deepen(context, guide, self._effort, hope)):
            self._raise_bound(context, bound)
            if self.bound > context.record.cutoff:
                return

    def _raise_bound(self, context: Context, bound: int) -> None:
        self.bound = max(self.bound, bound)
        context.report()

    def _anneal(self, context: Context, effort: float) -> None:
        """A better order makes every later step cheaper, so some effort goes to that before a costly one."""
        if context.plan.first_schedule:
            anneal_anew(context.jobs, context.record, effort, self._random, context.map)
