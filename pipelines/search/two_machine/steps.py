"""The steps of the search for two machines."""

import math

import numpy as np

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.search.bounds.prices import Prices
from lagflow.pipelines.search.core.exactness import LARGEST_ON_GRID
from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.switches import Switches
from lagflow.pipelines.search.kernels.line import as_line
from lagflow.pipelines.search.kernels.team import Workers
from lagflow.pipelines.search.narrowing import Narrowing
from lagflow.pipelines.search.two_machine.graph.grid import (
    Grid,
    exact_grid,
    finest_grid,
    full_graph,
)
from lagflow.pipelines.search.two_machine.graph.lagrangian import Relaxation
from lagflow.pipelines.search.two_machine.graph.multipliers import multipliers_from
from lagflow.pipelines.search.two_machine.tree.best_first import branch_and_bound


def search(switches: Switches, workers: Workers, memory: int, random: np.random.Generator) -> None:
    """Runs the steps that suit the number of jobs. A proof or a limit ends them with `Stopped`."""
    record = workers.record
    line = as_line(record.jobs)
    job_count = len(record.jobs)
    narrowing = Narrowing(line, switches, workers, random)
    prices = narrowing.first_gap()
    # Only the prices see a lag run on overnight, so with working hours they may beat the tree.
    if line.has_hours and job_count > TUNING.most_jobs_for_passes:
        narrowing.refine(prices)

    if job_count <= TUNING.most_jobs_to_round:
        if switches.first_schedule:
            narrowing.improver.short_runs(TUNING.first_short_runs, random)
        grid = finest_grid(record.jobs, record.best, memory // 2, switches.least_unit)
        is_rounded = not grid or grid.cost_unit > 1
        if is_rounded and switches.first_schedule and job_count <= TUNING.most_jobs_for_passes:
            # Passes on the true times lose nothing to rounding. More jobs never load them.
            from lagflow.pipelines.search.branching.passes import Passes

            passes = Passes(line, switches, workers, memory)
            passes.search_backward()
            passes.widen(TUNING.width_before_a_grid)
        if grid:
            _run_tree(grid, prices, narrowing, memory)
        record.stop(StopReason.MEMORY_LIMIT)
        return

    grid = exact_grid(record.jobs, memory) if job_count <= TUNING.most_jobs_in_a_graph else None
    may_prove = job_count <= TUNING.most_jobs_to_prove and record.best < LARGEST_ON_GRID
    if grid and may_prove and not line.has_hours and grid.effort <= TUNING.most_tree_effort:
        _run_tree(grid, prices, narrowing, memory)
    if not line.has_hours:
        narrowing.refine(prices)
    if grid and grid.effort < TUNING.sweep_effort_per_second * record.seconds_left:
        _sweep_once(prices, grid, workers)
    narrowing.improve_until_stopped(prices)


def _run_tree(grid: Grid, prices: Prices, narrowing: Narrowing, memory: int) -> None:
    """Runs branch and bound, after annealing that is in proportion to what a proof will take."""
    line, improver = narrowing.line, narrowing.improver
    if narrowing.switches.first_schedule:
        rounds = int((len(line.due) / TUNING.jobs_per_round[line.has_hours]) ** 3)
        improver.run_for_rounds(prices.order(), rounds)
    branch_and_bound(grid, prices.job_costs, improver, narrowing.switches, memory, narrowing.random)


def _sweep_once(prices: Prices, grid: Grid, workers: Workers) -> None:
    """Proves the graph's bound, with multipliers that are guessed from the prices.

    The graph sees that jobs cannot overtake or be split. That closes about half of the gap that
    the prices leave.
    """
    record = workers.record
    relaxation = Relaxation(grid.moves, full_graph(grid), workers)
    multipliers = multipliers_from(prices.job_costs, grid)
    bound = relaxation.bound_of_any_size(multipliers, record.cutoff)
    record.prove(math.ceil(bound))
