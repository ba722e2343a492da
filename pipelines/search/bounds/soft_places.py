"""The machine-price bound made smooth, with its gradient and Hessian. It only advises.

Each job picks softly among its ways through the line (`lattices.py`), at prices that are linear
between knots (`smooth_model.py`). The time that it uses gives the derivatives (`machine_use.py`).
`cells.py` has the exact bound.
"""

from lagflow.pipelines.search.bounds.cells import Operations
from lagflow.pipelines.search.bounds.lattices import Ways, lay_lattices, price_ends
from lagflow.pipelines.search.bounds.machine_use import MachineUse, add_covariance, add_expected_use
from lagflow.pipelines.search.bounds.smooth_model import DualProblem
from lagflow.pipelines.search.kernels.compiling import DoubleRows, kernel
from lagflow.pipelines.search.kernels.line import Line

# The columns of a job's choice: its soft least cost, and how far along the order it chooses to be.
CHOICE_COLUMNS = 2
COST, PROGRESS = range(CHOICE_COLUMNS)


@kernel
def choose_places(
    line: Line,
    operations: Operations,
    problem: DualProblem,
    job_range: tuple[int, int],
    draws: int,
    seed: int,
    choices: DoubleRows,
    ways: Ways,
    use: MachineUse,
) -> None:
    """Fills in the choices of a range of jobs, and adds their use of the machines to `use`.

    The covariance comes from `draws` pairs of random ways for each job. `ways` is overwritten.
    """
    first_job, end_job = job_range
    for job in range(first_job, end_job):
        row_count = lay_lattices(line, operations, problem, job, ways)
        # The last operation comes last, and its cost is that of the whole job.
        for row in range(row_count - 1, -1, -1):
            choices[job, COST] = price_ends(line, operations, problem, job, ways, row, row_count)
        choices[job, PROGRESS] = add_expected_use(operations, problem, ways, row_count, use)
        seed = add_covariance(operations, problem, ways, row_count, use, draws, seed)
