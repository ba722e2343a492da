"""Searches from the last job back, for what the jobs after a set of first jobs must cost.

A real state is later than its set's ideal one, and most of the cost comes from that. So each set
gets a bound for each machine and each of some levels of delay there, with the other machines ideal.
A real state is at least as late as each such state that its own delays reach, and no job ends
sooner from a later state. So the highest of those bounds holds for it.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.branching.ideal_states import (
    LiveSets,
    MachineState,
    cost_from_ideal,
    new_machine_state,
)
from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.record import Record
from lagflow.pipelines.search.kernels.compiling import (
    Indexes,
    IndexRows,
    IntRows,
    Ints,
    inlined,
    kernel,
    unsigned,
)
from lagflow.pipelines.search.kernels.instructions import lowest_bit
from lagflow.pipelines.search.kernels.line import Line

DEAD = -1  # in place of the row of a set that no order within the cutoff has
LARGEST_COST = 2**31 - 1  # a higher bound is stored as this, which only weakens it
_BYTES_PER_COST = 4


class CostsToGo(NamedTuple):
    """Lower bounds on the cost of the later jobs, in any order within the cutoff."""

    row_of: Indexes  # by set
    ideal_states: IntRows  # by row
    costs: IndexRows  # by row, and then by machine and level
    level_count: int
    delay_per_level: int

    @property
    def stored_bytes(self) -> int:
        """The memory that the tables take."""
        return self.row_of.nbytes + self.ideal_states.nbytes + self.costs.nbytes


# Stands in until the search from the last job has run. Its `row_of` is empty.
UNKNOWN = CostsToGo(
    row_of=np.zeros(0, np.int32),
    ideal_states=np.zeros((0, 0), np.int64),
    costs=np.zeros((0, 0), np.int32),
    level_count=1,
    delay_per_level=1,
)


def costs_to_go(
    line: Line, live: LiveSets, twin_before: Ints, record: Record, memory: int
) -> CostsToGo:
    """Works out the bounds for all live sets, on as many levels as fit in `memory` bytes.

    The bound of the empty set holds for the whole problem, and goes to the record.
    """
    job_count, machine_count = line.times.shape
    row_count = len(live.sets)
    row_of = np.full(1 << job_count, DEAD, np.int32)
    row_of[live.sets] = np.arange(row_count)
    bytes_per_level = _BYTES_PER_COST * row_count * machine_count
    level_count = max(1, min(TUNING.delay_levels, memory // bytes_per_level))
    longest_delay = TUNING.longest_delay * record.scales.job_length
    costs = np.zeros((row_count, machine_count * level_count), np.int32)
    # `cost_to_go` divides in 32 bits.
    delay_per_level = min(max(1, round(longest_delay / level_count)), LARGEST_COST)
    bounds = CostsToGo(row_of, live.ideal_states, costs, level_count, delay_per_level)
    state = new_machine_state(line)
    rows_per_call = max(1, TUNING.operations_per_call // (line.times.size * costs.shape[1]))
    # The last row is the set of all jobs, which has nothing to go.
    for end in range(row_count - 1, 0, -rows_per_call):
        record.check()
        row_range = max(0, end - rows_per_call), end
        _fill_rows(line, bounds, live, twin_before, row_range, record.cutoff, state)
    record.prove(int(costs[0, 0]))
    return bounds


@inlined
def cost_to_go(bounds: CostsToGo, row: int, free: Ints) -> int:
    """Returns the bound for a set's row, if the machines are free at these times."""
    highest = 0
    for machine in range(len(free)):
        delay = min(max(0, free[machine] - bounds.ideal_states[row, machine]), LARGEST_COST)
        level = min(bounds.level_count - 1, unsigned(delay) // unsigned(bounds.delay_per_level))
        highest = max(highest, bounds.costs[row, unsigned(machine * bounds.level_count + level)])
    return highest


@inlined
def _try_next(
    line: Line, bounds: CostsToGo, row: int, job: int, after: int, state: MachineState
) -> None:
    """Lowers a row's bounds to what they are if this job runs next, which leads to row `after`."""
    free = state.free
    costs = bounds.costs[row]
    undelayed = 0
    for delayed in range(len(free)):
        cost = undelayed
        for level in range(bounds.level_count):
            column = unsigned(delayed * bounds.level_count + level)
            # The cost only rises with the level, so there is often no need to work it out.
            if cost >= costs[column]:
                continue
            for machine in range(len(free)):
                free[machine] = bounds.ideal_states[row, machine]
            free[delayed] += level * bounds.delay_per_level
            cost = cost_from_ideal(line, job, state) + cost_to_go(bounds, after, free)
            costs[column] = min(costs[column], cost)
            if level == 0:
                undelayed = cost


@kernel
def _fill_rows(
    line: Line,
    bounds: CostsToGo,
    live: LiveSets,
    twin_before: Ints,
    row_range: tuple[int, int],
    cutoff: int,
    state: MachineState,
) -> None:
    """Fills a range of rows, from its end back. All later rows must have been filled."""
    all_jobs = len(bounds.row_of) - 1
    first_row, end_row = row_range
    for row in range(end_row - 1, first_row - 1, -1):
        done = live.sets[row]
        # The steps that are left out are past the cutoff, so they cost at least this.
        too_dear = min(LARGEST_COST, max(0, cutoff + 1 - live.least_costs[row]))
        for column in range(bounds.costs.shape[1]):
            bounds.costs[row, column] = too_dear
        left = all_jobs - done
        while left:
            job = lowest_bit(left)
            left &= left - 1
            after = bounds.row_of[done | (1 << job)]
            if after != DEAD and not (twin_before[job] & ~done):
                _try_next(line, bounds, row, job, after, state)
