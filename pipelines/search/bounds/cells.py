"""The machine-price bound, in whole numbers.

Drop "one job at a time", and charge for each machine's working time instead. The *rent* is the
price of all the time that there is, and in no schedule do the jobs together pay more. So for any
prices of at least 0, the sum of the jobs' cheapest places, less the rent, is a lower bound (Fisher
1976).

A job also pays for the least changeover that it can have, as if that came just before it: a
changeover can always be moved there. Operations may pause here, which only adds places.

So that the work does not depend on the unit of time, a price is constant within a cell. A job's
starts on a machine are cut into cells too, from its earliest one on. Each such cell of starts
counts with its least fee, its earliest end and its latest start, so no real place is cheaper.
"""

from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.core.exactness import LARGEST_TOTAL
from lagflow.pipelines.search.core.reduction import divided_up
from lagflow.pipelines.search.core.timing import NO_LIMIT
from lagflow.pipelines.search.kernels.compiling import (
    DoubleRows,
    IntRows,
    Ints,
    inlined,
    kernel,
    unsigned,
)
from lagflow.pipelines.search.kernels.hours import after_work, clock_time, working_time
from lagflow.pipelines.search.kernels.line import (
    CALENDAR,
    SKIPPED,
    Line,
    earliest_operations,
    least_changeovers,
)
from lagflow.pipelines.search.kernels.team import Workers

FINEST_SCALE = 2**24  # a unit of cost is cut into at most so many parts, to make prices whole
PLACES_PER_CALL = 20_000_000  # a few hundredths of a second between looks at the limits


class Operations(NamedTuple):
    """What is known of each operation in any order, in its machine's working time."""

    earliest_end: IntRows  # by job and machine
    least_changeover: IntRows
    first_use: Ints  # by machine: no operation or least changeover starts sooner


def operations_of(line: Line) -> Operations:
    """Works out each operation's earliest end and least changeover."""
    changeovers = least_changeovers(line)
    ends = earliest_operations(line, changeovers)
    starts = np.where(line.times == SKIPPED, ends.max(), ends - line.times - changeovers)
    return Operations(ends, changeovers, starts.min(axis=0))


class CellPrices(NamedTuple):
    """Prices by machine and cell, from the machine's first use. The last cell is free and endless.

    A job pays the lower of a cell's price and the next one's. An operation that starts up to a
    cell later than assumed then pays no less than it is charged.
    """

    price: IntRows
    paid_before: IntRows  # the price of all the time before the cell
    rent_before: IntRows  # the same sums of the full prices
    priced_cells: Ints  # by machine: all later ones are free
    cell_bits: int  # a cell is two to this power long
    scale: int  # prices and costs are multiplied by this


class Scratch(NamedTuple):
    """Room for the work on one job, by its cell of starts on a machine."""

    costs: Ints  # the least that the job pays on this machine and all earlier ones
    costs_before: Ints  # the same for the earlier ones alone
    queue: Ints  # the cells of the machine before that can lead to one here, ever later and dearer


def new_scratch(prices: CellPrices) -> Scratch:
    """Returns room for one thread's work at these prices."""
    return Scratch(*np.empty((3, _most_cells(prices)), np.int64))


def _most_cells(prices: CellPrices) -> int:
    """Returns how many cells of starts a job may have on a machine. The last one is endless."""
    return int(2 * prices.price.shape[1])


def cell_prices(line: Line, prices: DoubleRows, cell_bits: int, latest_end: int) -> CellPrices:
    """Makes any prices whole, at a scale at which costs up to `latest_end` fit in 64 bits."""
    prices = np.maximum(0, np.nan_to_num(prices))
    prices = np.pad(prices, ((0, 0), (0, 1)))  # the free last cell
    rent = max(1.0, prices.sum() * 2.0**cell_bits)
    largest_cost = max(int(rent), int(line.weight.max()) * latest_end)
    scale = max(1, min(FINEST_SCALE, LARGEST_TOTAL // largest_cost))
    full = (prices * min(scale, LARGEST_TOTAL / rent)).astype(np.int64)
    lower = np.minimum(full, np.roll(full, -1, axis=1)) if cell_bits else full
    priced_cells = [len(np.trim_zeros(own, "b")) for own in full]
    return CellPrices(
        price=lower,
        paid_before=(np.cumsum(lower, axis=1) - lower) << cell_bits,
        rent_before=(np.cumsum(full, axis=1) - full) << cell_bits,
        priced_cells=np.array(priced_cells, np.int64),
        cell_bits=cell_bits,
        scale=scale,
    )


def price_bound(line: Line, operations: Operations, prices: CellPrices, workers: Workers) -> int:
    """Returns the lower bound for these prices."""
    job_count, machine_count = line.times.shape
    cheapest = np.empty(job_count, np.int64)
    jobs_per_call = max(1, PLACES_PER_CALL // (machine_count * _most_cells(prices)))
    jobs_per_call = min(jobs_per_call, divided_up(job_count, workers.team.size))

    def place(first: int) -> None:
        workers.record.check()
        end = min(job_count, first + jobs_per_call)
        _place_jobs(line, operations, prices, first, end, cheapest, new_scratch(prices))

    workers.team.map(place, range(0, job_count, jobs_per_call))
    rent = sum(prices.rent_before[:, -1].tolist())
    # Every total is whole, so the bound may be rounded up.
    return divided_up(sum(cheapest.tolist()) - rent, prices.scale)


@inlined
def _paid(prices: CellPrices, machine: int, time: int) -> int:
    """Returns what a job is charged for all of a machine's time, from its first use to `time`."""
    cell = min(time >> prices.cell_bits, prices.price.shape[1] - 1)
    at = unsigned(machine), unsigned(cell)
    time_in_cell = time - (cell << prices.cell_bits)
    return int(prices.paid_before[at] + time_in_cell * prices.price[at])


@inlined
def _arrival(line: Line, job: int, machine: int, end: int, next_machine: int) -> int:
    """Converts an end on one machine to the arrival at the next, each in its own working time."""
    lag = line.lags[unsigned(job), unsigned(machine)]
    if not line.has_hours:
        return int(end + lag)
    calendars = line.calendars
    clock = clock_time(calendars, line.machines[unsigned(machine), CALENDAR], end)
    clock = after_work(calendars, line.lag_calendar, clock, lag)
    return int(working_time(calendars, line.machines[unsigned(next_machine), CALENDAR], clock))


@inlined
def _longest_wait(line: Line, job: int, machine: int) -> int:
    """Returns the maximal lag after an operation, if it counts in the machines' working time."""
    if line.wait_calendar != line.machines[unsigned(machine), CALENDAR]:
        return NO_LIMIT
    return int(line.max_lags[unsigned(job), unsigned(machine)])


@inlined
def _cheapest_ways(
    line: Line,
    operations: Operations,
    prices: CellPrices,
    job: int,
    earlier: int,
    earlier_count: int,
    machine: int,
    count: int,
    scratch: Scratch,
) -> None:
    """Finds, for each of `count` cells of starts on a machine, the cheapest way to get there.

    It reads the `earlier_count` cells of the machine before from `scratch.costs`, and writes
    `scratch.costs_before`. This is the minimum over a sliding window, which the lags set.
    """
    costs, costs_before, queue = scratch
    bits = prices.cell_bits
    first_end = operations.earliest_end[job, earlier]
    first_start = operations.earliest_end[job, machine] - line.times[job, machine]
    longest_wait = _longest_wait(line, job, earlier)
    front = back = taken = 0
    arrival = -NO_LIMIT
    for cell in range(count):
        start = first_start + (cell << bits)
        last_start = start + (1 << bits) - 1 if cell + 1 < count else NO_LIMIT
        while taken < earlier_count and arrival <= last_start:
            while back > front and costs[unsigned(queue[unsigned(back - 1)])] >= costs[taken]:
                back -= 1
            queue[unsigned(back)] = taken
            back += 1
            taken += 1
            arrival = _arrival(line, job, earlier, first_end + (taken << bits), machine)
        # The last of the queue stays, which can only make a way cheaper. It may be endless.
        while back > front + 1:
            next_cell = queue[unsigned(front)] + 1
            last_end = first_end + (next_cell << bits) - 1
            if start - last_end <= longest_wait:
                break
            front += 1
        costs_before[cell] = costs[unsigned(queue[unsigned(front)])]


@inlined
def _cheapest_place(
    line: Line, operations: Operations, prices: CellPrices, job: int, scratch: Scratch
) -> int:
    """Returns the least that a job can pay for its machines and its tardiness."""
    bits = prices.cell_bits
    costs = scratch.costs
    earlier = -1  # the machine of the operation before
    count = 0
    for machine in range(line.times.shape[1]):
        time = line.times[job, machine]
        if time == SKIPPED:
            continue
        length = time + operations.least_changeover[job, machine]
        first_end = operations.earliest_end[job, machine]
        first_start = first_end - length - operations.first_use[machine]
        # The cells go on until time is free, and until the earlier machine's last can arrive.
        reach = (prices.priced_cells[machine] << bits) - first_start
        if earlier >= 0:
            last_end = operations.earliest_end[job, earlier] + ((count - 1) << bits)
            last_arrival = _arrival(line, job, earlier, last_end, machine)
            reach = max(reach, last_arrival + time - first_end)
        earlier_count = count
        count = min(len(costs), (max(0, reach) >> bits) + 2)
        if earlier >= 0:
            _cheapest_ways(
                line, operations, prices, job, earlier, earlier_count, machine, count, scratch
            )
        for cell in range(count):
            start = first_start + (cell << bits)
            fee = _paid(prices, machine, start + length) - _paid(prices, machine, start)
            cost_before = scratch.costs_before[cell] if earlier >= 0 else 0
            # The last cell is endless, so it reaches time that is free.
            costs[cell] = cost_before + (fee if cell + 1 < count else 0)
        earlier = machine
    return _least_with_tardiness(line, operations, prices, job, earlier, count, costs)


@inlined
def _least_with_tardiness(
    line: Line,
    operations: Operations,
    prices: CellPrices,
    job: int,
    machine: int,
    count: int,
    costs: Ints,
) -> int:
    """Returns the least sum of cost and tardiness over the cells of a job's last machine."""
    least = NO_LIMIT
    weight = line.weight[job]
    # Capping the tardiness prevents an overflow, and can only lower the bound.
    most_tardiness = LARGEST_TOTAL // prices.scale // max(1, weight)
    for cell in range(count):
        worked = operations.earliest_end[job, machine] + (cell << prices.cell_bits)
        end = clock_time(line.calendars, line.machines[machine, CALENDAR], worked)
        tardiness = min(max(0, end - line.due[job]), most_tardiness)
        least = min(least, costs[cell] + weight * tardiness * prices.scale)
    return least


@kernel
def _place_jobs(
    line: Line,
    operations: Operations,
    prices: CellPrices,
    first: int,
    end: int,
    cheapest: Ints,
    scratch: Scratch,
) -> None:
    """Finds what each of these jobs pays in its cheapest place, with its tardiness."""
    for job in range(first, end):
        cheapest[job] = _cheapest_place(line, operations, prices, job, scratch)
