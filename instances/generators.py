"""Random instances. The same options must give the same jobs on every platform and in every release."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import floor
from random import Random

from lagflow.instances.choices import Choice
from lagflow.instances.errors import InputError
from lagflow.instances.numbers import LARGEST_TIME, Number, as_text, checked_time
from lagflow.instances.problem import MOST_JOBS, Instance, Job


class Scheme(Choice):
    PAPER = "paper"
    HARD = "hard"


SUITE_SIZES = {Scheme.PAPER: (10, 15, 20, 25, 40, 60), Scheme.HARD: (20, 40, 60, 100)}
PAPER_LAGS = (0, 7, 14)
HARD_CLASSES = (
    *((0.2, 0.2), (0.2, 0.6), (0.4, 0.2), (0.4, 0.6)),
    *((0.6, 0.2), (0.6, 0.6), (0.6, 1.0), (0.8, 0.2), (0.8, 0.6)),
)
Times = list[tuple[int, int, int]]


class _Draws:
    """Exact arithmetic on `Random.random`, the one method whose stream Python promises to keep."""

    def __init__(self, name: str) -> None:
        self._random = Random(name)

    def between(self, low: Fraction | int, high: Fraction | int) -> Fraction:
        return low + (high - low) * Fraction(self._random.random())

    def whole(self, low: int, high: int) -> int:
        return floor(self.between(low, high + 1))

    def times(self, jobs: int, low: int, high: int, max_lag: int) -> Times:
        return [(self.whole(low, high), self.whole(low, high), self.whole(0, max_lag)) for _ in range(jobs)]

    def with_due_dates(self, times: Times, earliest: Fraction, latest: Fraction) -> list[Job]:
        if latest > LARGEST_TIME:
            raise InputError("due dates would be past the limit of 10^9. Lower --max-lag or --due-range.")
        return [
            Job(f"J{number}", a, b, lag, max(0, floor(self.between(earliest, latest) + Fraction(1, 2))))
            for number, (a, b, lag) in enumerate(times, 1)
        ]


def generate(
    jobs: int = 20,
    scheme: Scheme | str = Scheme.PAPER,
    *,
    max_lag: int | None = None,
    tardiness_factor: Number | float | None = None,
    due_range: Number | float | None = None,
    seed: int = 1,
) -> Instance:
    """One instance of the paper's scheme, or of the hard one with Potts and Van Wassenhove's due dates."""
    if not 1 <= jobs <= MOST_JOBS:
        raise InputError(f"--jobs is {jobs}. Choose from 1 to the limit of {MOST_JOBS:,}.")
    if max_lag is not None and not 0 <= max_lag <= LARGEST_TIME:
        raise InputError(f"--max-lag is {max_lag}. Choose from 0 to the limit of 10^9.")
    if not 0 <= seed < 2**63:
        raise InputError(f"--seed is {seed}. Choose from 0 to 2^63 - 1.")
    if Scheme(scheme) is Scheme.HARD:
        tightness = _share("--tardiness-factor", tardiness_factor, most=1)
        spread = _share("--due-range", due_range, most=2)
        return _hard(jobs, 50 if max_lag is None else max_lag, tightness, spread, seed)
    if tardiness_factor is not None or due_range is not None:
        raise InputError("--tardiness-factor and --due-range shape the hard scheme only. Add --scheme hard.")
    return _paper(jobs, 7 if max_lag is None else max_lag, seed)


def generate_suite(
    suite: Scheme | str, sizes: Sequence[int] = (), *, max_lag: int | None = None, seed: int = 1
) -> Iterator[Instance]:
    """A whole suite, or some of its sizes. Its seeds count up from `seed`."""
    suite = Scheme(suite)
    known = SUITE_SIZES[suite]
    if unknown := [size for size in sizes if size not in known]:
        raise InputError(f"the {suite} suite has no size {unknown[0]}. Choose from {', '.join(map(str, known))}.")
    for jobs in (size for size in known if size in sizes or not sizes):
        if suite is Scheme.PAPER:
            for lag, step in product(PAPER_LAGS if max_lag is None else [max_lag], range(5)):
                yield generate(jobs, suite, max_lag=lag, seed=seed + step)
        else:
            for (factor, spread), step in product(HARD_CLASSES, range(3)):
                yield generate(
                    jobs, suite, max_lag=max_lag, tardiness_factor=factor, due_range=spread, seed=seed + step
                )


def _share(option: str, value: Number | float | None, most: int) -> Number:
    if value is None:
        return Decimal("0.6")
    if not 0 <= value <= most:
        raise InputError(f"{option} is {value}. Choose from 0 to {most}.")
    try:
        return checked_time(value)
    except ValueError as cause:
        raise InputError(f"{option} {value} {cause}.") from None


def _machine_2_bound(times: Times) -> int:
    return min(a + lag for a, _, lag in times) + sum(b for _, b, _ in times)


def _paper(jobs: int, max_lag: int, seed: int) -> Instance:
    name = f"paper-n{jobs}-lag{max_lag}-seed{seed}"
    draws = _Draws(name)
    times = draws.times(jobs, 20, 50, max_lag)
    makespan = _machine_2_bound(times)
    made = draws.with_due_dates(times, makespan * Fraction(8, 10), makespan * Fraction(12, 10))
    return Instance(made, name, {"scheme": "paper", "max_lag": max_lag, "seed": seed})


def _hard(jobs: int, max_lag: int, factor: Number, spread: Number, seed: int) -> Instance:
    name = f"hard-n{jobs}-lag{max_lag}-T{as_text(factor)}-R{as_text(spread)}-seed{seed}"
    draws = _Draws(name)
    times = draws.times(jobs, 1, 100, max_lag)
    makespan = max(_machine_2_bound(times), _machine_2_bound([(b, a, lag) for a, b, lag in times]))
    middle, half = 1 - Fraction(factor), Fraction(spread) / 2
    made = draws.with_due_dates(times, makespan * (middle - half), makespan * (middle + half))
    origin = {
        "scheme": "hard",
        "max_lag": max_lag,
        "tardiness_factor": factor,
        "due_range": spread,
        "seed": seed,
    }
    return Instance(made, name, origin)
