"""Draws cheap paths from a table of soft minima, each as likely as its share in them."""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.compiling import FloatRows, Floats, Indexes, IndexRows, inlined, kernel, signed, unsigned
from lagflow.pipelines.search.graph import (
    FIRST,
    JOB,
    LAST,
    TARGET,
    Graph,
    Moves,
    arcs_of,
)
from lagflow.pipelines.search.jobs import next_random

GAP, PASSED, NEXT = range(3)  # of a path being drawn: its gap, its checkpoints so far, the next path in its strip


class Sample(NamedTuple):
    """One path to a row of each array."""

    uses: FloatRows  # by job
    checkpoints: Indexes  # rows of the grid
    gaps: IndexRows  # by checkpoint: the gap of the last state up to it


def draw_paths(
    graph: Graph, moves: Moves, prices: Floats, to_end: Floats, softness: float, seed: int, size: int, checkpoints: int
) -> Sample:
    rows = np.linspace(0, graph.row[-1], checkpoints + 2)[1:-1].astype(np.int32)
    sample = Sample(np.zeros((size, len(prices)), np.float32), rows, np.zeros((size, checkpoints), np.int32))
    first_walker, walkers = np.full(len(graph.row), -1, np.int32), np.zeros((size, 3), np.int32)
    first_walker[0], walkers[:, NEXT] = size - 1, np.arange(size) - 1
    _walk(graph, moves, prices, to_end, softness, seed, sample, first_walker, walkers)
    return sample


@inlined
def _draw_arc(
    graph: Graph, moves: Moves, prices: Floats, to_end: Floats, softness: float, strip: int, gap: int, luck: float
) -> int:
    """Replays the soft minimum of one state, and picks each arc as often as it counts towards it."""
    chosen, best, time = -1, np.inf, moves.clock[graph.row[strip]]
    hopeless = to_end[graph.origin[strip] + gap] + np.float32(3 * softness)  # costs above this have next to no share
    for index in arcs_of(graph, strip):
        if graph.arcs[index, FIRST] <= gap <= graph.arcs[index, LAST]:
            job, target = unsigned(graph.arcs[index, JOB]), graph.origin[unsigned(graph.arcs[index, TARGET])]
            ready = max(gap, moves.knee[job])
            cost = to_end[unsigned(target + ready + moves.shift[job])] - prices[job]
            cost += np.float32(max(0, time + ready + moves.overrun[job]))
            if cost < min(hopeless, best + softness):
                share = min(1.0, 0.5 + (best - cost) * (0.5 / softness))
                best = cost - softness * (1 - share) ** 2
                if luck < share:
                    chosen, luck = signed(index), luck / share
                else:
                    luck = (luck - share) / (1 - share)
    return chosen


@kernel
def _walk(
    graph: Graph, moves: Moves, prices: Floats, to_end: Floats, softness: float, seed: int,
    sample: Sample, first_walker: Indexes, walkers: IndexRows,
) -> None:  # fmt: skip
    """Moves all paths on together, strip by strip, so that they share what is in the processor's cache."""
    for strip in range(len(graph.row) - 1):
        following = first_walker[strip]
        while following >= 0:
            path, walker = following, walkers[following]
            following, gap = walker[NEXT], walker[GAP]
            seed, luck = next_random(seed)
            index = _draw_arc(graph, moves, prices, to_end, softness, strip, gap, luck)
            if index >= 0:
                job, target = graph.arcs[index, JOB], graph.arcs[index, TARGET]
                while (
                    walker[PASSED] < len(sample.checkpoints) and sample.checkpoints[walker[PASSED]] < graph.row[target]
                ):
                    sample.gaps[path, walker[PASSED]] = gap
                    walker[PASSED] += 1
                sample.uses[path, job] += 1
                walker[GAP] = max(gap, moves.knee[job]) + moves.shift[job]
                walker[NEXT], first_walker[target] = first_walker[target], path
