"""When kernels are compiled and where they are kept, seen from fresh processes."""

import os
import subprocess
import sys

PRELUDE = """
import sys
from lagflow.instances import generate
from lagflow.pipelines import Monitor
from lagflow.pipelines.search import search

def run(instance, monitor):
    limits = dict(time_limit=600, gap=0, memory_limit=2**31, threads=1, seed=1)
    return search(instance.whole_times, monitor=monitor, **limits)

HARD = generate(20, "hard")
"""


def start(code, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.Popen([sys.executable, "-c", PRELUDE + code], env=environment, stdout=subprocess.PIPE, text=True)


def printed(process):
    output, _ = process.communicate(timeout=600)
    assert process.returncode == 0
    return output.splitlines()


def test_easy_instances_import_neither_numba_nor_numpy():
    code = "print(run(generate(60), Monitor()).stop_reason, {'numba', 'numpy'} & set(sys.modules))"
    assert printed(start(code)) == ["finished set()"]


def test_processes_that_start_together_share_one_compilation(tmp_path):
    code = """
from numba.core import event
with event.install_recorder("numba:run_pass") as passes:
    outcome = run(HARD, Monitor(on_notice=print))
print(outcome.stop_reason, outcome.bound)
print(bool(passes.buffer))
"""
    outputs = [printed(process) for process in [start(code, NUMBA_CACHE_DIR=tmp_path) for _ in range(3)]]
    assert sorted(output[-1] for output in outputs) == ["False", "False", "True"]
    assert all(len(output) == 3 and output[0].startswith("Compiling") for output in outputs if output[-1] == "True")
    result = outputs[0][-2]
    assert result.startswith("finished")
    assert all(output[-2] == result for output in outputs)
    assert printed(start(code, NUMBA_CACHE_DIR=tmp_path)) == [result, "False"]


def test_a_stop_while_compiling_gives_a_simple_order(tmp_path):
    code = """
monitor = Monitor(on_notice=lambda notice: monitor.stop.set())
outcome = run(HARD, monitor)
print(outcome.stop_reason, sorted(outcome.order) == list(range(20)))
"""
    assert printed(start(code, NUMBA_CACHE_DIR=tmp_path)) == ["interrupted True"]


def test_the_cache_falls_back_to_a_private_temporary_folder(tmp_path):
    """Nothing can be made under a file, whoever runs the test."""
    blocked = tmp_path / "file"
    blocked.touch()
    code = "from lagflow.pipelines.search.kernels.cache import cache_folder; print(cache_folder())"
    places = {"NUMBA_CACHE_DIR": blocked, "XDG_CACHE_HOME": blocked, "HOME": blocked, "TMPDIR": tmp_path}
    private = tmp_path / f"lagflow-{os.getuid()}"
    assert printed(start(code, **places))[0].startswith(str(private))
    private.chmod(0o777)
    assert printed(start(code, **places)) == ["None"]
