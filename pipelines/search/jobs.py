"""The jobs as arrays for kernels, and what running one job does."""

from typing import NamedTuple

import numpy as np

from lagflow.instances.problem import WholeTimes
from lagflow.pipelines.search.compiling import Ints, inlined, unsigned
from lagflow.pipelines.search.orders import johnson_order


class Jobs(NamedTuple):
    a: Ints
    b: Ints
    lag: Ints
    due: Ints
    johnson: Ints


def as_arrays(times: WholeTimes) -> Jobs:
    columns = (times.a, times.b, times.lag, times.due, johnson_order(times))
    return Jobs(*(np.array(column, np.int64) for column in columns))


@inlined
def run(jobs: Jobs, job: int, time: int, gap: int) -> tuple[int, int, int]:
    """Machine 1 is free at `time` and machine 2 at `time + gap`. Gives both after the job, and its tardiness."""
    index = unsigned(job)
    time += jobs.a[index]
    gap = max(gap - jobs.a[index], jobs.lag[index]) + jobs.b[index]
    return time, gap, max(0, time + gap - jobs.due[index])


@inlined
def next_random(state: int) -> tuple[int, float]:
    """The next state of a linear congruential generator, and a number strictly between 0 and 1."""
    state = state * 6364136223846793005 + 1442695040888963407
    return state, ((state >> 24 & (1 << 40) - 1) + 0.5) / (1 << 40)
