"""Picks the finest unit of time whose graph fits, and builds that graph."""

from dataclasses import dataclass

import numpy as np

from lagflow.instances.problem import WholeTimes
from lagflow.pipelines.search.compiling import Ints
from lagflow.pipelines.search.graph import Graph, Moves, laid_out
from lagflow.pipelines.search.jobs import Jobs, as_arrays
from lagflow.pipelines.search.lanes import LANES
from lagflow.pipelines.search.scaling import horizon, rounded

MOST_ROWS = 30_000
MOST_STEPS = 150_000_000  # of one sweep
LARGEST_TOTAL = 2**22  # leaves room for prices among the whole numbers that a 32-bit float holds
BYTES_A_STATE = 10
BYTES_AN_ARC = 120
UNREACHED = 2**40


@dataclass(frozen=True)
class Grid:
    """The jobs in multiples of `unit`, rounded so that no order costs more than it truly does.

    A row is a sum of the jobs' steps. A step is the time on machine 1, but at least 1 so that every arc leads on.
    """

    unit: int
    jobs: Jobs
    moves: Moves
    low: Ints  # by row: the least and the greatest gap that an order can have there
    high: Ints

    @property
    def job_length(self) -> float:
        """The scale of times on this grid."""
        return max(1.0, float(self.jobs.a.mean() + self.jobs.b.mean()) / 2)


def finest_grid(times: WholeTimes, best: int, memory: int, unit: int = 1) -> Grid | None:
    """The grid to search on, if any fits."""
    count = len(times)
    # A graph should not cost more than trying every set of jobs would.
    most_steps = min(MOST_STEPS, 400 * 2**count)
    unit = max(unit, sum(times.a) // MOST_ROWS + 1, (best + horizon(times)) // LARGEST_TOTAL + 1)
    while True:
        grid = grid_of(times, unit)
        states = int(np.maximum(0, grid.high - grid.low + 1).sum())
        size = states * BYTES_A_STATE + len(grid.low) * count * BYTES_AN_ARC
        excess = max(states * count / LANES / most_steps, size / max(1, memory))
        if excess <= 1:
            return grid
        if unit > horizon(times):
            return None
        unit = max(unit + 1, int(unit * min(excess, 1e6) ** 0.5))


def grid_of(times: WholeTimes, unit: int) -> Grid:
    jobs = as_arrays(rounded(times, unit))
    step, knee, shift = np.maximum(jobs.a, 1), jobs.a + jobs.lag, jobs.b - jobs.a
    clock = _least_sums(step, jobs.a)
    reached = clock < UNREACHED
    low = np.where(reached, np.maximum((knee + shift).min(), knee.min() + _least_sums(step, shift)), 0)
    high = np.where(reached, (knee + shift).max() + np.maximum.accumulate(-_least_sums(step, -shift)), -1)
    low[0] = high[0] = 0
    low[-1] = (knee[jobs.johnson] + np.cumsum(shift[jobs.johnson][::-1])[::-1]).max()  # the least makespan
    columns = step, knee, shift, jobs.a, jobs.b - jobs.due, np.where(reached, clock, 0)
    return Grid(unit, jobs, Moves(*(column.astype(np.int32) for column in columns)), low, high)


def _least_sums(step: Ints, values: Ints) -> Ints:
    """For each row, the least sum of the values over the sets of jobs whose steps add up to that row."""
    sums = np.full(step.sum() + 1, UNREACHED)
    sums[0] = 0
    for length, value in zip(step.tolist(), values.tolist(), strict=True):
        sums[length:] = np.minimum(sums[length:], sums[:-length] + value)
    return sums


def full_graph(grid: Grid) -> Graph:
    """One strip for each row, and an arc for each job that leads from possible gaps to possible gaps."""
    moves, rows = grid.moves, np.arange(len(grid.low), dtype=np.int32)
    low, high = grid.low.astype(np.int32), np.append(grid.high, -1).astype(np.int32)
    target = np.minimum(rows[:, None] + moves.step, len(rows))
    least, most = low.take(target, mode="clip") - moves.shift, high[target] - moves.shift
    first = np.maximum(low[:, None], np.where(least > moves.knee, least, 0))
    last = np.minimum(high[:-1, None], np.where(most >= moves.knee, most, -1))
    possible = first <= last
    columns = np.nonzero(possible)[1], target[possible], first[possible], last[possible]
    first_arc = np.append(0, np.cumsum(possible.sum(axis=1))).astype(np.int32)
    return laid_out(moves, rows, first_arc, np.stack(columns, axis=1, dtype=np.int32))
