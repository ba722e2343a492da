"""The user's own table, which is carried along so that a plan can show it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta

from lagflow.instances.numbers import Number

Detail = str | Number | date | time | timedelta | None


@dataclass(frozen=True)
class Details:
    """`rows` has a cell under each header for each job's id. `fields` says which column became `id`, `a` and so on."""

    headers: Sequence[str]
    rows: Mapping[str, Sequence[Detail]]
    fields: Mapping[str, int] = field(default_factory=dict)
