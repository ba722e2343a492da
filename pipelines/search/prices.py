"""Prices that raise the bound, by Newton's method on a softened bound.

With soft minima the cheapest path becomes a cloud of cheap paths. How often they use each job gives the gradient,
and how those counts vary together gives the curvature. Prices are only advice: the bound is always taken exactly.
"""

from dataclasses import dataclass

import numpy as np

from lagflow.pipelines.search.compiling import FloatRows, Floats, IndexRows, inlined, kernel
from lagflow.pipelines.search.graph import Graph, Moves, arcs_from, shifted_origin
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.jobs import next_random
from lagflow.pipelines.search.tables import Prices, end_table, fill_to_end, start_value

CHECKPOINTS = 32


@dataclass(frozen=True)
class Paths:
    """A sample of cheap paths, one to a row of each array."""

    uses: FloatRows  # by job
    start: IndexRows  # by job: a row where it starts
    gap: IndexRows  # by checkpoint: the gap of the last state up to it


class SoftBound:
    def __init__(self, grid: Grid, graph: Graph, random: np.random.Generator) -> None:
        self._grid, self.graph, self._random = grid, graph, random
        self._table = end_table(grid, graph)

    def value(self, prices: Prices, softness: float) -> float:
        self._prices, self._softness = prices.astype(np.float32), softness
        fill_to_end(self.graph, self._grid.moves, self._prices, self._table, softness)
        return start_value(self.graph, self._table) + float(self._prices.sum(dtype=np.float64))

    def sample(self, size: int) -> Paths:
        """Paths at the prices that were valued last."""
        count = len(self._prices)
        paths = Paths(
            np.zeros((size, count), np.float32),
            np.full((size, count), -1, np.int32),
            np.zeros((size, CHECKPOINTS), np.int32),
        )
        seed = int(self._random.integers(2**63))
        _walk(
            self.graph,
            self._grid.moves,
            self._prices,
            self._table,
            self._softness,
            seed,
            paths.uses,
            paths.start,
            paths.gap,
        )
        return paths


@inlined
def _draw_job(
    graph: Graph, moves: Moves, prices: Floats, table: Floats, softness: float, row: int, gap: int, luck: float
) -> int:
    """Replays the soft minimum of one state, and picks each arc as often as it counts towards that minimum."""
    chosen, best = -1, np.inf
    for arc in arcs_from(graph, row, gap):
        job = graph.arc_job[arc]
        ready = max(gap, moves.knee[job])
        late = max(np.float32(0), moves.clock[row] + np.float32(ready) + moves.overrun[job])
        cost = table[np.uint64(shifted_origin(graph, moves, row, job) + ready)] + (late - prices[job])
        if cost <= best - softness and cost < np.inf:
            chosen, best = job, cost
        elif cost < best + softness:
            share = 0.5 + (best - cost) * (0.5 / softness)
            best = cost - softness * (1 - share) ** 2
            if luck < share:
                chosen, luck = job, luck / share
            else:
                luck = (luck - share) / (1 - share)
    return chosen


@kernel
def _walk(
    graph: Graph, moves: Moves, prices: Floats, table: Floats, softness: float, seed: int,
    uses: FloatRows, start: IndexRows, gaps: IndexRows,
) -> None:  # fmt: skip
    last_row = len(graph.low) - 1
    for path in range(len(uses)):
        row = gap = checkpoint = 0
        while row < last_row:
            seed, luck = next_random(seed)
            job = _draw_job(graph, moves, prices, table, softness, row, gap, luck)
            if job < 0:
                break
            uses[path, job] += 1
            start[path, job] = row
            row += moves.step[job]
            while checkpoint * last_row < row * CHECKPOINTS:
                gaps[path, checkpoint] = gap
                checkpoint += 1
            gap = max(gap, moves.knee[job]) + moves.shift[job]
