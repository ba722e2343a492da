"""Machine prices and annealing in turn: a tight gap soon, for any number of jobs."""

import math
from collections.abc import Iterator

import numpy as np

from lagflow.pipelines.search.heuristics.annealing import anneal_in_stretches
from lagflow.pipelines.search.kernels.jobs import JobArrays
from lagflow.pipelines.search.kernels.team import Workers
from lagflow.pipelines.search.machine_prices.ascent import Prices
from lagflow.pipelines.search.parameters import TUNING


def first_gap(jobs: JobArrays, workers: Workers, random: np.random.Generator, offers: bool) -> Prices:
    """Rough prices, their bound, and a short annealing of their order."""
    prices = Prices(jobs, workers, random)
    for knots in TUNING.first_knots:
        prices.settle(knots)
    workers.record.prove(prices.bound(TUNING.first_cells))
    if offers:
        anneal_in_stretches(jobs, workers, prices.order(), _heats(TUNING.first_rounds), random)
    return prices


def narrow_the_gap(jobs: JobArrays, prices: Prices, workers: Workers, random: np.random.Generator) -> None:
    """Finer prices, then ever longer annealing. The last run is fitted to the time limit, so the clock steers here."""
    record = workers.record
    until = record.seconds + TUNING.share_for_prices * record.seconds_left
    for stage, knots in enumerate(TUNING.later_knots, 1):
        prices.settle(knots)
        if (
            is_last := record.seconds > until or stage == len(TUNING.later_knots)
        ) or stage % TUNING.stages_a_bound == 0:
            record.prove(prices.bound(int((TUNING.last_places if is_last else TUNING.early_places) / len(jobs.a))))
        if is_last:
            break
    seconds, start = max(record.seconds, TUNING.poll_seconds), prices.order()
    while True:
        record.check()
        seconds *= TUNING.annealing_growth
        is_last = seconds * (1 + TUNING.annealing_growth) > record.seconds_left
        anneal_in_stretches(jobs, workers, start, _heats_for(workers, math.inf if is_last else seconds), random)
        start = list(record.order)


def _heat(progress: float) -> float:
    hot, cold = TUNING.long_heats
    return float(hot * (cold / hot) ** progress)


def _heats(rounds: int) -> Iterator[float]:
    return (_heat(done / (rounds - 1)) for done in range(rounds))


def _heats_for(workers: Workers, seconds: float) -> Iterator[float]:
    record = workers.record
    started, seconds = record.seconds, min(seconds, TUNING.share_of_the_rest * record.seconds_left)
    while (spent := record.seconds - started) < seconds:
        yield _heat(spent / seconds)
