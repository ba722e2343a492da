"""A larger graph with fewer paths: no job follows itself, nor a job that would do better to swap with it.

Each arc of the plain graph becomes a strip, whose states know which job runs next.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.compiling import Indexes, IndexRows, Ints, inlined, kernel, signed, unsigned
from lagflow.pipelines.search.context import Mapper
from lagflow.pipelines.search.graph import (
    FIRST,
    JOB,
    LAST,
    TARGET,
    Graph,
    Moves,
    arcs_of,
    gaps_from,
    laid_out,
    sources,
)
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.lanes import LANES, Lanes, at_most, first_lane, higher, spread
from lagflow.pipelines.search.record import Record

STRIPS_A_CALL = 2_000
BYTES_A_PAIR, BYTES_A_STATE = 32, 10


class Strips(NamedTuple):
    arc: Ints  # by strip: the plain arc that it stands for
    of_arc: Ints
    row: Indexes


class SwapRule(NamedTuple):
    rank: Ints  # by job: breaks ties
    most_left: Ints  # by row: at most so many jobs follow
    clock_error: int  # a row's clock is behind by at most this


def _most_pairs(graph: Graph) -> Indexes:
    """By arc: room for its pairs, which is about twice what they take."""
    return np.asarray(np.diff(graph.first_arc)[graph.arcs[:, TARGET]] + 1)


def paired_bytes(graph: Graph) -> int:
    """The most memory that the paired graph takes, with its tables."""
    states = int((graph.arcs[:, LAST] - graph.arcs[:, FIRST] + 2 * LANES).sum())
    return BYTES_A_PAIR * int(_most_pairs(graph).sum()) + BYTES_A_STATE * states


def paired(grid: Grid, graph: Graph, record: Record, mapper: Mapper) -> Graph:
    a, rows = grid.jobs.a, graph.row[sources(graph)]
    # Strips that lead to the same row go side by side, since they all read the same part of a table.
    order = np.argsort(np.where(rows > 0, graph.arcs[:, TARGET], 0), kind="stable")
    strips = Strips(order, np.argsort(order), np.append(rows[order], graph.row[-1]))
    most_left = np.searchsorted(np.cumsum(np.sort(a)), a.sum() - grid.moves.clock, "right")
    rule = SwapRule(np.argsort(grid.jobs.johnson), most_left, int((a == 0).sum()))
    room = _most_pairs(graph)[order]

    def write(first_strip: int) -> tuple[Indexes, IndexRows]:
        record.check()
        most = room[first_strip : first_strip + STRIPS_A_CALL]
        counts, pairs = np.empty(len(most), np.int32), np.empty((most.sum(), 4), np.int32)
        _write_pairs(graph, grid.moves, rule, strips, first_strip, counts, pairs)
        return counts, pairs[: counts.sum()].copy()

    counts, parts = zip(*mapper(write, range(0, len(order) + 1, STRIPS_A_CALL)), strict=True)
    first_pair = np.cumsum(np.concatenate([[0], *counts, [0]]), dtype=np.int32)
    first_pair[1 : graph.first_arc[1]] = first_pair[graph.first_arc[1]]  # the start stays one strip
    return laid_out(grid.moves, strips.row, first_pair, np.concatenate(parts))


@inlined
def _run_pair(moves: Moves, one: int, two: int, time: int, gaps: Lanes) -> tuple[Lanes, Lanes]:
    """The tardiness of two jobs in a row, and the gaps after them."""
    ready = higher(gaps, spread(moves.knee[one]))
    ready_next = higher(ready + spread(moves.shift[one]), spread(moves.knee[two]))
    late = higher(ready + spread(time + moves.overrun[one]), spread(0))
    late_next = higher(ready_next + spread(time + moves.length[one] + moves.overrun[two]), spread(0))
    return late + late_next, ready_next + spread(moves.shift[two])


@inlined
def _unbeaten(moves: Moves, rule: SwapRule, row: int, one: int, two: int, gaps: Lanes) -> int:
    """The lanes in which a swap is no gain, at some time that the row stands for."""
    left, mask = spread(rule.most_left[unsigned(row + moves.step[one] + moves.step[two])]), 0
    tie = spread(1 if rule.rank[two] < rule.rank[one] else 0)
    for time in range(moves.clock[row], moves.clock[row] + rule.clock_error + 1):
        late, after = _run_pair(moves, one, two, time, gaps)
        swapped_late, swapped_after = _run_pair(moves, two, one, time, gaps)
        delay = swapped_after - after
        no_cheaper = at_most(late, swapped_late + higher(delay, spread(0)) * left)
        mask |= no_cheaper & (at_most(late + spread(1), swapped_late) | at_most(tie, delay))
    return mask


@inlined
def _next_bend(moves: Moves, one: int, two: int, time: int, gap: int, last: int) -> int:
    """The first gap from this one on where either job in a row stops waiting or starts being late, or else `last`."""
    shift, on_time_until = moves.shift[one], -time - moves.overrun[one]
    next_on_time_until = -time - moves.length[one] - moves.overrun[two] - shift
    for bend in (signed(moves.knee[one]), moves.knee[two] - shift, on_time_until, next_on_time_until):
        last = bend if gap <= bend < last else last
    return last


@inlined
def _add_pair(pairs: IndexRows, size: int, job: int, target: int, first: int, last: int) -> int:
    pairs[size, JOB], pairs[size, TARGET], pairs[size, FIRST], pairs[size, LAST] = job, target, first, last
    return size + 1


@inlined
def _add_unbeaten(
    moves: Moves, rule: SwapRule, row: int, one: int, two: int, target: int, first: int, last: int,
    pairs: IndexRows, size: int, room: int,
) -> int:  # fmt: skip
    """Adds an arc for each stretch of gaps that no swap beats. The last that has room takes all that is left."""
    opened, scanned, gap, crawl_until = -1, first, first, -1
    while gap <= last:
        mask = _unbeaten(moves, rule, row, one, two, gaps_from(gap))
        if gap > scanned and mask & 1 != (opened >= 0):
            gap, crawl_until = scanned, gap
            continue
        changes = (mask ^ (mask << 1 | (opened >= 0))) & (1 << min(LANES, last + 1 - gap)) - 1
        crawl_until = -1 if changes else crawl_until
        while changes:
            at, changes = gap + first_lane(changes), changes & changes - 1
            if opened < 0 and size + 1 >= room:
                return _add_pair(pairs, size, one, target, at, last)
            if opened < 0:
                opened = at
            else:
                size, opened = _add_pair(pairs, size, one, target, opened, at - 1), -1
        scanned = gap = gap + LANES
        # Between two bends the gain of a swap is concave in the gap, so what is beaten at both is beaten throughout.
        if crawl_until < gap <= last and not rule.clock_error:
            time = moves.clock[row]
            gap = min(_next_bend(moves, one, two, time, gap, last), _next_bend(moves, two, one, time, gap, last))
    return size if opened < 0 else _add_pair(pairs, size, one, target, opened, last)


@kernel
def _write_pairs(
    graph: Graph, moves: Moves, rule: SwapRule, strips: Strips, first_strip: int, counts: Indexes, pairs: IndexRows
) -> None:
    arcs, size = graph.arcs, signed(0)
    for strip in range(first_strip, first_strip + len(counts)):
        index, row = strips.arc[strip], unsigned(strips.row[strip])
        one, before = unsigned(arcs[index, JOB]), size
        knee, shift, room = moves.knee[one], moves.shift[one], size + 1
        if arcs[index, TARGET] == len(graph.row) - 1:
            size = _add_pair(pairs, size, one, len(arcs), arcs[index, FIRST], arcs[index, LAST])
        for following in arcs_of(graph, arcs[index, TARGET]):
            two, low, high = (
                unsigned(arcs[following, JOB]),
                arcs[following, FIRST] - shift,
                arcs[following, LAST] - shift,
            )
            first = max(arcs[index, FIRST], low if low > knee else 0)
            last, room = min(arcs[index, LAST], high if high >= knee else -1), room + 1
            if one != two:
                size = _add_unbeaten(
                    moves, rule, row, one, two, strips.of_arc[following], first, last, pairs, size, room
                )
        counts[strip - first_strip] = size - before
