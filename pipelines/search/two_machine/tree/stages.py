"""The stages of a node. `STAGES` has them in the order of priority, and the first that is due runs.

A stage returns the nodes that hold the node's orders afterwards, or `None` if it is not due.
"""

import math
from dataclasses import replace

import numpy as np

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.search.core.exactness import MOST_INDEXED
from lagflow.pipelines.search.kernels.compiling import Doubles
from lagflow.pipelines.search.two_machine.enumeration.completion import index_bytes
from lagflow.pipelines.search.two_machine.graph.approximation import approximation_of
from lagflow.pipelines.search.two_machine.graph.grid import BYTES_PER_STATE, Grid, full_graph
from lagflow.pipelines.search.two_machine.graph.multipliers import multipliers_from
from lagflow.pipelines.search.two_machine.graph.pairs import paired, paired_bytes
from lagflow.pipelines.search.two_machine.graph.splitting import half
from lagflow.pipelines.search.two_machine.graph.states import Graph
from lagflow.pipelines.search.two_machine.graph.tracking import most_skipped, tracking
from lagflow.pipelines.search.two_machine.parameters import TUNING
from lagflow.pipelines.search.two_machine.tree.context import Context
from lagflow.pipelines.search.two_machine.tree.node import Node


def root(grid: Grid, job_costs: Doubles, context: Context, random: np.random.Generator) -> Node:
    """Returns the node of all orders.

    It starts from what the jobs cost at the machine prices, which is close to the best multipliers.
    """
    softness = TUNING.first_softness * grid.scales(context.record.scales).job_cost
    return Node(grid, full_graph(grid), multipliers_from(job_costs, grid), softness, random)


def advance(node: Node, context: Context) -> list[Node]:
    """Runs the node's next stage, and returns the nodes that take its place.

    If no stage is left that fits in the memory, it stops the search.
    """
    if node.working_bytes <= context.memory:
        for stage in STAGES:
            if successors := stage(node, context):
                return successors
    context.record.stop(StopReason.MEMORY_LIMIT)
    return [node]


def begin(node: Node, context: Context) -> list[Node] | None:
    """Bounds and enumerates with the first multipliers, which are all that many instances need."""
    if node.grid_value > -math.inf:
        return None
    node.bound_and_enumerate(context, node.relaxation(context))
    return [node]


def take_half(node: Node, context: Context) -> list[Node] | None:
    """Cuts a new node's graphs down to its half of a split. Until now it shared its parent's."""
    below = node.pending_half
    if below is None:
        return None
    node.pending_half = None
    node.graph = half(node.graph, node.grid.moves, node.split, below)
    rough_graph = None
    if rough := node.approximation:
        rough_split = rough.rough_split(node.split, node.grid)
        rough_graph = half(rough.rough_graph, rough.rough_grid.moves, rough_split, below)
    node.adapt_to_new_graph(context, rough_graph)
    return [node]


def settle(node: Node, context: Context) -> list[Node] | None:
    """Improves the multipliers at an ever lower softness, while that raises the bound."""
    if node.is_settled:
        return None
    node.improve_multipliers(context)
    return [node]


def split(node: Node, context: Context) -> list[Node] | None:
    """Branches, where the cheap paths fall into two kinds."""
    if not node.has_sharp_split(context):
        return None
    if context.split_count >= TUNING.splits_before_pairing and _can_pair(node, context):
        return None
    if node.grid_shortfall(context) < 2 * node.grid_rounding_loss(context):
        return None  # no split can win back what rounding lost, but a pass on the true times can
    node.anneal(context, TUNING.annealing_before_split * node.graph.effort)
    if _needs_approximation(node, context):
        node.approximation = approximation_of(
            node.grid, node.grid_multipliers, context.workers, node.random
        )
    return _halves(node)


def pair(node: Node, context: Context) -> list[Node] | None:
    """Lets the states know the next job, once the larger graph fits."""
    if not _can_pair(node, context):
        return None
    best_before = context.record.best
    sweeps = TUNING.annealing_before_pairing * node.grid.job_count**2
    node.anneal(context, sweeps * node.graph.effort)
    if context.record.best < best_before:
        node.bound_and_trim(context, node.relaxation(context))
        if node.is_pruned(context):
            return [node]
    node.graph = _paired(node.grid, node.graph, context)
    node.is_paired = True
    if node.is_near_cutoff(context):
        node.bound_and_trim(context, node.relaxation(context))
    rough_graph = None
    if rough := node.approximation:
        rough_graph = _paired(rough.rough_grid, rough.rough_graph, context)
    node.adapt_to_new_graph(context, rough_graph)
    return [node]


def track(node: Node, context: Context) -> list[Node] | None:
    """Lets the states know whether the most skipped job has run, if passes alone need too long."""
    effort_left = node.passes.effort_left(context.record.cutoff)
    is_far_from_finishing = effort_left > TUNING.tracking_effort_ratio * node.pass_effort
    if not (is_far_from_finishing and _can_track(node, context)):
        return None
    node.anneal(context, TUNING.annealing_before_tracking * node.graph.effort)
    job = most_skipped(
        node.relaxation(context), node.grid_multipliers, node.grid_softness, node.random
    )
    node.grid, node.graph = tracking(node.grid, node.graph, job)
    node.tracked_count += 1
    node.grid_softness /= TUNING.cooling  # undoes one cooling, as the best multipliers have moved
    node.bound_and_trim(context, node.relaxation(context))
    node.improve_multipliers(context)
    return [node]


def enumerate_further(node: Node, context: Context) -> list[Node] | None:
    """Gives the passes more effort, once no way is left to tighten the graph."""
    if node.passes.are_out_of_memory:
        return None
    node.anneal(context, TUNING.annealing_before_passes * node.pass_effort)
    node.pass_effort = max(1, node.pass_effort) * TUNING.pass_growth
    bounds = node.bound_and_trim(context, node.relaxation(context))
    node.run_passes(context, bounds)
    return [node]


def split_to_fit(node: Node, context: Context) -> list[Node] | None:
    """Branches once the labels outgrow the memory.

    Even a split that hardly raises the bound helps then, as each half has fewer labels.
    """
    if not node.split.contrast or node.grid.cost_unit > 1:
        return None
    node.anneal(context, TUNING.annealing_before_passes * node.pass_effort)
    return _halves(node)


STAGES = (begin, take_half, settle, split, pair, track, enumerate_further, split_to_fit)


def _halves(node: Node) -> list[Node]:
    """Returns the two nodes of a node's split, each with a random generator of its own."""
    below_random, above_random = node.random.spawn(2)
    below = replace(node, pending_half=True, random=below_random)
    above = replace(node, pending_half=False, random=above_random)
    return [below, above]


def _needs_approximation(node: Node, context: Context) -> bool:
    """Says whether to add a coarse copy: at the first split, if it would be far smaller."""
    job_length = node.grid.scales(context.record.scales).job_length
    is_fine = job_length > 2 * TUNING.rough_rows_per_job
    return context.split_count == 0 and not node.is_paired and is_fine


def _can_pair(node: Node, context: Context) -> bool:
    """Says whether the graph is unpaired and unrounded, and would fit in the memory if paired."""
    if node.is_paired or node.grid.cost_unit > 1:
        return False
    return paired_bytes(node.graph) + index_bytes(node.grid) <= _room_for_graph(context)


def _can_track(node: Node, context: Context) -> bool:
    """Says whether tracking one more job may help, and whether the larger graph would fit."""
    if not node.is_paired or node.tracked_count >= TUNING.most_tracked:
        return False
    may_help = node.split.contrast >= context.switches.tracking_contrast
    return may_help and 4 * node.working_bytes <= _room_for_graph(context)


def _room_for_graph(context: Context) -> int:
    """Returns the bytes that a larger graph may take, with no more states than can be indexed."""
    return min(context.memory, BYTES_PER_STATE * MOST_INDEXED)


def _paired(grid: Grid, graph: Graph, context: Context) -> Graph:
    return paired(grid, graph, context.twins, context.workers, swaps=context.switches.swaps)
