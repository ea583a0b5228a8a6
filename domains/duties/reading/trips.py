"""The table of trips."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

import attrs

from planloom.core import InputError, Record, Records, Source
from planloom.core.tables.selectors import Unreadable, weekdays
from planloom.domains.duties.reading.sheets import MOST_PLACES, TRIPS
from planloom.domains.duties.timetable import DAY, EVERY_DAY, Published, Trip, day_label, plainly


def read_trips(source: Source, nights: bool) -> dict[str, Trip]:
    """The trips by name, in order of departure. One that runs on several distinct days is NAME@DAYS on each."""
    records = source.read(TRIPS)
    trips = [_trip(record, records) for record in records]
    _reject_repeats(records, trips)
    _reject_respellings(records)
    records.raise_faults()
    days = _distinct_days({trip.weekdays for trip in trips}, nights)
    dated = [attrs.evolve(trip, weekdays=day) for trip in trips for day in days if day[0] in trip.weekdays]
    names = Counter(trip.name for trip in dated)
    dated = [
        attrs.evolve(trip, name=f"{trip.name}@{day_label(trip.weekdays)}") if names[trip.name] > 1 else trip
        for trip in dated
    ]
    named = {trip.name: trip for trip in sorted(dated, key=lambda trip: (trip.departs, trip.arrives))}
    if len(named) < len(dated):
        name = Counter(trip.name for trip in dated).most_common(1)[0][0]
        raise InputError(f"{records.origin}: '{name}' is also the name of another trip on those days; rename it")
    return named


def _trip(record: Record, records: Records) -> Trip:
    departs, arrives, days = record["departs"], record["arrives"], EVERY_DAY
    arrives += DAY * (arrives <= departs)
    if departs >= 2 * DAY:
        records.reject(record, "departs", "expected a time before 48:00, such as 8:30")
    elif not departs < arrives <= 3 * DAY:
        records.reject(record, "arrives", "expected a time after the departure, up to 72:00")
    try:
        days = tuple(sorted(set(weekdays(record["days"])))) if record["days"] else days
    except Unreadable as fault:
        records.reject(record, "days", str(fault))
    published = Published(*(record[field.name] for field in attrs.fields(Published)))
    places = record["from"], departs, record["to"], arrives
    labels = record["mode"], record["route"], record["traction"]
    return Trip(record["trip"], record["train"], *places, record["km"], published, days, *labels)


def _distinct_days(patterns: Collection[tuple[int, ...]], nights: bool) -> list[tuple[int, ...]]:
    """Weekdays with the same trips. Night duties tie each day to the next, so then all are alike or none."""
    alike = defaultdict(list)
    for weekday in EVERY_DAY:
        alike[frozenset(pattern for pattern in patterns if weekday in pattern)].append(weekday)
    return [(weekday,) for weekday in EVERY_DAY] if nights and len(alike) > 1 else list(map(tuple, alike.values()))


def _reject_repeats(records: Records, trips: Iterable[Trip]) -> None:
    rows: dict[tuple[str, int], int] = {}
    for record, trip in zip(records, trips, strict=True):
        if (first := min(rows.setdefault((trip.name, day), record.row) for day in trip.weekdays)) != record.row:
            records.reject(record, "trip", f"is also in row {first}; give each trip its own name, or other days")


def _reject_respellings(records: Records) -> None:
    """Two spellings of one place or mode would keep trips from connecting, and nothing else would show why."""
    for what, columns in (("place", ("from", "to")), ("mode", ("mode",))):
        spellings = Counter(record[column] for record in records for column in columns)
        if len(spellings) > MOST_PLACES:
            raise InputError(
                f"{records.origin}: has {len(spellings):,} {what}s, and the most is {MOST_PLACES:,}; plan it in parts"
            )
        plain = {name: plainly(name) for name in spellings}
        usual = {plain[name]: name for name, _ in reversed(spellings.most_common())}
        for record in records:
            for column in columns:
                if (name := usual[plain[record[column]]]) != record[column]:
                    remedy = f"other rows have '{name}'; spell a {what} one way, and others unlike it"
                    records.reject(record, column, remedy)
