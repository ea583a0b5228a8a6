"""Rules on inspections and workshops."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby

from planloom.core import Requirement, Rule, Violation, total
from planloom.core.words import plural
from planloom.domains.stock.encoding import StockModel
from planloom.domains.stock.fleet import NEVER, Fleet, Railway, Unit, Working
from planloom.domains.stock.schedule import Schedule


class Inspections(Rule):
    name = "inspection"
    description = "Each unit has each inspection or cleaning before it falls due by days"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        dates = problem.fleet.dates
        for inspection in problem.fleet.inspections:
            for path in schedule.connected:
                chances = path.chances(inspection).keys()
                late = [each[-1] for each in inspection.periods(path.unit, len(dates)) if chances.isdisjoint(each)]
                for days in _runs_of(late):
                    found = f"{path.unit.name} is overdue for {inspection.name} for {plural(len(days), 'day')}"
                    yield Violation(f"{found}: it was due on {dates[days[0]]}", len(days), path.rows(days))

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        dates = problem.fleet.dates
        for inspection in problem.fleet.inspections:
            for unit in problem.fleet.units:
                periods = list(inspection.periods(unit, len(dates)))
                needed = sorted({day for period in periods for day in period})
                chances = {day: total(encoding.chances(unit, inspection, day)) for day in needed}
                for period in periods:
                    done = (total(chances[day] for day in period) >= 1).only_if(*encoding.if_connected(unit))
                    when = f"from {dates[period[0]]} to {dates[period[-1]]}"
                    yield Requirement(f"{unit.name} has its {inspection.name} {when}", done)


def _runs_of(days: list[int]) -> Iterator[range]:
    for _, run in groupby(enumerate(days), lambda each: each[1] - each[0]):
        consecutive = [day for _, day in run]
        yield range(consecutive[0], consecutive[-1] + 1)


class InspectionKm(Rule):
    name = "inspection_km"
    description = "No unit runs too far between two inspections"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        fleet = problem.fleet
        for inspection, limit in ((each, each.every_distance) for each in fleet.inspections):
            for path in schedule.paths if limit else ():
                for distance, slot in path.stretches(inspection):
                    if limit and distance > limit:
                        when = f"by {slot}" if slot else f"by the end of {fleet.dates[-1]}"
                        found = f"{path.unit.name} has run {fleet.km(distance)} without {inspection.name} {when}"
                        rows = [slot.row(path.unit)] if slot else path.rows()[-1:]
                        yield Violation(f"{found}; the most is {fleet.km(limit)}", distance - limit, rows)

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        for inspection in problem.fleet.inspections:
            if limit := inspection.every_distance:
                most = f"at most {problem.fleet.km(limit)} without {inspection.name}"
                for end, distance in encoding.chains.counts(inspection):
                    who = f"{end.name} ends with" if isinstance(end, Unit) else f"A unit comes to {end} with"
                    yield Requirement(f"{who} {most}", distance <= limit)


class Workshop(Rule):
    name = "workshop"
    description = "No workshop holds more units than it has tracks"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        fleet = problem.fleet
        for (place, time), slots in rushes(fleet).items():
            rows = [slot.row(unit) for slot in slots if (unit := schedule.holders[slot.index])]
            if (excess := len(rows) - (tracks := fleet.site(place).tracks)) > 0:
                found = f"The workshop at {place} holds {len(rows)} units on {fleet.moment(time)}"
                yield Violation(f"{found}, and has {plural(tracks, 'track')}", excess, rows)

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        fleet = problem.fleet
        for (place, time), slots in rushes(fleet).items():
            tracks = fleet.site(place).tracks
            message = f"The workshop at {place} holds at most {plural(tracks, 'unit')} on {fleet.moment(time)}"
            yield Requirement(message, total(map(encoding.is_taken, slots)) <= tracks)


def rushes(fleet: Fleet) -> dict[tuple[str, int], list[Working]]:
    """By workshop and time, the slots that may be in use at once: at the last start before each that ends."""
    by_place, found = defaultdict[str, list[Working]](list), {}
    for slot in fleet.slots:
        by_place[slot.origin].append(slot)
    for place, slots in by_place.items():
        held: list[Working] = []
        for slot, following in zip(slots, [*(each.departs for each in slots[1:]), NEVER], strict=True):
            held.append(slot)
            if len(staying := [each for each in held if each.arrives > following]) < len(held):
                if len(held) > fleet.site(place).tracks:
                    found[place, slot.departs] = held
                held = staying
    return found
