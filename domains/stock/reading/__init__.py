"""From the tables to a fleet."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from planloom.core import InputError, Record, Records, Source, require_at_most
from planloom.core.tables.records import raise_faults
from planloom.domains.stock.fleet import DAY, NEVER, EmptyRun, Fleet, Site, Unit, Working
from planloom.domains.stock.reading.inspections import read_inspections, slots_of
from planloom.domains.stock.reading.references import Tables, check_names, daily_operations, ending
from planloom.domains.stock.reading.restrictions import days_away, read_restrictions
from planloom.domains.stock.tables import MOST_DAYS, MOST_JOBS, MOST_PAIRS, MOST_PLACES, SHEETS


def read_fleet(source: Source, settings: Mapping[str, Any]) -> Fleet:
    tables = Tables(*(source.read(sheet) for sheet in SHEETS))
    raise_faults(*tables)
    calendar, units = tables.calendar, tables.units
    if not calendar.rows or len(calendar) > MOST_DAYS:
        raise InputError(f"{calendar.origin}: has {len(calendar)} dates; list from 1 to {MOST_DAYS}")
    if not units.rows:
        raise InputError(f"{units.origin}: has no units; add a row for each")
    _check_settings(source.origin, settings)
    calendar.rows.sort(key=lambda record: record["date"])
    dates = [record["date"] for record in calendar]
    away = days_away(tables.restrictions, dates)
    daily = daily_operations(calendar, tables.operations)
    _check_size(source.origin, tables, daily)
    check_names(tables, settings["cyclic"])
    raise_faults(*tables)

    fleet = Fleet(
        [
            Unit(index, each["unit"], each["start"], each["end"], frozenset(away[each["unit"]]), each["type"])
            for index, each in enumerate(units)
        ],
        dates,
        [record["pattern"] for record in calendar],
        (),
        (),
        (),
        _steps_per_km([record["km"] for record in (*tables.operations, *tables.empty_runs)]),
        sites={record["place"]: _site(record, settings["turnaround"]) for record in tables.places},
        usual_site=Site(settings["turnaround"]),
        coupling=settings["coupling_time"],
        splitting=settings["splitting_time"],
        night=settings["stabled_at"] % DAY,
        cyclic=settings["cyclic"],
    )
    fleet = attrs.evolve(fleet, workings=_workings(daily, fleet))
    fleet = attrs.evolve(fleet, inspections=read_inspections(tables, fleet))
    raise_faults(*tables)
    fleet = attrs.evolve(fleet, slots=slots_of(fleet, settings["inspection_step"], source.origin))
    fleet = attrs.evolve(
        fleet,
        restrictions=read_restrictions(tables.restrictions, fleet),
        empty_runs=_empty_runs(tables.empty_runs, fleet),
    )
    raise_faults(*tables)
    return fleet


def _check_settings(origin: str, settings: Mapping[str, Any]) -> None:
    least, most = settings["min_km"], settings["max_km"]
    if least is not None and most is not None and least > most:
        raise InputError(f"{origin}, rules: min_km {least:g} is above max_km {most:g}; lower it")
    if not settings["inspection_step"]:
        raise InputError(f"{origin}, rules: inspection_step is 0:00; give the time between two starts, such as 1:00")


def _check_size(origin: str, tables: Tables, daily: Sequence[Sequence[Record]]) -> None:
    require_at_most(origin, sum(map(len, daily)), MOST_JOBS, "operations over all dates")
    size, units = sum(record["units"] for records in daily for record in records), len(tables.units)
    require_at_most(origin, size, MOST_JOBS, "operations over all dates, counting each coupled unit")
    require_at_most(origin, max(size, len(daily)) * units, MOST_PAIRS, "pairs of a unit and an operation on a date")
    if tables.empty_runs.rows:
        places = len({record[end] for record in tables.operations for end in ("from", "to")})
        require_at_most(origin, places, MOST_PLACES, "places")
        require_at_most(origin, size * places, MOST_PAIRS, "pairs of a place and an operation on a date")


def _steps_per_km(distances: Sequence[float]) -> int:
    return next((n for n in (1, 10, 100) if all(abs(km * n - round(km * n)) < 1e-6 for km in distances)), 1000)


def _site(record: Record, turnaround: int) -> Site:
    usual = {"turnaround": turnaround, "stabling": NEVER, "tracks": NEVER}
    return Site(*(value if record[name] is None else record[name] for name, value in usual.items()))


def _workings(daily: Sequence[Sequence[Record]], fleet: Fleet) -> list[Working]:
    dated = [(day * DAY + record["departs"], day, record) for day, records in enumerate(daily) for record in records]
    workings: list[Working] = []
    for departs, day, record in sorted(dated, key=lambda each: each[0]):
        arrives = day * DAY + ending(record["departs"], record["arrives"])
        names = (fleet.dates[day], record["operation"], record["from"], record["to"])
        ready, distance = arrives + fleet.site(record["to"]).turnaround, round(record["km"] * fleet.steps_per_km)
        seats, types = record["units"], frozenset(record["types"])
        for seat in range(seats):
            workings.append(Working(len(workings), day, *names, departs, arrives, ready, distance, seat, seats, types))
    return workings


def _empty_runs(records: Records, fleet: Fleet) -> dict[tuple[str, str], EmptyRun]:
    """Those between places that a unit can be at or be needed at."""
    runs, places = {}, set(fleet.places)
    for record in records:
        ends = record["from"], record["to"]
        if places.issuperset(ends) and ends[0] != ends[1]:
            runs[ends] = EmptyRun(*ends, record["duration"], round(record["km"] * fleet.steps_per_km))
    return runs
