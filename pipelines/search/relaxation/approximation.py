"""A coarse copy of a graph, with times rounded to the nearest. It proves nothing, but finds multipliers far faster.

Names that begin with `rough` are in its unit, and names that begin with `grid` in the unit of the grid.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from lagflow.pipelines.search.basics.jobs import FIELDS, NO_LIMIT, JobLists, may_idle, spans_of, with_spans
from lagflow.pipelines.search.kernels.compiling import DoubleRows, Doubles
from lagflow.pipelines.search.kernels.jobs import JobArrays, job_cost, job_length
from lagflow.pipelines.search.kernels.team import Workers
from lagflow.pipelines.search.parameters import TUNING
from lagflow.pipelines.search.relaxation.graph import IDLE, Graph
from lagflow.pipelines.search.relaxation.grid import Grid, full_graph, grid_of
from lagflow.pipelines.search.relaxation.lagrangian import Relaxation
from lagflow.pipelines.search.relaxation.multipliers import Ascent
from lagflow.pipelines.search.relaxation.splitting import Split, best_split


@dataclass(frozen=True)
class Approximation:
    unit: float  # in rows of the grid
    rough_grid: Grid
    rough_graph: Graph
    rough_multipliers: Doubles
    rough_softness: float
    rounding_effect: DoubleRows  # times the multipliers, gives about how much the rounding took from each

    @property
    def grid_multipliers(self) -> Doubles:
        return np.asarray(self.unit * (self.rough_multipliers + self.rounding_effect @ self.rough_multipliers))

    @property
    def grid_softness(self) -> float:
        return self.unit * self.rough_softness

    def settled(
        self, workers: Workers, random: np.random.Generator, grid_enough: float, coolings: int = 0
    ) -> "Approximation":
        ascent = Ascent(self._relaxation(workers), self.rough_multipliers, self.rough_softness, random)
        ascent.settle(grid_enough / self.unit)
        for _ in range(coolings):
            ascent.cool()
            ascent.settle(grid_enough / self.unit)
        return replace(self, rough_multipliers=ascent.multipliers, rough_softness=ascent.softness)

    def narrowed(self, grid_excess: float, workers: Workers) -> "Approximation":
        """Without the paths that cost this much more than the cheapest."""
        relaxation = self._relaxation(workers)
        value = relaxation.value(self.rough_multipliers, 0.0)
        if value == math.inf:
            return self
        return replace(self, rough_graph=relaxation.narrowed(value + grid_excess / self.unit)[0])

    def rough_split(self, workers: Workers, random: np.random.Generator) -> Split:
        relaxation = self._relaxation(workers)
        relaxation.value(self.rough_multipliers, self.rough_softness)
        return best_split(relaxation.sample(TUNING.paths_to_choose, random, TUNING.split_checkpoints))

    def grid_split(self, rough_split: Split, grid: Grid) -> Split:
        row = round(rough_split.row * grid.busy_rows * int(grid.moves.step[IDLE]) / self.rough_grid.busy_rows)
        return replace(rough_split, row=row, backlog=round((rough_split.backlog - 0.5) * self.unit))

    def _relaxation(self, workers: Workers) -> Relaxation:
        return Relaxation(self.rough_grid.moves, self.rough_graph, workers)


def first_approximation(
    grid: Grid, guess: Doubles | None, workers: Workers, random: np.random.Generator
) -> Approximation:
    """Finds multipliers on ever finer copies as the softness falls. A guess at them saves the softest part."""
    multipliers, softness, ladder = np.zeros(len(grid.jobs.a)), TUNING.first_softness, TUNING.approximations
    if guess is not None:
        multipliers, softness, ladder = guess, TUNING.guessed_softness, TUNING.guessed_approximations
        if not may_idle(grid.jobs):  # every path then earns the same from a multiple of `a`, which only costs digits
            multipliers = guess - grid.jobs.a * (guess @ grid.jobs.a) / max(1, grid.jobs.a @ grid.jobs.a)
    softness *= job_cost(grid.jobs)
    for rows_a_job, coolings in ladder:
        copy = _coarse_copy(grid.jobs, max(1.0, job_length(grid.jobs) / rows_a_job), multipliers, softness)
        copy = copy.settled(workers, random, math.inf, coolings)
        multipliers, softness = copy.grid_multipliers, copy.grid_softness
    return copy


def _coarse_copy(jobs: JobArrays, unit: float, grid_multipliers: Doubles, grid_softness: float) -> Approximation:
    rough = _to_the_nearest(jobs, unit)
    exact, coarse = (np.array([each.a, each.b, each.lag, each.due]) for each in (jobs, rough))
    # A multiplier is nearly linear in the times of its job, so a regression tells what rounding them does to it.
    slopes = np.linalg.pinv(np.vstack([exact, jobs.weight, np.ones(len(jobs.a))]).T)[: len(exact)]
    effect, rough_grid = (exact - coarse * unit).T @ slopes, grid_of(rough)
    rough_multipliers = (grid_multipliers - effect @ grid_multipliers) / unit
    return Approximation(unit, rough_grid, full_graph(rough_grid), rough_multipliers, grid_softness / unit, effect)


def _to_the_nearest(jobs: JobArrays, unit: float) -> JobLists:
    def nearest(time: int) -> int:
        return NO_LIMIT if time >= NO_LIMIT else round(time / unit)

    lists: JobLists = JobLists._make(field if isinstance(field, int) else field.tolist() for field in jobs)
    times = {name: [*map(nearest, getattr(lists, name))] for name in FIELDS if name != "weight"}
    times["a"] = [max(1, a) for a in times["a"]]
    rough = lists._replace(**times, ready=nearest(jobs.ready))  # type: ignore[arg-type]
    return with_spans(rough, ((nearest(opens), nearest(closes)) for opens, closes in spans_of(lists)))
