"""One iCalendar file for each person."""

import datetime
import hashlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from planloom.core import Result, Writer, write_text
from planloom.domains.nurse.problem import Rostering
from planloom.domains.nurse.roster import Roster

LINE_BYTES, LONGEST_FILE_NAME = 75, 60
DEVICE_NAMES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


class Calendars(Writer):
    name = "ics"
    description = "calendars/: an iCalendar file for each person, if the roster has a start date"
    domain = "nurse"

    def applies_to(self, result: Result) -> bool:
        return isinstance(problem := result.task.problem, Rostering) and problem.ward.horizon.start is not None

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        roster, folder = result.task.problem.arrange(result.plan), folder / "calendars"
        for person, name in enumerate(_file_names(each.name for each in roster.ward.people)):
            write_text(folder / f"{name}.ics", "".join(map(_folded, _calendar(roster, person))))
        return [folder]


def _file_names(names: Iterable[str]) -> Iterator[str]:
    """Names that every file system takes, and tells apart."""
    taken = set[str]()
    for name in names:
        plain = re.sub(r"[^\w-]+", "_", name)[:LONGEST_FILE_NAME].strip("_") or "staff"
        while plain.casefold() in taken or DEVICE_NAMES.fullmatch(plain):
            plain += f"-{len(taken) + 1}"
        taken.add(plain.casefold())
        yield plain


def _calendar(roster: Roster, person: int) -> Iterator[str]:
    """Times are local wherever the calendar is read. An event's UID stays the same when its shift changes."""
    ward, horizon = roster.ward, roster.ward.horizon
    name, now = ward.people[person].name, datetime.datetime.now(datetime.UTC)
    yield from ("BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Planloom//Roster//EN", f"X-WR-CALNAME:{_escaped(name)}")
    for day, number in enumerate(roster.shifts[person]):
        if not number:
            continue
        shift, key = ward.shifts[number], hashlib.sha256(f"{name} {horizon.moment(day)}".encode()).hexdigest()[:32]
        yield from ("BEGIN:VEVENT", f"UID:{key}@planloom", f"DTSTAMP:{now:%Y%m%dT%H%M%SZ}")
        if shift.start is None or shift.end is None:
            yield f"DTSTART;VALUE=DATE:{horizon.moment(day):%Y%m%d}"
            yield f"DTEND;VALUE=DATE:{horizon.moment(day + 1):%Y%m%d}"
        else:
            yield f"DTSTART:{horizon.moment(day, shift.start):%Y%m%dT%H%M%S}"
            yield f"DTEND:{horizon.moment(day, shift.end):%Y%m%dT%H%M%S}"
        yield from (f"SUMMARY:{_escaped(shift.name)}", "END:VEVENT")
    yield "END:VCALENDAR"


def _escaped(text: str) -> str:
    return re.sub(r"[\x00-\x1f]+", " ", re.sub(r"([\\;,])", r"\\\1", text))


def _folded(line: str) -> str:
    """The format limits a line's bytes, and a break must not fall inside a character."""
    parts = [""]
    for sign in line:
        if len((parts[-1] + sign).encode()) > LINE_BYTES:
            parts.append(" ")
        parts[-1] += sign
    return "".join(f"{part}\r\n" for part in parts)
