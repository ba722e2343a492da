"""The two sweeps over a graph: back from the end for the cheapest paths, and on from the start to trim its arcs."""

import numpy as np

from lagflow.pipelines.search.compiling import Floats, IndexRows, inlined, kernel, unsigned
from lagflow.pipelines.search.graph import (
    FIRST,
    JOB,
    LAST,
    TARGET,
    Graph,
    Moves,
    arcs_of,
    gaps_from,
    successors,
    tardiness,
    vectors,
    within,
)
from lagflow.pipelines.search.lanes import (
    LANES,
    Lanes,
    at_most,
    first_lane,
    higher,
    last_lane,
    least,
    load,
    lower,
    minus_product,
    spread,
    store,
)

Step = tuple[int, int, int, float]  # the origin of a strip, and the knee, overrun and price of a job run from it


@inlined
def _read_arc(graph: Graph, moves: Moves, index: int) -> tuple[int, int, int, int, int]:
    """The job, where it leads in a table less the gap, its knee, and its first and last gap."""
    job, target = unsigned(graph.arcs[index, JOB]), unsigned(graph.arcs[index, TARGET])
    return (
        job,
        graph.origin[target] + moves.shift[job],
        moves.knee[job],
        graph.arcs[index, FIRST],
        graph.arcs[index, LAST],
    )


@inlined
def _lower_softly(table: Floats, place: int, costs: Lanes, softness: float) -> None:
    """Takes the minimum, with a parabola for its corner where the two are within `softness` of each other."""
    if softness > 0:
        capped = lower(costs + spread(softness), load(table, place))
        overlap = higher(capped - (costs - spread(softness)), spread(0))
        store(table, place, minus_product(capped, overlap, overlap * spread(0.25 / softness)))
    else:
        store(table, place, lower(costs, load(table, place)))


@kernel
def fill_to_end(
    graph: Graph, moves: Moves, prices: Floats, to_end: Floats, softness: float, first_strip: int, end_strip: int
) -> None:
    for strip in range(end_strip - 1, first_strip - 1, -1):
        origin, time = graph.origin[strip], moves.clock[graph.row[strip]]
        for place in range(graph.start[strip], graph.start[strip + 1], LANES):
            store(to_end, place, spread(np.inf))
        for index in arcs_of(graph, strip):
            job, target, knee, first, last = _read_arc(graph, moves, index)
            overrun, price = time + moves.overrun[job], spread(prices[job])
            if first < knee:
                waiting = spread(to_end[unsigned(target + knee)]) + (spread(max(0, knee + overrun)) - price)
                for gap in vectors(first, min(last, knee - 1)):
                    _lower_softly(to_end, origin + gap, within(first, min(last, knee - 1), gap, waiting), softness)
            if last >= knee:
                first = max(first, knee)
                late, on_time = gaps_from((first & -LANES) + overrun) - price, spread(0) - price
                for gap in vectors(first, last):
                    costs = load(to_end, target + gap) + higher(late, on_time)
                    _lower_softly(to_end, origin + gap, within(first, last, gap, costs), softness)
                    late += spread(LANES)


@inlined
def _costs_after(from_start: Floats, step: Step, gap: int) -> Lanes:
    origin, knee, overrun, price = step
    return load(from_start, origin + gap) + (tardiness(gaps_from(gap), knee, overrun) - spread(price))


@inlined
def _offer_successors(from_start: Floats, step: Step, target: int, first: int, last: int) -> None:
    knee = step[1]
    if first < knee:
        waiting = spread(np.inf)
        for gap in vectors(first, min(last, knee - 1)):
            waiting = lower(waiting, within(first, min(last, knee - 1), gap, _costs_after(from_start, step, gap)))
        from_start[unsigned(target + knee)] = min(from_start[unsigned(target + knee)], least(waiting))
    if last >= knee:
        first = max(first, knee)
        for place in vectors(target + first, target + last):
            costs = within(first, last, place - target, _costs_after(from_start, step, place - target))
            store(from_start, place, lower(costs, load(from_start, place)))


@kernel
def trim_arcs(
    graph: Graph, moves: Moves, prices: Floats, from_start: Floats, to_end: Floats, most: float,
    trimmed: IndexRows, first_strip: int, end_strip: int,
) -> None:  # fmt: skip
    """Cuts each range down to the gaps on paths of at most `most`, and fills the costs from the start along those."""
    for strip in range(first_strip, end_strip):
        origin, time = graph.origin[strip], moves.clock[graph.row[strip]]
        for index in arcs_of(graph, strip):
            job, target, knee, first, last = _read_arc(graph, moves, index)
            step = origin, knee, time + moves.overrun[job], prices[job]
            while first <= last:
                costs = _costs_after(from_start, step, first) + successors(to_end, target, knee, first)
                alive = at_most(costs, spread(most))
                first += first_lane(alive | 1 << LANES)
                if alive:
                    break
            while first < last:
                gap = max(first, last - LANES + 1)
                costs = _costs_after(from_start, step, gap) + successors(to_end, target, knee, gap)
                alive = at_most(costs, spread(most)) & (2 << last - gap) - 1
                last = gap - 1 + last_lane(alive << 1 | 1)
                if alive:
                    break
            trimmed[index, FIRST], trimmed[index, LAST] = first, last
            if first <= last:
                _offer_successors(from_start, step, target, first, last)
