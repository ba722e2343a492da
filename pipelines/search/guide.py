"""The cheapest paths to and from each state, arranged for the searches over sets of jobs to prune with."""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.compiling import Floats, IndexRows, kernel
from lagflow.pipelines.search.graph import FIRST, JOB, LAST, TARGET, Graph, arcs_of
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.relaxation import Relaxation

EMPTY_INDEX = (2**30, -1, 2**30, -1, 0, 0)


class Guide(NamedTuple):
    """The arrays of rows are by row and job. In a paired graph a state's entries are for that job running next."""

    prices: Floats
    from_start: Floats
    to_end: Floats
    paired: bool
    first_gap: IndexRows
    last_gap: IndexRows
    first_gap_into: IndexRows  # the same, by the row that the job leads to
    last_gap_into: IndexRows
    origin: IndexRows
    next_origin: IndexRows  # of no use when paired


def guide_of(relaxation: Relaxation, narrowed: Graph, from_start: Floats, paired: bool) -> Guide:
    shape = len(relaxation.moves.clock), len(relaxation.prices)
    columns = (np.full(shape, value, np.int32) for value in EMPTY_INDEX)
    guide = Guide(relaxation.prices, from_start, relaxation.to_end, paired, *columns)
    _index_arcs(narrowed._replace(origin=relaxation.graph.origin), guide)
    return guide


def index_bytes(grid: Grid) -> int:
    """What the arrays of rows take."""
    return 4 * len(EMPTY_INDEX) * len(grid.low) * len(grid.jobs.a)


def guide_bytes(guide: Guide) -> int:
    return sum(part.nbytes for part in guide if isinstance(part, np.ndarray))


@kernel
def _index_arcs(graph: Graph, guide: Guide) -> None:
    for strip in range(len(graph.row)):
        for index in arcs_of(graph, strip):
            arc = graph.arcs[index]
            at = graph.row[strip], arc[JOB]
            guide.first_gap[at], guide.last_gap[at] = (
                min(guide.first_gap[at], arc[FIRST]),
                max(guide.last_gap[at], arc[LAST]),
            )
            into = graph.row[arc[TARGET]], arc[JOB]
            guide.first_gap_into[into], guide.last_gap_into[into] = guide.first_gap[at], guide.last_gap[at]
            guide.origin[at], guide.next_origin[at] = graph.origin[strip], graph.origin[arc[TARGET]]
