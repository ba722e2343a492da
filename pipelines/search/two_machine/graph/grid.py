"""Puts the jobs on the finest grid of time whose graph fits, and builds that graph.

This is where the jobs' fields become moves and arcs. The bound rests on one property of them: every
order is a path, and that path costs no more than the order does.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lagflow.instances.model.whole_times import WholeTimes
from lagflow.pipelines.search.core.exactness import LARGEST_ON_GRID, MOST_INDEXED
from lagflow.pipelines.search.core.reduction import divided_up, rounded, weight_unit_for
from lagflow.pipelines.search.core.scales import Scales
from lagflow.pipelines.search.core.timing import horizon, working_time
from lagflow.pipelines.search.kernels.compiling import Indexes, IndexRows, Ints
from lagflow.pipelines.search.kernels.jobs import JobArrays, as_arrays, johnson_is_quickest
from lagflow.pipelines.search.kernels.lanes import LANES
from lagflow.pipelines.search.two_machine.graph.extent import (
    Extent,
    extent_of,
    instant_jobs,
    lags_pass_overnight,
    latest_end1,
    least_sums,
    steps_of,
)
from lagflow.pipelines.search.two_machine.graph.rounding import on_grid
from lagflow.pipelines.search.two_machine.graph.states import (
    ARC_COLUMNS,
    FINISH,
    FLOAT_BYTES,
    IDLE,
    Graph,
    Moves,
    laid_out,
)
from lagflow.pipelines.search.two_machine.parameters import TUNING

BYTES_PER_STATE = 10
BYTES_PER_ARC = 80
UNLIMITED = 2**30  # a backlog above any that a graph has


class Starts(NamedTuple):
    """The states in which each job may start. In any other, machine 1 idles first.

    Attributes:
        least_row: By job: the row of its release date.
        most_backlog: By job: the greatest backlog at which it keeps within its maximal lag.
    """

    least_row: Indexes
    most_backlog: Indexes


@dataclass(frozen=True)
class Grid:
    """The jobs in the units of a graph, and the moves that they make in it.

    The jobs are rounded so that an order truly costs at least `cost_unit` times what its path does.
    A row is the sum of the steps of the jobs so far and of machine 1's idle time.

    Attributes:
        time_unit: How many of the search's units of time make one here.
        weight_unit: The same for weights.
        times: The rounded jobs.
        jobs: The same as arrays.
        excess: By job: its true time on machine 1, less the time that it takes here. That is in the
            search's unit, and is 0 unless the rows keep to the true times (see `rounding.py`).
        extent: The states that an order can reach.
        moves: What each move does and costs.
        move_at: By row and job: the move that runs the job there.
        starts: The states in which each job may start.
    """

    time_unit: int
    weight_unit: int
    times: WholeTimes
    jobs: JobArrays
    excess: Ints
    extent: Extent
    moves: Moves
    move_at: IndexRows
    starts: Starts

    @property
    def cost_unit(self) -> int:
        return self.time_unit * self.weight_unit

    @property
    def job_count(self) -> int:
        return len(self.jobs.a)

    @property
    def tells_true_times(self) -> bool:
        """Whether a state tells when the machines are truly free, so that costs are true too.

        It does not if anything was rounded. With idle time or working hours, an operation that
        takes no time can also hide when a job was released, or when in the closed hours it ended.
        """
        jobs = self.jobs
        if self.cost_unit > 1:
            return False
        if johnson_is_quickest(jobs):
            return True
        may_end_while_closed = len(jobs.opens) > 0 and bool((jobs.b == 0).any())
        return instant_jobs(jobs) == 0 and not may_end_while_closed

    @property
    def effort(self) -> int:
        """An estimate of the effort of one sweep over the full graph."""
        return self.extent.state_count * self.job_count // LANES

    @property
    def busy_rows(self) -> int:
        """The row at which an order ends if machine 1 never idles."""
        return int(steps_of(self.jobs).sum())

    @property
    def longest_first(self) -> Ints:
        """The jobs by falling time on machine 1, which is the order of a strip's arcs."""
        return np.argsort(-self.jobs.a, kind="stable")

    def scales(self, scales: Scales) -> Scales:
        """Converts the scales of the unrounded jobs to the units of the grid."""
        job_length = max(1.0, scales.job_length / self.time_unit)
        weight = max(1.0, scales.weight / self.weight_unit)
        busy_until = tuple(time // self.time_unit for time in scales.busy_until)
        return Scales(job_length, weight, busy_until)


def finest_grid(jobs: WholeTimes, best: int, memory: int, unit: int = 1) -> Grid | None:
    """Returns the finest grid whose graph is small enough for a proof, or `None` if there is none.

    Args:
        jobs: The unrounded jobs.
        best: The total of some order.
        memory: The most bytes that the graph may take.
        unit: The least unit of time to try.
    """
    # A sweep should not cost more than trying every set of jobs would.
    set_count = 2 ** max(len(jobs), TUNING.few_jobs)
    most_effort = min(TUNING.most_rounded_effort, TUNING.effort_per_set * set_count)
    unit = max(unit, _least_unit(jobs, best))
    while (oversize := _oversize(rounded(jobs, unit), most_effort, memory)) > 1:
        if unit > horizon(jobs):
            return None
        # A longer unit shrinks both the rows and the backlogs, hence the square root.
        unit = max(unit + 1, int(unit * min(oversize, 1e6) ** 0.5))
    weight_unit = max(best // unit, *jobs.weight) // LARGEST_ON_GRID + 1
    return grid_of(jobs, unit, weight_unit)


def exact_grid(jobs: WholeTimes, memory: int) -> Grid | None:
    """Returns the grid that rounds nothing, or `None` if its graph is too large for one sweep.

    Totals on this grid may exceed `LARGEST_ON_GRID`.
    """
    if _least_unit(jobs, best=0) > 1 or max(jobs.weight) >= LARGEST_ON_GRID:
        return None
    if _oversize(jobs, TUNING.most_exact_effort, memory) > 1:
        return None
    return grid_of(jobs)


def _least_unit(jobs: WholeTimes, best: int) -> int:
    """Returns the least unit of time that keeps the rows few, and costs and times exact."""
    cost_unit = max(best, *jobs.weight) // LARGEST_ON_GRID + 1
    for_costs = divided_up(cost_unit, weight_unit_for(jobs, cost_unit))
    for_rows = latest_end1(jobs) // TUNING.most_rows + 1
    for_times = horizon(jobs) // LARGEST_ON_GRID + 1
    return max(for_costs, for_rows, for_times)


def _oversize(times: WholeTimes, most_effort: int, memory: int) -> float:
    """Returns how many times too large the graph of these jobs is. It fits if that is at most 1."""
    extent = extent_of(times)
    state_count = extent.state_count
    arc_count = len(extent.low) * len(times)
    clock_bytes = FLOAT_BYTES * int(extent.high.max())
    total_bytes = state_count * BYTES_PER_STATE + arc_count * BYTES_PER_ARC + clock_bytes
    effort = state_count * len(times) / LANES
    return max(effort / most_effort, state_count / MOST_INDEXED, total_bytes / max(1, memory))


def grid_of(true_times: WholeTimes, time_unit: int = 1, weight_unit: int = 1) -> Grid:
    """Returns the grid on which the jobs are rounded to these units."""
    times, excess = on_grid(true_times, time_unit, weight_unit)
    jobs = as_arrays(times)
    extent = extent_of(times)
    if excess.any():
        least_times = least_sums(steps_of(jobs), time_unit * jobs.a + excess)
        extent = extent._replace(time=np.where(extent.high < 0, 0, least_times // time_unit))
    moves, move_at = _moves(jobs, extent)
    releases = [working_time(times.hours, release) for release in times.release]
    starts = Starts(
        least_row=np.array(releases, np.int32),
        most_backlog=np.minimum(jobs.a + jobs.max_lag, UNLIMITED).astype(np.int32),
    )
    return Grid(time_unit, weight_unit, times, jobs, excess, extent, moves, move_at, starts)


def _moves(jobs: JobArrays, extent: Extent) -> tuple[Moves, IndexRows]:
    """Returns all moves, and the move for each row and job."""
    no_job = len(jobs.a)
    row_count = len(extent.low)
    # Finishing turns every backlog below this into 0, so that the sink is a single state.
    above_all = int(extent.high.max()) + 1
    longest_job = int((jobs.a + jobs.lag + jobs.b).max())
    clock = _clock_times(jobs, row_count + no_job + above_all + longest_job + 2 * LANES)
    job, arrival, move_at = _job_moves(jobs, row_count, clock)
    moves = Moves(
        job=_column(job, begin=no_job, idle=no_job, finish=no_job),
        step=_column(steps_of(jobs)[job], idle=1, finish=1),
        arrival=_column(arrival, idle=1, finish=above_all),
        growth=_column((jobs.b - jobs.a)[job], idle=-1, finish=-above_all),
        b=_column(jobs.b[job]),
        due=np.append(jobs.due[job], [0, 0, 0]).astype(np.float32),
        weight=np.append(jobs.weight[job], [0, 0, 0]).astype(np.float32),
        time=np.append(extent.time, 0).astype(np.int32),  # the sink has a row of its own
        clock=clock.astype(np.float32),
    )
    return moves, move_at


def _column(of_job_moves: Ints, *, begin: int = 0, idle: int = 0, finish: int = 0) -> Indexes:
    """Returns a column of `Moves`: the values of the jobs' moves, then those of the other three."""
    return np.append(of_job_moves, [begin, idle, finish]).astype(np.int32)


def _clock_times(jobs: JobArrays, size: int) -> Ints:
    """Returns `clock_time` for every working time below `size`."""
    worked = np.arange(size)
    spans_opened = np.searchsorted(jobs.worked_before, worked)
    closed_time: Ints = np.append(0, jobs.opens - jobs.worked_before)
    return worked + closed_time[spans_opened]


def _job_moves(jobs: JobArrays, row_count: int, clock: Ints) -> tuple[Ints, Ints, IndexRows]:
    """Returns the job and arrival of each move that runs a job, and the move by row and job."""
    job_count = len(jobs.a)
    if not lags_pass_overnight(jobs):
        move_at = np.broadcast_to(np.arange(job_count, dtype=np.int32), (row_count, job_count))
        return np.arange(job_count), jobs.a + jobs.lag, move_at
    # Each pair of an arrival and a job that occurs becomes one move.
    arrivals = _arrivals_by_row(jobs, row_count, clock)
    codes, moves = np.unique(arrivals * job_count + np.arange(job_count), return_inverse=True)
    arrival, job = np.divmod(codes, job_count)
    return job, arrival, moves.reshape(arrivals.shape).astype(np.int32)


def _arrivals_by_row(jobs: JobArrays, row_count: int, clock: Ints) -> Ints:
    """Returns each job's arrival from each row, where lags run round the clock.

    Such a lag takes less working time if it runs into closed hours. A row may stand for several
    times, and takes the soonest arrival among them, so that no path costs more than its order.
    """
    rows = np.arange(row_count)
    start = rows[:, None]
    arrival_by_clock = clock[start + jobs.a] + jobs.lag
    worked_by_then = np.searchsorted(clock, arrival_by_clock, "right") - 1
    by_time = worked_by_then - start
    by_row: Ints = by_time
    for behind in range(1, instant_jobs(jobs) + 1):
        by_row = np.minimum(by_row, by_time[np.maximum(0, rows - behind)])
    return by_row


def full_graph(grid: Grid) -> Graph:
    """Returns the graph with one strip for each row, and every arc within the grid's extent.

    The arrays here have one entry for each row and arc. A row's first arc finishes, its last one
    idles, and those between run the jobs.
    """
    moves = grid.moves
    starts = grid.starts
    jobs = grid.longest_first
    sink = len(grid.extent.low)
    rows = np.arange(sink, dtype=np.int32)[:, None]

    finish = np.full_like(rows, len(moves.job) + FINISH)
    idle = np.full_like(rows, len(moves.job) + IDLE)
    move = np.hstack([finish, grid.move_at[:, jobs], idle])
    target = np.minimum(rows + moves.step[move], sink)

    # A job waits for its release. Only finishing reaches the sink, once all jobs can have run.
    is_allowed = (target < sink) & (rows >= np.r_[0, starts.least_row[jobs], 0])
    target[:, 0] = sink
    is_allowed[:, 0] = rows[:, 0] >= grid.busy_rows

    first, last = _ranges_within_extent(grid, move, target)
    last[:, 1:-1] = np.minimum(last[:, 1:-1], starts.most_backlog[jobs])
    # Once all jobs are released, machine 1 idles only for a job that would wait too long.
    released = slice(starts.least_row.max(), None)
    first[released, -1] = np.maximum(first[released, -1], starts.most_backlog.min() + 1)
    last[~is_allowed] = -1

    arcs = np.stack([move, target, first, last], axis=2).reshape(-1, ARC_COLUMNS)
    arcs_per_row = move.shape[1]
    first_arc = np.minimum(np.arange(sink + 2, dtype=np.int32), sink) * arcs_per_row
    row_of_strip = np.arange(sink + 1, dtype=np.int32)
    return laid_out(moves, row_of_strip, first_arc, arcs, int(grid.extent.low[0]))


def _ranges_within_extent(
    grid: Grid, move: IndexRows, target: IndexRows
) -> tuple[IndexRows, IndexRows]:
    """Returns the first and last backlog from which each arc starts and ends within the extent."""
    low = np.append(grid.extent.low, 0).astype(np.int32)  # the sink's only backlog is 0
    high = np.append(grid.extent.high, 0).astype(np.int32)
    arrival = grid.moves.arrival[move]
    growth = grid.moves.growth[move]
    # This is `backlogs_leading_to` for whole arrays.
    least = low[target] - growth
    most = high[target] - growth
    first = np.where(least > arrival, least, 0)
    last = np.where(most >= arrival, most, -1)
    return np.maximum(low[:-1, None], first), np.minimum(high[:-1, None], last)
