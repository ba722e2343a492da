"""The plain relaxation: any job may follow any other."""

import math

import numpy as np

from lagflow.pipelines.search.compiling import FloatRows, Floats, inlined, kernel
from lagflow.pipelines.search.graph import (
    Graph,
    Moves,
    add_arc,
    arcs_from,
    arcs_of,
    blank_graph,
    blocks_of,
    close_block,
    empty_table,
    laid_out,
    offer_successors,
    shifted_origin,
    successors,
    tardiness,
)
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.jobs import next_random
from lagflow.pipelines.search.lanes import Lanes, at_most, lane_numbers, load, spread, store
from lagflow.pipelines.search.relaxation import Guide, soft_choice, soft_lower, total


class Paths:
    def __init__(self, grid: Grid, graph: Graph) -> None:
        self.grid, self.graph, self.size = grid, graph, len(graph.arc_job)
        self._to_end, last_row = empty_table(graph), graph.origin[-2]
        self._to_end[last_row + max(graph.low[-1], grid.low[-1]) : last_row + graph.high[-1] + 1] = 0

    def value(self, prices: Floats, softness: float) -> float:
        self._prices, self._softness = prices, softness
        _fill_to_end(self.graph, self.grid.moves, prices, self._to_end, softness)
        return float(self._to_end[self.graph.origin[0]]) + total(prices) if self.graph.first_block[1] else math.inf

    def sample(self, size: int, random: np.random.Generator) -> FloatRows:
        uses, seed = np.zeros((size, len(self._prices)), np.float32), int(random.integers(2**63))
        _walk(self.graph, self.grid.moves, self._prices, self._to_end, self._softness, seed, uses)
        return uses

    def narrowed(self, cutoff: int) -> tuple["Paths", Guide]:
        graph, prices, from_start = self.graph, self._prices, empty_table(self.graph)
        kept = blank_graph(len(graph.low), len(graph.block_gap), len(graph.arc_job))
        _keep_cheap_arcs(graph, self.grid.moves, prices, from_start, self._to_end, cutoff - total(prices), kept)
        kept, origin = laid_out(kept), np.repeat(graph.origin[:-1, None], len(prices), axis=1)
        return Paths(self.grid, kept), Guide(kept, prices, from_start, self._to_end, origin, False)


@inlined
def _own_cost(moves: Moves, prices: Floats, row: int, job: int, gaps: Lanes) -> Lanes:
    return tardiness(moves, job, spread(moves.clock[row]), gaps) - spread(prices[job])


@kernel
def _fill_to_end(graph: Graph, moves: Moves, prices: Floats, to_end: Floats, softness: float) -> None:
    for row in range(len(graph.low) - 2, -1, -1):
        for block in blocks_of(graph, row):
            gap = graph.block_gap[block]
            gaps, best = spread(gap) + lane_numbers(), spread(np.inf)
            for arc in arcs_of(graph, block):
                job = graph.arc_job[arc]
                after = successors(to_end, shifted_origin(graph, moves, row, job), moves.knee[job], gap, gaps)
                best = soft_lower(after + _own_cost(moves, prices, row, job, gaps), best, softness)
            store(to_end, graph.origin[row] + gap, best)


@kernel
def _keep_cheap_arcs(
    graph: Graph, moves: Moves, prices: Floats, from_start: Floats, to_end: Floats, most: float, kept: Graph
) -> None:
    """Fills the costs from the start along the arcs that it keeps."""
    from_start[graph.origin[0]] = blocks = arcs = 0
    for row in range(len(graph.low)):
        for block in blocks_of(graph, row):
            gap = graph.block_gap[block]
            gaps, before = spread(gap) + lane_numbers(), load(from_start, graph.origin[row] + gap)
            if not at_most(before + load(to_end, graph.origin[row] + gap), spread(most)):
                continue
            for arc in arcs_of(graph, block):
                job = graph.arc_job[arc]
                origin, knee = shifted_origin(graph, moves, row, job), moves.knee[job]
                cost = before + _own_cost(moves, prices, row, job, gaps)
                if at_most(cost + successors(to_end, origin, knee, gap, gaps), spread(most)):
                    offer_successors(from_start, origin, knee, gap, gaps, cost)
                    arcs = add_arc(kept, moves, arcs, row, gap, job)
            blocks = close_block(kept, blocks, arcs, row, gap)
        kept.first_block[row + 1] = blocks


@kernel
def _walk(
    graph: Graph, moves: Moves, prices: Floats, to_end: Floats, softness: float, seed: int, uses: FloatRows
) -> None:
    for path in range(len(uses)):
        row = gap = 0
        while row < len(graph.low) - 1:
            seed, luck = next_random(seed)
            chosen, best = -1, np.inf
            for arc in arcs_from(graph, row, gap):
                job = graph.arc_job[arc]
                ready = max(gap, moves.knee[job])
                late = max(np.float32(0), moves.clock[row] + np.float32(ready) + moves.overrun[job])
                cost = to_end[np.uint64(shifted_origin(graph, moves, row, job) + ready)] + (late - prices[job])
                taken, best, luck = soft_choice(cost, best, softness, luck)
                chosen = job if taken else chosen
            if chosen < 0:
                break
            uses[path, chosen] += 1
            row, gap = row + moves.step[chosen], max(gap, moves.knee[chosen]) + moves.shift[chosen]
