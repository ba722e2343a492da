"""Units of time in headers, and bringing different ones to the smallest."""

from collections.abc import Mapping

from lagflow.instances.errors import InputError, quoted, warn

_SPELLINGS = {
    "milliseconds": "ms msec millisecond",
    "seconds": "s sec secs second sek",
    "minutes": "m min mins minute mn minuten",
    "hours": "h hr hrs hour std stunden",
    "days": "d day tage workdays",
    "shifts": "shift",
    "weeks": "w wk wks week",
    "months": "month",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
# A day or a week is left out: a works' day may have 8, 16 or 24 hours.
_MILLISECONDS = {"milliseconds": 1, "seconds": 1000, "minutes": 60_000, "hours": 3_600_000}


def unit_named(text: str) -> str | None:
    """The first unit among the words, so that "hours from now" is hours."""
    words = [word.strip(".,()[]") for word in text.casefold().split()]
    # A single letter is a unit only at the start: "Line D" is not days.
    return next(
        (_UNITS[word] for word in words if word in _UNITS and (len(word) > 1 or word == words[0] or words[0] == "in")),
        None,
    )


def conversion_factors(notes: Mapping[str, str], source: str) -> dict[str, int]:
    """What to multiply each field by, given what its column says of its unit."""
    units = {field: unit_named(note) or note.casefold() for field, note in notes.items()}
    stated = set(units.values()) - {""}
    described = ", ".join(f"{field} in {quoted(note) if note else 'no unit'}" for field, note in notes.items())
    if len(stated) > 1 and not stated & _SPELLINGS.keys():
        warn(f"{source}: the brackets name no unit that lagflow knows ({described}); all are taken as one unit.")
    elif len(stated) > 1:
        if not set(units.values()) <= _MILLISECONDS.keys():
            raise InputError(
                f"{source} has different units: {described}. lagflow converts only seconds, minutes and hours, "
                "as a day may be 24 hours or one shift. Give every time column one of those, or all the same unit, "
                "and put nothing else in brackets."
            )
        smallest = min(stated, key=_MILLISECONDS.__getitem__)
        warn(f"{source} has different units ({described}); every time is converted to {smallest}.")
        return {field: _MILLISECONDS[unit] // _MILLISECONDS[smallest] for field, unit in units.items()}
    elif stated & _SPELLINGS.keys() and "" in units.values():
        warn(f"{source}: only some columns state a unit ({described}); all are taken as {stated.pop()}.")
    return dict.fromkeys(notes, 1)
