"""Solves an instance file by another method than lagflow's, for `search.py` to compare with.

It prints those keys of `lagflow solve --json` that the benchmark reads. The methods take any line
that has no working hours and no fixed first jobs.
"""

import argparse
import json
from importlib import import_module

from lagflow.instances import read_instance

# The module of each rival, which has a function `solve`. Only the chosen one is imported, since its
# libraries count as memory.
RIVALS = {"cp-sat": "rival_cp_sat", "greedy": "rival_greedy"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    parser.add_argument("--solver", choices=RIVALS, required=True)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    times = read_instance(options.instance).whole_times
    if times.has_hours or times.first:
        parser.error("the rivals take no working hours and no fixed first jobs")

    rival = import_module(RIVALS[options.solver])
    total, lower_bound, seconds = rival.solve(times, options.time_limit, options.threads)
    result = {
        "total_tardiness": None if total is None else float(total * times.cost_unit),
        "lower_bound": float(lower_bound * times.cost_unit),
        "seconds": seconds,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
