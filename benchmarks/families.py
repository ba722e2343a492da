"""The kinds of instance that the search is measured on."""

from collections.abc import Callable, Iterator
from functools import partial

from lagflow.instances import Calendar, Instance, generate
from lagflow.instances.generators import HARD_CLASSES, PAPER_LAGS

SHOP_SEEDS = 3  # instances of a shop-like kind for each seed, which has no classes
WEIGHTS, RELEASES, WINDOWS = {"max_weight": 10}, {"release_range": 0.5}, {"lag_window": 100}
ONE_SHIFT = Calendar("2027-01-04 06:00", "Mon-Fri 06:00-14:00")


def nine_classes(jobs: int, seed: int, scheme: str = "hard", **options: object) -> Iterator[Instance]:
    for factor, spread in HARD_CLASSES:
        yield generate(jobs, scheme, tardiness_factor=factor, due_range=spread, seed=seed, **options)


def shop_like(jobs: int, seed: int, scheme: str, **options: object) -> Iterator[Instance]:
    return (generate(jobs, scheme, seed=SHOP_SEEDS * seed + step, **options) for step in range(SHOP_SEEDS))


def paper(jobs: int, seed: int) -> Iterator[Instance]:
    return (generate(jobs, "paper", max_lag=lag, seed=seed) for lag in PAPER_LAGS)


FAMILIES: dict[str, Callable[[int, int], Iterator[Instance]]] = {
    "paper": paper,
    "hard": nine_classes,
    "long-lags": partial(nine_classes, max_lag=500),
    "weights": partial(nine_classes, **WEIGHTS),
    "releases": partial(nine_classes, **RELEASES),
    "max-lags": partial(nine_classes, **WINDOWS),
    "all-three": partial(nine_classes, **WEIGHTS, **RELEASES, **WINDOWS),
    "hours": partial(shop_like, scheme="days", calendar=ONE_SHIFT),
    **{kind: partial(shop_like, scheme=kind) for kind in ("days", "products", "bottleneck", "seconds")},
}
