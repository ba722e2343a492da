"""Always works on the nodes of least bound, one to a thread, until none can hold a better order."""

from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import takewhile
from operator import attrgetter

import numpy as np

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.search.context import Context
from lagflow.pipelines.search.grid import Grid
from lagflow.pipelines.search.jobs import Jobs
from lagflow.pipelines.search.node import Node
from lagflow.pipelines.search.plan import Plan
from lagflow.pipelines.search.record import Record

# The first splits gain the most and cost far less than pairing does. Later ones are better made after it.
SPLITS_BEFORE_PAIRING = 6
LEAST_MEMORY_A_THREAD = 700_000_000


class Tree:
    def __init__(self, jobs: Jobs, grid: Grid, record: Record, plan: Plan, memory: int, threads: int) -> None:
        self._context = Context(jobs, grid, record, plan, memory, map, 1, self._report)
        self._record, self._threads = record, threads
        self._workers = max(1, min(threads, memory // LEAST_MEMORY_A_THREAD))
        self._nodes: list[Node] = []  # replaced and never changed, since any thread may read it
        self._splits = 0

    def search(self, random: np.random.Generator) -> None:
        self._nodes = [Node(self._context, random)]
        with ThreadPoolExecutor(self._threads) as pool:
            try:
                self._work(pool)
            except MemoryError:
                self._record.stop(StopReason.MEMORY_LIMIT)
            finally:
                self._record.stop(StopReason.INTERRUPTED)  # unless there is a reason already: ends the other threads

    def _work(self, pool: ThreadPoolExecutor) -> None:
        running: dict[Future[list[Node]], Node] = {}
        while self._nodes or running:
            self._record.check()
            waiting = sorted((node for node in self._nodes if node not in running.values()), key=attrgetter("bound"))
            free = self._context.memory - sum(node.stored_bytes for node in self._nodes)
            share, splits_first = free // self._workers, self._splits < SPLITS_BEFORE_PAIRING
            starting = _that_fit(waiting[: self._workers - len(running)], share)
            if not running and len(starting) <= 1:
                self._replace(waiting[0], waiting[0].advance(self._alone(pool, free), splits_first))
                continue
            for node in starting:
                running[pool.submit(node.advance, replace(self._context, memory=share), splits_first)] = node
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                self._replace(running.pop(future), future.result())

    def _alone(self, pool: ThreadPoolExecutor, memory: int) -> Context:
        """For a node that has all the memory and all the threads."""
        return replace(self._context, memory=memory, map=pool.map if self._threads > 1 else map, threads=self._threads)

    def _replace(self, done: Node, successors: list[Node]) -> None:
        self._splits += len(successors) - 1
        others = (node for node in self._nodes if node is not done)
        self._nodes = [node for node in (*others, *successors) if node.bound <= self._record.cutoff]
        self._report()

    def _report(self) -> None:
        self._record.prove(min((node.bound for node in self._nodes), default=self._record.cutoff + 1))


def _that_fit(nodes: list[Node], memory: int) -> list[Node]:
    """The first nodes that leave half of this memory to their passes. A larger one waits until it can run alone."""
    return list(takewhile(lambda node: 2 * node.working_bytes <= memory, nodes))
