"""What the tests of the search's parts share."""

from lagflow.instances.timing import WorkingTime
from lagflow.instances.whole_times import WholeTimes
from lagflow.pipelines import Monitor
from lagflow.pipelines.search.basics.jobs import FIELDS, NO_LIMIT, spans_of
from lagflow.pipelines.search.basics.record import Record
from lagflow.pipelines.search.kernels.team import Team, Workers


def workers_for(times, threads=1):
    """With a record that never counts as finished."""
    record = Record(times, 600, 0, Monitor())
    record.bound = -1
    return Workers(Team(threads), record)


def times_from(jobs):
    """The search's jobs in the form that the oracle takes."""
    columns = {name: tuple(None if value == NO_LIMIT else value for value in getattr(jobs, name)) for name in FIELDS}
    hours = WorkingTime(*zip(*spans_of(jobs), strict=True), jobs.lags_pause) if jobs.opens else None
    return WholeTimes(**columns, ready=(0, jobs.ready), hours=hours)
