"""The paired relaxation: a path goes from job to job only along links. It is larger, and far closer to the truth."""

import math

import numpy as np

from lagflow.pipelines.search.compiling import FloatRows, Floats, IndexRows, Ints, inlined, kernel
from lagflow.pipelines.search.graph import (
    Graph,
    Moves,
    add_arc,
    arcs_from,
    arcs_of,
    blank_graph,
    blocks_of,
    close_block,
    laid_out,
    offer_successors,
    successors,
    tardiness,
)
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.jobs import next_random
from lagflow.pipelines.search.lanes import LANES, Lanes, at_most, higher, lane_numbers, load, masked, spread, store
from lagflow.pipelines.search.links import Links, blank_links, layout, links_of, start_table, trimmed
from lagflow.pipelines.search.relaxation import Guide, soft_choice, soft_lower, total


class Pairs:
    def __init__(self, grid: Grid, graph: Graph, links: Links) -> None:
        self.grid, self.graph, self.links, self.size = grid, graph, links, len(links.job)
        self._places = layout(graph, len(grid.jobs.a))
        self._to_end = np.full(self._places.size, np.inf, np.float32)

    def value(self, prices: Floats, softness: float) -> float:
        self._prices, self._softness, origin = prices, softness, self._places.origin
        _fill_to_end(self.graph, self.links, self.grid.moves, origin, prices, self._to_end, self.grid.low[-1], softness)
        costs = np.where(self._places.last_gap[0] >= 0, self._to_end[origin[0]], np.inf).astype(np.float64)
        best = float(costs.min())
        if softness and best < math.inf:
            # The first job has no arc before it, so it is chosen here, by the soft minimum that the kernel's imitates.
            self._first_job_odds = np.exp((best - costs) * 3 / softness)
            best -= math.log(self._first_job_odds.sum()) * softness / 3
        return best + total(prices)

    def sample(self, size: int, random: np.random.Generator) -> FloatRows:
        uses, seed = np.zeros((size, len(self._prices)), np.float32), int(random.integers(2**63))
        first_jobs = random.choice(len(self._prices), size, p=self._first_job_odds / self._first_job_odds.sum())
        origin = self._places.origin
        _walk(self.graph, self.links, self.grid.moves, origin, self._to_end, self._softness, seed, first_jobs, uses)
        return uses

    def narrowed(self, cutoff: int) -> tuple["Pairs", Guide]:
        graph, prices, origin, from_start = self.graph, self._prices, self._places.origin, start_table(self._places)
        kept = blank_graph(len(graph.low), len(graph.block_gap), len(graph.arc_job))
        links, most = blank_links(len(graph.arc_job), self.size), cutoff - total(prices)
        _keep_cheap_links(graph, self.links, self.grid.moves, origin, prices, from_start, self._to_end, most, kept, links)
        kept = laid_out(kept)
        return Pairs(self.grid, kept, trimmed(links, kept)), Guide(kept, prices, from_start, self._to_end, origin, True)


@inlined
def _ending(moves: Moves, job: int, gaps: Lanes, least_gap: int) -> Lanes:
    """What follows a job that ends in the last row: nothing, unless no order ends so early."""
    ready = higher(gaps, spread(moves.float_knee[job]))
    return masked(at_most(spread(least_gap - moves.shift[job]), ready), spread(0))


@kernel
def _fill_to_end(
    graph: Graph, links: Links, moves: Moves, origin: IndexRows, prices: Floats, to_end: Floats,
    least_gap: int, softness: float,
) -> None:  # fmt: skip
    last_row = len(graph.low) - 1
    for row in range(last_row - 1, -1, -1):
        for block in blocks_of(graph, row):
            gap = graph.block_gap[block]
            gaps = spread(gap) + lane_numbers()
            for arc in arcs_of(graph, block):
                job = graph.arc_job[arc]
                target, knee, shift = row + moves.step[job], moves.knee[job], moves.shift[job]
                origins = origin[np.uint64(target)]
                best = _ending(moves, job, gaps, least_gap) if target == last_row else spread(np.inf)
                if gap >= knee:
                    for link in links_of(links, arc):
                        after = load(to_end, origins[links.job[link]] + shift + gap)
                        best = soft_lower(masked(links.mask[link], after), best, softness)
                else:
                    for link in links_of(links, arc):
                        after = successors(to_end, origins[links.job[link]] + shift, knee, gap, gaps)
                        best = soft_lower(masked(links.mask[link], after), best, softness)
                own = tardiness(moves, job, spread(moves.clock[row]), gaps) - spread(prices[job])
                store(to_end, origin[row, job] + gap, best + own)


@kernel
def _keep_cheap_links(
    graph: Graph, links: Links, moves: Moves, origin: IndexRows, prices: Floats, from_start: Floats, to_end: Floats,
    most: float, kept: Graph, kept_links: Links,
) -> None:  # fmt: skip
    """Fills the costs from the start along the links that it keeps."""
    blocks = arcs = size = 0
    for row in range(len(graph.low)):
        for block in blocks_of(graph, row):
            gap = graph.block_gap[block]
            gaps = spread(gap) + lane_numbers()
            for arc in arcs_of(graph, block):
                job = graph.arc_job[arc]
                cost = load(from_start, origin[row, job] + gap)
                if not at_most(cost + load(to_end, origin[row, job] + gap), spread(most)):
                    continue
                cost += tardiness(moves, job, spread(moves.clock[row]), gaps) - spread(prices[job])
                origins, knee = origin[np.uint64(row + moves.step[job])], moves.knee[job]
                for link in links_of(links, arc):
                    shifted = origins[links.job[link]] + moves.shift[job]
                    mask = links.mask[link] & at_most(cost + successors(to_end, shifted, knee, gap, gaps), spread(most))
                    if mask:
                        offer_successors(from_start, shifted, knee, gap, gaps, masked(mask, cost))
                        kept_links.job[size], kept_links.mask[size], size = links.job[link], mask, size + 1
                arcs = add_arc(kept, moves, arcs, row, gap, job)
                kept_links.first[arcs] = size
            blocks = close_block(kept, blocks, arcs, row, gap)
        kept.first_block[row + 1] = blocks


@kernel
def _walk(
    graph: Graph, links: Links, moves: Moves, origin: IndexRows, to_end: Floats, softness: float,
    seed: int, first_jobs: Ints, uses: FloatRows,
) -> None:  # fmt: skip
    for path in range(len(uses)):
        row, gap, job = 0, 0, first_jobs[path]
        while job >= 0:
            uses[path, job] += 1
            seed, luck = next_random(seed)
            chosen, best, arcs, lane = -1, np.inf, arcs_from(graph, row, gap), gap % LANES
            row, gap = row + moves.step[job], max(gap, moves.knee[job]) + moves.shift[job]
            for arc in arcs:
                if graph.arc_job[arc] == job:
                    for link in links_of(links, arc):
                        cost = to_end[np.uint64(origin[np.uint64(row), links.job[link]] + gap)]
                        if links.mask[link] >> lane & 1:
                            taken, best, luck = soft_choice(cost, best, softness, luck)
                            chosen = links.job[link] if taken else chosen
                    break
            job = chosen
