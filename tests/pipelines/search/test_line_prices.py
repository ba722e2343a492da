"""The machine-price bound on any line, against the timing and the enumeration of `line_oracle`."""

from itertools import permutations

import numpy as np
import pytest

from lagflow.instances.model.whole_times import NO_FAMILY
from lagflow.pipelines.search.bounds import cells
from lagflow.pipelines.search.bounds.cells import cell_prices, operations_of, price_bound
from lagflow.pipelines.search.bounds.prices import Prices
from lagflow.pipelines.search.core.timing import horizon
from lagflow.pipelines.search.kernels.line import as_line, least_changeovers

from line_oracle import line_step, optimum_by_enumeration, small_line, start_of
from oracle import worked_by
from searching import lines_left_to_order, workers_for


def test_settled_prices_are_often_tight_and_never_pass_the_optimum():
    tight = 0
    for seed, workers in lines_left_to_order(range(120), jobs=(2, 5)):
        jobs = workers.record.jobs
        best = optimum_by_enumeration(jobs)
        prices = Prices(as_line(jobs), workers, np.random.default_rng(seed))
        for knot_count in (8, 8, 16):
            prices.settle(knot_count)
        bounds = [prices.bound(cell_count) for cell_count in (3, 10, 40, 4096)]
        assert max(bounds) <= best, seed
        tight += 0 < 0.6 * best <= bounds[-1]
    assert tight > 20


@pytest.mark.parametrize("size", [1e-9, 0.3, 10, 1e9, 1e30])
def test_random_prices_of_any_size_in_cells_of_any_length_give_a_bound(size):
    """No overflow or rounding may lift it above the optimum."""
    for seed, workers in lines_left_to_order(range(200), jobs=(2, 4)):
        jobs = workers.record.jobs
        line = as_line(jobs)
        random = np.random.default_rng(seed)
        shape = len(jobs.machines), random.integers(1, 20)
        prices = size * random.random(shape) * random.integers(2, size=shape)
        cell_bits = int(random.integers(horizon(jobs).bit_length() + 1))
        in_cells = cell_prices(line, prices, cell_bits, horizon(jobs))
        bound = price_bound(line, operations_of(line), in_cells, workers)
        assert bound <= optimum_by_enumeration(jobs), seed


def places_in(jobs, order, operations):
    """Yields each job of an order with its cost, and its start and end by machine.

    These count in working time from the machine's first use, and include the least changeover.
    """
    state = start_of(jobs)
    for job in order:
        state, cost = line_step(jobs, job, state)
        spans = {}
        for machine, hours in enumerate(jobs.machine_hours):
            if jobs.times[machine][job] is not None:
                end = worked_by(hours, state[0][machine]) if hours else state[0][machine]
                end -= operations.first_use[machine]
                start = end - jobs.times[machine][job] - operations.least_changeover[job, machine]
                assert start >= 0
                spans[machine] = start, end
        yield job, cost, spans


def small_reduced_lines(seeds, **shape):
    """Yields seeds with workers for lines that have no outlier, so that few cells cover them."""
    for seed in seeds:
        workers = workers_for(small_line(seed, **shape))
        if len(workers.record.jobs) > 1:
            yield seed, workers


@pytest.mark.parametrize("cell_bits", [0, 1, 3])
def test_at_any_prices_a_job_is_charged_no_more_than_in_any_order(cell_bits):
    """The bound is at most an order's total, less the rent of the time that the order leaves idle.

    So even wild prices, for which the bound is far below the optimum, put its argument to the test.
    """
    for seed, workers in small_reduced_lines(range(400), jobs=(2, 3)):
        jobs = workers.record.jobs
        line = as_line(jobs)
        operations = operations_of(line)
        draws = np.random.default_rng(seed).integers(0, 4, (len(jobs.machines), 60 >> cell_bits))
        prices = cell_prices(line, 3.0 * draws**2, cell_bits, 10**4)
        bound = price_bound(line, operations, prices, workers)
        by_time = (3 * draws**2).repeat(1 << cell_bits, axis=1)
        for order in permutations(range(len(jobs))):
            paid = 0
            for _, cost, spans in places_in(jobs, order, operations):
                fees = (
                    by_time[machine, start:end].sum() for machine, (start, end) in spans.items()
                )
                paid += cost + sum(fees)
            assert bound + by_time.sum() <= paid, seed


@pytest.mark.parametrize("cell_bits", [0, 1, 3])
def test_a_job_finds_its_place_in_any_order_if_all_other_time_is_dear(cell_bits):
    """So no real place is overlooked, or thought later than it is."""
    exact = 0
    for seed, workers in small_reduced_lines(range(400), jobs=(2, 4)):
        jobs = workers.record.jobs
        line = as_line(jobs)
        operations = operations_of(line)
        order = np.random.default_rng(seed).permutation(len(jobs)).tolist()
        for job, cost, spans in places_in(jobs, order, operations):
            cell_count = (max(end for _, end in spans.values()) >> cell_bits) + 1 + seed % 9
            prices = np.full((len(jobs.machines), cell_count), 1000.0)
            for machine, (start, end) in spans.items():
                prices[machine, start >> cell_bits : -(-end >> cell_bits)] = 0
            in_cells = cell_prices(line, prices, cell_bits, 10**4)
            cheapest = np.zeros(len(jobs), np.int64)
            scratch = cells.new_scratch(in_cells)
            cells._place_jobs(line, operations, in_cells, job, job + 1, cheapest, scratch)
            assert cheapest[job] <= cost * in_cells.scale, seed
            exact += 0 < cheapest[job] == cost * in_cells.scale
    assert exact > 10


def test_the_least_changeover_is_that_from_the_best_other_job_or_from_the_start():
    """It may be lower, for a job on its own or a family that is not in the table, but seldom is."""
    pairs = []
    for seed in range(600):
        features = [["changeover"], ["table", "skips"], ["changeover", "table", "skips"]][seed % 3]
        times = small_line(seed, features)
        least = least_changeovers(as_line(times))
        for index, machine in enumerate(times.machines):
            visitors = [job for job, time in enumerate(times.times[index]) if time is not None]
            for job in visitors:
                family = times.family[job]
                before = {times.family[other] for other in visitors if other != job}
                before |= {machine.family} - {NO_FAMILY}
                changeovers = [
                    machine.changeovers.get((other, family), machine.changeover * (other != family))
                    for other in before
                ]
                pairs.append((least[job, index], min(changeovers, default=0)))
    assert all(found <= expected for found, expected in pairs)
    above_zero = [found == expected for found, expected in pairs if expected]
    assert sum(above_zero) > 0.8 * len(above_zero) > 500
