"""A plan as each unit's path, which is how rules, metrics and views read it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import attrs

from planloom.core import Plan, Row, suggest
from planloom.core.words import plural
from planloom.domains.stock.fleet import DAY, NEVER, EmptyRun, Fleet, Inspection, Unit, Working
from planloom.domains.stock.links import Link, Stand, closing, handover, link


@attrs.frozen(eq=False, slots=False)
class Path:
    """One unit's `jobs` in order of departure: its workings and its slots in a workshop."""

    fleet: Fleet
    unit: Unit
    jobs: Sequence[Working]

    @cached_property
    def workings(self) -> Sequence[Working]:
        return [job for job in self.jobs if not job.inspection] if self.fleet.slots else self.jobs

    @cached_property
    def links(self) -> Sequence[Link]:
        """The link to each job, then that to the end."""
        sources: list[Working | Unit] = [self.unit, *self.jobs]
        links = [link(self.fleet, source, job) for source, job in zip(sources, self.jobs, strict=False)]
        return [*links, closing(self.fleet, self.unit, self.jobs[-1] if self.jobs else None)]

    @cached_property
    def breaks(self) -> list[tuple[Working | None, Working]]:
        """Each job that the unit cannot reach, after the one before it."""
        breaks: list[tuple[Working | None, Working]] = []
        before, place, ready = None, self.unit.start, -NEVER
        for job in self.jobs:
            if (job.origin != place or job.departs < ready) and link(self.fleet, before or self.unit, job).slack < 0:
                breaks.append((before, job))
            before, place, ready = job, job.destination, job.ready
        return breaks

    @cached_property
    def daily(self) -> Counter[int]:
        """How many workings it has on each day."""
        return Counter(working.day for working in self.workings)

    @property
    def distance(self) -> int:
        """Of its workings, without empty runs."""
        return sum(working.distance for working in self.workings)

    @property
    def end(self) -> str:
        place = self.jobs[-1].destination if self.jobs else self.unit.start
        return self.unit.end if self.unit.end and (place, self.unit.end) in self.fleet.empty_runs else place

    def rows(self, days: range | None = None) -> list[Row]:
        return [job.row(self.unit) for job in self.jobs if days is None or job.day in days]

    def is_spare(self, day: int) -> bool:
        return day not in self.daily and day not in self.unit.away

    def chances(self, inspection: Inspection) -> dict[int, Stand]:
        """For each day on which the unit has a slot for the inspection, or stands long enough, the earliest time."""
        if inspection.booked:
            slots = (job for job in reversed(self.jobs) if job.inspection == inspection.name)
            return {slot.day: Stand(slot.origin, slot.departs, slot.arrives) for slot in slots}
        return {
            day: Stand(each.stand.place, start, start + inspection.length)
            for each in reversed(self.links)
            for day, start in each.stand.chances(inspection, len(self.fleet.dates))
            if inspection.is_open(self.unit, day)
        }

    def visits(self, inspection: Inspection) -> dict[int, Stand]:
        """The chances that are used: each as late as possible, which makes them fewest."""
        chances, used = self.chances(inspection), dict[int, Stand]()
        if inspection.booked:
            return chances
        for period in inspection.periods(self.unit, len(self.fleet.dates)):
            if used.keys().isdisjoint(period) and (open_days := chances.keys() & period):
                used[max(open_days)] = chances[max(open_days)]
        return used

    def stretches(self, inspection: Inspection) -> Iterator[tuple[int, Working | None]]:
        """The unit's count on reaching each slot for the inspection, and at the end, empty runs included."""
        distance = inspection.counted[self.unit.index]
        for each in self.links:
            distance += each.distance
            if each.after is None or each.after.inspection == inspection.name:
                yield distance, each.after
                distance = 0
            else:
                distance += each.after.distance


# Plans that follow each other differ in few paths, and a path remembers its links.
@lru_cache(maxsize=256)
def _path(fleet: Fleet, unit: Unit, jobs: tuple[Working, ...]) -> Path:
    return Path(fleet, unit, list(jobs))


class Move(NamedTuple):
    """An empty run as it is made."""

    unit: Unit
    run: EmptyRun
    leaves: int


class Schedule:
    """`units` holds the unit of each working, or None, and `holders` that of each job. `faults` are the rows that could
    not be placed, with why."""

    def __init__(self, fleet: Fleet, plan: Plan) -> None:
        self.fleet = fleet
        self.holders: list[Unit | None] = [None] * len(fleet.jobs)
        self.faults: list[tuple[Row, str]] = []
        named_trains, named_units, holders = fleet.working_named, fleet.unit_named, self.holders
        for row in plan:
            date, operation, name = row
            train, unit = named_trains.get((date, operation)), named_units.get(name)
            if train is None:
                reason = "has no operation" if date in fleet.dates else "is not in the calendar, so it has no"
                self.faults.append((row, f"{date} {reason} {operation}"))
            elif unit is None:
                hint = f"; {suggest(name, named_units)}" if len(self.faults) < 5 else ""
                self.faults.append((row, f"{train}: there is no unit '{name}'{hint}"))
            elif (other := holders[train.index]) is None:
                holders[train.index] = unit
            elif free := [seat for seat in train.train if holders[seat] is None]:
                holders[free[0]] = unit
            elif train.seats == 1:
                self.faults.append((row, f"{train} is given twice, to {other.name} and to {name}"))
            else:
                self.faults.append((row, f"{train} takes {plural(train.seats, 'unit')}, and {name} is one too many"))
        self.units = holders[: len(fleet.workings)]
        own: list[list[Working]] = [[] for _ in fleet.units]
        for job in sorted(fleet.jobs, key=lambda job: job.departs) if fleet.slots else fleet.workings:
            if (unit := holders[job.index]) is not None:
                own[unit.index].append(job)
        self.paths = [_path(fleet, unit, tuple(jobs)) for unit, jobs in zip(fleet.units, own, strict=True)]

    @property
    def connected(self) -> list[Path]:
        """The paths without a break. On any other, nobody can say where the unit stands."""
        return [path for path in self.paths if not path.breaks]

    @cached_property
    def moves(self) -> Sequence[Move]:
        if not self.fleet.empty_runs:
            return ()
        moves = [Move(path.unit, each.run, each.leaves) for path in self.paths for each in path.links if each.run]
        for path in self.paths:
            heir, last = self.heirs.get(path.unit), path.jobs[-1] if path.jobs else None
            if heir and (run := handover(self.fleet, last or path.unit, heir.start)[1]):
                moves.append(Move(path.unit, run, last.ready if last else len(self.fleet.dates) * DAY))
        return moves

    @cached_property
    def formations(self) -> tuple[Counter[int], Counter[int]]:
        """For each coupled train, by its first seat: how many couplings come before it, and how many splits after."""
        sources, goals = set[tuple[int, int | str]](), set[tuple[int, int | None]]()
        for path in self.paths if self.fleet.has_coupled else ():
            trains = [job.index - job.seat for job in path.jobs]
            for at, job in enumerate(path.jobs):
                if job.is_coupled:
                    sources.add((trains[at], trains[at - 1] if at else path.unit.start))
                    goals.add((trains[at], trains[at + 1] if at + 1 < len(trains) else None))
        joined, parted = Counter(train for train, _ in sources), Counter(train for train, _ in goals)
        return joined - Counter(joined.keys()), parted - Counter(parted.keys())

    @cached_property
    def heirs(self) -> Mapping[Unit, Unit]:
        """In a cyclic plan, whose diagram each unit takes over: as many as can be, with the least empty running."""
        if not self.fleet.cyclic:
            return {}
        from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # type: ignore[import-untyped]

        flow, units, pairs = SimpleMinCostFlow(), self.fleet.units, []
        for path in self.paths:
            flow.set_node_supply(path.unit.index, 1)
            flow.set_node_supply(len(units) + path.unit.index, -1)
            for heir in self.paths:
                if (path.unit.type, bool(path.workings)) != (heir.unit.type, bool(heir.workings)):
                    continue
                ready, run = handover(self.fleet, path.jobs[-1] if path.jobs else path.unit, heir.unit.start)
                if ready <= heir.links[0].leaves:
                    # Distance first, then the number of runs; other things being equal, a unit keeps its diagram.
                    cost = (run.distance * (len(units) + 1) + 1 if run else 0) * (len(units) + 1) + (heir is not path)
                    flow.add_arc_with_capacity_and_unit_cost(path.unit.index, len(units) + heir.unit.index, 1, cost)
                    pairs.append((path.unit, heir.unit))
        flow.solve_max_flow_with_min_cost()
        return dict(pair for arc, pair in enumerate(pairs) if flow.flow(arc))


def greedy_rows(fleet: Fleet) -> Iterator[Row]:
    """Each working in turn goes to a unit that stands ready, which covers all if any plan without empty runs does."""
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
    """Where two units stand together, and so can exchange their tails: how many jobs each has done by then."""

    def waits(path: Path) -> list[tuple[str, int, int]]:
        ready = [(path.unit.start, -NEVER), *((job.destination, job.ready) for job in path.jobs)]
        return [(*since, end) for since, end in zip(ready, [*(job.departs for job in path.jobs), NEVER], strict=True)]

    others = waits(second)
    for own_count, (place, ready, leaves) in enumerate(waits(first)):
        for other_count, (other_place, other_ready, other_leaves) in enumerate(others):
            if place == other_place and ready <= other_leaves and other_ready <= leaves:
                yield own_count, other_count
