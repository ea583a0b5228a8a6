"""A plan as each unit's path, which is how rules, metrics and views read it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

import attrs

from planloom.core import Plan, Row, suggest
from planloom.domains.stock.fleet import DAY, NEVER, Fleet, Inspection, Unit, Working


@attrs.frozen
class Stand:
    """A unit at a place, between two workings."""

    place: str
    start: int
    end: int


@attrs.frozen(eq=False, slots=False)
class Path:
    """One unit's workings, in order of departure."""

    unit: Unit
    workings: Sequence[Working]

    @cached_property
    def breaks(self) -> list[tuple[Working | None, Working]]:
        """Each working that the unit cannot reach, after the one before it."""
        breaks: list[tuple[Working | None, Working]] = []
        before, place, ready = None, self.unit.start, -NEVER
        for working in self.workings:
            if working.origin != place or working.departs < ready:
                breaks.append((before, working))
            before, place, ready = working, working.destination, working.ready
        return breaks

    @cached_property
    def daily(self) -> Counter[int]:
        """How many workings it has on each day."""
        return Counter(working.day for working in self.workings)

    @property
    def distance(self) -> int:
        return sum(working.distance for working in self.workings)

    @property
    def end(self) -> str:
        return self.workings[-1].destination if self.workings else self.unit.start

    def rows(self, days: range | None = None) -> list[Row]:
        return [working.row(self.unit) for working in self.workings if days is None or working.day in days]

    def is_spare(self, day: int) -> bool:
        return day not in self.daily and day not in self.unit.away

    def stands(self) -> Iterator[Stand]:
        place, since = self.unit.start, -NEVER
        for working in self.workings:
            yield Stand(place, since, working.departs)
            place, since = working.destination, working.arrives
        yield Stand(place, since, NEVER)

    def chances(self, inspection: Inspection, days: int) -> dict[int, Stand]:
        """For each day on which the unit stands long enough for the inspection, the earliest time for it."""
        found: dict[int, Stand] = {}
        for stand in (each for each in self.stands() if each.place in inspection.places):
            for day in range(max(0, (stand.start - inspection.closes) // DAY), min(days, stand.end // DAY + 1)):
                start = max(stand.start, day * DAY + inspection.opens)
                end = start + inspection.length
                if day in inspection.days and end <= min(stand.end, day * DAY + inspection.closes):
                    found.setdefault(day, Stand(stand.place, start, end))
        return found

    def visits(self, inspection: Inspection, days: int) -> dict[int, Stand]:
        """The chances that are used: each as late as possible, which makes them fewest."""
        chances, used = self.chances(inspection, days), dict[int, Stand]()
        for period in inspection.periods(self.unit, days):
            if used.keys().isdisjoint(period) and (open_days := chances.keys() & period):
                used[max(open_days)] = chances[max(open_days)]
        return used


class Schedule:
    """`units` holds the unit of each working, or None. `faults` are the rows that could not be placed, with why."""

    def __init__(self, fleet: Fleet, plan: Plan) -> None:
        self.units: list[Unit | None] = [None] * len(fleet.workings)
        self.faults: list[tuple[Row, str]] = []
        named_workings, named_units = fleet.working_named, fleet.unit_named
        for row in plan:
            date, operation, name = row
            working, unit = named_workings.get((date, operation)), named_units.get(name)
            if working is None:
                reason = "has no operation" if date in fleet.dates else "is not in the calendar, so it has no"
                self.faults.append((row, f"{date} {reason} {operation}"))
            elif unit is None:
                hint = f"; {suggest(name, named_units)}" if len(self.faults) < 5 else ""
                self.faults.append((row, f"{working}: there is no unit '{name}'{hint}"))
            elif (other := self.units[working.index]) is not None:
                self.faults.append((row, f"{working} is given twice, to {other.name} and to {name}"))
            else:
                self.units[working.index] = unit
        own: list[list[Working]] = [[] for _ in fleet.units]
        for working, unit in zip(fleet.workings, self.units, strict=True):
            if unit is not None:
                own[unit.index].append(working)
        self.paths = [Path(unit, workings) for unit, workings in zip(fleet.units, own, strict=True)]

    @property
    def connected(self) -> list[Path]:
        """The paths without a break. On any other, nobody can say where the unit stands."""
        return [path for path in self.paths if not path.breaks]


def greedy_rows(fleet: Fleet) -> Iterator[Row]:
    """Each working in turn goes to a unit that stands ready. This covers them all whenever any plan does."""
    standing: dict[str, list[tuple[int, Unit]]] = {place: [] for place in fleet.places}
    for unit in fleet.units:
        standing[unit.start].append((-NEVER, unit))
    for working in fleet.workings:
        here = standing[working.origin]
        if here and (first := min(here, key=lambda each: each[0]))[0] <= working.departs:
            here.remove(first)
            standing[working.destination].append((working.ready, first[1]))
            yield working.row(first[1])


def meetings(first: Path, second: Path) -> Iterator[tuple[int, int]]:
    """Where two units can exchange their tails: how many workings each has run by then."""

    def waits(path: Path) -> list[tuple[str, int, int]]:
        ready = [-NEVER, *(working.ready for working in path.workings)]
        return [(stand.place, since, stand.end) for stand, since in zip(path.stands(), ready, strict=True)]

    others = waits(second)
    for own_count, (place, ready, leaves) in enumerate(waits(first)):
        for other_count, (other_place, other_ready, other_leaves) in enumerate(others):
            if place == other_place and ready <= other_leaves and other_ready <= leaves:
                yield own_count, other_count
