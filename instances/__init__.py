"""The problem: jobs, evaluating an order, generators, and reading and writing instances."""

from lagflow.instances.documents import dump_instance
from lagflow.instances.errors import InputError, LagflowError, LagflowWarning
from lagflow.instances.files import StrPath, write_file
from lagflow.instances.generators import Scheme, generate, generate_suite
from lagflow.instances.problem import Instance, Job
from lagflow.instances.reading import read_instance
from lagflow.instances.schedule import Schedule, ScheduledJob, evaluate

__all__ = [
    "InputError",
    "Instance",
    "Job",
    "LagflowError",
    "LagflowWarning",
    "Schedule",
    "ScheduledJob",
    "Scheme",
    "evaluate",
    "generate",
    "generate_suite",
    "read_instance",
    "write_instance",
]


def write_instance(instance: Instance, path: StrPath) -> None:
    """Saves the instance as JSON."""
    write_file(path, dump_instance(instance))
