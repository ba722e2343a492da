"""The order in which the parts of the search run."""

import numpy as np

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.search.annealing import anneal
from lagflow.pipelines.search.grid import finest_grid, full_graph
from lagflow.pipelines.search.heads import search_heads
from lagflow.pipelines.search.jobs import as_arrays
from lagflow.pipelines.search.plan import Plan
from lagflow.pipelines.search.prices import SoftBound
from lagflow.pipelines.search.record import Record
from lagflow.pipelines.search.tables import Tables, exact_prices
from lagflow.pipelines.search.tails import search_tails


def steer(record: Record, plan: Plan, memory: int, threads: int, seed: int) -> None:
    jobs, random, count = as_arrays(record.times), np.random.default_rng(seed), len(record.times)
    if plan.first_schedule:
        anneal(jobs, record, record.order, 50 * count**2, 1, random)
    grid = finest_grid(record.times, record.best, memory // 2, plan.least_unit)
    if grid is None:
        record.stop(StopReason.MEMORY_LIMIT)
        return
    graph, prices, softness = full_graph(grid), np.zeros(count), 8.0 * float(grid.moves.step.mean())
    soft = SoftBound(grid, graph, random)
    for _ in range(100):
        record.check()
        soft.value(prices, softness)
        misses = 1 - soft.sample(5 * count).uses.astype(float)
        slope = misses.mean(axis=0)
        curvature = misses.T @ misses / len(misses) - 0.9 * np.outer(slope, slope) + 0.02 * np.eye(count)
        step = np.linalg.solve(curvature, slope)
        prices = prices + step * softness / 3 / max(1, (slope @ step) ** 0.5 / 2)
        if slope @ step < 3:
            tables = Tables(grid, graph, exact_prices(prices, record.cutoff // grid.unit))
            graph, softness = tables.arcs_within(record.cutoff // grid.unit), softness * 0.6
            soft = SoftBound(grid, graph, random)
            if softness < 5 or not len(graph.arc_job):
                break
    tables = Tables(grid, graph, exact_prices(prices, record.cutoff // grid.unit))
    width = plan.first_width
    while width * 2000 < memory:
        if plan.forward:
            record.prove(search_heads(jobs, tables, record, record.cutoff, width).bound)
            record.check()
        if plan.backward:
            record.prove(search_tails(tables, record, record.cutoff, width, memory // 2).bound)
            record.check()
        width *= 4
    record.stop(StopReason.MEMORY_LIMIT)
