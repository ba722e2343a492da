"""Dynamic programming from the first job on.

A label is a set of first jobs in some order. It is timed on the true times, so this search can
finish a proof on a coarse grid too. It also follows its path in the graph, for completion bounds.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.core.exactness import WHOLE_FLOATS
from lagflow.pipelines.search.kernels.compiling import IndexRows, IntRows, Ints, inlined, kernel
from lagflow.pipelines.search.kernels.instructions import lowest_bit
from lagflow.pipelines.search.kernels.jobs import JobArrays, Twins, run
from lagflow.pipelines.search.kernels.team import Workers
from lagflow.pipelines.search.two_machine.enumeration.completion import (
    ORIGIN,
    TARGET_ORIGIN,
    CompletionBounds,
)
from lagflow.pipelines.search.two_machine.enumeration.detours import detour_sum
from lagflow.pipelines.search.two_machine.enumeration.forward_labels import (
    COST,
    FREE1,
    FREE2,
    GRID_BACKLOG,
    LAST_JOB,
    PARENT,
    SET,
    WEIGHT_LEFT,
    admit,
    fill_share,
    links_of,
    traced_jobs,
)
from lagflow.pipelines.search.two_machine.enumeration.layers import (
    BOUND,
    KEY,
    MULTIPLIERS_LEFT,
    PARENTS_PER_CALL,
    ROW,
    PassResult,
    Share,
    beam,
    has_job,
    is_own,
    places_in,
    share_of,
    words_for,
    write_set,
)
from lagflow.pipelines.search.two_machine.graph.grid import Grid, Starts
from lagflow.pipelines.search.two_machine.graph.states import FIRST, IDLE, LAST, MOVE, backlog_after
from lagflow.pipelines.search.two_machine.parameters import TUNING


class PassInputs(NamedTuple):
    """What stays the same through all layers of a forward pass."""

    jobs: JobArrays  # not rounded to the grid
    twins: Twins
    starts: Starts
    bounds: CompletionBounds
    cost_unit: int  # of the grid
    cutoff: int


def search_forward(
    jobs: JobArrays,
    twins: Twins,
    grid: Grid,
    bounds: CompletionBounds,
    workers: Workers,
    cutoff: int,
    width: int,
) -> PassResult:
    """Runs one forward pass, and offers the best order that it finds to the record.

    It looks only for orders within the cutoff, and keeps the `width` labels of least bound in each
    layer. Any label that it drops, or has no room to extend, counts in the result with its own
    bound.
    """
    inputs = PassInputs(jobs, twins, grid.starts, bounds, grid.cost_unit, cutoff)
    layer = _first_layer(jobs, grid, bounds)
    most_children = TUNING.children_per_parent * width + grid.job_count
    buffer = np.empty((most_children, layer.shape[1]), np.int64)
    bound = cutoff + 1
    label_count = 0
    history: list[IndexRows] = []
    for _ in range(grid.job_count):
        members = workers.team.members_for(len(layer) * TUNING.forward_effort)
        extend = partial(_extend_share, inputs, layer, buffer, workers, members)
        shares = workers.team.together(extend, members)

        parents_done = min(done for done, _ in shares)
        label_count += parents_done
        if parents_done < len(layer):
            bound = min(bound, int(layer[parents_done:, BOUND].min()))
        undominated = places_in(buffer, [children for _, children in shares])
        kept, dropped_bound = beam(buffer, undominated, width)
        if dropped_bound is not None:
            bound = min(bound, dropped_bound)

        layer = buffer.take(kept, axis=0)
        if not len(layer):
            return PassResult(bound, label_count)
        history.append(links_of(layer))
    best = int(layer[:, COST].argmin())
    workers.record.offer(traced_jobs(history, best))
    return PassResult(min(bound, int(layer[best, COST])), label_count)


def _first_layer(jobs: JobArrays, grid: Grid, bounds: CompletionBounds) -> IntRows:
    """Returns the layer with the one label of no jobs."""
    layer = np.zeros((1, SET + words_for(grid.job_count)), np.int64)
    layer[0, MULTIPLIERS_LEFT] = bounds.multipliers.sum()
    layer[0, FREE2] = jobs.ready
    layer[0, GRID_BACKLOG] = grid.extent.low[0]
    layer[0, WEIGHT_LEFT] = jobs.weight.sum()
    return layer


def _extend_share(
    inputs: PassInputs,
    parents: IntRows,
    buffer: IntRows,
    workers: Workers,
    members: int,
    member: int,
) -> tuple[int, Ints]:
    """Fills one thread's share of the next layer, and returns what `fill_share` does."""
    job_count = len(inputs.jobs.a)
    share = share_of(buffer, (len(parents) + 1) * job_count, member, members)
    add_children = partial(_add_children, inputs, parents)
    return fill_share(add_children, len(parents), job_count, share, workers.record)


@inlined
def _state_at_start(
    starts: Starts, rows_per_time: int, job: int, row: int, backlog: int
) -> tuple[int, int]:
    """Returns the row and backlog at which a job starts, after any idle time that it causes."""
    if row < starts.least_row[job] * rows_per_time or backlog > starts.most_backlog[job]:
        for_release = starts.least_row[job] - row // rows_per_time
        for_max_lag = backlog - starts.most_backlog[job]
        idle = max(for_release, for_max_lag)
        return row + idle * rows_per_time, max(0, backlog - idle)
    return row, backlog


@inlined
def _write_child(inputs: PassInputs, parents: IntRows, index: int, job: int, child: Ints) -> bool:
    """Runs a job after a parent, both on the true times and in the graph, and writes the child.

    It returns false instead if no order that begins so can stay within the cutoff. The bound is
    the true cost so far, plus the completion bound of the rest in the graph.
    """
    bounds = inputs.bounds
    moves = bounds.moves
    parent = parents[index]
    row, backlog = parent[ROW], parent[GRID_BACKLOG]
    row, backlog = _state_at_start(inputs.starts, moves.step[IDLE], job, row, backlog)
    entry = bounds.entries[bounds.entry_at[row, job]]
    if not entry[FIRST] <= backlog <= entry[LAST]:
        return False
    free1, free2, job_cost = run(inputs.jobs, job, parent[FREE1], parent[FREE2])
    cost = parent[COST] + job_cost
    multipliers_left = parent[MULTIPLIERS_LEFT] - bounds.multipliers[job]
    move = entry[MOVE]
    next_backlog = backlog_after(moves, move, backlog)
    if bounds.is_paired:
        # The state after the job depends on the next job too, so the rest begins with this one.
        known_cost = parent[COST]
        cheapest_path = bounds.to_sink[entry[ORIGIN] + backlog]
        grid_rest = parent[MULTIPLIERS_LEFT] / WHOLE_FLOATS + cheapest_path
    else:
        known_cost = cost
        cheapest_path = bounds.to_sink[entry[TARGET_ORIGIN] + next_backlog]
        grid_rest = multipliers_left / WHOLE_FLOATS + cheapest_path
    grid_allowed = (inputs.cutoff - known_cost) // inputs.cost_unit
    if cost > inputs.cutoff or grid_rest > grid_allowed:
        return False
    next_row = row + moves.step[move]
    grid_rest += detour_sum(bounds.after, next_row, parents, index, SET, job)
    if grid_rest > grid_allowed:
        return False
    child[BOUND] = max(cost, known_cost + inputs.cost_unit * math.ceil(grid_rest))
    child[ROW] = next_row
    child[MULTIPLIERS_LEFT] = multipliers_left
    child[FREE1] = free1
    child[FREE2] = free2
    child[COST] = cost
    child[GRID_BACKLOG] = next_backlog
    child[WEIGHT_LEFT] = parent[WEIGHT_LEFT] - inputs.jobs.weight[job]
    child[LAST_JOB] = job
    return True


@kernel
def _add_children(
    inputs: PassInputs, parents: IntRows, first: int, share: Share, size: int
) -> tuple[int, int]:
    """Adds to a share of `size` labels the children of a batch of parents, while there is room.

    The batch begins at `first`. This returns the next parent to extend, and the new size.
    """
    children = share.children
    has_hours = len(inputs.jobs.opens) > 0
    end = min(len(parents), first + PARENTS_PER_CALL)
    for parent in range(first, end):
        if size + len(inputs.jobs.a) > len(children):
            return parent, size
        for word in range(parents.shape[1] - SET):
            leaving = inputs.bounds.leaving[parents[parent, ROW], word]
            candidates = leaving & ~parents[parent, SET + word]
            while candidates:
                job = 64 * word + lowest_bit(candidates)
                candidates &= candidates - 1
                if not is_own(share, parents[parent, KEY], job):
                    continue
                earlier_twin = inputs.twins.before[job]
                if earlier_twin >= 0 and not has_job(parents, parent, SET, earlier_twin):
                    continue
                if _write_child(inputs, parents, parent, job, children[size]):
                    children[size, PARENT] = parent
                    write_set(children, size, parents, parent, SET, job)
                    if admit(share, size, has_hours):
                        size += 1
    return end, size
