"""Runs passes with ever higher targets, most of them in the direction that proves more.

A pass is one run of a dynamic program, which looks only for orders within its target. It is cheap
if the target is low, and if it finds no order, then all orders cost more than the target. A label
is dropped only if its cost and its completion bound exceed the target, or if it is dominated.
Labels that a beam drops count with their own bounds.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter

from lagflow.pipelines.search.core.exactness import MOST_INDEXED
from lagflow.pipelines.search.kernels.jobs import JobArrays, Twins
from lagflow.pipelines.search.kernels.team import Workers
from lagflow.pipelines.search.two_machine.enumeration.backward import search_backward
from lagflow.pipelines.search.two_machine.enumeration.completion import CompletionBounds
from lagflow.pipelines.search.two_machine.enumeration.forward import search_forward
from lagflow.pipelines.search.two_machine.enumeration.layers import PassResult
from lagflow.pipelines.search.two_machine.graph.grid import Grid
from lagflow.pipelines.search.two_machine.parameters import TUNING

# The memory that a pass takes for each label of its width. A forward pass takes more for each
# layer, while a backward one counts that as it goes.
FORWARD_BYTES = 800
BACKWARD_BYTES = 1_800
BYTES_PER_LAYER = 8

MOST_STRIDES_AHEAD = 20  # an estimate looks no further, so that it cannot overflow


@dataclass(frozen=True)
class Enumerator:
    """Runs single passes over one graph, within a memory limit in bytes."""

    jobs: JobArrays
    twins: Twins
    grid: Grid
    bounds: CompletionBounds
    workers: Workers
    memory: int

    @property
    def cutoff(self) -> int:
        return self.workers.record.cutoff

    def most_width(self, is_forward: bool) -> int:
        """Returns the widest beam that fits in the memory, and whose links can be indexed."""
        forward_bytes = FORWARD_BYTES + BYTES_PER_LAYER * self.grid.job_count
        bytes_per_label = forward_bytes if is_forward else BACKWARD_BYTES
        links_per_label = TUNING.links_per_child * TUNING.children_per_parent
        return max(1, min(self.memory // bytes_per_label, MOST_INDEXED // links_per_label))

    def run(self, is_forward: bool, target: int, width: int) -> PassResult:
        """Runs a pass with a beam of this width, or less if need be, and counts its labels."""
        width = min(width, self.most_width(is_forward))
        arguments = (self.jobs, self.twins, self.grid, self.bounds, self.workers, target, width)
        if is_forward:
            result = search_forward(*arguments)
        else:
            result = search_backward(*arguments, self.memory)
        self.workers.record.count(result.labels)
        return result


@dataclass(eq=False)
class Direction:
    """How far the passes in one direction have come.

    Attributes:
        is_forward: Whether they start from the first job.
        bound: What they have proved.
        stride: How much more the next pass tries to prove.
        labels: How many labels the last pass extended.
        size: The same, but made to grow by at least half with every pass, so that none repeats.
    """

    is_forward: bool
    bound: int
    stride: float
    labels: int = 0
    size: int = 0

    @property
    def effort(self) -> int:
        """The effort of the last pass, going by `size`."""
        effort_per_label = TUNING.forward_effort if self.is_forward else TUNING.backward_effort
        return self.size * effort_per_label

    @property
    def next_effort(self) -> int:
        """The effort that the next pass is meant to take."""
        return self.effort * TUNING.pass_growth

    def effort_left(self, cutoff: int) -> float:
        """Estimates the effort to reach the cutoff, if each stride multiplies the effort alike."""
        strides = (cutoff + 1 - self.bound) / max(1, self.stride)
        return float(self.effort * TUNING.pass_growth ** min(MOST_STRIDES_AHEAD, strides))

    def target(self, cutoff: int) -> int:
        """Returns the target of the next pass: a stride further, or the cutoff if that is near."""
        if self.bound + TUNING.last_stride * self.stride < cutoff:
            return self.bound + int(self.stride)
        return cutoff

    def update(self, result: PassResult) -> None:
        """Notes a pass, and sets the stride so that the next takes `pass_growth` times as much."""
        growth = max(1.01, result.labels / self.labels) if self.labels else TUNING.pass_growth
        stride_factor = min(TUNING.stride_growth, math.log(TUNING.pass_growth, growth))
        self.stride = max(1, result.bound - self.bound) * stride_factor
        self.bound = max(self.bound, result.bound)
        self.labels = result.labels
        self.size = max(self.size * 3 // 2 + 1, result.labels)


class Passes:
    """Chooses the direction, target and width of each pass of one node.

    Args:
        directions: For each direction that may be used, whether it is forward.
        least_width: The least width of a beam.
        bound: The bound to start from.
        cutoff: The total that the passes have to get past.
    """

    def __init__(self, directions: list[bool], least_width: int, bound: int, cutoff: int) -> None:
        self._first_bound = bound
        self._least_width = least_width
        stride = (cutoff - bound) / TUNING.first_strides
        self._directions = [Direction(is_forward, bound, stride) for is_forward in directions]

    @property
    def are_out_of_memory(self) -> bool:
        """Whether every direction that was still in use has outgrown the memory."""
        return not self._directions

    def effort_left(self, cutoff: int) -> float:
        """Estimates the effort to reach the cutoff in the better direction."""
        estimates = (direction.effort_left(cutoff) for direction in self._directions)
        return min(estimates, default=math.inf)

    def beam_searches(self, enumerator: Enumerator, effort: float) -> Iterator[int]:
        """Runs a beam search up to the cutoff in each direction, and yields its bound.

        Their main use is to find a better order.
        """
        affordable_width = int(effort / TUNING.backward_effort / enumerator.grid.job_count)
        width = max(self._least_width, affordable_width)
        for direction in self._directions:
            yield enumerator.run(direction.is_forward, enumerator.cutoff, width).bound

    def deepen(
        self, enumerator: Enumerator, effort: float, effort_to_finish: float
    ) -> Iterator[tuple[int, int]]:
        """Runs passes with rising targets, and yields the bound and the effort of each.

        It goes on while the next pass should take at most `effort`, or all that are left at most
        `effort_to_finish`.
        """
        while direction := self._next_direction(enumerator.cutoff, effort, effort_to_finish):
            target = direction.target(enumerator.cutoff)
            width = direction.size + self._least_width
            result = enumerator.run(direction.is_forward, target, width)
            direction.update(result)
            lacked_memory = width > enumerator.most_width(direction.is_forward)
            fell_short = result.bound <= min(target, enumerator.cutoff)
            if lacked_memory and fell_short:
                self._directions.remove(direction)
            yield result.bound, direction.effort

    def _next_direction(
        self, cutoff: int, effort: float, effort_to_finish: float
    ) -> Direction | None:
        """Returns the direction of the next pass, or `None` if no pass is worth its effort."""
        if not self._directions:
            return None
        leader = max(self._directions, key=attrgetter("bound"))
        if leader.effort > TUNING.effort_to_judge:
            self._give_up_those_far_behind(leader)
        cheapest = min(self._directions, key=attrgetter("effort"))
        is_its_turn = cheapest.effort * TUNING.leader_effort_ratio <= leader.effort
        if is_its_turn and cheapest.next_effort <= effort:
            return cheapest
        if leader.next_effort <= effort or leader.effort_left(cutoff) <= effort_to_finish:
            return leader
        return None

    def _give_up_those_far_behind(self, leader: Direction) -> None:
        progress = leader.bound - self._first_bound
        least_bound = self._first_bound + TUNING.least_progress * progress
        self._directions = [
            direction
            for direction in self._directions
            if direction is leader or direction.bound >= least_bound
        ]
