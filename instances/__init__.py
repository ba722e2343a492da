"""The problem: jobs, evaluating an order, generators, and reading and writing instances."""

from lagflow.instances.calendars import Calendar
from lagflow.instances.details import Details
from lagflow.instances.documents import dump_instance
from lagflow.instances.errors import InputError, LagflowError, LagflowWarning
from lagflow.instances.files import StrPath, write_file
from lagflow.instances.generators import Scheme, generate, generate_suite
from lagflow.instances.options import ReadingOptions
from lagflow.instances.problem import Instance, Job
from lagflow.instances.reading import read_instance
from lagflow.instances.schedule import Schedule, ScheduledJob, evaluate
from lagflow.instances.shops import with_shop
from lagflow.instances.units import Unit

__all__ = [
    "Calendar",
    "Details",
    "InputError",
    "Instance",
    "Job",
    "LagflowError",
    "LagflowWarning",
    "ReadingOptions",
    "Schedule",
    "ScheduledJob",
    "Scheme",
    "Unit",
    "evaluate",
    "generate",
    "generate_suite",
    "read_instance",
    "with_shop",
    "write_instance",
]


def write_instance(instance: Instance, path: StrPath) -> None:
    """Saves the instance as JSON."""
    write_file(path, dump_instance(instance))
