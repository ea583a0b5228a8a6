"""iCalendar files, one for each person."""

import datetime
import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from planloom.core.storage.files import write_text

LONGEST_FILE_NAME = 60
DEVICE_NAMES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
# A revision's number is the seconds since then, so a later file supersedes an earlier one without having seen it.
FIRST_REVISION = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)


@attrs.frozen
class CalendarEvent:
    """`key` tells a person's events apart and outlasts a repair, as the date does. Plain dates fill whole days, up to
    but not including `end`. Times without a zone are local wherever the calendar is read."""

    key: str
    title: str
    start: datetime.date
    end: datetime.date
    note: str = ""


def write_calendars(
    folder: Path,
    events: Mapping[str, Sequence[CalendarEvent]],
    former: Mapping[str, Sequence[CalendarEvent]] | None = None,
) -> Path:
    """Write `calendars/NAME.ics` for each person. Their `former` events that are gone are listed as cancelled, so that
    importing the file again leaves none behind."""
    folder, now = folder / "calendars", datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    for (person, own), name in zip(events.items(), file_names(events), strict=True):
        write_text(folder / f"{name}.ics", _calendar(person, own, (former or {}).get(person, ()), now))
    return folder


def file_names(names: Iterable[str]) -> Iterator[str]:
    """Names that every file system takes, and tells apart."""
    taken = set[str]()
    for name in names:
        plain = re.sub(r"[^\w-]+", "_", name)[:LONGEST_FILE_NAME].strip("_") or "staff"
        while plain.casefold() in taken or DEVICE_NAMES.fullmatch(plain):
            plain += f"-{len(taken) + 1}"
        taken.add(plain.casefold())
        yield plain


def _calendar(
    person: str, events: Sequence[CalendarEvent], former: Sequence[CalendarEvent], now: datetime.datetime
) -> str:
    import icalendar

    calendar, kept = icalendar.Calendar(), {event.key for event in events}
    for name, text in (("version", "2.0"), ("prodid", "-//Planloom//Roster//EN"), ("x-wr-calname", _plain(person))):
        calendar.add(name, text)
    for event in [*events, *(each for each in former if each.key not in kept)]:
        properties = {
            "uid": hashlib.sha256(f"{person} {event.key}".encode()).hexdigest()[:32] + "@planloom",
            "dtstamp": now,
            "sequence": int((now - FIRST_REVISION).total_seconds()),
            "dtstart": _universal(event.start),
            "dtend": _universal(event.end),
            "summary": _plain(event.title),
            "description": _plain(event.note),
            "status": "CONFIRMED" if event.key in kept else "CANCELLED",
        }
        calendar.add_component(entry := icalendar.Event())
        for name, value in properties.items():
            if value:
                entry.add(name, value)
    if not calendar.subcomponents:
        # A calendar must hold some component. This one shows nothing.
        calendar.add_component(icalendar.Timezone.from_tzid("UTC"))
    return str(calendar.to_ical().decode())


def _universal(moment: datetime.date) -> datetime.date:
    return moment.astimezone(datetime.UTC) if isinstance(moment, datetime.datetime) and moment.tzinfo else moment


def _plain(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)
