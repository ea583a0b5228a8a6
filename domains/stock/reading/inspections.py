"""The tables of inspections, and the workshop slots that booked ones can take."""

import datetime
import math

from planloom.core import Record, Records, clock, require_at_most
from planloom.domains.stock.fleet import DAY, NEVER, Fleet, Inspection, Working
from planloom.domains.stock.reading.references import Tables, ending
from planloom.domains.stock.tables import MOST_JOBS, MOST_PAIRS


def read_inspections(tables: Tables, fleet: Fleet) -> list[Inspection]:
    records, history = tables.inspections, tables.inspected
    first, last = datetime.date.fromisoformat(fleet.dates[0]), dict[tuple[str, str], int]()
    counted = {(each["inspection"], each["unit"]): round(each["km"] * fleet.steps_per_km) for each in history}
    for record in (each for each in history if each["date"]):
        last[record["inspection"], record["unit"]] = day = (datetime.date.fromisoformat(record["date"]) - first).days
        if day >= 0:
            history.reject(record, "date", f"give the last time before the first date, {first}")
    by_days = {record["inspection"] for record in records if record["every_km"] is None}
    for record in [each for each in history if each["km"] and each["inspection"] in by_days][:1]:
        history.warn(record, "km", f"{record['inspection']} has no every_km, so its counts have no effect")
    inspections = []
    for record in records:
        name, opens, closes = record["inspection"], record["opens"], ending(record["opens"], record["closes"])
        _check(records, record, opens, closes)
        days = (day for day, each in enumerate(fleet.patterns) if not record["patterns"] or each in record["patterns"])
        places, km = tuple(dict.fromkeys(record["places"])), record["every_km"]
        needs_slots = bool(km) or any(fleet.site(each).tracks < NEVER or each not in fleet.places for each in places)
        if needs_slots and record["booked"] is False:
            records.reject(record, "booked", "with every_km, tracks or a workshop off the line it is always booked")
        inspections.append(
            Inspection(
                *(name, record["every_days"], places, opens, closes, record["length"], frozenset(days)),
                last=[last.get((name, unit.name), -1) for unit in fleet.units],
                every_distance=math.floor(round(km * fleet.steps_per_km, 6)) if km else None,
                counted=[counted.get((name, unit.name), 0) for unit in fleet.units],
                booked=needs_slots or bool(record["booked"]),
            )
        )
    return inspections


def _check(records: Records, record: Record, opens: int, closes: int) -> None:
    if not opens < closes <= opens + DAY:
        records.reject(record, "closes", f"it must come within 24 hours after opening at {clock(opens)}")
    elif not 0 < record["length"] <= closes - opens:
        records.reject(record, "length", f"give from 0:01 to {clock(closes - opens)}, the hours that it is open")
    if not record["places"]:
        records.reject(record, "places", "name at least one place")
    if record["every_km"] == 0:
        records.reject(record, "every_km", "give the distance between two inspections, or leave it empty")
    elif record["every_days"] is None and record["every_km"] is None:
        records.reject(record, "every_days", "give every_days, every_km or both")
    if "|" in record["inspection"]:
        records.reject(record, "inspection", "| joins lists, so a name cannot hold it")


def slots_of(fleet: Fleet, step: int, origin: str) -> list[Working]:
    """A slot starts every `step` from opening, when one before it ends, and as late as can be. Each track is a seat."""
    offered = []
    for each in (inspection for inspection in fleet.inspections if inspection.booked):
        latest = each.closes - each.length
        starts = sorted({*range(each.opens, latest, step), *range(each.opens, latest, each.length), latest})
        offered += [(each, place, starts, min(fleet.site(place).tracks, len(fleet.units))) for place in each.places]
    size = len(fleet.workings) + sum(len(each.days) * len(starts) * seats for each, _, starts, seats in offered)
    what = "operations and workshop slots (a longer inspection_step, or tracks in places, makes fewer)"
    require_at_most(origin, size, min(MOST_JOBS, MOST_PAIRS // len(fleet.units)), what)
    dated = [
        (day * DAY + start, day, f"{each.name} at {place} {clock(start)}", each, place, seats)
        for each, place, starts, seats in offered
        for day in each.days
        for start in starts
    ]
    slots: list[Working] = []
    for start, day, name, inspection, place, seats in sorted(dated, key=lambda each: each[:3]):
        end = start + inspection.length
        times = start, end, end + fleet.site(place).turnaround
        for seat in range(seats):
            index, names = len(fleet.workings) + len(slots), (fleet.dates[day], name, place, place)
            slots.append(Working(index, day, *names, *times, 0, seat, seats, inspection=inspection.name))
    return slots
