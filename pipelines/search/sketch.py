"""A coarse copy of a graph, with times rounded to the nearest. It proves nothing, but finds prices far faster."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lagflow.instances.problem import WholeTimes
from lagflow.pipelines.search.branching import Split, best_split
from lagflow.pipelines.search.graph import Graph
from lagflow.pipelines.search.grid import Grid, full_graph, grid_of
from lagflow.pipelines.search.prices import Pricer
from lagflow.pipelines.search.record import Record
from lagflow.pipelines.search.relaxation import Prices, Relaxation

FIRST_SOFTNESS = 12  # in job lengths
# For each sketch in turn: how many of its rows a job spans on average, and how often the softness falls on it.
LADDER = ((4, 4), (10, 2))
SPLIT_PATHS, CHECKPOINTS = 400, 24


@dataclass(frozen=True)
class Sketch:
    """Its `prices` and `softness` are in its own unit, which is `unit` rows of the true grid."""

    unit: float
    grid: Grid
    graph: Graph
    prices: Prices
    softness: float
    blur: Prices  # times the prices, gives about how much of each is due to the rounding

    @property
    def true_prices(self) -> Prices:
        return np.asarray(self.unit * (self.prices + self.blur @ self.prices))

    def repriced(self, record: Record, random: np.random.Generator, enough: float, coolings: int = 0) -> "Sketch":
        pricer = Pricer(Relaxation(self.grid.moves, self.graph, record), self.prices, self.softness, random)
        pricer.settle(enough / self.unit)
        for _ in range(coolings):
            pricer.cool()
            pricer.settle(enough / self.unit)
        return replace(self, prices=pricer.prices, softness=pricer.softness)

    def narrowed(self, slack: float, record: Record) -> "Sketch":
        """Without the paths that cost this much more than the cheapest, on the true grid."""
        relaxation = Relaxation(self.grid.moves, self.graph, record)
        value = relaxation.value(self.prices, 0.0)
        if value == math.inf:
            return self
        return replace(self, graph=relaxation.narrowed(value + slack / self.unit)[0])

    def best_split(self, record: Record, random: np.random.Generator) -> Split:
        relaxation = Relaxation(self.grid.moves, self.graph, record)
        relaxation.value(self.prices, self.softness)
        return best_split(relaxation.sample(SPLIT_PATHS, random, CHECKPOINTS))

    def true_split(self, split: Split, graph: Graph) -> Split:
        row = round(split.row * int(graph.row[-1]) / int(self.graph.row[-1]))
        return replace(split, row=row, gap=round((split.gap - 0.5) * self.unit))


def first_sketch(grid: Grid, record: Record, random: np.random.Generator) -> Sketch:
    """Finds prices from nothing, on ever finer sketches as the softness falls."""
    prices, softness = np.zeros(len(grid.jobs.a)), FIRST_SOFTNESS * grid.job_length
    for rows_a_job, coolings in LADDER:
        sketch = _sketch_of(grid, max(1.0, grid.job_length / rows_a_job), prices, softness)
        sketch = sketch.repriced(record, random, math.inf, coolings)
        prices, softness = sketch.true_prices, sketch.softness * sketch.unit
    return sketch


def _sketch_of(grid: Grid, unit: float, prices: Prices, softness: float) -> Sketch:
    exact = np.array([grid.jobs.a, grid.jobs.b, grid.jobs.lag, grid.jobs.due])
    coarse = np.rint(exact / unit).astype(np.int64)
    coarse[0] = np.maximum(coarse[0], 1)
    # A price is nearly linear in the times of its job, so a regression tells what rounding them does to it.
    blur = (exact - coarse * unit).T @ np.linalg.pinv(np.vstack([exact, np.ones(len(prices))]).T)[:4]
    a, b, lag, due = map(tuple, coarse.tolist())
    rough = grid_of(WholeTimes(a, b, lag, due), 1)
    return Sketch(unit, rough, full_graph(rough), (prices - blur @ prices) / unit, softness / unit, blur)
