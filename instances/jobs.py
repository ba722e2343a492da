"""One job, and the limits on its fields."""

from dataclasses import dataclass

from lagflow.instances.errors import InputError, quoted
from lagflow.instances.numbers import Number, as_text, checked_time, checked_weight

LONGEST_ID = 100
# The fields of the paper's problem, and those of the wider one with their defaults.
TIME_FIELDS = ("a", "b", "lag", "due")
WIDER_FIELDS = {"weight": 1, "release": 0, "max_lag": None}
JOB_FIELDS = (*TIME_FIELDS, *WIDER_FIELDS)


def checked_id(value: object) -> str:
    """The value as a job id. A `ValueError` completes the sentence "the id ..."."""
    if not isinstance(value, str) or not value.strip():
        raise ValueError("is not a name. Give the job one, such as J1")
    if len(value) > LONGEST_ID:
        raise ValueError(f"is past the limit of {LONGEST_ID} characters. Shorten it")
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise ValueError("is not valid Unicode. Type it again")
    return value


def checked_field(name: str, value: object) -> Number | None:
    """The value as one of `JOB_FIELDS`. A `ValueError` completes the sentence "the value ..."."""
    if value is None and name in ("due", "max_lag"):
        return None
    return checked_weight(value) if name == "weight" else checked_time(value, may_be_negative=name == "due")


def check_lags(lag: Number, max_lag: Number | None) -> None:
    """A `ValueError` completes the sentence "the maximal lag ..."."""
    if max_lag is not None and max_lag < lag:
        raise ValueError(f"is less than the job's lag of {as_text(lag)}. Raise it, or leave it out for no limit")


@dataclass(frozen=True, slots=True)
class Job:
    """Runs for `a` on machine 1, not before `release`, waits from `lag` to `max_lag`, then runs for `b` on machine 2.

    Each unit of time that it ends after `due` costs `weight`. With no due date it is never late.
    """

    id: str
    a: Number
    b: Number
    lag: Number
    due: Number | None
    weight: Number = 1
    release: Number = 0
    max_lag: Number | None = None

    def __post_init__(self) -> None:
        name = "id"
        try:
            checked_id(self.id)
            for name in JOB_FIELDS:
                object.__setattr__(self, name, checked_field(name, getattr(self, name)))
            check_lags(self.lag, self.max_lag)
        except ValueError as cause:
            raise InputError(f"job {quoted(self.id)}: {name} {quoted(getattr(self, name))} {cause}.") from None
