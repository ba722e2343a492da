"""What a step of the proof works with."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.jobs import Jobs
from lagflow.pipelines.search.orders import total_tardiness
from lagflow.pipelines.search.plan import Plan
from lagflow.pipelines.search.record import Record
from lagflow.pipelines.search.scaling import rounded

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


@dataclass(frozen=True)
class Context:
    jobs: Jobs
    grid: Grid
    record: Record
    plan: Plan
    memory: int  # in bytes, for this step
    map: Mapper  # spreads work over the threads that this step may use
    threads: int
    report: Callable[[], None]  # to be called when a bound has risen

    @property
    def cutoff(self) -> int:
        """The record's cutoff, on the grid."""
        return self.record.cutoff // self.grid.unit

    @property
    def rounding_loss(self) -> float:
        """How much less the best order costs on the grid than it should."""
        on_grid = total_tardiness(rounded(self.record.times, self.grid.unit), self.record.order)
        return max(0, self.record.best / self.grid.unit - on_grid)
