"""Where and when units or workshop slots run short, and by how many."""

import functools
import operator
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

from planloom.core import Clause, Objective, clock
from planloom.core.words import listed, plural
from planloom.domains.stock.fleet import DAY, NEVER, Fleet, Inspection, Unit, Working
from planloom.domains.stock.network import Shortage
from planloom.domains.stock.options import Options, kinds

MOST_REASONS = 12


def _missing(train: Working, units: int) -> Clause:
    where = f"{train.origin} on {train.date} at {train.clock(train.departs)}"
    lacking = "A unit is" if units == 1 else f"{units} units are"
    return Clause("cover", f"{lacking} missing at {where}, for operation {train.operation}")


def missing_at_place(fleet: Fleet, shortage: Shortage) -> Sequence[Clause]:
    working, supply = shortage.working, shortage.supply
    why = (
        f"By then {plural(supply, 'unit')} started or arrived there, and as many had to leave"
        if supply
        else "No unit starts there or arrives before then"
    )
    return [
        _missing(working, shortage.missing),
        Clause("connection", f"{why} (with a turnaround of {clock(fleet.site(working.origin).turnaround)})"),
    ]


def too_few_at_once(options: Options) -> Iterator[Sequence[Clause]]:
    """Trains that run at one time and need more units than may run them: by type, then by all that bars units."""
    fleet = options.fleet
    of_types = functools.cache(fleet.of_types)
    if found := _overload(fleet, [of_types(working.types) for working in fleet.workings]):
        train, running, units = found
        types = frozenset[str]().union(*(each.types for each in running)) if units != fleet.all_units else frozenset()
        need = f"{plural(len(running), 'unit')} must be running then"
        reason = f"{need}, all {kinds(types)}" if types else need
        yield [
            _missing(train, len(running) - units.bit_count()),
            Clause("unit_type" if types else "connection", f"{reason}, and the fleet has {units.bit_count()}"),
        ]
    elif found := _overload(fleet, options.demanded.possible):
        train, running, units = found
        arcs = {working.index for working in running}
        bars = (each for each in options.demands if each.fixed or each.units & ~units)
        reasons = list(dict.fromkeys(each.clause for each in bars if not arcs.isdisjoint(each.arcs)))
        if units and len(reasons) <= MOST_REASONS and any(each.rule != "claim" for each in reasons):
            left = f"{plural(len(running), 'unit')} must be running then, and {units.bit_count()} may"
            yield [_missing(train, len(running) - units.bit_count()), *reasons, Clause("connection", left)]


def _overload(fleet: Fleet, possible: Sequence[int]) -> tuple[Working, list[Working], int] | None:
    """The first train that is one too many, the workings that are under way with it, and the units open to them."""
    running: list[Working] = []
    for train in (each for each in fleet.trains if not each.inspection):
        running = [each for each in running if each.ready > train.departs]
        running += (fleet.workings[seat] for seat in train.train)
        every = functools.reduce(operator.or_, (possible[each.index] for each in running))
        for units in (possible[train.index], every):
            within = [each for each in running if not possible[each.index] & ~units]
            if len(within) > units.bit_count():
                return train, within, units
    return None


def by_flow(
    options: Options, objectives: Sequence[Objective], claimed: Mapping[str, Objective]
) -> Iterator[list[Clause]]:
    from planloom.domains.stock.bounds import BOUNDED, LOOSE, Bounds, flow_of, terms_of
    from planloom.domains.stock.flow import UNCOVERED

    fleet, bounds, terms = options.fleet, Bounds(options, objectives), terms_of(options)
    if bounds.leading is not None:
        for text, limit in claimed.items():
            found = bounds.least(limit.name, {}) if limit.name in BOUNDED else None
            if found and (least := found[0] / bounds.scale(limit.name)) > (limit.target or 0):
                needed = f"{limit.name.replace('_', ' ')} is at least {least:,.12g}"
                yield [Clause("claim", text), Clause("cover", f"With every operation run, {needed}")]
        return
    moving = "even with empty runs" if fleet.empty_runs else "and there are no empty runs"
    reasons = [Clause("connection", f"No other unit can get there in time, {moving}")]
    counted = LOOSE
    for name, clauses in (
        ("", []),
        ("back", _failure_claims(options)),
        ("types", [Clause("unit_type", "Operations take only the types of unit that they name")]),
        ("coupling", [Clause("coupling", "Coupling and splitting take time")]),
    ):
        if name and getattr(terms, name):
            counted, reasons = counted._replace(**{name: getattr(terms, name)}), [*reasons, *clauses]
        flow = flow_of(fleet, counted)
        if (routing := flow.weighted({UNCOVERED: 1})) and (short := flow.uncovered(routing)):
            lost = sum(units for _, units in short)
            more = [Clause("cover", f"Over all dates, {plural(lost, 'row')} of the plan can have no unit")]
            yield [_missing(*short[0]), *reasons, *more * (len(short) > 1)]
            return
    yield [*_unbalanced(fleet), *_failure_claims(options)]


def _failure_claims(options: Options) -> list[Clause]:
    """Those that keep the past, or bar a unit that has failed."""
    fleet, failed = options.fleet, [unit.bit for unit in options.fleet.units if unit.failed]
    claims = (each for each in options.demands if each.clause.rule == "claim" and each.arcs)
    found = (each for each in claims if (each.arcs[0] in fleet.begun if each.fixed else each.units in failed))
    return list(dict.fromkeys(each.clause for each in found))


def _unbalanced(fleet: Fleet) -> list[Clause]:
    wanted = Counter(unit.start if fleet.cyclic else unit.end for unit in fleet.units)
    left = Counter([*(unit.start for unit in fleet.units), *(working.destination for working in fleet.workings)])
    left.subtract(working.origin for working in fleet.workings)
    short = [f"{units - left[place]} at {place}" for place, units in wanted.items() if place and units > left[place]]
    rule = Clause("end_place", "Each unit with an end place finishes there")
    if fleet.cyclic:
        rule = Clause("cyclic", "Each place ends with as many units of each type as it starts with")
    found = f"leave too few units after {fleet.dates[-1]}" + f": missing are {listed(short)}" * bool(short)
    return [
        rule,
        Clause("cover", f"The operations {found}" + ", and empty runs cannot make up for it" * bool(fleet.empty_runs)),
    ]


def workshops(fleet: Fleet) -> Iterator[Sequence[Clause]]:
    """More inspections fall due by some date than the workshop can do until then."""
    booked = [each for each in fleet.inspections if each.booked]
    due = {each: _due(fleet, each) for each in booked}
    for day, date in enumerate(fleet.dates if booked else ()):
        for each in booked:
            tracks = sum(fleet.site(place).tracks for place in each.places)
            room = tracks * ((each.closes - each.opens) // each.length) * sum(open <= day for open in each.days)
            by_days, by_km = due[each][day]
            if (needed := max(by_days, by_km)) > room:
                places, rule = listed(each.places), "inspection" if by_days >= by_km else "inspection_km"
                hours = f"{clock(each.opens)} to {clock(each.closes - DAY * (each.closes > DAY))}"
                where = f" on {plural(tracks, 'track')}" * (tracks < NEVER)
                yield [
                    Clause(rule, f"By {date}, {each.name} falls due at least {plural(needed, 'time')}"),
                    Clause(
                        "workshop",
                        f"{plural(needed - room, 'slot')} missing at {places} by {date}: "
                        f"from {hours}{where}, it can be done {plural(room, 'time')}",
                    ),
                    *[Clause("cover", "Every operation is run")] * (by_km > by_days),
                ]
        yield from _shared_tracks(fleet, day, due)


def _shared_tracks(
    fleet: Fleet, day: int, due: Mapping[Inspection, Sequence[tuple[int, int]]]
) -> Iterator[Sequence[Clause]]:
    """Several kinds that can be done at just one place take more hours than its tracks have."""
    for place, site in fleet.sites.items():
        here = [each for each in due if each.places == (place,)]
        if len(here) > 1:
            hours = max(each.closes for each in here) - min(each.opens for each in here)
            room = site.tracks * hours * sum(any(d in each.days for each in here) for d in range(day + 1))
            if (needed := sum(due[each][day][0] * each.length for each in here)) > room:
                date, names = fleet.dates[day], listed([f"{due[each][day][0]} of {each.name}" for each in here])
                lacking = f"{clock(needed - room)} hours on a track are missing at {place} by {date}"
                yield [Clause("inspection", f"By {date} these fall due: {names}"), Clause("workshop", lacking)]


def _due(fleet: Fleet, inspection: Inspection) -> list[tuple[int, int]]:
    """For each day, how many inspections at least are needed by then: for the days, and for the distance."""
    days = len(fleet.dates)
    by_days, by_km = [0] * days, [0] * days
    for unit in fleet.units:
        for day in _latest_days(inspection, unit, days):
            by_days[day] += 1
    if limit := inspection.every_distance:
        # Slots of later days begin no earlier than this day's opening time tomorrow.
        for working in fleet.workings:
            by_km[min(days - 1, max(0, (working.departs - inspection.opens) // DAY))] += working.distance
        left = sum(max(0, limit - counted) for counted in inspection.counted)
        by_km = [max(0, -((left - distance) // limit)) for distance in accumulate(by_km)]
    return list(zip(accumulate(by_days), by_km, strict=True))


def _latest_days(inspection: Inspection, unit: Unit, days: int) -> Iterator[int]:
    latest = -1
    for period in inspection.periods(unit, days):
        if latest not in period:
            yield (latest := period[-1])
