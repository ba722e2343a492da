"""Dynamic programming from the last job back.

A label is a set of last jobs and the row at which they start, with a cost for each backlog there.
The search runs on the grid's times, with the kernels in `links.py`. Of each layer it keeps only
the sets and their least costs, from which `finishing.py` makes orders on the true times.
"""

from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.core.exactness import MOST_INDEXED
from lagflow.pipelines.search.kernels.compiling import Floats, IndexRows, IntRows
from lagflow.pipelines.search.kernels.jobs import JobArrays, Twins
from lagflow.pipelines.search.kernels.lanes import LANES
from lagflow.pipelines.search.kernels.team import Workers, new_counters
from lagflow.pipelines.search.two_machine.enumeration.completion import NO_ENTRY, CompletionBounds
from lagflow.pipelines.search.two_machine.enumeration.finishing import Trail, finish
from lagflow.pipelines.search.two_machine.enumeration.layers import (
    BOUND,
    KEY,
    MULTIPLIERS_LEFT,
    ROW,
    PassResult,
    beam,
    places_in,
    share_of,
    words_for,
)
from lagflow.pipelines.search.two_machine.enumeration.links import (
    BEST_CHILD,
    CHILD_COUNT,
    COSTS_AT,
    CUTOFF,
    EXCESS,
    HIGH,
    LEAST_COST,
    LINK_COLUMNS,
    LINK_COUNT,
    LOW,
    PARENTS_DONE,
    PREFIX_COST,
    SET,
    TIME,
    Layer,
    PassInputs,
    fill_costs,
    link_parents,
)
from lagflow.pipelines.search.two_machine.enumeration.prefixes import prefixes_of
from lagflow.pipelines.search.two_machine.graph.extent import instant_jobs
from lagflow.pipelines.search.two_machine.graph.grid import Grid
from lagflow.pipelines.search.two_machine.graph.states import FIRST, FLOAT_BYTES, IDLE, LAST
from lagflow.pipelines.search.two_machine.parameters import TUNING


class ShareResult(NamedTuple):
    """What one thread made of a layer.

    Attributes:
        children: Its labels of the next layer, as a view of the buffer.
        links: The links to them.
        parents_done: How many parents it had room for.
        cutoff: The cutoff on the grid, which is lower than before if it found a better order.
        best_child: The child that ends that order, if so.
    """

    children: IntRows
    links: IndexRows
    parents_done: int
    cutoff: int
    best_child: int


def search_backward(
    jobs: JobArrays,
    twins: Twins,
    grid: Grid,
    bounds: CompletionBounds,
    workers: Workers,
    cutoff: int,
    width: int,
    memory: int,
) -> PassResult:
    """Runs one backward pass, and offers the orders that it finds to the record.

    It looks only for orders within the cutoff, and keeps the `width` labels of least bound in each
    layer. Any label that it drops, or has no room or memory to extend, counts in the result with
    its own bound.

    Where the grid's costs are true, each better order lowers the cutoff at once. Elsewhere the pass
    collects its suffixes, and their orders are timed at the end.
    """
    team = workers.team
    inputs = _inputs(jobs, twins, grid, bounds)
    layer = _first_layer(grid, bounds)
    most_children = TUNING.children_per_parent * width + grid.job_count
    buffer = np.empty((most_children, layer.labels.shape[1]), np.int64)
    links = np.empty((TUNING.links_per_child * most_children, LINK_COLUMNS), np.int32)
    memory -= 2 * buffer.nbytes + links.nbytes
    grid_cutoff = cutoff // grid.cost_unit
    grid_bound = grid_cutoff + 1
    label_count = 0
    trails: list[Trail] = []
    suffixes: dict[int, IntRows] = {}
    while len(layer.labels):
        least_costs = grid.cost_unit * layer.labels[:, LEAST_COST]
        trails.append(Trail(layer.labels[:, KEY].copy(), least_costs))
        memory -= sum(array.nbytes for array in trails[-1])
        members = team.members_for(len(layer.labels) * TUNING.backward_effort)
        extend = partial(_extend_share, inputs, layer, buffer, links, grid_cutoff, workers, members)
        shares = team.together(extend, members)

        best = min(shares, key=attrgetter("cutoff"))
        if best.cutoff < grid_cutoff:
            grid_cutoff = best.cutoff
            grid_bound = min(grid_bound, grid_cutoff + 1)
            found = {len(trails): best.children[[best.best_child], SET:]}
            finish(jobs, found, trails, workers, grid_cutoff + 1, max(width, TUNING.width_to_trace))
        if not inputs.has_true_costs:
            ends = [share.children[share.children[:, PREFIX_COST] == 0, SET:] for share in shares]
            suffixes[len(trails)] = np.concatenate(ends)

        parents_done = min(share.parents_done for share in shares)
        label_count += parents_done
        grid_bound = int(layer.labels[parents_done:, BOUND].min(initial=grid_bound))
        live = [np.flatnonzero(share.children[:, BOUND] <= grid_cutoff) for share in shares]
        kept, dropped_bound = beam(buffer, places_in(buffer, live), width)
        if dropped_bound is not None:
            grid_bound = min(grid_bound, dropped_bound)

        children = buffer.take(kept, axis=0)
        table_size = _place_costs(children, members)
        room = min(MOST_INDEXED, (memory - layer.costs.nbytes) // FLOAT_BYTES)
        if len(children) and table_size > room:
            grid_bound = min(grid_bound, int(children[:, BOUND].min()))
            break
        buffer[kept, COSTS_AT] = children[:, COSTS_AT]  # the links point into the buffer
        costs = np.full(table_size, np.inf, np.float32)
        team.map(partial(_fill_share, inputs, layer, costs), shares)
        layer = Layer(children, costs)
    bound_of_suffixes = finish(jobs, suffixes, trails, workers, cutoff, width)
    return PassResult(min(grid.cost_unit * grid_bound, bound_of_suffixes), label_count)


def _inputs(jobs: JobArrays, twins: Twins, grid: Grid, bounds: CompletionBounds) -> PassInputs:
    return PassInputs(
        a=grid.jobs.a,
        excess=grid.excess,
        time_unit=grid.time_unit,
        has_true_costs=grid.tells_true_times,
        steps=grid.moves.step[grid.move_at[0]],
        prefixes=prefixes_of(grid, jobs),
        twins=twins,
        starts=grid.starts,
        bounds=bounds,
    )


def _first_layer(grid: Grid, bounds: CompletionBounds) -> Layer:
    """Returns the labels of no jobs and no cost: one for each row where an order may end."""
    finishing = bounds.entry_at[:, -1]
    rows = np.flatnonzero(finishing != NO_ENTRY)
    entries = bounds.entries[finishing[rows]]
    labels = np.zeros((len(rows), SET + words_for(grid.job_count)), np.int64)
    labels[:, ROW] = rows
    labels[:, TIME] = rows // grid.moves.step[IDLE] - instant_jobs(grid.jobs)
    labels[:, EXCESS] = grid.excess.sum()
    labels[:, LOW] = entries[:, FIRST]
    labels[:, HIGH] = entries[:, LAST]
    labels[:, MULTIPLIERS_LEFT] = bounds.multipliers.sum()
    table_size = _place_costs(labels, members=1)
    return Layer(labels, np.zeros(table_size, np.float32))


def _place_costs(labels: IntRows, members: int) -> int:
    """Gives each label its place in the layer's table, and returns the size of that table.

    A vector may reach past a label's costs. So the table has a margin at each end, and also between
    the labels if several threads write to it.
    """
    spacing = 1 if members == 1 else LANES
    lengths = labels[:, HIGH] - labels[:, LOW] + spacing
    labels[:, COSTS_AT] = LANES + np.cumsum(lengths) - lengths
    return int(lengths.sum()) + 2 * LANES


def _extend_share(
    inputs: PassInputs,
    layer: Layer,
    buffer: IntRows,
    links: IndexRows,
    cutoff: int,
    workers: Workers,
    members: int,
    member: int,
) -> ShareResult:
    """Finds one thread's share of the next layer, with its links."""
    most_children = TUNING.most_children * (len(layer.labels) + len(inputs.a))
    share = share_of(buffer, most_children, member, members)
    own_links = np.array_split(links, members)[member]
    progress = new_counters(1)  # as wide as a cache line, so threads do not slow each other
    progress[CUTOFF] = cutoff
    while link_parents(inputs, layer, share, own_links, progress):
        workers.record.check()
    workers.record.check()
    return ShareResult(
        children=share.children[: progress[CHILD_COUNT]],
        links=own_links[: progress[LINK_COUNT]],
        parents_done=int(progress[PARENTS_DONE]),
        cutoff=int(progress[CUTOFF]),
        best_child=int(progress[BEST_CHILD]),
    )


def _fill_share(inputs: PassInputs, layer: Layer, costs: Floats, share: ShareResult) -> None:
    fill_costs(inputs.bounds.moves, inputs.time_unit, layer, share.children, share.links, costs)
