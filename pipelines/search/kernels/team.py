"""Threads that share one piece of work, and the way that their kernels wait for each other."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from lagflow.pipelines.search.basics.record import Record
from lagflow.pipelines.search.kernels.compiling import Ints, inlined
from lagflow.pipelines.search.kernels.instructions import observe, yield_processor
from lagflow.pipelines.search.parameters import TUNING

Item = TypeVar("Item")
Answer = TypeVar("Answer")
SPACING = 16  # between two counters, so that they share no cache line
SPINS = TUNING.spins_before_yielding


class Team:
    """The calling thread and its helpers. Work that is given to a team must not use the team itself."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._helpers = ThreadPoolExecutor(max(1, size - 1))

    def members_for(self, effort: float) -> int:
        """As many as have enough to do."""
        return max(1, min(self.size, int(effort / TUNING.least_effort_a_thread)))

    def together(self, work: Callable[[int], Answer], members: int) -> list[Answer]:
        """Runs `work(member)` for all members at the same time."""
        others = [self._helpers.submit(work, member) for member in range(1, members)]
        try:
            return [work(0), *(other.result() for other in others)]
        finally:
            if others:
                wait(others)

    def map(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Each member takes the next item when it is free."""
        queue = iter(range(len(items)))
        done = self.together(lambda _: [(index, work(items[index])) for index in queue], min(self.size, len(items)))
        return [answer for _, answer in sorted((pair for own in done for pair in own), key=lambda pair: pair[0])]


class Workers(NamedTuple):
    """Who does the work, and what tells them to stop."""

    team: Team
    record: Record


def usable_cpus() -> int:
    """Threads that wait for each other lose by outnumbering the processors, or a container's share of them."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join(Path("/sys/fs/cgroup", name).read_text() for name in files).split())
            cpus = min(cpus, math.ceil(quota / period)) if quota > 0 else cpus
    return cpus


def new_counters(count: int) -> Ints:
    return np.zeros(SPACING * count, np.int64)


@inlined
def await_count(counters: Ints, counter: int, least: int) -> int:
    """Waits until another thread has raised a counter this far, and gives its value."""
    count, spins = observe(counters, SPACING * counter), 0
    while count < least:
        count, spins = observe(counters, SPACING * counter), spins + 1
        if spins > SPINS:
            yield_processor()
    return count
