"""The steps of the search for every line that `two_machine/` does not take."""

import numpy as np

from lagflow.pipelines.outcome import StopReason
from lagflow.pipelines.search.branching.labels import MOST_JOBS
from lagflow.pipelines.search.branching.passes import Passes
from lagflow.pipelines.search.core.parameters import TUNING
from lagflow.pipelines.search.core.switches import Switches
from lagflow.pipelines.search.kernels.line import as_line
from lagflow.pipelines.search.kernels.team import Workers
from lagflow.pipelines.search.narrowing import Narrowing


def search(switches: Switches, workers: Workers, memory: int, random: np.random.Generator) -> None:
    """Runs the steps that suit the number of jobs. A proof or a limit ends them with `Stopped`."""
    record = workers.record
    line = as_line(record.jobs)
    job_count = len(record.jobs)
    passes = Passes(line, switches, workers, memory) if job_count <= MOST_JOBS else None
    if passes and not switches.first_schedule:
        passes.search_backward()
        passes.widen(passes.widest)
        record.stop(StopReason.MEMORY_LIMIT)
        return
    if passes:
        passes.widen(TUNING.first_width)
    narrowing = Narrowing(line, switches, workers, random)
    prices = narrowing.first_gap()
    may_prove = job_count <= TUNING.most_jobs_for_passes
    if passes and may_prove:
        narrowing.improver.short_runs(TUNING.first_short_runs, random)
        passes.search_backward()
        passes.widen_for(TUNING.share_for_first_passes * narrowing.seconds_left)
    narrowing.refine(prices)
    if passes:
        share = 1 if may_prove else TUNING.share_for_first_passes
        passes.widen_for(share * narrowing.seconds_left)
    narrowing.improve_until_stopped(prices)
