"""The scheduling problem: jobs, and an instance made of them."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import gcd

from lagflow.instances.errors import InputError, quoted
from lagflow.instances.numbers import DECIMAL_PLACES, Number, as_text, checked_time

MOST_JOBS = 20_000
LONGEST_ID = 100
TIME_FIELDS = ("a", "b", "lag", "due")
TOO_MANY_JOBS = f"there are more jobs than the limit of {MOST_JOBS:,}. Split them into several instances"


def checked_id(value: object) -> str:
    """The value as a job id. A `ValueError` completes the sentence "the id ..."."""
    if not isinstance(value, str) or not value.strip():
        raise ValueError("is not a name. Give the job one, such as J1")
    if len(value) > LONGEST_ID:
        raise ValueError(f"is past the limit of {LONGEST_ID} characters. Shorten it")
    if any("\ud800" <= character <= "\udfff" for character in value):
        raise ValueError("is not valid Unicode. Type it again")
    return value


@dataclass(frozen=True, slots=True)
class Job:
    """Runs for `a` on machine 1, waits at least `lag`, then runs for `b` on machine 2."""

    id: str
    a: Number
    b: Number
    lag: Number
    due: Number

    def __post_init__(self) -> None:
        name = "id"
        try:
            checked_id(self.id)
            for name in TIME_FIELDS:
                object.__setattr__(self, name, checked_time(getattr(self, name), may_be_negative=name == "due"))
        except ValueError as cause:
            raise InputError(f"job {quoted(self.id)}: {name} {quoted(getattr(self, name))} {cause}.") from None


@dataclass(frozen=True)
class WholeTimes:
    """An instance in whole numbers with no common factor. Every total tardiness is a multiple of `unit`."""

    a: tuple[int, ...]
    b: tuple[int, ...]
    lag: tuple[int, ...]
    due: tuple[int, ...]
    unit: Fraction = Fraction(1)

    def __len__(self) -> int:
        return len(self.a)


@dataclass(frozen=True)
class Instance:
    """Jobs to be put in order. `origin` says how a generated instance was made."""

    jobs: Sequence[Job]
    name: str = "instance"
    origin: Mapping[str, object] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "jobs", tuple(self.jobs))
        if not self.jobs:
            raise InputError("there are no jobs. An instance needs at least one.")
        if len(self.jobs) > MOST_JOBS:
            raise InputError(f"{TOO_MANY_JOBS}.")
        commonest, count = Counter(job.id for job in self.jobs).most_common(1)[0]
        if count > 1:
            raise InputError(f"the id {quoted(commonest)} is repeated. Give each job its own.")

    @cached_property
    def digest(self) -> str:
        """Equal for equal jobs in the same order, whatever file or name they came under."""
        content = json.dumps([[job.id, *(as_text(getattr(job, name)) for name in TIME_FIELDS)] for job in self.jobs])
        return hashlib.sha256(content.encode()).hexdigest()

    @cached_property
    def whole_times(self) -> WholeTimes:
        scale = 10**DECIMAL_PLACES
        ratios = [[getattr(job, name).as_integer_ratio() for job in self.jobs] for name in TIME_FIELDS]
        columns = [[top * scale // bottom for top, bottom in column] for column in ratios]
        factor = gcd(*(value for column in columns for value in column)) or scale
        a, b, lag, due = (tuple(value // factor for value in column) for column in columns)
        return WholeTimes(a, b, lag, due, Fraction(factor, scale))
