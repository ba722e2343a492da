"""Dynamic programming from the last job back. A label is a set of last jobs, with its least cost for each backlog.

It needs the set to fix the time, and Johnson's order to be the quickest for the other jobs. It runs on the grid's
times, so on a coarse grid it gives a bound and good orders but seldom a proof.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.basics import jobs as plain
from lagflow.pipelines.search.basics.orders import johnson_order
from lagflow.pipelines.search.enumeration.completion import ORIGIN, CompletionBounds
from lagflow.pipelines.search.enumeration.layers import (
    BOUND,
    FREE,
    KEY,
    PARENTS_A_CALL,
    ROW,
    UNEARNED,
    Pass,
    Share,
    beam,
    holds,
    is_own,
    places_in,
    share_of,
    slot_of,
    words_for,
    write_set,
)
from lagflow.pipelines.search.exactness import WHOLE_FLOATS
from lagflow.pipelines.search.kernels.compiling import Floats, IndexRows, IntRows, Ints, inlined, kernel
from lagflow.pipelines.search.kernels.instructions import lowest_bit
from lagflow.pipelines.search.kernels.jobs import JobArrays, Twins, run
from lagflow.pipelines.search.kernels.lanes import (
    LANES,
    Lanes,
    at_most,
    higher,
    least,
    load,
    lower,
    spread,
    store,
    where_less,
)
from lagflow.pipelines.search.parameters import TUNING
from lagflow.pipelines.search.relaxation.graph import (
    FIRST,
    LAST,
    MOVE,
    Moves,
    backlogs_from,
    move_costs,
    successors,
    tariff_of,
)
from lagflow.pipelines.search.relaxation.grid import Grid
from lagflow.pipelines.search.relaxation.lagrangian import Workers

# The other jobs, in Johnson's order, leave LEAST_BACKLOG and cost PREFIX_COST. The costs from LOW to HIGH start at AT.
TIME, LEAST_BACKLOG, PREFIX_COST, LOW, HIGH, AT, SET = range(4, 11)
# A link has an arc's columns: the job runs before the parent, from these backlogs, and that is a way to the child.
PARENT, CHILD = 1, 4
DONE, CHILDREN, LINKS, CUTOFF, FOUND_PARENT, FOUND_JOB = range(6)  # the tally of a share


class Layer(NamedTuple):
    labels: IntRows
    costs: Floats


class Ground(NamedTuple):
    """What all layers of a pass stand on."""

    jobs: JobArrays  # on the grid
    johnson: Ints
    twins: Twins
    bounds: CompletionBounds


def search_backward(
    twins: Twins, grid: Grid, bounds: CompletionBounds, workers: Workers, cutoff: int, width: int, memory: int
) -> Pass:
    """Extends labels job by job, keeping the `width` most promising of each length, and offers the orders it finds."""
    ground, team = Ground(grid.jobs, np.array(johnson_order(grid.jobs)), twins, bounds), workers.team
    layers = [_empty_suffix(grid, bounds)]
    room = np.empty((TUNING.children_a_parent * width + len(grid.jobs.a), layers[0].labels.shape[1]), np.int64)
    links = np.empty((TUNING.links_a_child * len(room), CHILD + 1), np.int32)
    grid_cutoff, memory = cutoff // grid.cost_unit, memory - room.nbytes - links.nbytes
    grid_bound, labels = grid_cutoff + 1, 0
    while len(parents := layers[-1].labels):
        members = team.members_for(len(parents) * TUNING.backward_effort)
        work = partial(_children, ground, layers[-1], room, links, grid_cutoff, workers, members)
        parts = team.together(work, members)
        found = min((part.tally for part in parts), key=lambda tally: int(tally[CUTOFF]))
        if found[CUTOFF] < grid_cutoff:
            grid_cutoff = int(found[CUTOFF])
            workers.record.offer(
                _order(ground, layers, int(found[FOUND_PARENT]), int(found[FOUND_JOB]), grid_cutoff + 1)
            )
        done = min(int(part.tally[DONE]) for part in parts)
        alive = [np.flatnonzero(part.children[:, BOUND] <= grid_cutoff) for part in parts]
        kept, dropped = beam(room, places_in(room, alive), width)
        grid_bound = int(parents[done:, BOUND].min(initial=min(grid_bound, grid_cutoff + 1)))
        grid_bound, labels = grid_bound if dropped is None else min(grid_bound, dropped), labels + done
        lengths = room[kept, HIGH] - room[kept, LOW] + 1
        memory -= len(kept) * room[0].nbytes + 4 * int(lengths.sum())
        if memory < 0 and len(kept):
            return Pass(grid.cost_unit * min(grid_bound, int(room[kept, BOUND].min())), labels)
        # A vector may reach past a label's costs, so those of different threads lie apart.
        lengths += LANES * (members > 1)
        room[kept, AT] = np.cumsum(lengths) - lengths + LANES
        costs = np.full(lengths.sum() + 2 * LANES, np.inf, np.float32)
        team.map(partial(_fill_costs, bounds.moves, layers[-1], costs), parts)
        layers.append(Layer(room.take(kept, axis=0), costs))
    return Pass(grid.cost_unit * grid_bound, labels)


class Part(NamedTuple):
    """What one thread made of a layer."""

    children: IntRows
    links: IndexRows
    tally: Ints


def _children(
    ground: Ground, layer: Layer, room: IntRows, links: IndexRows, cutoff: int, workers: Workers,
    members: int, member: int,
) -> Part:  # fmt: skip
    share = share_of(room, (len(layer.labels) + 1) * len(ground.johnson), member, members)
    links, tally = np.array_split(links, members)[member], np.array([0, 0, 0, cutoff, 0, 0, *[0] * 10])
    while _extend(ground, layer, share, links, tally):
        workers.record.check()
    workers.record.check()
    return Part(share.children[: tally[CHILDREN]], links[: tally[LINKS]], tally)


def _empty_suffix(grid: Grid, bounds: CompletionBounds) -> Layer:
    labels, low, high = (
        np.zeros((1, SET + words_for(len(grid.jobs.a))), np.int64),
        *(each[-1] for each in grid.extent[:2]),
    )
    labels[0, [TIME, ROW, UNEARNED]] = (
        grid.jobs.a.sum(),
        grid.moves.step[: len(grid.jobs.a)].sum(),
        bounds.multipliers.sum(),
    )
    labels[0, [LOW, HIGH, AT]] = low, high, LANES
    return Layer(labels, np.zeros(high - low + 1 + 2 * LANES, np.float32))


def _order(ground: Ground, layers: list[Layer], parent: int, job: int, most: int) -> list[int]:
    """An order within `most`: the other jobs in Johnson's order, then the job, then this label of the last layer."""
    jobs, label = ground.jobs, layers[-1].labels[parent]
    later = _members(label) | {job}
    order, free1, free2 = [*(other for other in ground.johnson.tolist() if other not in later), job], 0, jobs.ready
    for other in order:
        free1, free2, cost = plain.run(jobs, other, free1, free2)
        most -= cost
    for layer in reversed(layers[:-1]):
        for rest in layer.labels[~(layer.labels[:, SET:] & ~label[SET:]).any(axis=1)]:
            (job,) = _members(label) - _members(rest)
            end1, end2, cost = plain.run(jobs, job, free1, free2)
            # What a label costs from a larger backlog, it costs at most from this one.
            costs = layer.costs[rest[AT] + max(0, end2 - end1 - rest[LOW]) : rest[AT] + rest[HIGH] - rest[LOW] + 1]
            if cost + costs.min(initial=np.inf) <= most:
                order.append(job)
                label, free1, free2, most = rest, end1, end2, most - cost
                break
    return order


def _members(label: Ints) -> set[int]:
    return set(np.flatnonzero(np.unpackbits(label[SET:].astype("<i8").view(np.uint8), bitorder="little")).tolist())


@inlined
def _link_costs(moves: Moves, layer: Layer, parent: int, job: int, time: int, backlog: int, last: int) -> Lanes:
    """What the job and then the parent cost from `backlog` and the backlogs above it, up to `last`."""
    origin = layer.labels[parent, AT] - layer.labels[parent, LOW] + moves.growth[job]
    costs = successors(layer.costs, origin, moves.arrival[job], backlog)
    costs += move_costs(moves, tariff_of(moves, job, time), backlog)
    return where_less(spread(last), backlogs_from(backlog), spread(np.inf), costs)


@inlined
def _live_backlogs(
    ground: Ground, layer: Layer, parent: int, job: int, origin: int, first: int, last: int, cutoff: int
) -> tuple[int, int, int, int]:
    """Of the backlogs from which the link may stay within the cutoff: the first, the last, the least bound and cost."""
    bounds, time = ground.bounds, layer.labels[parent, TIME] - ground.jobs.a[job]
    unearned = spread((layer.labels[parent, UNEARNED] - bounds.multipliers[job]) / WHOLE_FLOATS)
    never, most, alive = spread(np.inf), spread(cutoff), False
    lowest, highest, totals_seen, cheapest = never, never, never, never
    for backlog in range(first, last + 1, LANES):
        costs = _link_costs(bounds.moves, layer, parent, job, time, backlog, last)
        totals = costs + higher(load(bounds.from_source, origin + backlog) + unearned, spread(0))
        if at_most(totals, most):
            backlogs, alive = backlogs_from(backlog), True
            lowest = lower(lowest, where_less(most, totals, never, backlogs))
            highest = where_less(most, totals, highest, spread(0) - backlogs)
            totals_seen, cheapest = lower(totals_seen, totals), lower(cheapest, where_less(most, totals, never, costs))
    if not alive:
        return 0, -1, 0, 0
    return int(least(lowest)), -int(least(highest)), math.ceil(least(totals_seen)), int(least(cheapest))


@inlined
def _child_for(ground: Ground, parents: IntRows, parent: int, job: int, share: Share, tally: Ints) -> int:
    """The label of the parent's jobs and this one, which is added if it is new."""
    children, child = share.children, tally[CHILDREN]
    write_set(children, child, parents, parent, SET, job)
    slot = slot_of(share, child, SET)
    if share.slots[slot] == FREE:
        free1, free2, total = 0, ground.jobs.ready, 0
        for other in ground.johnson:
            if not holds(children, child, SET, other):
                free1, free2, cost = run(ground.jobs, other, free1, free2)
                total += cost
        new = children[child]
        new[TIME], new[ROW] = free1, parents[parent, ROW] - ground.bounds.moves.step[job]
        new[UNEARNED] = parents[parent, UNEARNED] - ground.bounds.multipliers[job]
        new[LEAST_BACKLOG], new[PREFIX_COST] = free2 - free1, total
        new[BOUND], new[LOW], new[HIGH], new[AT] = 2**62, 2**62, -1, -1
        share.slots[slot], tally[CHILDREN] = child, child + 1
    return int(share.slots[slot])


@inlined
def _link(ground: Ground, layer: Layer, parent: int, job: int, share: Share, links: IndexRows, tally: Ints) -> None:
    """Runs the job before the parent, from the backlogs at which that may stay within the cutoff."""
    label, moves = layer.labels[parent], ground.bounds.moves
    entry = ground.bounds.entries[ground.bounds.entry_at[label[ROW] - moves.step[job], job]]
    low, high = label[LOW] - moves.growth[job], label[HIGH] - moves.growth[job]
    first = max(entry[FIRST], low if low > moves.arrival[job] else 0)
    last = min(entry[LAST], high if high >= moves.arrival[job] else -1)
    while True:
        first, last, bound, cost = _live_backlogs(ground, layer, parent, job, entry[ORIGIN], first, last, tally[CUTOFF])
        if first > last:
            return
        index = _child_for(ground, layer.labels, parent, job, share, tally)
        child = share.children[index]
        if first >= child[LEAST_BACKLOG]:
            break
        first = child[LEAST_BACKLOG]
    if child[PREFIX_COST] + cost <= tally[CUTOFF]:
        tally[CUTOFF], tally[FOUND_PARENT], tally[FOUND_JOB] = child[PREFIX_COST] + cost - 1, parent, job
    if child[PREFIX_COST] > 0:  # where Johnson's order is on time, no other prefix can do better
        child[LOW], child[HIGH], child[BOUND] = min(child[LOW], first), max(child[HIGH], last), min(child[BOUND], bound)
        link, tally[LINKS] = links[tally[LINKS]], tally[LINKS] + 1
        link[CHILD], link[PARENT], link[MOVE], link[FIRST], link[LAST] = index, parent, job, first, last


@kernel
def _extend(ground: Ground, layer: Layer, share: Share, links: IndexRows, tally: Ints) -> bool:
    """Notes the links from the next parents to their children. Says whether it should be called again."""
    parents, count = layer.labels, len(ground.johnson)
    for parent in range(tally[DONE], min(len(parents), tally[DONE] + PARENTS_A_CALL)):
        if tally[CHILDREN] + count > len(share.children) or tally[LINKS] + count > len(links):
            return False
        tally[DONE] = parent + 1
        for word in range(parents.shape[1] - SET):
            candidates = ground.bounds.entering[parents[parent, ROW], word] & ~parents[parent, SET + word]
            while candidates:
                job, candidates = 64 * word + lowest_bit(candidates), candidates & candidates - 1
                twin = ground.twins.after[job]
                if is_own(share, parents[parent, KEY], job) and (twin < 0 or holds(parents, parent, SET, twin)):
                    _link(ground, layer, parent, job, share, links, tally)
    return bool(tally[DONE] < len(parents))


@kernel
def _fill_costs(moves: Moves, layer: Layer, costs: Floats, part: Part) -> None:
    for index in range(len(part.links)):
        link = part.links[index]
        child = part.children[link[CHILD]]
        if child[AT] >= 0:
            for backlog in range(link[FIRST], link[LAST] + 1, LANES):
                at = child[AT] + backlog - child[LOW]
                offered = _link_costs(moves, layer, link[PARENT], link[MOVE], child[TIME], backlog, link[LAST])
                store(costs, at, lower(offered, load(costs, at)))
