"""The annealer and the beams, whose own totals must be those of `line_oracle`.

They time an operation of no length in closed hours only roughly, and round large times. So their
totals are compared on lines with neither, and on the others they need only give orders.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from lagflow.instances import generate
from lagflow.pipelines.search.heuristics import runs
from lagflow.pipelines.search.heuristics.construction import construct
from lagflow.pipelines.search.heuristics.guide import Blur, guide_from
from lagflow.pipelines.search.heuristics.runs import Annealer, for_rounds
from lagflow.pipelines.search.heuristics.stretch import LONGEST_BLOCK, new_stretch, shop_of
from lagflow.pipelines.search.heuristics.walk import Walk, new_draws, walk
from lagflow.pipelines.search.kernels.line import as_line

from line_oracle import LINE_FEATURES, line_total, small_line
from searching import lines_left_to_order, workers_for

FEATURES = [name for name in LINE_FEATURES if name not in ("first", "twins")]
# No feature, each alone, each pair, and then random mixes.
MIXES = [mix for size in range(3) for mix in combinations(FEATURES, size)] + [None] * 83


def lines_without_zeros(size, mixes=MIXES):
    """Yields a seed and a line for each mix, whose operations all take some time."""
    for seed, mix in enumerate(mixes):
        times = small_line(seed, mix, jobs=(size, size), longest=(9, 25))
        columns = (tuple(time if time is None else time + 1 for time in own) for own in times.times)
        yield seed, replace(times, times=tuple(columns), first=())


def annealer_for(workers, seed):
    return Annealer(as_line(workers.record.jobs), workers, np.random.default_rng(seed))


def is_permutation(order, jobs):
    return sorted(order) == list(range(len(jobs)))


def built_by_beam(annealer, width, seed):
    """Returns the order and total of a beam under a random guide from the jobs' own order."""
    record = annealer.workers.record
    good = annealer.stretch_of(record.order)
    blur = Blur().varied(np.random.default_rng(seed), 1)
    guide = guide_from(annealer.shop, good, blur, annealer.job_cost)
    return construct(annealer.shop, guide, good.states[0], width, record)


@pytest.mark.parametrize("size", [3, 20, 60])
def test_a_walk_keeps_the_true_total_through_all_its_moves(size):
    """It adds up the changes of its moves, so a wrong move or state shows in the last total."""
    random = np.random.default_rng(size)
    for seed, times in lines_without_zeros(size):
        shop = shop_of(as_line(times))
        stretch = new_stretch(shop, np.arange(size), size)
        plan = Walk(200, 20.0, 0.4, float(size), 16.0, np.inf, seed, new_draws(random))
        total, least_total = walk(shop, stretch, plan)
        assert is_permutation(stretch.order, times)
        assert total == line_total(times, stretch.order.tolist()), seed
        assert least_total == line_total(times, stretch.best.tolist()), seed


@pytest.mark.parametrize(
    ("method", "size", "threads"),
    [("run", 30, 1), ("run_in_stretches", 230, 1), ("run_in_stretches", 70, 2)],
)
def test_a_run_gives_the_record_a_better_order_and_knows_its_total(method, size, threads):
    mixes = MIXES[size % 3 :: 3]
    improved = 0
    for seed, times in lines_without_zeros(size, mixes):
        workers = workers_for(times, threads)
        record = workers.record
        if not record.best:
            continue
        first_total = record.best
        run = getattr(annealer_for(workers, seed), method)
        found = run(record.order, for_rounds(0.05, 2), np.random.default_rng(seed))
        assert is_permutation(found.order, record.jobs)
        assert found.total == line_total(record.jobs, found.order.tolist()) >= record.best, seed
        # A run in one piece returns where it ends, and a run in stretches its best order.
        assert method == "run" or found.total == record.best, seed
        improved += found.total < first_total
    assert improved > 0.8 * len(mixes)


def test_a_stretch_starts_from_the_state_in_which_the_jobs_before_it_leave_the_line():
    """Its total is then the oracle's for its own jobs, within the whole order."""
    for seed, times in lines_without_zeros(40):
        shop = shop_of(as_line(times))
        plan = Walk(0, 20.0, 0.4, 16.0, 4.0, -np.inf, seed, new_draws(np.random.default_rng(seed)))
        whole = new_stretch(shop, np.arange(40), 40)
        walk(shop, whole, plan)
        stretch = new_stretch(shop, np.arange(10, 40), 20)
        stretch.states[0] = whole.states[10]
        total, _ = walk(shop, stretch, plan._replace(steps=200))
        order = [*range(10), *stretch.order.tolist()]
        assert order[30:] == list(range(30, 40))
        assert total == line_total(times, order) - line_total(times, order[:10]), seed


@pytest.mark.parametrize(("size", "width"), [(3, 16), (20, 1), (20, 16), (150, 4)])
def test_a_beam_builds_an_order_and_knows_its_total(size, width):
    """With 150 jobs, only some of them are candidates for a position."""
    for seed, times in lines_without_zeros(size, MIXES[:: 1 + size // 20]):
        workers = workers_for(times)
        jobs = workers.record.jobs
        if len(jobs) > 1:
            order, total = built_by_beam(annealer_for(workers, seed), width, seed)
            assert is_permutation(order, jobs), seed
            assert total == line_total(jobs, order.tolist()), seed


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_zeros_outliers_and_huge_values_still_give_orders():
    for seed, workers in lines_left_to_order(range(200), threads=2, jobs=(2, 40)):
        record = workers.record
        annealer = annealer_for(workers, seed)
        orders = [built_by_beam(annealer, 4, seed)[0]]
        for run in annealer.run, annealer.run_in_stretches:
            orders.append(run(record.order, for_rounds(0.05, 1), np.random.default_rng(seed)).order)
        assert all(is_permutation(order, record.jobs) for order in orders), seed


def test_a_walk_writes_nothing_past_its_room_for_a_block():
    """Kernels check no index. The longest block that a walk draws fills that room exactly."""
    [(_, times)] = lines_without_zeros(60, [("changeover",)])
    shop = shop_of(as_line(times))
    stretch = new_stretch(shop, np.arange(60), 60)
    room = len(stretch.spare)
    guarded = np.full(2 * room, -1)
    draws = new_draws(np.random.default_rng(0))
    settings = Walk(50_000, 200.0, 0.4, 60.0, float(LONGEST_BLOCK), np.inf, 1, draws)
    walk(shop, stretch._replace(spare=guarded[:room]), settings)
    assert (guarded >= 0).sum() == room


@pytest.mark.parametrize("method", ["run", "run_in_stretches"])
def test_a_run_by_rounds_does_not_depend_on_when_it_offers_its_orders(method, monkeypatch):
    """Offers go by the clock. One run here makes next to none, and the other one in each round."""
    times = generate(100, "hard", seed=1).whole_times
    orders = []
    for share in 1e-9, 1e9:
        monkeypatch.setattr(runs, "TUNING", replace(runs.TUNING, share_for_offers=share))
        run = getattr(annealer_for(workers_for(times), seed=1), method)
        orders.append(run(range(100), for_rounds(0.02, 40), np.random.default_rng(1)).order)
    assert np.array_equal(*orders)
