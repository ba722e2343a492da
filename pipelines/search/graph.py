"""The states (time, gap) and the arcs between them.

A strip is a run of states with the same time and rising gaps. An arc runs one job from a range of a strip's gaps
into a later strip. The first strip is the start and the last one the end. A table holds one float for each state.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.compiling import Floats, Indexes, IndexRows, inlined, kernel, unsigned
from lagflow.pipelines.search.lanes import LANES, Lanes, higher, lane_numbers, load, spread, where_less

JOB, TARGET, FIRST, LAST = range(4)  # the columns of an arc
MARGIN = 2 * LANES


class Moves(NamedTuple):
    """What each job does to a state: the row grows by `step`, and the gap becomes `max(gap, knee) + shift`."""

    step: Indexes
    knee: Indexes
    shift: Indexes
    length: Indexes  # a
    overrun: Indexes  # b - due
    clock: Indexes  # by row: the earliest time that the row stands for


class Graph(NamedTuple):
    row: Indexes  # by strip
    first_arc: Indexes  # by strip, and one more
    arcs: IndexRows
    start: Indexes  # by strip, and one more: where its part of a table begins
    origin: Indexes  # by strip: a state is at this place in a table, plus its gap


def laid_out(moves: Moves, row: Indexes, first_arc: Indexes, arcs: IndexRows) -> Graph:
    """Gives each strip a part of the table, in whole vectors, for all the gaps that its arcs leave from or reach."""
    graph = Graph(row, first_arc, arcs, np.empty(len(row) + 1, np.int32), np.empty(len(row), np.int32))
    _place_strips(graph, moves, np.full(len(row), 2**30, np.int32), np.full(len(row), -1, np.int32))
    return graph


def with_ranges(graph: Graph, moves: Moves, arcs: IndexRows) -> Graph:
    """The graph with narrower ranges for its arcs, and without those whose range is empty."""
    kept = arcs[:, FIRST] <= arcs[:, LAST]
    kept_before = np.zeros(len(arcs) + 1, np.int32)
    np.cumsum(kept, out=kept_before[1:])
    return laid_out(moves, graph.row, kept_before[graph.first_arc], arcs.compress(kept, axis=0))


def sources(graph: Graph) -> Indexes:
    """By arc: the strip that it leaves."""
    return np.repeat(np.arange(len(graph.row), dtype=np.int32), np.diff(graph.first_arc))


def vector_steps(graph: Graph) -> int:
    """The work of one sweep over the graph."""
    return int((graph.arcs[:, LAST] - graph.arcs[:, FIRST]).sum()) // LANES + 4 * len(graph.arcs)


def stored_bytes(graph: Graph) -> int:
    return sum(array.nbytes for array in graph)


def working_bytes(graph: Graph) -> int:
    """What narrowing the graph takes: two tables, and its arcs as they are trimmed and as they are kept."""
    return 8 * int(graph.start[-1]) + 2 * stored_bytes(graph)


def new_table(graph: Graph) -> Floats:
    """Uninitialised, and placed so that no vector straddles a cache line."""
    room = np.empty(graph.start[-1] + MARGIN + LANES, np.float32)
    return room[-room.ctypes.data // 4 % LANES :]


@inlined
def arcs_of(graph: Graph, strip: int) -> range:
    return range(unsigned(graph.first_arc[strip]), unsigned(graph.first_arc[strip + 1]))


@inlined
def vectors(first: int, last: int) -> range:
    """The first gaps of the vectors that cover a range."""
    return range(first & -LANES, last + 1, LANES)


@inlined
def gaps_from(gap: int) -> Lanes:
    return spread(gap) + lane_numbers()


@inlined
def within(first: int, last: int, gap: int, values: Lanes) -> Lanes:
    """The values for the gaps from `gap` on, made infinite outside a range."""
    if gap < first or gap + LANES - 1 > last:
        values = where_less(gaps_from(gap), spread(first), spread(np.inf), values)
        values = where_less(spread(last), gaps_from(gap), spread(np.inf), values)
    return values


@inlined
def successors(table: Floats, shifted_origin: int, knee: int, gap: int) -> Lanes:
    """The table where a job leads from the gaps from `gap` on. Those below its knee all lead to one state."""
    if gap >= knee:
        return load(table, shifted_origin + gap)
    waiting = spread(table[unsigned(shifted_origin + knee)])
    return where_less(gaps_from(gap), spread(knee), waiting, load(table, shifted_origin + max(gap, knee - LANES)))


@inlined
def tardiness(gaps: Lanes, knee: int, overrun: int) -> Lanes:
    """Of a job that starts from each of the gaps. Here `overrun` is the time, plus b, less the due date."""
    return higher(gaps + spread(overrun), spread(max(0, knee + overrun)))


@kernel
def _place_strips(graph: Graph, moves: Moves, low: Indexes, high: Indexes) -> None:
    low[0] = high[0] = 0
    graph.start[0] = MARGIN
    for strip in range(len(graph.row)):
        for index in arcs_of(graph, strip):
            arc = graph.arcs[index]
            knee, shift, target = moves.knee[arc[JOB]], moves.shift[arc[JOB]], arc[TARGET]
            low[strip], high[strip] = min(low[strip], arc[FIRST]), max(high[strip], arc[LAST])
            low[target] = min(low[target], max(arc[FIRST], knee) + shift)
            high[target] = max(high[target], max(arc[LAST], knee) + shift)
        graph.origin[strip] = graph.start[strip] - (low[strip] & -LANES)
        graph.start[strip + 1] = graph.start[strip] + LANES * len(vectors(low[strip], high[strip]))
