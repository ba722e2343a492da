"""The search against answers from elsewhere. Most plans switch the first schedule off, so the proof does the work."""

import csv
from decimal import Decimal
from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lagflow.instances import generate, read_instance
from lagflow.pipelines import Monitor, Settings, Solver, Status, StopReason, solve
from lagflow.pipelines.search import Plan, search

from support import instance_of, optimum, times_of, total_of

# Refines the graph as soon as it may, where passes alone would finish a small instance.
HASTY = {"first_schedule": False, "least_width": 1, "patience": 0, "tracking_contrast": 0}
PLANS = {
    "default": Plan(),
    "forward": Plan(backward=False, **HASTY),
    "backward": Plan(forward=False, **HASTY),
    "splitting": Plan(splitting_contrast=0.3, **HASTY),
    "coarse": Plan(least_unit=3, first_schedule=False),
}


def searched(instance, plan=None, threads=1, time_limit=600):
    """The true total of the order found, and the outcome."""
    limits = {"time_limit": time_limit, "gap": 0, "memory_limit": 2**31}
    outcome = search(instance.whole_times, threads=threads, seed=1, monitor=Monitor(), plan=plan, **limits)
    jobs = times_of(instance)
    assert sorted(outcome.order) == list(range(len(jobs)))
    return total_of([jobs[job] for job in outcome.order]), outcome


def optimum_over_sets(instance):
    """Tries every order, but of those that start with the same jobs keeps only the unbeaten (end, cost) pairs."""
    times = instance.whole_times
    labels = {0: [(0, 0)]}
    for done in range(2 ** len(times)):
        end1, front = sum(a for job, a in enumerate(times.a) if done >> job & 1), []
        for end2, cost in sorted(labels.pop(done)):
            if not front or cost < front[-1][1]:
                front.append((end2, cost))
        for job, (end2, cost) in product(range(len(times)), front):
            if not done >> job & 1:
                end = max(end2, end1 + times.a[job] + times.lag[job]) + times.b[job]
                labels.setdefault(done | 1 << job, []).append((end, cost + max(0, end - times.due[job])))
    return front[-1][1] * times.unit


def small_instance(seed, jobs=(2, 8), longest=(2, 4, 9, 25)):
    """Full of ties and zeros, with lags from none to dominant and due dates from past to loose."""
    random = Random(seed)
    count, most = random.randint(*jobs), random.choice(longest)
    least, lag, due = random.choice([0, 1, 1]), random.choice([0, 1, 4]) * most, random.choice([1, 3, count]) * most
    draw = random.randint
    return instance_of(*((draw(least, most), draw(0, most), draw(0, lag), draw(-most // 2, due)) for _ in range(count)))


def assert_proved(instance, expected, plan=None, threads=1):
    total, outcome = searched(instance, plan, threads)
    assert (total, outcome.bound, outcome.stop_reason) == (expected, expected, StopReason.FINISHED), instance


def test_the_oracle_over_sets_agrees_with_trying_every_order():
    for seed in range(25):
        instance = small_instance(seed, jobs=(2, 6))
        assert optimum_over_sets(instance) == optimum(instance)


@pytest.mark.parametrize(("place", "name"), list(enumerate(PLANS)))
def test_small_instances(place, name):
    for seed in range(400 * place, 400 * place + 400):
        instance = small_instance(seed, jobs=(5, 8) if name == "backward" else (2, 8))
        assert_proved(instance, optimum_over_sets(instance), PLANS[name])


@pytest.mark.parametrize("seed", range(8))
def test_twelve_jobs_with_long_lags_in_every_way(seed):
    """Large enough that pairing, splitting and tracking all have work to do."""
    instance = generate(12, "hard", max_lag=150 + 40 * seed, tardiness_factor=0.4 + seed % 3 / 4, seed=seed)
    expected = optimum_over_sets(instance)
    for name, plan in PLANS.items():
        assert_proved(instance, expected, plan, threads=3 if name == "splitting" else 1)


@settings(max_examples=100)
@given(st.lists(st.tuples(*[st.integers(0, 10**9)] * 3, st.integers(-(10**9), 10**9)), min_size=1, max_size=6))
def test_any_values_within_the_limits(jobs):
    instance = instance_of(*jobs)
    assert_proved(instance, optimum_over_sets(instance), Plan(first_schedule=False))


@pytest.mark.parametrize(("longest", "places"), [(30_000, 0), (10**9, 6)])
def test_fourteen_jobs_are_proved_in_any_unit(longest, places):
    random, most = Random(longest), longest * 10**places
    jobs = [[Decimal(random.randrange(most // part)).scaleb(-places) for part in (5, 5, 1, 1)] for _ in range(14)]
    instance = instance_of(*jobs)
    assert_proved(instance, optimum_over_sets(instance))


def test_equal_jobs_cost_the_same_in_every_order():
    instance = instance_of(*[(5, 7, 3, 20)] * 30)
    assert_proved(instance, total_of(times_of(instance)))


@pytest.mark.parametrize(("factor", "seed"), [(0.2, 1), (0.4, 2), (0.8, 3)])
def test_mid_size_instances_against_highs(factor, seed):
    instance = generate(13, "hard", tardiness_factor=factor, seed=seed)
    other = solve(instance, Settings(solver=Solver.HIGHS, time_limit=600, threads=1))
    assert other.status is Status.OPTIMAL
    assert_proved(instance, other.total_tardiness)


def test_known_answers(outside_data):
    """Up to 40 jobs are proved. The others get a moment, and must not contradict what is known."""
    with (outside_data / "instances" / "known.csv").open() as file:
        for row in csv.DictReader(file):
            instance = read_instance(outside_data / "instances" / f"{row['name']}.json")
            if len(instance.jobs) <= 40:
                assert_proved(instance, int(row["best_known"]))
            else:
                total, outcome = searched(instance, time_limit=1)
                assert outcome.bound <= int(row["best_known"])
                assert total >= int(row["lower_bound"])
