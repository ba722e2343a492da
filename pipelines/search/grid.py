"""Picks the finest unit of time whose graph fits, and builds that graph."""

from dataclasses import dataclass

import numpy as np

from lagflow.instances.problem import WholeTimes
from lagflow.pipelines.search.compiling import Ints, kernel
from lagflow.pipelines.search.graph import Graph, Moves, add_arc, blank_graph, close_block, laid_out
from lagflow.pipelines.search.jobs import Jobs, as_arrays
from lagflow.pipelines.search.lanes import LANES
from lagflow.pipelines.search.scaling import horizon, rounded

MOST_JOBS = 400
MOST_ROWS = 50_000
MOST_ARCS = 80_000_000
LARGEST_TOTAL = 2**22  # leaves room for prices among the whole numbers that a 32-bit float holds
BYTES_AN_ARC = 6  # a graph, the next one being written, and its trimmed copy
BYTES_A_STATE = 16
BYTES_A_ROW_AND_JOB = 8
UNREACHED = 2**40


@dataclass(frozen=True)
class Grid:
    """The jobs in multiples of `unit`, rounded so that no order costs more than it truly does."""

    unit: int
    jobs: Jobs
    moves: Moves
    low: Ints  # by row: the least and the greatest gap that an order can have there
    high: Ints

    @property
    def blocks(self) -> int:
        return int(np.where(self.low <= self.high, self.high // LANES - self.low // LANES + 1, 0).sum())

    @property
    def peak_bytes(self) -> int:
        count = len(self.jobs.a)
        by_block = count * BYTES_AN_ARC + LANES * BYTES_A_STATE
        return (self.blocks + 2 * len(self.low)) * by_block + len(self.low) * count * BYTES_A_ROW_AND_JOB


def finest_grid(times: WholeTimes, best: int, memory: int, unit: int = 1) -> Grid | None:
    """The grid to search on, or none if it would be too coarse to be of use."""
    count = len(times)
    if count > MOST_JOBS:
        return None
    # A graph should not cost more than trying every set of jobs would.
    most_arcs = min(MOST_ARCS, 400 * 2**count)
    unit = max(unit, sum(times.a) // MOST_ROWS + 1, (best + horizon(times)) // LARGEST_TOTAL + 1)
    while True:
        grid = grid_of(times, unit)
        excess = max(grid.blocks * count / most_arcs, grid.peak_bytes / max(1, memory))
        if excess <= 1:
            return grid
        if unit > horizon(times):
            return None
        unit = max(unit + 1, int(unit * min(excess, 1e6) ** 0.5))


def grid_of(times: WholeTimes, unit: int) -> Grid:
    jobs = as_arrays(rounded(times, unit))
    # A job that takes no time on machine 1 still moves on by a row, so a row's clock may be behind its number.
    step = np.maximum(jobs.a, 1)
    rows = int(step.sum()) + 1
    clock, least_surplus, most_surplus = (
        _least_sums(step, column) for column in (jobs.a, jobs.b - jobs.a, jobs.a - jobs.b)
    )
    reached = clock < UNREACHED // 2
    low = np.maximum((jobs.lag + jobs.b).min(), (jobs.a + jobs.lag).min() + least_surplus)
    high = np.where(reached, (jobs.lag + jobs.b).max() + np.maximum.accumulate(-most_surplus), -1)
    low[0] = high[0] = 0
    in_order = jobs.johnson
    surplus_after = np.cumsum((jobs.b - jobs.a)[in_order][::-1])[::-1]
    low[rows - 1] = ((jobs.a + jobs.lag)[in_order] + surplus_after).max()
    knee = jobs.a + jobs.lag
    whole = (column.astype(np.int32) for column in (step, knee, jobs.b - jobs.a))
    floats = (column.astype(np.float32) for column in (knee, jobs.a, jobs.b - jobs.due, clock))
    return Grid(unit, jobs, Moves(*whole, *floats), low, high)  # type: ignore[arg-type]


def _least_sums(step: Ints, values: Ints) -> Ints:
    """For each row, the least sum of the values over the sets of jobs whose steps add up to that row."""
    sums = np.full(step.sum() + 1, UNREACHED)
    sums[0] = 0
    for length, value in zip(step.tolist(), values.tolist(), strict=True):
        sums[length:] = np.minimum(sums[length:], sums[:-length] + value)
    return sums


def full_graph(grid: Grid) -> Graph:
    graph = blank_graph(len(grid.low), grid.blocks, grid.blocks * len(grid.jobs.a))
    _write_arcs(graph, grid.moves, grid.low, grid.high)
    return laid_out(graph)


@kernel
def _write_arcs(graph: Graph, moves: Moves, low: Ints, high: Ints) -> None:
    blocks = arcs = 0
    for row in range(len(low)):
        for gap in range(low[row] // LANES * LANES, high[row] + 1, LANES):
            for job in range(len(moves.step)):
                target, knee, shift = row + moves.step[job], moves.knee[job], moves.shift[job]
                if (
                    target < len(low)
                    and max(gap, knee) + shift <= high[target]
                    and max(gap + LANES - 1, knee) + shift >= low[target]
                ):
                    arcs = add_arc(graph, moves, arcs, row, gap, job)
            blocks = close_block(graph, blocks, arcs, row, gap)
        graph.first_block[row + 1] = blocks
