"""JSON with exact numbers, and the instance as a JSON document."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import orjson

from lagflow.instances.errors import MOST_FAULTS_LISTED, InputError, NewerFormatError, fault_list, listed, quoted, warn
from lagflow.instances.numbers import checked_time
from lagflow.instances.problem import MOST_JOBS, TIME_FIELDS, TOO_MANY_JOBS, Instance, Job, checked_id

INSTANCE_FORMAT = "lagflow-instance/1"
# Far more than 20,000 jobs and their schedule need, and few enough to parse in a second.
_MOST_VALUES = 1_000_000
_PLAIN_NUMBER = re.compile(r" *-?[0-9]{1,20}(\.[0-9]{1,20})? *")
_EXAMPLE = '{"jobs": [{"a": 3, "b": 4, "lag": 1, "due": 9}]}'


def dump_json(document: object, *, indent: bool = True) -> bytes:
    layout = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE if indent else 0
    return orjson.dumps(document, default=_exact_number, option=layout)


def parse_json(text: str, source: str) -> Any:
    """Decimals come back as `Decimal`. orjson would round them to floats, so this is the standard parser."""
    if _holds_too_many_values(text):
        raise InputError(f"{source} holds over a million values; the limit is {MOST_JOBS:,} jobs. Split it.")
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg}). Mend it there; it may be cut short.") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError(f"{source} has a number or a nesting past every limit. Check the file.") from None


def check_format(found: object, expected: str, source: str) -> None:
    if found == expected:
        return
    family, version = expected.split("/")
    other = re.fullmatch(r"(lagflow-\w+)/([0-9]{1,9})", str(found))
    if other and other[1] == family and int(other[2]) > int(version):
        raise NewerFormatError(f"{source} has the format {found}, which is newer than {expected}. Upgrade lagflow.")
    kind = family.removeprefix("lagflow-")
    raise InputError(f"{source} has the format {quoted(found)}, not {expected}. Pass a lagflow {kind} file.")


def instance_document(instance: Instance) -> dict[str, object]:
    jobs = [{"id": job.id, "a": job.a, "b": job.b, "lag": job.lag, "due": job.due} for job in instance.jobs]
    origin = {"origin": dict(instance.origin)} if instance.origin else {}
    return {"format": INSTANCE_FORMAT, "name": instance.name, "jobs": jobs, **origin}


def dump_instance(instance: Instance) -> bytes:
    """The instance's file: one job a line."""
    members = []
    for key, value in instance_document(instance).items():
        if isinstance(value, list):
            text = b"[\n" + b",\n".join(b"  " + dump_json(job, indent=False) for job in value) + b"\n ]"
        else:
            text = dump_json(value, indent=False)
        members.append(b' "%b": %b' % (key.encode(), text))
    return b"{\n" + b",\n".join(members) + b"\n}\n"


def instance_from_document(document: object, source: str, default_name: str = "instance") -> Instance:
    if isinstance(document, list):
        document = {"jobs": document}
    if not isinstance(document, dict):
        raise InputError(f"{source} is not an instance. One looks like {_EXAMPLE}.")
    check_format(document.get("format", INSTANCE_FORMAT), INSTANCE_FORMAT, source)
    entries = document.get("jobs")
    if not isinstance(entries, list) or not entries:
        raise InputError(f'{source} has no jobs: "jobs" must be a list of at least one, as in {_EXAMPLE}.')
    if len(entries) > MOST_JOBS:
        raise InputError(f"{source}: {TOO_MANY_JOBS}.")
    name, origin = document.get("name") or default_name, document.get("origin") or {}
    if not isinstance(name, str) or not isinstance(origin, dict) or not is_plain([name, origin]):
        raise InputError(f'{source}: "name" must be plain text and "origin" a plain object. Mend or remove them.')
    jobs = _jobs(entries, source)
    unknown = [key for key in document if key not in ("format", "name", "jobs", "origin")]
    unknown += dict.fromkeys(key for entry in entries for key in entry if key not in ("id", *TIME_FIELDS))
    if unknown:
        warn(f"{source}: ignored keys that lagflow does not honour: {listed(unknown, most=100)}.")
    return Instance(jobs, name, origin)


def _jobs(entries: list[object], source: str) -> list[Job]:
    jobs, faults = [], []
    numbers: dict[str, int] = {}
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, dict):
            faults.append(f"job {number}: {quoted(entry)} is not a job. Write it as in {_EXAMPLE}.")
        else:
            fields = {"id": f"J{number}", "lag": 0, **entry}
            for key in TIME_FIELDS:
                if isinstance(fields.get(key), str) and _PLAIN_NUMBER.fullmatch(fields[key]):
                    fields[key] = Decimal(fields[key])
            fields["id"] = str(fields["id"]) if type(fields["id"]) is int else fields["id"]
            try:
                jobs.append(job := Job(*(fields.get(key) for key in ("id", *TIME_FIELDS))))  # type: ignore[arg-type]
                if (first := numbers.setdefault(job.id, number)) != number:
                    faults.append(f"job {number}: the id {quoted(job.id)} repeats job {first}. Give each its own.")
            except InputError:
                faults += [f"job {number} ({quoted(fields['id'])}): {cause}." for cause in _causes(fields)]
        if len(faults) > MOST_FAULTS_LISTED:
            break
    if faults:
        raise fault_list(source, faults)
    return jobs


def _causes(fields: Mapping[str, object]) -> list[str]:
    causes = []
    for key in ("id", *TIME_FIELDS):
        try:
            if key == "id":
                checked_id(fields[key])
            else:
                checked_time(fields[key], may_be_negative=key == "due")
        except KeyError:
            causes.append(f'"{key}" is missing (it has {listed(list(fields))}). Each job needs "a", "b" and "due"')
        except ValueError as cause:
            causes.append(f'"{key}" {quoted("null" if fields[key] is None else fields[key])} {cause}')
    return causes


def _holds_too_many_values(text: str) -> bool:
    def count(part: str) -> int:
        return sum(map(part.count, ",[{"))

    if count(text) <= _MOST_VALUES:
        return False
    # Commas inside ids are not values.
    return text.count('"') > 4 * _MOST_VALUES or count(re.sub(r'"(?:[^"\\]++|\\.)*+"?', "", text)) > _MOST_VALUES


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quoted(repeated)} stands twice in one object. Keep one.")
    return members


def _exact_number(value: object) -> orjson.Fragment:
    if not isinstance(value, Decimal):
        raise TypeError
    return orjson.Fragment(str(value))


def is_plain(value: object) -> bool:
    """Whether it can be written as JSON again."""
    try:
        # The nesting leaves room for the documents that hold an instance.
        dump_json([[[value]]])
    except orjson.JSONEncodeError:
        return False
    return True
