"""The bound: the cheapest path through a graph, where a path may repeat or skip jobs but earns each job's price."""

import math
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from lagflow.pipelines.search.compiling import FloatRows, Floats, IndexRows, inlined
from lagflow.pipelines.search.graph import Graph
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.lanes import Lanes, higher, lower, minus_product, spread

Prices = NDArray[np.float64]
WHOLE_FLOATS = 2**24


class Guide(NamedTuple):
    """The cheapest paths to and from each state, for the searches over sets of jobs to prune with.

    A state's entry is at `origin[row, job] + gap`. When `paired`, it is for the paths that run that job next.
    """

    graph: Graph
    prices: Floats
    from_start: Floats
    to_end: Floats
    origin: IndexRows
    paired: bool


class Relaxation(Protocol):
    @property
    def grid(self) -> Grid: ...

    @property
    def size(self) -> int:
        """How many vector steps one valuation takes."""

    def value(self, prices: Floats, softness: float) -> float:
        """The bound, infinite if there is no path. Costs within `softness` of each other share a minimum."""

    def sample(self, size: int, random: np.random.Generator) -> FloatRows:
        """How often each of `size` cheap paths runs each job, at the prices and softness that were valued last."""

    def narrowed(self, cutoff: int) -> tuple["Relaxation", Guide]:
        """Drops all that lies on no path within the cutoff, at the prices that were last valued with no softness."""


def exact_prices(prices: Prices, cutoff: int) -> Floats:
    """Rounds prices so that 32-bit floats hold every sum along an order of at most `cutoff` without error.

    Sums along other paths may be rounded, which can never lift a minimum above what such an order costs.
    """
    size = float(np.abs(prices).sum())
    if size > WHOLE_FLOATS / 4:
        prices, size = prices * (WHOLE_FLOATS / 4 / size), WHOLE_FLOATS / 4
    parts = 2 ** max(0, math.floor(math.log2(WHOLE_FLOATS / (2 * size + abs(cutoff) + 1))))
    return np.asarray(np.trunc(prices * parts) / parts, np.float32)


def total(prices: Floats) -> float:
    return float(prices.sum(dtype=np.float64))


@inlined
def soft_lower(cost: Lanes, best: Lanes, softness: float) -> Lanes:
    """The minimum, with a parabola for its corner where the two are within `softness` of each other."""
    if softness <= 0:
        return lower(cost, best)
    capped = lower(cost + spread(softness), best)
    overlap = higher(capped - (cost - spread(softness)), spread(0))
    return minus_product(capped, overlap, overlap * spread(0.25 / softness))


@inlined
def soft_choice(cost: float, best: float, softness: float, luck: float) -> tuple[bool, float, float]:
    """Takes `cost` as often as it counts towards `soft_lower`. Also gives that minimum, and the luck left over."""
    if cost >= best + softness:
        return False, best, luck
    if cost <= best - softness:
        return True, cost, luck
    share = 0.5 + (best - cost) * (0.5 / softness)
    best = cost - softness * (1 - share) ** 2
    if luck < share:
        return True, best, luck / share
    return False, best, (luck - share) / (1 - share)
