"""Passes over the sets of jobs with ever higher targets, most of them in the direction that proves more.

A pass that looks only for orders within a low target is cheap, and when it finds none the target is a bound.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from lagflow.pipelines.search.context import Context
from lagflow.pipelines.search.guide import Guide
from lagflow.pipelines.search.heads import search_heads
from lagflow.pipelines.search.layers import Pass
from lagflow.pipelines.search.plan import Plan
from lagflow.pipelines.search.tails import search_tails

GROWTH = 4  # of the effort from one pass to the next
FIRST_STRIDES = 12  # to the cutoff
HEAD_EFFORT, TAIL_EFFORT = 300, 1000  # what extending one label costs, in the vector steps of a sweep
LEADERS_SHARE = 12
BYTES_A_WIDTH, BYTES_A_LINK = 1_500, 8


@dataclass(eq=False)
class Direction:
    forward: bool
    bound: int
    stride: float  # how much more the next pass tries to prove
    labels: int = 0  # of the last pass
    size: int = 0  # the same, but it grows with every pass

    @property
    def effort(self) -> int:
        return self.size * (HEAD_EFFORT if self.forward else TAIL_EFFORT)

    def effort_to_finish(self, cutoff: int) -> float:
        """A guess, which takes it that each stride multiplies the effort alike."""
        return float(self.effort * GROWTH ** min(20, (cutoff + 1 - self.bound) / max(1, self.stride)))

    def target(self, cutoff: int) -> int:
        return self.bound + int(self.stride) if self.bound + 1.3 * self.stride < cutoff else cutoff

    def learn(self, done: Pass) -> None:
        """Sets the stride so that the next pass should take `GROWTH` times the effort of this one."""
        growth = max(1.01, done.labels / max(1, self.labels)) if self.labels else GROWTH
        self.stride = max(1, done.bound - self.bound) * min(1.5, math.log(GROWTH, growth))
        self.bound, self.labels = max(self.bound, done.bound), done.labels
        self.size = max(self.size * 3 // 2 + 1, done.labels)


class Passes:
    def __init__(self, plan: Plan, bound: int, cutoff: int) -> None:
        wanted, stride = ((False, plan.backward), (True, plan.forward)), (cutoff - bound) / FIRST_STRIDES
        self._directions = [Direction(forward, bound, stride) for forward, used in wanted if used]

    @property
    def are_stuck(self) -> bool:
        """Whether each direction has outgrown the memory."""
        return not self._directions

    def effort_to_finish(self, cutoff: int) -> float:
        return min((way.effort_to_finish(cutoff) for way in self._directions), default=math.inf)

    def scout(self, context: Context, guide: Guide, effort: float) -> Iterator[int]:
        """Yields the bounds of narrow passes with no target, which may find a better order."""
        width = max(context.plan.least_width, int(effort / TAIL_EFFORT / len(guide.prices)))
        for way in self._directions:
            yield _run(context, guide, way.forward, context.record.cutoff, width, context.memory).bound

    def deepen(self, context: Context, guide: Guide, effort: float, hope: float) -> Iterator[int]:
        """Yields the bound of each pass, while the next is within the `effort`, or all to the end within the `hope`."""
        while ways := self._next_ways(context, effort, hope):
            yield max(context.map(lambda way: self._advance(context, guide, way, context.memory // len(ways)), ways))

    def _next_ways(self, context: Context, effort: float, hope: float) -> list[Direction]:
        if not self._directions:
            return []
        leader = max(self._directions, key=lambda way: way.bound)
        laggard = min(self._directions, key=lambda way: way.effort)
        first = laggard if laggard.effort * LEADERS_SHARE <= leader.effort else leader
        if first.effort * GROWTH > effort:
            first = leader
        if first.effort * GROWTH > effort and first.effort_to_finish(context.record.cutoff) > hope:
            return []
        # A spare thread takes the other direction only if that will not keep this one waiting.
        spare = [way for way in self._directions if way is not first and way.effort * GROWTH <= first.effort]
        return [first, *spare][: context.threads]

    def _advance(self, context: Context, guide: Guide, way: Direction, memory: int) -> int:
        target, width = way.target(context.record.cutoff), way.size + context.plan.least_width
        done = _run(context, guide, way.forward, target, width, memory)
        way.learn(done)
        if width > _widest(guide, memory) and done.bound <= min(target, context.record.cutoff):
            self._directions.remove(way)
        return done.bound


def _widest(guide: Guide, memory: int) -> int:
    return max(1, memory // (BYTES_A_WIDTH + BYTES_A_LINK * len(guide.prices)))


def _run(context: Context, guide: Guide, forward: bool, target: int, width: int, memory: int) -> Pass:
    width = min(width, _widest(guide, memory))
    if forward:
        done = search_heads(context.jobs, context.grid, guide, context.record, target, width)
    else:
        done = search_tails(context.grid, guide, context.record, target, width, memory)
    context.record.count(done.labels)
    return done
