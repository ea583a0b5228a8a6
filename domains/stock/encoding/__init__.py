"""The general model: a variable for each job's unit, and what follows from those about each unit's path."""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from planloom.core import Codes, Constraint, Expression, Literal, Model, Plan, Row, Sum, Var, total
from planloom.domains.stock.encoding.cells import Cells
from planloom.domains.stock.encoding.chains import Chains
from planloom.domains.stock.encoding.presence import Passage
from planloom.domains.stock.fleet import Fleet, Inspection, Unit
from planloom.domains.stock.links import Link
from planloom.domains.stock.network import Network
from planloom.domains.stock.schedule import Path, Schedule, meetings
from planloom.domains.stock.sieve import Possibilities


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


class StockModel(Cells):
    """Where the loads are fixed, paths are flows on the network, which propagates best. Otherwise they are `chains`."""

    def __init__(
        self, model: Model, network: Network | Fleet, narrowing: Possibilities | None = None, covered: bool = False
    ) -> None:
        self._network = network if isinstance(network, Network) else None
        super().__init__(model, network.fleet if isinstance(network, Network) else network, narrowing, covered)
        self._conditions: dict[Unit, list[Literal]] = {}
        self._works: dict[tuple[Unit, int], Literal] = {}

    @cached_property
    def chains(self) -> Chains:
        return Chains(self)

    @cached_property
    def _passages(self) -> Mapping[Unit, Passage]:
        return {unit: Passage(self, self._network, unit) for unit in self.fleet.units} if self._network else {}

    @cached_property
    def connections(self) -> Mapping[Unit, Connected]:
        return {
            unit: Connected(self, unit, self._passages[unit].parts if self._network else list(self.chains.parts(unit)))
            for unit in self.fleet.units
        }

    def daily(self, unit: Unit, day: int) -> Sum:
        return self.count(unit, (working.index for working in self.fleet.by_day[day]))

    def works(self, unit: Unit, day: int) -> Literal:
        if (unit, day) not in self._works:
            self._works[unit, day] = self.model.truth_of(self.daily(unit, day) >= 1)
        return self._works[unit, day]

    def distance_of(self, unit: Unit) -> Sum:
        return total(each.distance * self.runs(unit, each) for each in self.open_to(unit, self.fleet.workings))

    def ends_at(self, unit: Unit, place: str) -> Sum:
        if self._network:
            return self._passages[unit].ends_at(place)
        return self.chains.at_end(unit, lambda each: (each.run.destination if each.run else each.stand.place) == place)

    def chances(self, unit: Unit, inspection: Inspection, day: int) -> Iterable[Literal]:
        """At least one of these holds exactly if the unit has the inspection, or time for it, on the day."""

        def has_time(link: Link) -> bool:
            return day in dict(link.stand.chances(inspection, day + 1))

        if inspection.booked:
            slots = (each for each in self.fleet.slots if each.day == day and each.inspection == inspection.name)
            return [self.runs(unit, slot) for slot in self.open_to(unit, slots)]
        if not inspection.is_open(unit, day):
            return ()
        return self._passages[unit].chances(inspection, day) if self._network else self.chains.uses(unit, has_time)

    def if_connected(self, unit: Unit) -> list[Literal]:
        """The conditions for a constraint on where the unit stands, which means nothing on a broken path."""
        if unit not in self._conditions and not self.narrowing:
            if self._network:
                self._conditions[unit] = self._passages[unit].conditions()
            else:
                self._conditions[unit] = [self.model.all_of(map(self.model.truth_of, self.chains.parts(unit)))]
        return self._conditions.get(unit, [])

    def assign(self, rows: Iterable[Row]) -> dict[Var, int]:
        assigned = super().assign(rows := tuple(rows))
        if "chains" in vars(self) and "heirs" in vars(self.chains):
            heirs = Schedule(self.fleet, Plan((), rows)).heirs
            assigned |= {self.chains.heirs[unit]: heir.index for unit, heir in heirs.items()}
        return assigned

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
            cuts = [*meetings(first, second), (len(first.jobs), len(second.jobs))] if second is not first else []
            for at, start in enumerate(cuts[:-1]):
                for end in dict.fromkeys([cuts[at + 1], cuts[-1]]):
                    move = {
                        **self._given(first, start[0], end[0], second),
                        **self._given(second, start[1], end[1], first),
                    }
                    if move and None not in move.values():
                        yield {variable: code for variable, code in move.items() if code is not None}

    def _given(self, path: Path, start: int, end: int, taker: Path) -> dict[Var, int | None]:
        variables = (self.holder_of[job.index] for job in path.jobs[start:end])
        return {variable: variable.code(taker.unit.name) for variable in variables}
