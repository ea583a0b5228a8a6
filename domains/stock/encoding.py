"""The general model: a variable for each working's unit, and each unit's flow through the places."""

from __future__ import annotations

import random
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from planloom.core import Codes, Constraint, Encoding, Expression, Literal, Model, Plan, Sum, Var, between, total
from planloom.domains.stock.fleet import DAY, NEVER, Inspection, Unit, Working
from planloom.domains.stock.narrowing import Narrowing
from planloom.domains.stock.network import Network, Stop
from planloom.domains.stock.schedule import Path, Schedule, meetings


class Presence:
    """One unit at one place. Its start there, plus arrivals, less departures, is 1 while it stands there, else 0."""

    def __init__(self, starts_here: bool) -> None:
        self.arrivals: list[tuple[Working, Literal]] = []
        self.departures: list[tuple[Working, Literal]] = []
        self.latest: Sum = total([int(starts_here)])
        # The count at some times, with how many arrivals and departures it takes in.
        self._marks: list[tuple[int, Sum, int, int]] = [(-NEVER, self.latest, 0, 0)]

    def mark(self, level: Expression) -> None:
        """Give the count so far a short name."""
        self.latest = total([level])
        self._marks.append((self.departures[-1][0].departs, self.latest, len(self.arrivals), len(self.departures)))

    def throughout(self, start: int, end: int) -> Sum:
        """1 if the unit stands here from `start` to `end`, else less."""
        _, level, arrived, left = self._marks[bisect_right(self._marks, start, key=lambda mark: mark[0]) - 1]
        arrivals = (runs for working, runs in self.arrivals[arrived:] if working.arrives <= start)
        return (
            level + total(arrivals) - total(runs for working, runs in self.departures[left:] if working.departs < end)
        )


class Connected(Constraint):
    """A unit's path has no break. However many it has, that is one violation."""

    def __init__(self, encoding: StockModel, unit: Unit, parts: Sequence[Constraint]) -> None:
        self._encoding, self._unit, self._parts = encoding, unit, parts

    @property
    def variables(self) -> Sequence[Var]:
        return list(dict.fromkeys(variable for part in self._parts for variable in part.variables))

    def holds(self, codes: Codes) -> bool:
        return all(part.holds(codes) for part in self._parts)

    def decompose(self, model: Model) -> Iterable[Constraint]:
        return self._parts

    def violation(self, model: Model) -> Expression:
        return total(~condition for condition in self._encoding.if_connected(self._unit))


class StockModel(Encoding):
    """`unit_of[working.index]` takes a unit's name, or None while the working is uncovered.

    With a `narrowing`, the model counts on the rules behind it, and leaves out the pairs that it has ruled out.
    """

    def __init__(self, model: Model, network: Network, narrowing: Narrowing | None = None, covered: bool = False):
        super().__init__(model)
        self.fleet, self._network, self._narrowing = network.fleet, network, narrowing
        self.unit_of: list[Var] = []
        self._runs: list[dict[int, Literal]] = [{} for _ in self.fleet.units]
        for working in self.fleet.workings:
            units = self.fleet.members(narrowing.possible[working.index]) if narrowing else self.fleet.units
            rows = {unit.name: working.row(unit) for unit in units}
            self.unit_of.append(self.choose(rows if covered else {**rows, None: None}, str(working)))
            for unit in units:
                self._runs[unit.index][working.index] = self.unit_of[-1].among([unit.name])
        self._presence = {unit: defaultdict[str, Presence](lambda: Presence(False)) for unit in self.fleet.units}
        self._levels: dict[Unit, list[Sum]] = {unit: [] for unit in self.fleet.units}
        self._conditions: dict[Unit, list[Literal]] = {}
        self._works: dict[tuple[Unit, int], Literal] = {}
        self.connections = {unit: Connected(self, unit, list(self._flow(unit))) for unit in self.fleet.units}

    def runs(self, unit: Unit, working: Working) -> Literal:
        return self.unit_of[working.index].among([unit.name])

    def count(self, unit: Unit, workings: Iterable[int]) -> Sum:
        """How many of the workings, given by index, the unit runs."""
        own = self._runs[unit.index]
        return total(own[index] for index in workings if index in own)

    def daily(self, unit: Unit, day: int) -> Sum:
        return self.count(unit, (working.index for working in self.fleet.by_day[day]))

    def works(self, unit: Unit, day: int) -> Literal:
        if (unit, day) not in self._works:
            self._works[unit, day] = self.model.truth_of(self.daily(unit, day) >= 1)
        return self._works[unit, day]

    def distance_of(self, unit: Unit) -> Sum:
        return total(self.fleet.workings[index].distance * runs for index, runs in self._runs[unit.index].items())

    def ends_at(self, unit: Unit, place: str) -> Sum:
        return self._presence[unit][place].latest

    def chances(self, unit: Unit, inspection: Inspection, day: int) -> Iterator[Literal]:
        """One literal for each time at which the inspection could begin: at opening, or when the unit arrives."""
        earliest, latest = day * DAY + inspection.opens, day * DAY + inspection.closes - inspection.length
        for place in inspection.places if day in inspection.days else ():
            presence = self._presence[unit][place]
            arrivals = (working.arrives for working, _ in presence.arrivals if earliest < working.arrives <= latest)
            for start in sorted({earliest, *arrivals}):
                standing = presence.throughout(start, start + inspection.length)
                if standing.bounds()[1] >= 1:
                    yield self.model.truth_of(standing >= 1)

    def if_connected(self, unit: Unit) -> list[Literal]:
        """The conditions for a constraint on where the unit stands, which means nothing on a broken path."""
        if unit not in self._conditions and not self._narrowing:
            self._conditions[unit] = [self.model.truth_of(total([self.model.min_of([0, *self._levels[unit]])]) >= 0)]
        return self._conditions.get(unit, [])

    def _flow(self, unit: Unit) -> Iterator[Constraint]:
        """The unit's count stays at 0 or 1 after every stop."""
        own, workings = self._runs[unit.index], self.fleet.workings
        self._presence[unit][unit.start] = Presence(True)
        for number in sorted({ends[arc] for arc in own for ends in (self._network.tails, self._network.heads)}):
            stop = self._network.stops[number]
            presence = self._presence[unit][stop.place]
            arrivals = [(workings[arc], own[arc]) for arc in stop.arriving if arc in own]
            departures = [(workings[arc], own[arc]) for arc in stop.leaving if arc in own]
            presence.arrivals += arrivals
            presence.departures += departures
            presence.latest += total(runs for _, runs in arrivals) - total(runs for _, runs in departures)
            least, most = self._waiting(unit, stop)
            if departures and least < most:
                presence.mark(self.model.define(presence.latest))
            if departures or least == most:
                self._levels[unit].append(presence.latest)
                yield between(least, presence.latest, most)
            if least == most:
                presence.latest = total([least])

    def _waiting(self, unit: Unit, stop: Stop) -> tuple[int, int]:
        """The bounds on the unit's count after a stop, whose last arc is the wait."""
        if not self._narrowing:
            return 0, 1
        wait = stop.leaving[-1]
        return self._narrowing.sure[wait] >> unit.index & 1, self._narrowing.possible[wait] >> unit.index & 1

    def neighbourhood(self, codes: Codes, size: int, rng: random.Random) -> Sequence[Var] | None:
        """What some units run on some consecutive days."""
        fleet = self.fleet
        daily = max(1, len(fleet.workings)) / len(fleet.dates)
        fewest = min(len(fleet.dates), round(size / daily) + 1)
        days = rng.randint(fewest, len(fleet.dates))
        first = rng.randrange(len(fleet.dates) - days + 1)
        units = min(len(fleet.units), max(2, round(len(fleet.units) * size / (days * daily))))
        names = {None, *(unit.name for unit in rng.sample(fleet.units, units))}
        variables = (self.unit_of[working.index] for day in fleet.by_day[first : first + days] for working in day)
        return [variable for variable in variables if variable.value(codes) in names]

    def moves(self, codes: Codes, rng: random.Random) -> Iterable[Mapping[Var, int]]:
        """One unit exchanges its tail, or what it runs between two meetings, with each other unit."""
        paths = Schedule(self.fleet, Plan((), tuple(self.decode(codes)))).paths
        first = rng.choice(paths)
        for second in rng.sample(paths, len(paths)):
            cuts = (
                [*meetings(first, second), (len(first.workings), len(second.workings))] if second is not first else []
            )
            for at, start in enumerate(cuts[:-1]):
                for end in dict.fromkeys([cuts[at + 1], cuts[-1]]):
                    move = {
                        **self._given(first, start[0], end[0], second),
                        **self._given(second, start[1], end[1], first),
                    }
                    if move and None not in move.values():
                        yield {variable: code for variable, code in move.items() if code is not None}

    def _given(self, path: Path, start: int, end: int, taker: Path) -> dict[Var, int | None]:
        variables = (self.unit_of[working.index] for working in path.workings[start:end])
        return {variable: variable.code(taker.unit.name) for variable in variables}
