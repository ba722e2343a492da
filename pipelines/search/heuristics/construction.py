"""Builds an order from the first job on, by a beam search under a guide.

On a line of many machines, annealing is slow to find long runs of jobs that fit into each other,
which a beam finds at once (Fernandez-Viagas, Valente and Framinan 2018).

A start is an order of some first jobs, and its children have one job more. It is valued by its
cost, plus the price of the machines' free times, plus what its missing jobs are still to cost.
"""

import math
from typing import NamedTuple

import numpy as np

from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.record import Record
from lagflow.pipelines.search.heuristics.guide import Guide
from lagflow.pipelines.search.heuristics.lane_timing import (
    LaneJobs,
    in_all_lanes,
    lanes_of,
    run_lanes,
    spread_state,
)
from lagflow.pipelines.search.heuristics.stretch import (
    DUE,
    PART_COUNT,
    WEIGHT,
    Shop,
    Stretch,
    fill_fields,
    new_stretch,
)
from lagflow.pipelines.search.kernels.compiling import Doubles, FloatRows, Floats, Ints, kernel
from lagflow.pipelines.search.kernels.lanes import (
    LANES,
    first_lane,
    higher,
    load,
    plus_product,
    spread,
    store,
)


class Beam(NamedTuple):
    """The starts that are kept at one position, with a row for each."""

    states: FloatRows  # as in a stretch, but ending in the last job's cost
    costs: Doubles
    is_missing: FloatRows  # by job: 1 if it has not run, and else 0
    set_keys: Ints  # a hash of the set of jobs that have run: the sum of their random keys


def construct(
    shop: Shop, guide: Guide, start: Floats, width: int, record: Record
) -> tuple[Ints, float]:
    """Builds an order by beam search, and returns it with its total.

    Args:
        shop: The line and its jobs.
        guide: Values the starts, and chooses the jobs that are tried at each position.
        start: The state of the line before the first job, as in a stretch.
        width: The most starts that are kept at each position.
        record: Can stop the search, by raising `Stopped`.
    """
    size = len(shop.line.due)
    job_keys = np.random.default_rng(0).integers(2**52, size=size)
    beam = Beam(
        states=start[None, :],
        costs=np.zeros(1),
        is_missing=np.ones((1, size), np.float32),
        set_keys=np.zeros(1, np.int64),
    )
    # The jobs to try are kept as a stretch, so that the lanes can load them.
    candidate_count = min(TUNING.beam_candidates, _in_whole_vectors(size))
    candidates = new_stretch(shop, np.zeros(candidate_count, np.int64), 0)
    links = []  # by position: each start's parent and last job
    for position in range(size):
        record.check()
        # The candidates are the jobs of least regret that some start still lacks.
        open_jobs = np.flatnonzero(beam.is_missing.max(axis=0))
        by_regret = np.argsort(guide.regret[position, open_jobs])
        jobs = open_jobs[by_regret[:candidate_count]]
        candidates.order[: len(jobs)] = jobs
        values = _values_of_children(shop, candidates, guide, position, beam, jobs)
        parents, places = _best_children(values, beam.set_keys, job_keys[jobs], width)
        states = np.empty((len(parents), len(start)), np.float32)
        _run_jobs(shop, candidates, guide.prices[position], beam.states, parents, places, states)
        chosen = jobs[places]
        is_missing = beam.is_missing[parents]
        is_missing[np.arange(len(parents)), chosen] = 0
        costs = beam.costs[parents] + states[:, -1]
        beam = Beam(states, costs, is_missing, beam.set_keys[parents] + job_keys[chosen])
        links.append((parents, chosen))
    best = int(beam.costs.argmin())
    return _traced_back(links, best), float(beam.costs[best])


def _in_whole_vectors(count: int) -> int:
    """Rounds a count up to a multiple of `LANES`."""
    return math.ceil(count / LANES) * LANES


def _traced_back(links: list[tuple[Ints, Ints]], index: int) -> Ints:
    """Returns the order that leads to a row of the last beam."""
    order = []
    for parents, chosen in reversed(links):
        order.append(chosen[index])
        index = parents[index]
    return np.array(order[::-1])


def _values_of_children(
    shop: Shop, candidates: Stretch, guide: Guide, position: int, beam: Beam, jobs: Ints
) -> FloatRows:
    """Returns the value of each start with each of these jobs next, by start and then by job.

    It is infinite where the start has run the job already. All values leave out one large constant,
    so that 32-bit floats can tell them apart.
    """
    values = np.empty((len(beam.costs), _in_whole_vectors(len(jobs))), np.float32)
    parents = np.arange(len(beam.costs))
    no_places = parents[:0]
    _run_jobs(shop, candidates, guide.prices[position], beam.states, parents, no_places, values)
    cost_to_go = guide.cost_to_go[position]
    of_parents = beam.costs + beam.is_missing @ cost_to_go
    values = values[:, : len(jobs)] - cost_to_go[jobs]
    values += (of_parents - of_parents[0]).astype(np.float32)[:, None]
    return np.where(beam.is_missing[:, jobs], values, np.inf)


def _best_children(
    values: FloatRows, set_keys: Ints, job_keys: Ints, width: int
) -> tuple[Ints, Ints]:
    """Returns the best children, as their parents and their places among the candidates.

    A child with the same set of jobs as a better one is kept only if there is room left.
    """
    flat = values.ravel()
    count = min(TUNING.children_per_place * width, len(flat))
    best = np.argpartition(flat, count - 1)[:count]
    best = best[np.argsort(flat[best])]
    best = best[flat[best] < np.inf]
    parents, places = np.divmod(best, values.shape[1])
    _, firsts = np.unique(set_keys[parents] + job_keys[places], return_index=True)
    is_repeat = np.ones(len(parents), bool)
    is_repeat[firsts] = False
    kept = np.argsort(is_repeat, kind="stable")[:width]
    return parents[kept], places[kept]


@kernel
def _run_jobs(
    shop: Shop,
    candidates: Stretch,
    prices: Floats,
    states: FloatRows,
    parents: Ints,
    places: Ints,
    results: FloatRows,
) -> None:
    """Runs candidates from the parents' states, and writes a row of `results` for each parent.

    One kernel has two uses, so that the timing is compiled only once:

    - With no `places`, each parent runs every candidate. Its row has a value for each: the job's
      cost plus the price of the machines' free times. This use comes first at each position.
    - With a place among the candidates for each parent, it runs just that job. Its row is the state
      after the job, with the job's cost in the last column.
    """
    wants_states = len(places) > 0
    if not wants_states:
        fill_fields(shop, candidates)
    for row, parent in enumerate(parents):
        result = results[row]
        for first in range(0, 1 if wants_states else len(result), LANES):
            jobs = in_all_lanes(places[row]) if wants_states else LaneJobs(0, 0, first, LANES, 0)
            spread_state(shop, candidates, states[parent])
            lateness = run_lanes(shop, candidates, jobs) - lanes_of(candidates, jobs, DUE)
            value = higher(lateness, spread(0)) * lanes_of(candidates, jobs, WEIGHT)
            if wants_states:
                part_count = 1 if shop.is_plain else PART_COUNT
                for part in range(part_count * len(prices)):
                    result[part] = candidates.lanes[LANES * part]
                result[-1] = first_lane(value)
                continue
            # Times count from those of the first start, which keeps the values small.
            for machine in range(len(prices)):
                delay = load(candidates.lanes, LANES * machine) - spread(states[0, machine])
                value = plus_product(value, delay, spread(prices[machine]))
            store(result, first, value)
