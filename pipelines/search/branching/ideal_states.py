"""Finds the sets of first jobs that a better order can have, and an ideal state for each.

In a set's ideal state, each machine is free as soon as after any order of the set, and needs no
changeover. No job ends sooner from a real state than from that one. So dynamic programming from
ideal state to ideal state bounds both the cost of reaching a set and the cost of going on from it.

A step is left out if those two bounds put it past the cutoff. That makes the ideal states later and
the bounds higher, so sweeps from the first job and from the last take turns. All of it holds for
the orders within the cutoff that keep twins in their order.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.record import Record
from lagflow.pipelines.search.core.timing import NO_LIMIT
from lagflow.pipelines.search.kernels.compiling import IntRows, Ints, inlined, kernel
from lagflow.pipelines.search.kernels.instructions import lowest_bit
from lagflow.pipelines.search.kernels.line import NOT_SET_UP, READY, Line, run


class LiveSets(NamedTuple):
    """Sets of first jobs, with a bit for each job and a row for each set, in rising order."""

    sets: Ints
    ideal_states: IntRows
    least_costs: Ints  # of the set's own jobs


class MachineState(NamedTuple):
    """When each machine is free, and its code. Kernels time one job after another in it."""

    free: Ints
    codes: Ints


class _Tables(NamedTuple):
    """What the sweeps know, by set of first jobs. One that no order has costs `NO_LIMIT`."""

    ideal_states: IntRows
    cost_so_far: Ints
    cost_to_go: Ints


def new_machine_state(line: Line) -> MachineState:
    """Returns room for the state of a line's machines."""
    return MachineState(*np.zeros((2, len(line.machines)), np.int64))


def table_bytes(line: Line) -> int:
    """Returns the memory that `live_sets` takes, if half of the sets live."""
    job_count, machine_count = line.times.shape
    # A set has an ideal state and two costs, of 8 bytes each. Those that live are copied.
    bytes_per_set = 8 * (machine_count + 2) * 3 // 2
    return int(bytes_per_set << job_count)


def live_sets(line: Line, twin_before: Ints, record: Record) -> LiveSets:
    """Returns the sets that an order within the cutoff may begin with.

    It sweeps until few more die, and gives the record the bound of each round. `twin_before` has,
    by job, the set that holds the twin that must run before it, or the empty set.
    """
    job_count, machine_count = line.times.shape
    all_jobs = (1 << job_count) - 1
    ideal_states = np.empty((all_jobs + 1, machine_count), np.int64)
    ideal_states[0] = line.machines[:, READY]
    cost_so_far, cost_to_go = np.zeros((2, all_jobs + 1), np.int64)
    tables = _Tables(ideal_states, cost_so_far, cost_to_go)
    state = new_machine_state(line)
    sets_per_call = max(1, TUNING.operations_per_call // line.times.size)
    live = np.arange(all_jobs + 1, dtype=np.int32)
    while True:
        tables.cost_so_far[1:] = NO_LIMIT
        rising = live[:-1]  # no step leads on from the set of all jobs
        for is_forward in True, False:
            sets = rising if is_forward else rising[::-1]
            for first in range(0, len(sets), sets_per_call):
                record.check()
                some = sets[first : first + sets_per_call].astype(np.int64)
                _sweep(line, tables, twin_before, some, is_forward, record.cutoff, state)
        record.prove(int(tables.cost_to_go[0]))
        record.check()
        count_before = len(live)
        live = live[tables.cost_to_go[live] < NO_LIMIT]
        if len(live) >= TUNING.least_shrinking * count_before:
            return LiveSets(live.astype(np.int64), ideal_states[live], tables.cost_so_far[live])


@inlined
def cost_from_ideal(line: Line, job: int, state: MachineState) -> int:
    """Runs a job with no changeover, and returns its cost. It updates the state's free times."""
    for machine in range(len(state.codes)):
        state.codes[machine] = NOT_SET_UP
    end = run(line, job, state.free, state.codes)
    return int(line.weight[job] * max(0, end - line.due[job]))


@inlined
def _merge(tables: _Tables, done: int, free: Ints, cost: int) -> None:
    """Counts one more way to a set in its ideal state and its cost."""
    is_first_way = tables.cost_so_far[done] == NO_LIMIT
    tables.cost_so_far[done] = min(tables.cost_so_far[done], cost)
    ideal = tables.ideal_states[done]
    for machine in range(len(free)):
        ideal[machine] = free[machine] if is_first_way else min(ideal[machine], free[machine])


@kernel
def _sweep(
    line: Line,
    tables: _Tables,
    twin_before: Ints,
    sets: Ints,
    is_forward: bool,
    cutoff: int,
    state: MachineState,
) -> None:
    """Tries each next job after each of these sets, and leaves out steps past the cutoff.

    A forward sweep takes rising sets, and updates the ideal states and the costs so far. A backward
    sweep takes falling sets, and updates the costs to go.
    """
    free = state.free
    all_jobs = len(tables.cost_to_go) - 1
    for done in sets:
        so_far = tables.cost_so_far[done]
        least_to_go = NO_LIMIT
        left = all_jobs - done if so_far <= cutoff else 0
        while left:
            job = lowest_bit(left)
            left &= left - 1
            after = done | (1 << job)
            to_go = tables.cost_to_go[after]
            if so_far + to_go > cutoff or (twin_before[job] & ~done):
                continue
            for machine in range(len(free)):
                free[machine] = tables.ideal_states[done, machine]
            cost = cost_from_ideal(line, job, state)
            if so_far + cost + to_go > cutoff:
                continue
            least_to_go = min(least_to_go, cost + to_go)
            if is_forward:
                _merge(tables, after, free, so_far + cost)
        if not is_forward:
            tables.cost_to_go[done] = least_to_go
