"""From the tables to a fleet."""

import datetime
import difflib
import functools
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from planloom.core import DATE, InputError, Record, Records, Source, clock, suggest
from planloom.domains.stock.fleet import DAY, Fleet, Inspection, Restriction, Unit, Working, listed
from planloom.domains.stock.tables import MOST_DAYS, SHEETS

# The searches keep a few numbers for each pair of a unit and a working.
MOST_PAIRS = 20_000_000
MOST_WORKINGS = 200_000


def read_fleet(source: Source, settings: Mapping[str, Any]) -> Fleet:
    tables = [source.read(sheet) for sheet in SHEETS]
    units, calendar, operations, restrictions, inspections, inspected = tables
    _raise_faults(tables)
    if not calendar.rows or len(calendar) > MOST_DAYS:
        raise InputError(f"{calendar.origin}: has {len(calendar)} dates; list from 1 to {MOST_DAYS}")
    if not units.rows:
        raise InputError(f"{units.origin}: has no units; add a row for each")
    least, most = settings["min_km"], settings["max_km"]
    if least is not None and most is not None and least > most:
        raise InputError(f"{source.origin}, rules: min_km {least:g} is above max_km {most:g}; lower it")

    calendar.rows.sort(key=lambda record: record["date"])
    dates = [record["date"] for record in calendar]
    steps = _steps_per_km([record["km"] for record in operations])
    daily = _daily_operations(calendar, operations)
    size = sum(map(len, daily))
    if size > MOST_WORKINGS or max(size, len(units), len(dates)) * len(units) > MOST_PAIRS:
        raise InputError(
            f"{source.origin}: {len(units):,} units and {size:,} operations over all dates are too many; "
            "plan a shorter period, or one line at a time"
        )
    _check_names(tables)
    _raise_faults(tables)
    fleet = Fleet(
        _units(units, restrictions, dates),
        dates,
        [record["pattern"] for record in calendar],
        _workings(daily, dates, settings["turnaround"], steps),
        (),
        (),
        steps,
    )
    fleet = attrs.evolve(
        fleet, restrictions=_restrictions(restrictions, fleet), inspections=_inspections(inspections, inspected, fleet)
    )
    _raise_faults(tables)
    return fleet


def _raise_faults(tables: Sequence[Records]) -> None:
    faults: list[str] = []
    for table in tables:
        try:
            table.raise_faults()
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)


def _steps_per_km(distances: Sequence[float]) -> int:
    return next((n for n in (1, 10, 100) if all(abs(km * n - round(km * n)) < 1e-6 for km in distances)), 1000)


def _ending(start: int, end: int) -> int:
    return end + DAY * (end <= start)


def _daily_operations(calendar: Records, operations: Records) -> list[list[Record]]:
    """For each date, the operations of its pattern and its extra runs."""
    patterns = {record["pattern"]: record["date"] for record in calendar}
    by_pattern: dict[str, list[Record]] = defaultdict(list)
    extras: dict[str, list[Record]] = defaultdict(list)
    for record in operations:
        if _ending(record["departs"], record["arrives"]) <= record["departs"]:
            operations.reject(record, "arrives", f"it must come after the departure at {clock(record['departs'])}")
        if "|" in record["operation"]:
            operations.reject(record, "operation", "| joins lists, so a name cannot hold it")
        date = None if record["pattern"] in patterns else _as_date(record["pattern"])
        (extras[date] if date else by_pattern[record["pattern"]]).append(record)
    daily = []
    for record in calendar:
        usual, extra = by_pattern.get(record["pattern"], []), extras.get(record["date"], [])
        if not usual and (meant := _misspelt(record["pattern"], list(by_pattern))):
            calendar.reject(record, "pattern", f"no operation has this pattern; did you mean '{meant}'?")
        taken = {each["operation"] for each in usual} if extra else set()
        for each in extra:
            if each["operation"] in taken:
                operations.reject(each, "operation", f"it already runs on {record['date']}; rename the extra run")
            taken.add(each["operation"])
        daily.append(usual + extra if extra else usual)
    return daily


def _as_date(text: str) -> str | None:
    try:
        return str(DATE.parse(text))
    except ValueError:
        return None


def _misspelt(pattern: str, known: Sequence[str]) -> str | None:
    """A pattern may have no operations, as on a day of closure, but not when it looks like a slip for another."""
    alike = {name.casefold(): name for name in known if re.findall(r"\d", name) == re.findall(r"\d", pattern)}
    return next((alike[name] for name in difflib.get_close_matches(pattern.casefold(), alike, 1, 0.8)), None)


def _check_names(tables: Sequence[Records]) -> None:
    units, calendar, operations, restrictions, inspections, inspected = tables
    names = [record["unit"] for record in units]
    places = [record["start"] for record in units] + [each[end] for each in operations for end in ("from", "to")]
    if not any("operations" in record.texts for record in restrictions):
        for record in [each for each in restrictions if each["kind"] != "away"][:1]:
            restrictions.reject(record, "kind", "it needs the column operations, even if that stays empty")
    restrictions.require_known("unit", names, "unit")
    restrictions.require_known("operations", (record["operation"] for record in operations), "operation")
    inspections.require_known("places", places, "place")
    inspections.require_known("patterns", (record["pattern"] for record in (*calendar, *operations)), "pattern")
    inspected.require_known("unit", names, "unit")
    inspected.require_known("inspection", (record["inspection"] for record in inspections), "inspection")


def _days(record: Record, dates: Sequence[str]) -> range:
    """The days of the calendar that a restriction covers."""
    first, last = record["date"], record["until"] or record["date"]
    return range(bisect_left(dates, first) if first else 0, bisect_right(dates, last) if last else len(dates))


def _units(units: Records, restrictions: Records, dates: Sequence[str]) -> list[Unit]:
    away = defaultdict[str, set[int]](set)
    for record in restrictions:
        if record["kind"] == "away":
            away[record["unit"]].update(_days(record, dates))
    return [
        Unit(index, record["unit"], record["start"], record["end"], frozenset(away[record["unit"]]))
        for index, record in enumerate(units)
    ]


def _workings(daily: Sequence[Sequence[Record]], dates: Sequence[str], turnaround: int, steps: int) -> list[Working]:
    dated = [(day * DAY + record["departs"], day, record) for day, records in enumerate(daily) for record in records]
    workings = []
    for index, (departs, day, record) in enumerate(sorted(dated, key=lambda each: each[0])):
        arrives = day * DAY + _ending(record["departs"], record["arrives"])
        names = (dates[day], record["operation"], record["from"], record["to"])
        workings.append(
            Working(index, day, *names, departs, arrives, arrives + turnaround, round(record["km"] * steps))
        )
    return workings


def _restrictions(records: Records, fleet: Fleet) -> list[Restriction]:
    @functools.cache
    def workings(days: range, operations: tuple[str, ...], named: bool) -> tuple[int, ...]:
        names = set(operations)
        return tuple(each.index for day in days for each in fleet.by_day[day] if (each.operation in names) == named)

    restrictions = []
    for record in records:
        kind, operations, days = record["kind"], record["operations"], _days(record, fleet.dates)
        chosen = workings(days, operations, kind in ("never", "must"))
        if record["date"] and record["until"] and record["until"] < record["date"]:
            records.reject(record, "until", f"it comes before the date {record['date']}; swap the two")
        elif kind == "away" and operations:
            records.reject(record, "operations", "a unit that is away runs nothing; leave this empty")
        elif kind == "must" and days and record["date"] and not record["until"] and len(chosen) < len(set(operations)):
            running = [each.operation for each in fleet.by_day[days[0]]]
            idle = next(name for name in operations if name not in running)
            records.reject(record, "operations", f"{idle} does not run on {record['date']}; {suggest(idle, running)}")
        elif chosen:
            restrictions.append(Restriction(fleet.unit_named[record["unit"]], chosen, kind == "must", _words(record)))
    return restrictions


def _words(record: Record) -> str:
    unit, names, first, last = record["unit"], listed(record["operations"]), record["date"], record["until"]
    what = {
        "only": f"runs only {names}" if names else "stays spare",
        "never": f"never runs {names}",
        "must": f"must run {names}",
        "away": "is out of service",
    }[record["kind"]]
    when = (
        f" from {first} to {last}" if first and last else f" on {first}" if first else f" until {last}" if last else ""
    )
    return f"{unit} {what}{when}"


def _inspections(records: Records, history: Records, fleet: Fleet) -> list[Inspection]:
    first, last = datetime.date.fromisoformat(fleet.dates[0]), dict[tuple[str, str], int]()
    for record in history:
        last[record["inspection"], record["unit"]] = day = (datetime.date.fromisoformat(record["date"]) - first).days
        if day >= 0:
            history.reject(record, "date", f"give the last time before the first date, {first}")
    inspections = []
    for record in records:
        name, opens, closes = record["inspection"], record["opens"], _ending(record["opens"], record["closes"])
        if not opens < closes <= opens + DAY:
            records.reject(record, "closes", f"it must come within 24 hours after opening at {clock(opens)}")
        elif not 0 < record["length"] <= closes - opens:
            records.reject(record, "length", f"give from 0:01 to {clock(closes - opens)}, the hours that it is open")
        if not record["places"]:
            records.reject(record, "places", "name at least one place")
        days = (day for day, each in enumerate(fleet.patterns) if each in (record["patterns"] or fleet.patterns))
        done = [last.get((name, unit.name), -1) for unit in fleet.units]
        places = tuple(dict.fromkeys(record["places"]))
        inspections.append(
            Inspection(name, record["every_days"], places, opens, closes, record["length"], frozenset(days), done)
        )
    return inspections
