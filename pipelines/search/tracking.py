"""A graph up to twice as large, whose states know whether one job has run, so that every path runs it just once."""

from dataclasses import replace

import numpy as np

from lagflow.pipelines.search.graph import JOB, LAST, TARGET, Graph, sources, with_ranges
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.relaxation import Prices, Relaxation

PATHS = 400


def most_misused(relaxation: Relaxation, prices: Prices, softness: float, random: np.random.Generator) -> int:
    """The job that most cheap paths leave out."""
    relaxation.value(prices, softness)
    return int((relaxation.sample(PATHS, random).uses == 0).sum(axis=0).argmax())


def tracking(grid: Grid, graph: Graph, job: int) -> tuple[Grid, Graph]:
    """Each row and each strip becomes two: the even one before the job, and the odd one after it."""
    step = 2 * grid.moves.step
    step[job] += 1
    moves = grid.moves._replace(step=step, clock=grid.moves.clock.repeat(2))

    is_job, source, index = graph.arcs[:, JOB] == job, sources(graph), np.arange(len(graph.arcs))
    before, after = index + graph.first_arc[source], index + graph.first_arc[source + 1]
    arcs = np.empty((2 * len(index), 4), np.int32)
    arcs[before] = arcs[after] = graph.arcs
    arcs[before, TARGET], arcs[after, TARGET] = 2 * graph.arcs[:, TARGET] + is_job, 2 * graph.arcs[:, TARGET] + 1
    arcs[after[is_job], LAST] = -1

    row = np.column_stack([2 * graph.row, 2 * graph.row + 1]).ravel()
    first_arc = np.append(0, np.cumsum(np.diff(graph.first_arc).repeat(2)))
    doubled = with_ranges(graph._replace(row=row, first_arc=first_arc), moves, arcs)
    return replace(grid, moves=moves, low=grid.low.repeat(2), high=grid.high.repeat(2)), doubled
