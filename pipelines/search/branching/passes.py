"""Passes over the sets of first jobs, each with a beam of a given width.

A label is dropped if its bound shows that it cannot beat the best order, or if another label
dominates it. One that the beam has no room for is dropped too, but its bound then limits what the
pass proves. So a pass that has room for all proves the optimum.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.bounds.cells import operations_of
from lagflow.pipelines.search.branching.backward import (
    DEAD,
    UNKNOWN,
    CostsToGo,
    cost_to_go,
    costs_to_go,
)
from lagflow.pipelines.search.branching.ideal_states import live_sets, table_bytes
from lagflow.pipelines.search.branching.labels import (
    BOUND,
    COST,
    DOMINATED,
    FREE,
    LINK,
    MOST_JOBS,
    SET,
    Layer,
    admit,
    contains,
    new_layer,
    root_label,
)
from lagflow.pipelines.search.branching.remainder import (
    IfRunNext,
    Rankings,
    cost_if_each_ran_next,
    cost_on_one_machine,
    forget_what_cannot_matter,
    rankings_of,
)
from lagflow.pipelines.search.core.exactness import MOST_INDEXED
from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.switches import Switches
from lagflow.pipelines.search.core.timing import NO_LIMIT
from lagflow.pipelines.search.core.twins import twin_chains
from lagflow.pipelines.search.kernels.compiling import IntRows, Ints, inlined, kernel
from lagflow.pipelines.search.kernels.line import Line, run
from lagflow.pipelines.search.kernels.team import Workers

BYTES_PER_CHILD = 48  # for the hash table and for sorting
BYTES_PER_LINK = 4
MOST_PARENTS = 2 ** (8 * BYTES_PER_LINK) // MOST_JOBS


class Rules(NamedTuple):
    """What decides which labels are made and kept."""

    rankings: Rankings
    twin_before: Ints  # by job: the set that holds the twin that runs before it, or is empty
    costs_to_go: CostsToGo  # `UNKNOWN` until the search from the last job has run


class Passes:
    """Runs ever wider passes on one line, within a number of bytes."""

    def __init__(self, line: Line, switches: Switches, workers: Workers, memory: int) -> None:
        self.line = line
        self.switches = switches
        self.record = workers.record
        self._operations = operations_of(line)
        self._memory = memory
        self._costs_to_go = UNKNOWN
        self._width = 0  # of the last pass
        self._last_seconds = 0.0  # that it took

    @property
    def widest(self) -> int:
        """The widest beam that fits in the memory, and whose links fit in their bytes."""
        label_bytes = root_label(self.line).nbytes
        children_bytes = TUNING.children_per_label * (label_bytes + BYTES_PER_CHILD)
        # Beside the children there are two layers, and the links of all.
        bytes_per_place = children_bytes + 2 * label_bytes + BYTES_PER_LINK * len(self.line.due)
        in_memory = (self._memory - self._costs_to_go.stored_bytes) // bytes_per_place
        return max(1, min(in_memory, MOST_PARENTS))

    def search_backward(self) -> None:
        """Bounds what follows each set of first jobs, if there are time and room for all sets.

        It first runs passes that take about as long, since they may be enough, or find a better
        order. The passes after it start narrow again.
        """
        line = self.line
        record = self.record
        set_count = 1 << len(line.due)
        seconds = set_count * line.times.size / TUNING.set_operations_per_second
        fits = table_bytes(line) <= self._memory and set_count <= MOST_INDEXED
        if not (fits and seconds <= record.seconds_left and self.switches.backward):
            return
        self.widen(max(1, set_count // TUNING.sets_per_label))
        twin_before = self._rules().twin_before
        live = live_sets(line, twin_before, record)
        self._costs_to_go = costs_to_go(line, live, twin_before, record, self._memory // 2)
        self._width = 0
        self._last_seconds = 0.0

    def widen(self, width: int) -> None:
        """Runs passes up to this width, or up to the widest that fits."""
        while self._width < min(width, self.widest):
            self._run_next_pass()

    def widen_for(self, seconds: float) -> None:
        """Runs passes while the next is likely to end within so many seconds from now."""
        deadline = self.record.seconds + seconds
        while self._width < self.widest:
            if self.record.seconds + TUNING.width_growth * self._last_seconds > deadline:
                return
            self._run_next_pass()

    def _run_next_pass(self) -> None:
        """Runs a pass that is wider than the last, and notes how long it took."""
        wider = max(self.switches.least_width, TUNING.width_growth * self._width)
        self._width = min(wider, self.widest)
        started = self.record.seconds
        self.run_pass(self._width)
        self._last_seconds = self.record.seconds - started
        self.record.check()

    def run_pass(self, width: int) -> None:
        """Gives the record the best order that a beam of this width finds, and what it proves."""
        record = self.record
        rules = self._rules()
        labels = root_label(self.line)
        links: list[Ints] = []
        proved = record.best
        for _ in self.line.due:
            children, least_dropped = self._children(rules, labels, width)
            labels, least_cut = _best_of(children, width, len(self.line.machines))
            proved = min(proved, least_dropped, least_cut)
            links.append(labels[:, LINK].astype(np.uint32))
            record.count(len(labels))
            if not len(labels):
                break
            # Every better order goes through this layer, or through a label that was dropped.
            record.prove(min(proved, int(labels[:, BOUND].min())))
        else:
            best = int(labels[:, COST].argmin())
            record.offer(_order_of(links, best))
        record.prove(proved)

    def _rules(self) -> Rules:
        """Gathers the rules for a pass, as the switches allow."""
        twin_before = np.zeros(len(self.line.due), np.int64)
        chains = twin_chains(self.record.jobs) if self.switches.twins else []
        for chain in chains:
            twin_before[chain[1:]] = [1 << job for job in chain[:-1]]
        return Rules(
            rankings=rankings_of(self.line, self._operations),
            twin_before=twin_before,
            costs_to_go=self._costs_to_go,
        )

    def _children(self, rules: Rules, parents: IntRows, width: int) -> tuple[IntRows, int]:
        """Returns the next layer, and the least bound of the parents that it had no room for."""
        job_count, machine_count = self.line.times.shape
        if_next = IfRunNext(np.zeros(machine_count, np.int64), np.zeros(job_count, np.int64))
        capacity = min(len(parents) * job_count, TUNING.children_per_label * width) + job_count
        layer = new_layer(capacity, parents.shape[1])
        parents_per_call = max(1, TUNING.operations_per_call // (job_count * self.line.times.size))
        done = size = 0
        while done < len(parents) and size + job_count <= capacity:
            self.record.check()
            parent_range = done, min(len(parents), done + parents_per_call)
            done, size = _extend(
                self.line, rules, parents, parent_range, layer, size, self.record.cutoff, if_next
            )
        least_dropped = int(parents[done:, BOUND].min(initial=NO_LIMIT))
        return layer.labels[:size], least_dropped


def _best_of(children: IntRows, width: int, machine_count: int) -> tuple[IntRows, int]:
    """Returns the labels of least bound, best first, and the least bound of the others.

    Of two with one bound, the one that frees the machines sooner comes first.
    """
    alive = np.flatnonzero(children[:, LINK] != DOMINATED)
    busy = children[:, FREE : FREE + machine_count].sum(axis=1, dtype=float)[alive]
    bounds = children[alive, BOUND]
    tie_breaks = busy / (1 + busy.max(initial=0))  # below 1, and bounds are whole
    ranked = np.argsort(bounds + tie_breaks)
    kept, cut = ranked[:width], ranked[width:]
    return children[alive[kept]], int(bounds[cut].min(initial=NO_LIMIT))


def _order_of(links: list[Ints], index: int) -> list[int]:
    """Returns the order of a label of the last layer, by following its links back."""
    order = []
    for layer in reversed(links):
        index, job = divmod(int(layer[index]), MOST_JOBS)
        order.append(job)
    return order[::-1]


@inlined
def _weight_left(line: Line, done: int) -> int:
    """Returns the total weight of the jobs that are not in a set."""
    weight = 0
    for job in range(len(line.weight)):
        weight += line.weight[job] * contains(~done, job)
    return weight


@inlined
def _make_child(line: Line, parents: IntRows, index: int, job: int, child: Ints) -> None:
    """Writes the label in which a job follows the parent of this index, all but its bound."""
    parent = parents[index]
    for column in range(len(child)):
        child[column] = parent[column]
    codes_at = FREE + line.times.shape[1]
    end = run(line, job, child[FREE:codes_at], child[codes_at:])
    child[SET] |= 1 << job
    child[COST] += line.weight[job] * max(0, end - line.due[job])
    child[LINK] = index * MOST_JOBS + job


@inlined
def _bound_of(line: Line, rankings: Rankings, label: Ints, cutoff: int, if_next: IfRunNext) -> int:
    """Returns a lower bound on the orders that begin with a label, and fills in `if_next`.

    It stops raising the bound once that is above the cutoff.
    """
    each_next = label[COST] + cost_if_each_ran_next(line, label, if_next)
    bound = int(each_next)
    for machine in range(len(line.machines) - 1, -1, -1):
        if bound > cutoff:
            break
        extra = cost_on_one_machine(line, rankings, label, machine, if_next)
        bound = max(bound, each_next + extra)
    return bound


@kernel
def _extend(
    line: Line,
    rules: Rules,
    parents: IntRows,
    parent_range: tuple[int, int],
    layer: Layer,
    size: int,
    cutoff: int,
    if_next: IfRunNext,
) -> tuple[int, int]:
    """Adds the children of a range of parents to a layer that has `size` labels, while they fit.

    Returns the first parent that it has not extended, and the new size. `if_next` is overwritten.
    """
    job_count, machine_count = line.times.shape
    first_parent, end_parent = parent_range
    backward = rules.costs_to_go
    has_backward = len(backward.row_of) > 0
    for index in range(first_parent, end_parent):
        if size + job_count > len(layer.labels):
            return index, size
        parent = parents[index]
        done = parent[SET]
        weight_left = _weight_left(line, done)
        for job in range(job_count):
            # Some optimal order keeps all twins in their chains: see `core/twins.py`.
            if contains(done, job) or (rules.twin_before[job] & ~done):
                continue
            row = backward.row_of[done | (1 << job)] if has_backward else 0
            if row == DEAD:
                continue
            child = layer.labels[size]
            _make_child(line, parents, index, job, child)
            free = child[FREE : FREE + machine_count]
            to_go = cost_to_go(backward, row, free) if has_backward else 0
            if child[COST] + to_go > cutoff:
                continue
            own_bound = _bound_of(line, rules.rankings, child, cutoff, if_next)
            child[BOUND] = max(parent[BOUND], child[COST] + to_go, own_bound)
            if child[BOUND] <= cutoff:
                forget_what_cannot_matter(line, child, if_next.soonest)
                size += admit(line, layer, size, weight_left - line.weight[job])
    return end_parent, size
