"""Finds twins: jobs with the same times, lags and family, such as orders for one product.

If one twin is due no later, released no later and weighs no less than another, it can have the
earlier of their two places: no job then ends later, and the two cost no more. So twins run in
chains, and only one order of a chain is tried. On two machines a chain follows Johnson's order,
which breaks the ties of the other dominance rules too.
"""

from collections import defaultdict

from lagflow.instances.model.whole_times import WholeTimes


def twin_chains(jobs: WholeTimes) -> list[list[int]]:
    """Returns the chains of twins, each in its order. Every job is in one chain, perhaps alone."""
    kinds = list(zip(jobs.family, *jobs.times, *jobs.lags, *jobs.max_lags, strict=True))
    by_kind: defaultdict[object, list[list[int]]] = defaultdict(list)

    def urgency(job: int) -> tuple[int, ...]:
        return jobs.due[job], -jobs.weight[job], jobs.release[job]

    for job in sorted(range(len(jobs)), key=urgency):
        chains = by_kind[kinds[job]]
        for chain in chains:
            if _may_go_first(jobs, chain[-1], job):
                chain.append(job)
                break
        else:
            chains.append([job])
    return [chain for chains in by_kind.values() for chain in chains]


def _may_go_first(jobs: WholeTimes, job: int, twin: int) -> bool:
    """Says whether a job may always run before its twin, given that it is due no later."""
    return jobs.weight[job] >= jobs.weight[twin] and jobs.release[job] <= jobs.release[twin]
