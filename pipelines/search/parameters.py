"""Every value that tunes the search. Any of them may change its speed, and none can make an answer wrong.

Effort is counted in vector steps, the work of one sweep over 16 states of one arc, and never in seconds, so that a run
repeats exactly. A job length is the mean operation, and a job cost is that times the mean weight.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Heuristics and machine prices

    # The start in plain Python
    quick_finish_runs: int = 15_000  # jobs run: a few milliseconds, which is less than loading the kernels takes


TUNING = Tuning()
