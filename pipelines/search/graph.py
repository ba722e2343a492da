"""The states (time, gap) and the arcs between them, each arc being one job.

A row holds the states of one time. Its gaps are cut into blocks of `LANES`, and each block lists the jobs that may
start from it. A table holds one float for each state, at `origin[row] + gap`.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.compiling import Floats, Indexes, IndexRows, JobList, inlined, kernel
from lagflow.pipelines.search.lanes import LANES, Lanes, higher, least, load, lower, spread, store, where_less


class Moves(NamedTuple):
    """What each job does to a state: the row grows by `step`, and the gap becomes `max(gap, knee) + shift`."""

    step: Indexes
    knee: Indexes
    shift: Indexes
    float_knee: Floats
    length: Floats  # a
    overrun: Floats  # b - due
    clock: Floats  # by row: the earliest time that the row stands for


class Graph(NamedTuple):
    first_block: Indexes  # by row, and one more
    block_gap: Indexes  # by block: its least gap
    first_arc: Indexes  # by block, and one more
    arc_job: JobList
    low: Indexes  # by row: the least and the greatest gap that the table holds
    high: Indexes
    origin: Indexes  # by row, and then the size of a table


def blank_graph(rows: int, blocks: int, arcs: int) -> Graph:
    """Room for a kernel to write a graph into, with `add_arc` and `close_block`."""
    return Graph(
        np.zeros(rows + 1, np.int32),
        np.empty(blocks, np.int32),
        np.zeros(blocks + 1, np.int32),
        np.empty(arcs, np.uint16),
        np.full(rows, 2**30, np.int32),
        np.full(rows, -1, np.int32),
        np.zeros(rows + 1, np.int32),
    )


def laid_out(written: Graph) -> Graph:
    """Trims a written graph and places its rows, with a margin so that no vector reaches into another row."""
    blocks = written.first_block[-1]
    low, high = np.minimum(written.low, written.high + 1), written.high
    ends = np.cumsum(np.where(low <= high, high - low + 1 + LANES, 0)) + LANES
    origin = np.append(np.append(LANES, ends[:-1]) - low, ends[-1] + LANES).astype(np.int32)
    arcs = written.arc_job[: written.first_arc[blocks]].copy()
    block_gap, first_arc = written.block_gap[:blocks].copy(), written.first_arc[: blocks + 1].copy()
    return Graph(written.first_block, block_gap, first_arc, arcs, low, high, origin)


def empty_table(graph: Graph) -> Floats:
    return np.full(graph.origin[-1], np.inf, np.float32)


@inlined
def add_arc(graph: Graph, moves: Moves, arcs: int, row: int, gap: int, job: int) -> int:
    """Writes an arc out of the block at `gap`, after `arcs` others. Gives the new count."""
    target = np.uint64(row + moves.step[job])
    graph.arc_job[arcs] = job
    graph.low[target] = min(graph.low[target], max(gap, moves.knee[job]) + moves.shift[job])
    graph.high[target] = max(graph.high[target], max(gap + LANES - 1, moves.knee[job]) + moves.shift[job])
    return arcs + 1


@inlined
def close_block(graph: Graph, blocks: int, arcs: int, row: int, gap: int) -> int:
    """Makes a block of the arcs written since the last one, if there are any. Gives the new count of blocks."""
    if arcs == graph.first_arc[blocks]:
        return blocks
    graph.block_gap[blocks], graph.first_arc[blocks + 1] = gap, arcs
    graph.low[row], graph.high[row] = min(graph.low[row], gap), max(graph.high[row], gap + LANES - 1)
    return blocks + 1


@inlined
def blocks_of(graph: Graph, row: int) -> range:
    return range(np.uint32(graph.first_block[row]), np.uint32(graph.first_block[row + 1]))


@inlined
def arcs_of(graph: Graph, block: int) -> range:
    return range(np.uint32(graph.first_arc[block]), np.uint32(graph.first_arc[block + 1]))


@inlined
def arcs_from(graph: Graph, row: int, gap: int) -> range:
    """The arcs out of one state."""
    first, end = graph.first_block[row], graph.first_block[row + 1]
    if first < end:
        # Right at once unless the row has holes.
        block = min(end - 1, first + (gap - graph.block_gap[first]) // LANES)
        while block >= first and graph.block_gap[block] > gap:
            block -= 1
        if block >= first and gap < graph.block_gap[block] + LANES:
            return arcs_of(graph, block)
    return range(np.uint32(0), np.uint32(0))


@inlined
def shifted_origin(graph: Graph, moves: Moves, row: int, job: int) -> int:
    """The job leads from a gap of at least its knee to this place in a table, plus that gap."""
    return int(graph.origin[np.uint64(row + moves.step[job])] + moves.shift[job])


@inlined
def successors(table: Floats, origin: int, knee: int, gap: int, gaps: Lanes) -> Lanes:
    """The table where a job leads from each of the `gaps`. Those below its knee all lead to one state."""
    waiting = spread(table[np.uint64(origin + max(gap, knee))])
    return where_less(gaps, spread(knee), waiting, load(table, origin + max(gap, knee - LANES)))


@inlined
def offer_successors(table: Floats, origin: int, knee: int, gap: int, gaps: Lanes, costs: Lanes) -> None:
    """Lowers the table to the costs, where a job leads from each of the `gaps`."""
    if gap < knee:
        waiting = least(where_less(gaps, spread(knee), costs, spread(np.inf)))
        table[np.uint64(origin + knee)] = min(table[np.uint64(origin + knee)], waiting)
        costs = where_less(gaps, spread(knee), spread(np.inf), costs)
    if gap + LANES > knee:
        store(table, origin + gap, lower(costs, load(table, origin + gap)))


@inlined
def tardiness(moves: Moves, job: int, time: Lanes, gaps: Lanes) -> Lanes:
    return higher(higher(gaps, spread(moves.float_knee[job])) + time + spread(moves.overrun[job]), spread(0))


def gap_ranges(graph: Graph, jobs: int) -> tuple[IndexRows, IndexRows]:
    """By row and job: the first and the last gap from which the job may start."""
    first, last = np.zeros((len(graph.low), jobs), np.int32), np.full((len(graph.low), jobs), -1, np.int32)
    _note_gap_ranges(graph, first, last)
    return first, last


@kernel
def _note_gap_ranges(graph: Graph, first: IndexRows, last: IndexRows) -> None:
    for row in range(len(graph.low)):
        for block in blocks_of(graph, row):
            for arc in arcs_of(graph, block):
                job = graph.arc_job[arc]
                if last[row, job] < 0:
                    first[row, job] = graph.block_gap[block]
                last[row, job] = graph.block_gap[block] + LANES - 1
