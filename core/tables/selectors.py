"""Cells that choose among known things: names, weekdays and time zones."""

import re
import zoneinfo
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from planloom.core.errors import suggest
from planloom.core.tables.kinds import TEXT, list_of
from planloom.core.tables.records import Record, Records
from planloom.core.tables.spelling import plain

__all__ = [
    "WEEKDAYS",
    "Rejected",
    "Unreadable",
    "items",
    "look_up",
    "negated",
    "read_cell",
    "read_each",
    "time_zone",
    "weekday_named",
    "weekdays",
]

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
JAPANESE_WEEKDAYS = "月火水木金土日"
Value = TypeVar("Value")
items = list_of(TEXT).parse


class Unreadable(Exception):
    """A cell that cannot be used. The text says what would be accepted."""


class Rejected(Exception):
    """A record cannot be used. The arguments are the column and the remedy."""


def read_cell(record: Record, column: str, read: Callable[[Any], Value]) -> Value:
    try:
        return read(record[column])
    except Unreadable as fault:
        raise Rejected(column, str(fault)) from None


def read_each(records: Records, read: Callable[[Record], Value]) -> list[Value]:
    """What `read` makes of each record. One that is `Rejected` is left out, and added to the table's faults."""
    found = []
    for record in records:
        try:
            found.append(read(record))
        except Rejected as fault:
            records.reject(record, *fault.args)
    return found


def look_up(name: str, known: Mapping[str, Value], what: str) -> Value:
    if name in known:
        return known[name]
    alike = [value for key, value in known.items() if key.casefold() == name.casefold()]
    if len(alike) != 1:
        raise Unreadable(f"there is no {what} '{name}'; {suggest(name, known)}")
    return alike[0]


def time_zone(name: str) -> zoneinfo.ZoneInfo:
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        known = {each: each for each in sorted(zoneinfo.available_timezones())}
        return zoneinfo.ZoneInfo(look_up(name, known, "time zone"))


def negated(text: str) -> tuple[bool, str]:
    """Whether the text begins with 'not', and the rest of it."""
    match = re.fullmatch(r"not\s+(.+)", text, re.IGNORECASE | re.DOTALL)
    return (True, match[1]) if match else (False, text)


def weekday_named(text: str) -> int | None:
    """0 for Monday; None if the text is no weekday."""
    word = plain(text).rstrip(".")
    for number, (name, sign) in enumerate(zip(WEEKDAYS, JAPANESE_WEEKDAYS, strict=True)):
        if (len(word) >= 2 and name.casefold().startswith(word)) or word in (sign, f"{sign}曜", f"{sign}曜日"):
            return number
    return None


def weekdays(text: str) -> tuple[int, ...]:
    """Weekdays in the order given; a range may wrap round, as Sat..Mon does."""
    found = []
    for item in items(text) or [text]:
        first, _, last = item.partition("..")
        start, end = weekday_named(first), weekday_named(last or first)
        if start is None or end is None:
            raise Unreadable("expected weekdays such as Sat|Sun or Mon..Fri")
        found += [(start + offset) % 7 for offset in range((end - start) % 7 + 1)]
    return tuple(found)
