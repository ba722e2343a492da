"""The kernels of the backward search, which find a layer's children and then their costs.

A child has its parent's jobs, and one more that runs before them. A link is one way to do that: it
leads from a range of the child's backlogs, by some idle time and the job, to the parent.
"""

import math
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.core.exactness import WHOLE_FLOATS
from lagflow.pipelines.search.kernels.compiling import (
    Floats,
    Indexes,
    IndexRows,
    IntRows,
    Ints,
    inlined,
    kernel,
    signed,
)
from lagflow.pipelines.search.kernels.instructions import lowest_bit
from lagflow.pipelines.search.kernels.jobs import Twins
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
from lagflow.pipelines.search.two_machine.enumeration.completion import ORIGIN, CompletionBounds
from lagflow.pipelines.search.two_machine.enumeration.detours import detour_sum
from lagflow.pipelines.search.two_machine.enumeration.layers import (
    BOUND,
    KEY,
    MULTIPLIERS_LEFT,
    NO_LABEL,
    PARENTS_PER_CALL,
    ROW,
    Share,
    has_job,
    is_own,
    slot_of,
    write_set,
)
from lagflow.pipelines.search.two_machine.enumeration.prefixes import Prefixes, quickest_prefix
from lagflow.pipelines.search.two_machine.graph.grid import UNLIMITED, Starts
from lagflow.pipelines.search.two_machine.graph.states import (
    FIRST,
    IDLE,
    LAST,
    MOVE,
    CostTerms,
    Moves,
    backlogs_from,
    backlogs_leading_to,
    cost_terms,
    move_costs,
    successor_values,
)

# The columns of a backward label, after those of every label. Its prefix is the jobs that it lacks.
TIME = 4  # when machine 1 is free for its jobs
LEAST_BACKLOG = 5  # the least that its prefix can leave at that time
PREFIX_COST = 6  # what the quickest prefix costs
LOW = 7  # the least backlog that it has a cost for
HIGH = 8  # the greatest
COSTS_AT = 9  # where those costs begin in the layer's table, or -1
EXCESS = 10  # the sum of `Grid.excess` over its prefix
LEAST_COST = 11  # of its jobs, from any backlog at which an order may stay within the cutoff
SET = 12

# The columns of a link, beside an arc's MOVE, FIRST and LAST.
PARENT = 1
CHILD = 4
IDLE_TIME = 5
LINK_COLUMNS = 6

# What a thread keeps of its progress through a layer, from one call to the next.
PARENTS_DONE = 0
CHILD_COUNT = 1
LINK_COUNT = 2
CUTOFF = 3  # it falls when the thread finds a better order
BEST_CHILD = 4  # the child that completes that order with its quickest prefix

ABOVE_ALL = 2**62  # where a minimum starts


class Layer(NamedTuple):
    """Backward labels, and a table of what each label's jobs cost from each of its backlogs."""

    labels: IntRows
    costs: Floats


class PassInputs(NamedTuple):
    """What stays the same through all layers of a backward pass."""

    a: Ints  # by job: its processing time on machine 1
    excess: Ints  # by job, as on the grid
    time_unit: int
    has_true_costs: bool  # if not, an order may truly cost more than it does on the grid
    steps: Indexes  # by job: the rows that it advances
    prefixes: Prefixes
    twins: Twins
    starts: Starts
    bounds: CompletionBounds


class LinkTerms(NamedTuple):
    """What a link's job costs, and the target origin of the link in its parent's table."""

    cost_terms: CostTerms
    target_origin: int


@inlined
def _link_terms(moves: Moves, parent: Ints, move: int, time: int, idle: int) -> LinkTerms:
    """Returns the terms of a link that idles from `time` on, and then makes a move.

    Idling first is the same as arriving later and leaving less backlog.
    """
    at_once = cost_terms(moves, move, time)
    delayed = CostTerms(at_once.end_offset, at_once.arrival + idle, at_once.due, at_once.weight)
    parent_origin = parent[COSTS_AT] - parent[LOW]
    return LinkTerms(delayed, parent_origin + moves.growth[move] - idle)


@inlined
def _link_costs(moves: Moves, costs: Floats, terms: LinkTerms, backlog: int, last: int) -> Lanes:
    """Returns what the job and the parent cost from the vector at `backlog`, up to `last`."""
    parent_costs = successor_values(costs, terms.target_origin, terms.cost_terms.arrival, backlog)
    totals = parent_costs + move_costs(moves, terms.cost_terms, backlog)
    return where_less(spread(last), backlogs_from(backlog), spread(np.inf), totals)


@inlined
def _live_backlogs(
    bounds: CompletionBounds,
    costs: Floats,
    terms: LinkTerms,
    origin: int,
    surcharge: float,
    first: int,
    last: int,
    cutoff: int,
) -> tuple[int, int, int, int]:
    """Cuts a link's range down to the backlogs from which an order may stay within the cutoff.

    It returns the first and the last of them, their least bound, and their least cost. A bound is
    the link's cost plus the completion bound of the prefix, which never costs less than 0.
    That is the cheapest path from the source plus `surcharge`, its multipliers and detours.
    """
    infinite = spread(np.inf)
    limit = spread(cutoff)
    # Each lane keeps its own minima. The last backlog is the least of the negated ones.
    lowest = negated_highest = least_bound = least_cost = infinite
    is_any_live = False
    for backlog in range(first, last + 1, LANES):
        link_costs = _link_costs(bounds.moves, costs, terms, backlog, last)
        prefix_bounds = higher(
            load(bounds.from_source, origin + backlog) + spread(surcharge), spread(0)
        )
        totals = link_costs + prefix_bounds
        if at_most(totals, limit):
            is_any_live = True
            backlogs = backlogs_from(backlog)
            lowest = lower(lowest, where_less(limit, totals, infinite, backlogs))
            negated_highest = where_less(limit, totals, negated_highest, spread(0) - backlogs)
            least_bound = lower(least_bound, totals)
            least_cost = lower(least_cost, where_less(limit, totals, infinite, link_costs))
    if not is_any_live:
        return 0, -1, 0, 0
    first_live = int(least(lowest))
    last_live = -int(least(negated_highest))
    return first_live, last_live, math.ceil(least(least_bound)), int(least(least_cost))


@inlined
def _find_or_add_child(
    inputs: PassInputs,
    parents: IntRows,
    parent: int,
    job: int,
    row: int,
    time: int,
    share: Share,
    progress: Ints,
) -> int:
    """Returns the child in a row that has the parent's jobs and one more. It is added if new."""
    index = progress[CHILD_COUNT]
    write_set(share.children, index, parents, parent, SET, job)
    child = share.children[index]
    child[ROW] = row
    slot = slot_of(share, index, SET, True)
    if share.slots[slot] == NO_LABEL:
        free1, free2, prefix_cost = quickest_prefix(inputs.prefixes, share.children, index, SET)
        child[TIME] = time
        # If no prefix frees machine 1 by this time, no backlog is possible.
        child[LEAST_BACKLOG] = free2 - time if time >= free1 else UNLIMITED
        child[PREFIX_COST] = prefix_cost
        child[MULTIPLIERS_LEFT] = parents[parent, MULTIPLIERS_LEFT] - inputs.bounds.multipliers[job]
        child[EXCESS] = parents[parent, EXCESS] - inputs.excess[job]
        child[BOUND] = child[LOW] = child[LEAST_COST] = ABOVE_ALL
        child[HIGH] = child[COSTS_AT] = -1
        share.slots[slot] = index
        progress[CHILD_COUNT] += 1
    return int(share.slots[slot])


@inlined
def _write_link(
    link: Indexes, move: int, idle: int, parent: int, child: int, first: int, last: int
) -> None:
    link[MOVE] = move
    link[IDLE_TIME] = idle
    link[PARENT] = parent
    link[CHILD] = child
    link[FIRST] = first
    link[LAST] = last


@inlined
def _link_job(
    inputs: PassInputs,
    layer: Layer,
    parent: int,
    job: int,
    share: Share,
    links: IndexRows,
    progress: Ints,
) -> bool:
    """Adds the links that run a job before a parent, and says whether there was room for them.

    The first link runs the job at once. Each further one begins a unit of idle time earlier.
    """
    bounds = inputs.bounds
    moves = bounds.moves
    rows_per_time = moves.step[IDLE]
    label = layer.labels[parent]
    row = label[ROW] - inputs.steps[job]
    time = label[TIME] - inputs.a[job]
    # A label knows its prefix, and so the true time, where the graph knows only the least.
    ahead = (label[EXCESS] - inputs.excess[job]) // inputs.time_unit
    multipliers_left = label[MULTIPLIERS_LEFT] - bounds.multipliers[job]
    starts_at_release = row < (inputs.starts.least_row[job] + 1) * rows_per_time
    entry = bounds.entries[bounds.entry_at[row, job]]
    move = signed(entry[MOVE])
    first, last = backlogs_leading_to(moves, move, label[LOW], label[HIGH])
    first = max(first, entry[FIRST])
    last = min(last, entry[LAST])
    idle = 0
    while first <= last:
        terms = _link_terms(moves, label, move, time + ahead, idle)
        cutoff = progress[CUTOFF]
        detours = detour_sum(bounds.before, row, layer.labels, parent, SET, job)
        surcharge = multipliers_left / WHOLE_FLOATS + detours
        first, last, bound, cost = _live_backlogs(
            bounds, layer.costs, terms, entry[ORIGIN], surcharge, first, last, cutoff
        )
        if first > last:
            break
        if progress[CHILD_COUNT] == len(share.children) or progress[LINK_COUNT] == len(links):
            return False
        index = _find_or_add_child(inputs, layer.labels, parent, job, row, time, share, progress)
        child = share.children[index]
        if first < child[LEAST_BACKLOG]:
            first = child[LEAST_BACKLOG]  # no prefix leaves less, so try again from there
            continue
        # The quickest prefix leaves no more than any live backlog, so it completes an order.
        if child[PREFIX_COST] + cost <= cutoff and inputs.has_true_costs:
            progress[CUTOFF] = child[PREFIX_COST] + cost - 1
            progress[BEST_CHILD] = index
        # If that prefix is also on time, no other can do better, and the link is not needed.
        if child[PREFIX_COST] > 0:
            child[LOW] = min(child[LOW], first)
            child[HIGH] = max(child[HIGH], last)
            child[BOUND] = min(child[BOUND], bound)
            child[LEAST_COST] = min(child[LEAST_COST], cost)
            _write_link(links[progress[LINK_COUNT]], move, idle, parent, index, first, last)
            progress[LINK_COUNT] += 1
        # Machine 1 idles only until the job is released, or until it would not wait too long.
        if not starts_at_release:
            first = max(first, inputs.starts.most_backlog[job] + idle)
        if first > last or row < rows_per_time or not len(bounds.idling_at):
            break
        idle += 1
        time -= 1
        row -= rows_per_time
        entry = bounds.entries[bounds.idling_at[row, job]]
        # Idling lowers the backlog by 1, but not below 0.
        first = max(entry[FIRST], first + 1 if first > 0 else 0)
        last = min(entry[LAST], last + 1)
    return True


@kernel
def link_parents(
    inputs: PassInputs, layer: Layer, share: Share, links: IndexRows, progress: Ints
) -> bool:
    """Finds the children and links of the next batch of parents, as far as they are in this share.

    Returns whether to call it again, which is not so once all parents are done or the room is full.
    """
    parents = layer.labels
    start = progress[PARENTS_DONE]
    for parent in range(start, min(len(parents), start + PARENTS_PER_CALL)):
        for word in range(parents.shape[1] - SET):
            entering = inputs.bounds.entering[parents[parent, ROW], word]
            candidates = entering & ~parents[parent, SET + word]
            while candidates:
                job = 64 * word + lowest_bit(candidates)
                candidates &= candidates - 1
                if not is_own(share, parents[parent, KEY], job):
                    continue
                later_twin = inputs.twins.after[job]
                if later_twin >= 0 and not has_job(parents, parent, SET, later_twin):
                    continue
                if not _link_job(inputs, layer, parent, job, share, links, progress):
                    return False
        progress[PARENTS_DONE] = parent + 1
    return bool(progress[PARENTS_DONE] < len(parents))


@kernel
def fill_costs(
    moves: Moves, time_unit: int, layer: Layer, children: IntRows, links: IndexRows, costs: Floats
) -> None:
    """Fills the children's table with the least cost over their links, for each backlog.

    `layer` has the parents. A child that the beam dropped has no place in the table.
    """
    for index in range(len(links)):
        link = links[index]
        child = children[link[CHILD]]
        if child[COSTS_AT] < 0:
            continue
        parent = layer.labels[link[PARENT]]
        time = child[TIME] + child[EXCESS] // time_unit
        terms = _link_terms(moves, parent, link[MOVE], time, link[IDLE_TIME])
        for backlog in range(link[FIRST], link[LAST] + 1, LANES):
            place = child[COSTS_AT] + backlog - child[LOW]
            link_costs = _link_costs(moves, layer.costs, terms, backlog, link[LAST])
            store(costs, place, lower(link_costs, load(costs, place)))
