"""A node of the tree: some of the orders, with their graph, their multipliers and their bound.

`stages.py` says what is done with a node, and when. Names that begin with `grid` are in the grid's
unit of cost, and `bound` is in the record's.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from lagflow.pipelines.search.core.timing import total_cost
from lagflow.pipelines.search.kernels.compiling import Doubles
from lagflow.pipelines.search.two_machine.enumeration.completion import (
    CompletionBounds,
    bounds_bytes,
    completion_bounds,
    index_bytes,
)
from lagflow.pipelines.search.two_machine.enumeration.detours import detours_of
from lagflow.pipelines.search.two_machine.enumeration.passes import Enumerator, Passes
from lagflow.pipelines.search.two_machine.graph.approximation import Approximation
from lagflow.pipelines.search.two_machine.graph.grid import Grid
from lagflow.pipelines.search.two_machine.graph.lagrangian import Relaxation
from lagflow.pipelines.search.two_machine.graph.multipliers import Ascent
from lagflow.pipelines.search.two_machine.graph.splitting import Split, best_split
from lagflow.pipelines.search.two_machine.graph.states import Graph, stored_bytes, working_bytes
from lagflow.pipelines.search.two_machine.parameters import TUNING
from lagflow.pipelines.search.two_machine.tree.context import Context

NO_SPLIT = Split(row=0, backlog=0, contrast=0)


def _no_passes() -> Passes:
    return Passes(directions=[], least_width=0, bound=0, cutoff=0)


@dataclass(eq=False)
class Node:
    """The orders that are paths of one graph.

    Attributes:
        grid: The jobs and moves of the graph.
        graph: The graph, which every stage makes tighter.
        grid_multipliers: The best multipliers so far.
        grid_softness: The softness that they are for.
        random: The node's own source of random choices.
        bound: None of its orders that are within the cutoff costs less.
        grid_value: The last Lagrangian bound, without what passes have added.
        is_settled: Whether the multipliers are as good as they need to be.
        is_paired: Whether the states know the next job.
        tracked_count: How many jobs the states track.
        approximation: A coarse copy of the graph, which the first split may add.
        split: The best split that is known.
        pending_half: For a node fresh from that split: true if it is the half below, and false if
            it is the other. It is `None` once the graph has been cut down to that half.
        passes: How far the passes at the present multipliers have come.
        pass_effort: The effort that one pass may take.
    """

    grid: Grid
    graph: Graph
    grid_multipliers: Doubles
    grid_softness: float
    random: np.random.Generator
    bound: int = 0
    grid_value: float = -math.inf
    is_settled: bool = False
    is_paired: bool = False
    tracked_count: int = 0
    approximation: Approximation | None = None
    split: Split = NO_SPLIT
    pending_half: bool | None = None
    passes: Passes = field(default_factory=_no_passes)
    pass_effort: float = 0

    @property
    def stored_bytes(self) -> int:
        """The memory that the node takes while it waits."""
        rough_bytes = stored_bytes(self.approximation.rough_graph) if self.approximation else 0
        return stored_bytes(self.graph) + rough_bytes

    @property
    def working_bytes(self) -> int:
        """The memory that bounding and trimming the node take beside that."""
        return working_bytes(self.graph) + index_bytes(self.grid)

    def is_pruned(self, context: Context) -> bool:
        """Says whether the bound shows that the node has no better order than the record's."""
        return self.bound > context.record.cutoff

    def grid_cutoff(self, context: Context) -> int:
        return context.record.cutoff // self.grid.cost_unit

    def grid_shortfall(self, context: Context) -> float:
        """Returns how far the Lagrangian bound is below the cutoff."""
        return self.grid_cutoff(context) - self.grid_value

    def grid_rounding_loss(self, context: Context) -> float:
        """Returns about how much less the best order costs on the grid than it truly does."""
        record = context.record
        return max(0, record.best / self.grid.cost_unit - total_cost(self.grid.times, record.order))

    def grid_job_cost(self, context: Context) -> float:
        """Returns what it costs to delay a usual late job by a usual operation."""
        return self.grid.scales(context.record.scales).job_cost

    def grid_softness_unit(self, context: Context) -> float:
        """Returns a job cost, or less where so few jobs are late that it would blur their costs."""
        share_of_total = (self.grid_cutoff(context) + 1) / TUNING.least_scales_per_total
        return min(self.grid_job_cost(context), share_of_total)

    def is_near_cutoff(self, context: Context) -> bool:
        return self.grid_shortfall(context) < TUNING.near_shortfall * self.grid_job_cost(context)

    def has_sharp_split(self, context: Context) -> bool:
        """Says whether the cheap paths fall into two kinds clearly enough to split them."""
        return self.split.contrast > context.switches.splitting_contrast

    def relaxation(self, context: Context) -> Relaxation:
        return Relaxation(self.grid.moves, self.graph, context.workers)

    def adapt_to_new_graph(self, context: Context, rough_graph: Graph | None = None) -> None:
        """Finds multipliers for a graph that was just split or paired, and bounds the node again.

        `rough_graph` is the approximation's graph after the same change, if there is one. The
        node's multipliers then move as far as those of the approximation do. Far from the cutoff
        that is good enough, and saves the sweeps of the node's own graph.
        """
        before = self.approximation
        if before and rough_graph:
            enough = TUNING.rough_overshoot * self.grid_cutoff(context)
            after = replace(before, rough_graph=rough_graph)
            after = after.settled(context.workers, self.random, enough)
            self.grid_multipliers = (
                self.grid_multipliers + after.grid_multipliers - before.grid_multipliers
            )
            self.approximation = after
        least_softness = TUNING.restart_softness * self.grid_softness_unit(context)
        self.grid_softness = max(self.grid_softness, least_softness)
        if self.is_near_cutoff(context) or not self.approximation:
            self.improve_multipliers(context)
        else:
            self.is_settled = True
            self.bound_and_enumerate(context, self.relaxation(context))

    def improve_multipliers(self, context: Context) -> None:
        """Improves the multipliers on the node's own graph, and bounds the node with them.

        On the way it trims the graph, may find a better order, and may choose a split. The terms
        are in the glossary of `docs/search.md`.
        """
        relaxation = self.relaxation(context)
        enough = self.grid_cutoff(context) + 1
        ascent = Ascent(relaxation, self.grid_multipliers, self.grid_softness, self.random)
        for coolings in range(TUNING.coolings_per_stage + 1):
            if coolings:
                ascent.cool()
            shortfall = enough - ascent.settle(enough)
            self.is_settled = not self._is_worth_cooling(context, ascent.softness, shortfall)
            if self.is_settled:
                break
        self.grid_multipliers = ascent.multipliers
        self.grid_softness = ascent.softness
        if self.is_settled and not self.approximation:
            self.split = best_split(relaxation, self.random)
        self.bound_and_enumerate(context, relaxation)

    def bound_and_enumerate(self, context: Context, relaxation: Relaxation) -> None:
        """Takes the bound at new multipliers, and starts the passes afresh with them.

        If the multipliers are settled, the approximation also chooses the next split.
        """
        bounds = self.bound_and_trim(context, relaxation)
        if self.is_pruned(context):
            return
        if self.is_settled and self.approximation:
            margin = TUNING.rough_margin * self.grid_shortfall(context)
            margin += self.grid_job_cost(context) / 2
            self.approximation = self.approximation.trimmed(margin, context.workers)
            self.split = self.approximation.grid_split(self.grid, context.workers, self.random)

        switches = context.switches
        directions = []
        if switches.backward:
            directions.append(False)
        if switches.forward:
            directions.append(True)
        first_bound = self.grid.cost_unit * max(0, math.ceil(self.grid_value))
        self.passes = Passes(directions, switches.least_width, first_bound, context.record.cutoff)

        sweeps_per_pass, sweeps_to_finish = self._sweeps_for_passes(context)
        self.pass_effort = sweeps_per_pass * self.graph.effort * switches.patience
        effort_to_finish = sweeps_to_finish * self.graph.effort * switches.patience
        self.run_passes(context, bounds, effort_to_finish)

    def bound_and_trim(self, context: Context, relaxation: Relaxation) -> CompletionBounds:
        """Takes the Lagrangian bound, and drops the arcs that are on no path within the cutoff.

        It returns the completion bounds for passes over what is left.
        """
        cutoff = self.grid_cutoff(context)
        # The bound holds only for orders within the cutoff, so it proves no more than this.
        self.grid_value = min(relaxation.bound(self.grid_multipliers, cutoff), cutoff + 1)
        self._raise_bound(context, self.grid.cost_unit * math.ceil(self.grid_value))
        self.graph, from_source = relaxation.trimmed(cutoff)
        are_exact = self.grid_value >= 0  # `detours.py` says why
        wanted = are_exact and not self.is_pruned(context)
        detours = detours_of(relaxation, self.graph, from_source, context.workers, wanted=wanted)
        return completion_bounds(
            self.grid, relaxation, self.graph, from_source, detours, self.is_paired
        )

    def run_passes(
        self, context: Context, bounds: CompletionBounds, effort_to_finish: float = 0
    ) -> None:
        """Runs beam searches for a better order, and then passes of up to `pass_effort` each.

        The passes go on past that if the rest is estimated at no more than `effort_to_finish`.
        """
        memory = context.memory - bounds_bytes(bounds) - 2 * stored_bytes(self.graph)
        enumerator = Enumerator(
            context.jobs, context.twins, self.grid, bounds, context.workers, memory
        )
        beam_share = TUNING.beam_search_share
        annealing_share = TUNING.annealing_between_passes
        if self.has_sharp_split(context):
            beam_share = TUNING.beam_search_share_before_split
            annealing_share = TUNING.annealing_between_passes_before_split
        for bound in self.passes.beam_searches(enumerator, beam_share * self.pass_effort):
            self._raise_bound(context, bound)
            if self.is_pruned(context):
                return
        for bound, effort in self.passes.deepen(enumerator, self.pass_effort, effort_to_finish):
            self._raise_bound(context, bound)
            if self.is_pruned(context):
                return
            self.anneal(context, annealing_share * effort)

    def anneal(self, context: Context, effort: float) -> None:
        """Looks for a better order before costly work, since that makes all later work cheaper."""
        if context.switches.first_schedule:
            context.improver.spend(effort, self.random)

    def _is_worth_cooling(self, context: Context, softness: float, shortfall: float) -> bool:
        """Says whether a lower softness could close much of the soft bound's shortfall."""
        for_shortfall = shortfall / (TUNING.shortfall_per_softness * self.grid.job_count)
        in_any_case = TUNING.least_softness * self.grid_softness_unit(context)
        return shortfall > 0 and softness > max(for_shortfall, in_any_case)

    def _sweeps_for_passes(self, context: Context) -> tuple[int, int]:
        """Returns the sweeps that one pass may take, and those that finishing the node may take.

        Both depend on the cost of the next stage, which the passes could save.
        """
        if not self.is_settled:
            return TUNING.pass_before_cooling, TUNING.finish_before_cooling
        if self.is_paired or self.has_sharp_split(context):
            return TUNING.pass_before_refining, TUNING.finish_before_refining
        return TUNING.pass_before_pairing, TUNING.finish_before_pairing

    def _raise_bound(self, context: Context, bound: int) -> None:
        self.bound = max(self.bound, bound)
        context.report_bound()
