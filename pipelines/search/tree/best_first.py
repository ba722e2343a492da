"""Always works on the node of least bound, until none can hold a better order."""

from dataclasses import replace
from operator import attrgetter

import numpy as np

from lagflow.pipelines.search.basics.twins import twin_chains
from lagflow.pipelines.search.kernels.compiling import Doubles
from lagflow.pipelines.search.kernels.jobs import as_arrays, twins_of
from lagflow.pipelines.search.kernels.team import Workers
from lagflow.pipelines.search.plan import Plan
from lagflow.pipelines.search.relaxation.grid import Grid
from lagflow.pipelines.search.tree.context import Context
from lagflow.pipelines.search.tree.node import Node
from lagflow.pipelines.search.tree.stages import advance, root


def branch_and_bound(
    grid: Grid, job_costs: Doubles, plan: Plan, workers: Workers, memory: int, random: np.random.Generator
) -> None:
    """Ends only by `Stopped`, as the record raises it once its bound meets its order."""
    record, splits = workers.record, 0
    nodes: list[Node] = []

    def report() -> None:
        record.prove(min((node.bound for node in nodes), default=record.best))

    chains = twin_chains(record.jobs) if plan.twins else [[job] for job in record.order]
    context = Context(as_arrays(record.jobs), twins_of(chains), plan, workers, memory, report)
    nodes.append(root(grid, job_costs, context, random))
    while True:
        record.check()
        node, free = min(nodes, key=attrgetter("bound")), memory - sum(node.stored_bytes for node in nodes)
        successors = advance(node, replace(context, memory=free, splits=splits))
        splits += len(successors) - 1
        nodes = [other for other in nodes if other is not node] + successors
        nodes = [other for other in nodes if other.bound <= record.cutoff]
        report()
