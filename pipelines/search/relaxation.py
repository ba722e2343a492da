"""The bound: the cheapest path through a graph, where a path may repeat or skip jobs but earns each job's price."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lagflow.pipelines.search.compiling import Floats
from lagflow.pipelines.search.graph import Graph, Moves, new_table, vector_steps, with_ranges
from lagflow.pipelines.search.record import Record
from lagflow.pipelines.search.sampling import Sample, draw_paths
from lagflow.pipelines.search.sweeps import fill_to_end, trim_arcs

Prices = NDArray[np.float64]
STEPS_A_CALL = 10_000_000
WHOLE_FLOATS = 2**24


class Relaxation:
    """A graph, with its cheapest paths to the end at the prices that it was last valued at."""

    def __init__(self, moves: Moves, graph: Graph, record: Record) -> None:
        self.moves, self.graph, self._record = moves, graph, record
        shares = np.linspace(0, len(graph.arcs), vector_steps(graph) // STEPS_A_CALL + 2)[1:-1]
        self._parts = list(pairwise([0, *np.searchsorted(graph.first_arc[:-2], shares).tolist(), len(graph.row) - 1]))
        self.to_end = new_table(graph)
        self.to_end[graph.start[-2] :] = 0

    def value(self, prices: Prices, softness: float) -> float:
        """About the bound, infinite if there is no path. Costs within `softness` of each other share a minimum."""
        self.prices, self._softness = prices.astype(np.float32), softness
        self._price_sum = float(self.prices.sum(dtype=np.float64))
        for first, end in reversed(self._parts):
            self._record.check()
            fill_to_end(self.graph, self.moves, self.prices, self.to_end, softness, first, end)
        return float(self.to_end[self.graph.origin[0]]) + self._price_sum

    def bound(self, prices: Prices, cutoff: int) -> float:
        """No order in the graph that is within the cutoff costs less.

        The prices are rounded so that 32-bit floats hold every sum along such an order without error. Sums along
        other paths may be inexact, but that can never lift a minimum above what the order costs.
        """
        prices = prices * min(1, WHOLE_FLOATS / 4 / max(1, np.abs(prices).sum()))
        largest = 2 * np.abs(prices).sum() + cutoff + np.abs(self.moves.overrun).max() + 32
        parts = 2 ** max(0, math.floor(math.log2(WHOLE_FLOATS / largest)))
        return self.value(np.trunc(prices * parts) / parts, 0.0)

    def sample(self, size: int, random: np.random.Generator, checkpoints: int = 0) -> Sample:
        seed = int(random.integers(2**63))
        return draw_paths(self.graph, self.moves, self.prices, self.to_end, self._softness, seed, size, checkpoints)

    def narrowed(self, cutoff: float) -> tuple[Graph, Floats]:
        """The graph of the paths within the cutoff, and the cheapest of them from the start in the present layout."""
        from_start, arcs, most = new_table(self.graph), self.graph.arcs.copy(), cutoff - self._price_sum
        from_start.fill(np.inf)
        from_start[self.graph.origin[0]] = 0
        for first, end in self._parts:
            self._record.check()
            trim_arcs(self.graph, self.moves, self.prices, from_start, self.to_end, most, arcs, first, end)
        return with_ranges(self.graph, self.moves, arcs), from_start
