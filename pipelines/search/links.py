"""Which job may directly follow which: never itself, and never one that would do better to swap with it.

Each arc lists its links: a next job, and a mask of the gaps from which the two may run in that order.
A table holds one float for each state and next job, at `origin[row, job] + gap`.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.compiling import Floats, Indexes, IndexRows, Ints, JobList, inlined, kernel
from lagflow.pipelines.search.graph import (
    Graph,
    Moves,
    add_arc,
    arcs_of,
    blank_graph,
    blocks_of,
    close_block,
    gap_ranges,
    laid_out,
    offer_successors,
    successors,
    tardiness,
)
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.lanes import LANES, Lanes, at_most, higher, lane_numbers, load, masked, spread
from lagflow.pipelines.search.record import Record
from lagflow.pipelines.search.relaxation import Guide, total

ROWS_A_CALL = 32
BLOCKS, ARCS, LINKS = range(3)


class Links(NamedTuple):
    first: Indexes  # by arc, and one more
    job: JobList
    mask: JobList


class Layout(NamedTuple):
    origin: IndexRows
    first_gap: IndexRows
    last_gap: IndexRows
    size: int


class SwapRule(NamedTuple):
    rank: Ints  # by job: breaks ties
    most_left: Ints  # by row: at most so many jobs follow


def blank_links(arcs: int, links: int) -> Links:
    return Links(np.zeros(arcs + 1, np.int32), np.empty(links, np.uint16), np.empty(links, np.uint16))


def trimmed(links: Links, graph: Graph) -> Links:
    first = links.first[: len(graph.arc_job) + 1].copy()
    return Links(first, links.job[: first[-1]], links.mask[: first[-1]])


def layout(graph: Graph, jobs: int) -> Layout:
    """Places the gaps of each row and job side by side, between margins that no gap reaches past."""
    first_gap, last_gap = gap_ranges(graph, jobs)
    lengths, margin = last_gap - first_gap + 1, int(graph.high.max()) + 2 * LANES
    ends = np.cumsum(lengths, dtype=np.int32).reshape(lengths.shape) + margin
    return Layout(ends - lengths - first_gap, first_gap, last_gap, int(ends[-1, -1]) + margin)


def linked(grid: Grid, guide: Guide, cutoff: int, most_links: int, record: Record) -> tuple[Graph, Links] | None:
    """Links the arcs of a plain guide, as far as they stay within the cutoff. Gives up past `most_links`."""
    graph, step, rows = guide.graph, grid.moves.step, len(guide.graph.low)
    most_left = np.searchsorted(np.cumsum(np.sort(step)), np.arange(rows)[::-1], "right")
    rule, places = SwapRule(np.argsort(grid.jobs.johnson), most_left), layout(graph, len(step))
    from_start, counts = start_table(places), np.zeros(3, np.int64)
    kept = blank_graph(rows, len(graph.block_gap), len(graph.arc_job))
    links, most = blank_links(len(graph.arc_job), most_links), cutoff - total(guide.prices)
    for row in range(0, rows, ROWS_A_CALL):
        record.check()
        if not _link(guide, grid.moves, rule, places, from_start, most, row, kept, links, counts):
            return None
    kept = laid_out(kept)
    return kept, trimmed(links, kept)


def start_table(places: Layout) -> Floats:
    """A table of costs from the start, with only the first state filled."""
    table = np.full(places.size, np.inf, np.float32)
    table[places.origin[0, places.last_gap[0] >= 0]] = 0
    return table


@inlined
def links_of(links: Links, arc: int) -> range:
    return range(np.uint32(links.first[arc]), np.uint32(links.first[arc + 1]))


@inlined
def _gaps_after(moves: Moves, job: int, gaps: Lanes) -> Lanes:
    return higher(gaps, spread(moves.float_knee[job])) + spread(moves.shift[job])


@inlined
def _run_pair(moves: Moves, first: int, second: int, time: Lanes, gaps: Lanes) -> tuple[Lanes, Lanes]:
    """The tardiness of two jobs in a row, and the gaps after them."""
    between = _gaps_after(moves, first, gaps)
    late = tardiness(moves, first, time, gaps) + tardiness(moves, second, time + spread(moves.length[first]), between)
    return late, _gaps_after(moves, second, between)


@inlined
def _unbeaten(moves: Moves, rule: SwapRule, row: int, first: int, second: int, gaps: Lanes) -> int:
    """The gaps from which swapping the two jobs is no gain, at some time that the row stands for."""
    left, mask = spread(rule.most_left[row + moves.step[first] + moves.step[second]]), 0
    tie = spread(1 if rule.rank[second] < rule.rank[first] else 0)
    for time in range(int(moves.clock[row]), row + 1):
        late, after = _run_pair(moves, first, second, spread(time), gaps)
        swapped_late, swapped_after = _run_pair(moves, second, first, spread(time), gaps)
        delay = swapped_after - after
        no_cheaper = at_most(late, swapped_late + higher(delay, spread(0)) * left)
        mask |= no_cheaper & (at_most(late + spread(1), swapped_late) | at_most(tie, delay))
    return mask


@kernel
def _link(
    guide: Guide, moves: Moves, rule: SwapRule, places: Layout, from_start: Floats, most: float,
    first_row: int, kept: Graph, links: Links, counts: Ints,
) -> bool:  # fmt: skip
    """Writes the arcs and links of the next rows. Says whether there was room."""
    graph, prices, blocks, arcs, size = guide.graph, guide.prices, counts[BLOCKS], counts[ARCS], counts[LINKS]
    for row in range(first_row, min(first_row + ROWS_A_CALL, len(graph.low))):
        for block in blocks_of(graph, row):
            gap = graph.block_gap[block]
            gaps = spread(gap) + lane_numbers()
            for arc in arcs_of(graph, block):
                job = graph.arc_job[arc]
                target, knee, shift = np.uint64(row + moves.step[job]), moves.knee[job], moves.shift[job]
                cost = load(from_start, places.origin[row, job] + gap) - spread(prices[job])
                cost += tardiness(moves, job, spread(moves.clock[row]), gaps)
                alive = at_most(cost + successors(guide.to_end, guide.origin[target, 0] + shift, knee, gap, gaps), spread(most))
                if not alive:
                    continue
                if size + len(prices) > len(links.job):
                    return False
                between = _gaps_after(moves, job, gaps)
                for other in range(np.uint32(len(prices))):
                    mask = alive & at_most(spread(places.first_gap[target, other]), between)
                    mask &= at_most(between, spread(places.last_gap[target, other]))
                    if not mask or other == job:
                        continue
                    origin = guide.origin[np.uint64(row + moves.step[job] + moves.step[other]), 0]
                    after = successors(guide.to_end, origin + shift + moves.shift[other], max(knee, moves.knee[other] - shift), gap, gaps)
                    after += tardiness(moves, other, spread(moves.clock[target]), between) - spread(prices[other])
                    mask &= at_most(cost + after, spread(most))
                    if mask and (mask := mask & _unbeaten(moves, rule, row, job, other, gaps)):
                        offer_successors(from_start, places.origin[target, other] + shift, knee, gap, gaps, masked(mask, cost))
                        links.job[size], links.mask[size], size = other, mask, size + 1
                arcs = add_arc(kept, moves, arcs, row, gap, job)
                links.first[arcs] = size
            blocks = close_block(kept, blocks, arcs, row, gap)
        kept.first_block[row + 1] = blocks
    counts[BLOCKS], counts[ARCS], counts[LINKS] = blocks, arcs, size
    return True
