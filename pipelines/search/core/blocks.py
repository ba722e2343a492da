"""Searches jobs that are released far apart as separate, smaller problems.

If all jobs that are released before some time also end by then, in any order, they form a block
that the later jobs never meet. Taking jobs out of an order delays no other, so no order costs less
than the optima of the blocks added up. Running the blocks one after another costs just that.
Changeovers would tie a block to the one before, so with them there is only one.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from lagflow.instances.model.whole_times import WholeTimes
from lagflow.pipelines.outcome import Monitor, Outcome, Progress, StopReason
from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.timing import Horizons, after_jobs

# Searches some jobs for a share of the time that is left.
Searcher = Callable[[WholeTimes, float, Monitor], Outcome]
# Of the reasons for which the blocks stopped, the first in this list is that of the whole run.
REASONS = (
    StopReason.SOLVER_ERROR,
    StopReason.INTERRUPTED,
    StopReason.TIME_LIMIT,
    StopReason.MEMORY_LIMIT,
    StopReason.GAP_LIMIT,
    StopReason.FINISHED,
)


def independent_blocks(times: WholeTimes) -> list[list[int]]:
    """Splits the jobs at the longest idle stretches, and returns the blocks in running order."""
    if times.has_changeovers or not any(times.release):
        return [list(range(len(times)))]
    others = sorted(set(range(len(times))) - set(times.first))
    weighted = [job for job in others if times.weight[job]]
    by_release = sorted(weighted, key=times.release.__getitem__)
    edges = [0, *_cuts(times, by_release), len(by_release)]
    blocks = [sorted(by_release[start:end]) for start, end in pairwise(edges)]
    blocks[0] = [*times.first, *blocks[0]]
    blocks[-1] += [job for job in others if not times.weight[job]]
    return blocks


def _cuts(times: WholeTimes, by_release: list[int]) -> list[int]:
    """Returns the places in the list at which a new block begins.

    The job there is released only once all before it have ended. If there are too many such
    places, those after the longest idle times are taken.
    """
    after_first, _ = after_jobs(times, times.first)
    horizons = Horizons(after_first, by_release)
    idle_times = {
        place: times.release[by_release[place]] - horizons.of_first(place)
        for place in range(1, len(by_release))
    }
    cuts = [place for place, idle_time in idle_times.items() if idle_time >= 0]
    cuts.sort(key=idle_times.__getitem__, reverse=True)
    return sorted(cuts[: TUNING.most_blocks - 1])


class _Block:
    """Some of the jobs, with the best total and bound that their searches have given."""

    def __init__(self, times: WholeTimes, members: list[int]) -> None:
        self.times = times.only(members)
        self.members = members
        self.outcomes: list[Outcome] = []
        self.best: Fraction | None = None
        self.bound = Fraction(0)

    def note(self, progress: Progress) -> None:
        """Keeps the total and the bound of a report, where they are better."""
        if self.best is None or (progress.best is not None and progress.best < self.best):
            self.best = progress.best
        self.bound = max(self.bound, progress.bound or Fraction(0))


def search_blocks(
    times: WholeTimes, members: list[list[int]], searcher: Searcher, monitor: Monitor
) -> Outcome:
    """Searches the blocks with these members, and returns the outcome for all jobs.

    Every block gets a quick order, and then a share of the time by its number of jobs. Small blocks
    go first, and so pass on the time that they do not need.
    """
    blocks = [_Block(times, own) for own in members]

    def search(block: _Block, share: float) -> None:
        def report(progress: Progress) -> None:
            block.note(progress)
            totals = [each.best for each in blocks if each.best is not None]
            if len(totals) == len(blocks):
                monitor.on_progress(Progress(sum(totals, Fraction(0)), _bound(blocks)))

        block.outcomes.append(searcher(block.times, share, replace(monitor, on_progress=report)))

    for block in blocks:
        search(block, 0)
    waiting = [block for block in blocks if block.outcomes[-1].stop_reason is StopReason.TIME_LIMIT]
    waiting.sort(key=lambda block: len(block.members), reverse=True)
    while waiting:
        jobs_waiting = sum(len(block.members) for block in waiting)
        block = waiting.pop()
        search(block, len(block.members) / jobs_waiting)
    return _joined(blocks)


def _bound(blocks: list[_Block]) -> Fraction:
    """Returns the lower bound of the whole problem."""
    return sum((block.bound for block in blocks), Fraction(0))


def _joined(blocks: list[_Block]) -> Outcome:
    """Returns the outcome of the whole run.

    A block's last search begins with the same orders as its quick one, so it is at least as good.
    """
    last = [block.outcomes[-1] for block in blocks]
    every = [outcome for block in blocks for outcome in block.outcomes]
    # Of two with one reason, one that has a message speaks for the run.
    worst = min(last, key=lambda own: (REASONS.index(own.stop_reason), own.message is None))
    order = [block.members[job] for block in blocks for job in block.outcomes[-1].order or ()]
    return Outcome(
        worst.stop_reason,
        order=tuple(order),
        bound=_bound(blocks),
        nodes=sum(outcome.nodes or 0 for outcome in every),
        seconds=sum(outcome.seconds or 0 for outcome in every),
        cpu_seconds=sum(outcome.cpu_seconds or 0 for outcome in every),
        message=worst.message,
    )
