"""The bound: the cheapest path through the graph, where a path may repeat or skip jobs but earns each job's price."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lagflow.pipelines.search.compiling import Floats, inlined, kernel
from lagflow.pipelines.search.graph import (
    Graph,
    Moves,
    add_arc,
    arcs_of,
    blank_graph,
    blocks_of,
    close_block,
    empty_table,
    laid_out,
    shifted_origin,
    successors,
    tardiness,
)
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.lanes import (
    LANES,
    Lanes,
    any_at_most,
    higher,
    lane_numbers,
    least,
    load,
    lower,
    spread,
    store,
    where_less,
)

Prices = NDArray[np.float64]
WHOLE_FLOATS = 2**24


@dataclass(frozen=True)
class Tables:
    """The exact cheapest paths at given prices. They bound every order in the graph that costs `cutoff` or less."""

    grid: Grid
    graph: Graph
    prices: Floats

    @cached_property
    def price_sum(self) -> float:
        return float(self.prices.sum(dtype=np.float64))

    @cached_property
    def to_end(self) -> Floats:
        table = end_table(self.grid, self.graph)
        fill_to_end(self.graph, self.grid.moves, self.prices, table, 0.0)
        return table

    @cached_property
    def from_start(self) -> Floats:
        table = empty_table(self.graph)
        _fill_from_start(self.graph, self.grid.moves, self.prices, table)
        return table

    @property
    def value(self) -> float:
        """The bound on the grid, infinite if the graph has no path."""
        return start_value(self.graph, self.to_end) + self.price_sum

    def arcs_within(self, cutoff: float) -> Graph:
        """The graph without the arcs that lie on no path of at most this cost."""
        graph = self.graph
        kept = blank_graph(len(graph.low), len(graph.block_gap), len(graph.arc_job))
        _keep_cheap_arcs(
            graph, self.grid.moves, self.prices, self.from_start, self.to_end, cutoff - self.price_sum, kept
        )
        return laid_out(kept)


def exact_prices(prices: Prices, cutoff: int) -> Floats:
    """Rounds prices so that 32-bit floats hold every sum along an order of at most `cutoff` without error.

    Sums along other paths may be rounded. That can only lower a table below what such an order needs it to be.
    """
    size = float(np.abs(prices).sum())
    if size > WHOLE_FLOATS / 4:
        prices, size = prices * (WHOLE_FLOATS / 4 / size), WHOLE_FLOATS / 4
    parts = 2 ** max(0, math.floor(math.log2(WHOLE_FLOATS / (2 * size + cutoff + len(prices) + 1))))
    return np.asarray(np.trunc(prices * parts) / parts, np.float32)


def end_table(grid: Grid, graph: Graph) -> Floats:
    """A table of costs to the end, with only the last row filled."""
    table, origin = empty_table(graph), graph.origin[-2]
    table[origin + max(graph.low[-1], grid.low[-1]) : origin + graph.high[-1] + 1] = 0
    return table


def start_value(graph: Graph, to_end: Floats) -> float:
    return float(to_end[graph.origin[0]]) if graph.first_block[1] else math.inf


@inlined
def _cost_to_end(
    graph: Graph, moves: Moves, prices: Floats, to_end: Floats, row: int, job: int, gap: int, gaps: Lanes
) -> Lanes:
    after = successors(moves, to_end, shifted_origin(graph, moves, row, job), job, gap, gaps)
    return after + (tardiness(moves, job, spread(moves.clock[row]), gaps) - spread(prices[job]))


@kernel
def fill_to_end(graph: Graph, moves: Moves, prices: Floats, table: Floats, softness: float) -> None:
    """With some `softness`, the corner of each minimum is rounded off where two costs are closer than that."""
    reach, curve = spread(softness), spread(0.25 / softness)
    for row in range(len(graph.low) - 2, -1, -1):
        for block in blocks_of(graph, row):
            gap = graph.block_gap[block]
            gaps, best = spread(gap) + lane_numbers(), spread(np.inf)
            for arc in arcs_of(graph, block):
                cost = _cost_to_end(graph, moves, prices, table, row, graph.arc_job[arc], gap, gaps)
                if softness:
                    smaller = lower(cost, best)
                    closeness = higher(smaller + reach - higher(cost, best), spread(0))
                    best = smaller - closeness * closeness * curve
                else:
                    best = lower(cost, best)
            store(table, graph.origin[row] + gap, best)


@kernel
def _fill_from_start(graph: Graph, moves: Moves, prices: Floats, table: Floats) -> None:
    table[graph.origin[0]], never = 0, spread(np.inf)
    for row in range(len(graph.low) - 1):
        time = spread(moves.clock[row])
        for block in blocks_of(graph, row):
            gap = graph.block_gap[block]
            gaps, before = spread(gap) + lane_numbers(), load(table, graph.origin[row] + gap)
            for arc in arcs_of(graph, block):
                job = graph.arc_job[arc]
                origin, knee = shifted_origin(graph, moves, row, job), moves.knee[job]
                cost = before + (tardiness(moves, job, time, gaps) - spread(prices[job]))
                if gap < knee:
                    waiting = least(where_less(gaps, spread(knee), cost, never))
                    table[origin + knee] = min(table[origin + knee], waiting)
                    cost = where_less(gaps, spread(knee), never, cost)
                if gap + LANES > knee:
                    store(table, origin + gap, lower(cost, load(table, origin + gap)))


@kernel
def _keep_cheap_arcs(
    graph: Graph, moves: Moves, prices: Floats, from_start: Floats, to_end: Floats, most: float, kept: Graph
) -> None:
    blocks = arcs = 0
    for row in range(len(graph.low)):
        for block in blocks_of(graph, row):
            gap = graph.block_gap[block]
            gaps, before = spread(gap) + lane_numbers(), load(from_start, graph.origin[row] + gap)
            if not any_at_most(before + load(to_end, graph.origin[row] + gap), spread(most)):
                continue
            for arc in arcs_of(graph, block):
                job = graph.arc_job[arc]
                if any_at_most(before + _cost_to_end(graph, moves, prices, to_end, row, job, gap, gaps), spread(most)):
                    arcs = add_arc(kept, moves, arcs, row, gap, job)
            blocks = close_block(kept, blocks, arcs, row, gap)
        kept.first_block[row + 1] = blocks
