from collections import Counter

import pytest

from lagflow.instances import InputError, generate, generate_suite
from lagflow.instances.documents import dump_instance

from support import CHECKOUT


def test_the_papers_suite():
    suite = list(generate_suite("paper"))
    cells = Counter((len(each.jobs), each.origin["max_lag"]) for each in suite)
    assert cells == {(n, lag): 5 for n in (10, 15, 20, 25, 40, 60) for lag in (0, 7, 14)}
    assert {time for each in suite for job in each.jobs for time in (job.a, job.b)} == set(range(20, 51))
    for each in suite:
        p = min(job.a + job.lag for job in each.jobs) + sum(job.b for job in each.jobs)
        assert all(abs(job.due - p) <= 0.2 * p + 0.5 and 0 <= job.lag <= each.origin["max_lag"] for job in each.jobs)


def test_the_hard_suite():
    suite = list(generate_suite("hard"))
    assert len({each.name for each in suite}) == 4 * 9 * 3
    assert {time for each in suite for job in each.jobs for time in (job.a, job.b)} == set(range(1, 101))
    assert {job.lag for each in suite for job in each.jobs} == set(range(51))
    for each in suite:
        jobs, t, r = each.jobs, float(each.origin["tardiness_factor"]), float(each.origin["due_range"])
        p = max(
            min(job.a + job.lag for job in jobs) + sum(job.b for job in jobs),
            min(job.b + job.lag for job in jobs) + sum(job.a for job in jobs),
        )
        assert all(max(0, p * (1 - t - r / 2) - 0.51) <= job.due <= p * (1 - t + r / 2) + 0.51 for job in jobs)


def test_a_suite_holds_what_gen_gives_alone():
    assert generate(15, max_lag=14, seed=3) in list(generate_suite("paper", [15]))


@pytest.mark.parametrize("scheme", ["paper", "hard"])
def test_the_same_options_give_the_bytes_of_the_first_release(scheme):
    assert dump_instance(generate(6, scheme)) == (CHECKOUT / "tests/stored" / f"{scheme}.json").read_bytes()


@pytest.mark.parametrize(
    "options", [{"jobs": 0}, {"jobs": 20_001}, {"max_lag": -1}, {"due_range": 0.5}, {"scheme": "easy"}, {"seed": -1}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        generate(**options)
