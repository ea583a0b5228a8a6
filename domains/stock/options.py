"""What a task's hard rules and claims leave open. The searches and the model all start from this."""

from __future__ import annotations

import copy
import weakref
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import attrs

from planloom.core import Clause, Pattern, Plan, Task
from planloom.core.words import listed
from planloom.domains.stock.fleet import Fleet, Working
from planloom.domains.stock.narrowing import Narrowing
from planloom.domains.stock.network import Network
from planloom.domains.stock.sieve import Possibilities, Sieve

DATE, OPERATION, UNIT = range(3)
Open = TypeVar("Open", bound=Possibilities)


@attrs.frozen
class Demand:
    """The `units` stay off the arcs; or, if `fixed`, one of them is on each."""

    clause: Clause
    arcs: tuple[int, ...]
    units: int
    fixed: bool = False


class Options:
    """`demanded` is what the demands leave by themselves; `narrowing` is that propagated, or None if no plan is left.

    `choices` are the claims that propagation cannot use: one of the units takes any one of several jobs. `crowded` has
    the demands on each train that is to take more units than it has seats. `network` is None if loads are open.
    """

    def __init__(self, task: Task, fleet: Fleet, network: Network | None) -> None:
        self.hard = {name for name, weight in task.rule_weights.items() if weight is None}
        self.fleet, self.network, self.covered = fleet, network, "cover" in self.hard
        self.end_arcs = network.last_arcs if network else {p: n for n, p in enumerate(fleet.places, len(fleet.jobs))}
        self.choices: list[Demand] = []
        self.demands: list[Demand] = []
        self._seated = defaultdict[int, dict[int, Clause]](dict)
        for each in _claim_demands(task, fleet):
            if each.fixed and not self._is_pin(each):
                seats = tuple(seat for arc in each.arcs for seat in fleet.jobs[arc].train)
                self.choices.append(attrs.evolve(each, arcs=seats))
            else:
                self._add(each)
        for each in rule_demands(fleet, self.end_arcs):
            if each.clause.rule in self.hard:
                self._add(each)
        seated = ((fleet.jobs[arc], list(clauses.values())) for arc, clauses in self._seated.items())
        self.crowded = [(train, clauses) for train, clauses in seated if len(clauses) > train.seats]
        self.demanded = _imposed(self.blank(self.covered), self.demands)
        narrowing, self.is_short = self.demanded.copy(), bool(network and network.shortages)
        self.narrowing = narrowing if not (self.covered and self.is_short) and narrowing.propagate() else None

    @property
    def treats_units_alike(self) -> bool:
        """Whether no demand tells units apart, except into fleets that share no work."""
        accepted = {working.types for working in self.fleet.workings}
        apart = all(accepted) and sum(map(len, accepted)) == len(frozenset[str]().union(*accepted))
        return all(not each.units or (apart and each.clause.rule == "unit_type") for each in self.demands)

    def blank(self, covered: bool) -> Possibilities:
        return Narrowing(self.network, covered) if self.network else Sieve(self.fleet, covered)

    def _is_pin(self, demand: Demand) -> bool:
        if len(demand.arcs) != 1 or (train := self.fleet.jobs[demand.arcs[0]]).inspection:
            return False
        return train.seats == 1 or demand.units.bit_count() == 1

    def _add(self, demand: Demand) -> None:
        """A train's seats are alike, so each unit that has to be on it may as well have a seat of its own."""
        if demand.fixed and self.fleet.has_coupled:
            seats = []
            for train in (self.fleet.jobs[arc] for arc in demand.arcs):
                seated = self._seated[train.index] if train.seats > 1 else {}
                seated.setdefault(demand.units, demand.clause)
                seats.append(train.index + list(seated).index(demand.units) % train.seats)
            demand = attrs.evolve(demand, arcs=tuple(seats))
        self.demands.append(demand)

    def returning_by(self, day: int, base: Sequence[int | None]) -> Possibilities | None:
        """What is left if the base plan holds from this day on."""
        narrowing = self.narrowing and self.narrowing.copy()
        for working, units in zip(self.fleet.workings, base, strict=True):
            if narrowing and working.day >= day and units is not None:
                narrowing.possible[working.index] &= units
        return narrowing if narrowing and narrowing.propagate() else None


_known: weakref.WeakKeyDictionary[Task, Options] = weakref.WeakKeyDictionary()


def options_of(task: Task, fleet: Fleet, network: Network | None) -> Options:
    if task not in _known:
        _known[task] = Options(task, fleet, network)
    return _known[task]


def confined(task: Task, options: Options, narrowing: Narrowing) -> Task:
    """A copy of the task that is open only to the plans within the narrowing."""
    twin = attrs.evolve(task)
    _known[twin] = copy.copy(options)
    _known[twin].narrowing = narrowing
    return twin


def narrowed(start: Open, demands: Iterable[Demand]) -> Open | None:
    narrowing = _imposed(start, demands)
    return narrowing if narrowing.propagate() else None


def _imposed(start: Open, demands: Iterable[Demand]) -> Open:
    narrowing, barred = start.copy(), defaultdict[tuple[int, ...], int](int)
    for demand in demands:
        if demand.fixed:
            for arc in demand.arcs:
                narrowing.possible[arc] &= demand.units
                narrowing.sure[arc] |= demand.units if demand.units.bit_count() == 1 else 0
        else:
            barred[demand.arcs] |= demand.units  # units often share a list, which is then gone through once
    possible = narrowing.possible
    for arcs, units in barred.items():
        for arc in arcs:
            possible[arc] &= ~units
    return narrowing


def rule_demands(fleet: Fleet, end_arcs: Mapping[str, int]) -> Iterator[Demand]:
    """A fixed demand names each train by its first seat."""
    for each in fleet.restrictions:
        yield Demand(Clause("restriction", each.text), each.workings, each.unit.bit, each.fixed)
    for unit in fleet.units:
        if unit.end is not None:
            far = (arc for at, arc in end_arcs.items() if at != unit.end and (at, unit.end) not in fleet.empty_runs)
            yield Demand(Clause("end_place", f"{unit.name} ends at {unit.end}"), tuple(far), unit.bit)
    typed = defaultdict[tuple[str, frozenset[str]], list[int]](list)
    for working in (each for each in fleet.workings if each.types):
        typed[working.operation, working.types].append(working.index)
    others = {types: fleet.all_units & ~fleet.of_types(types) for _, types in dict.fromkeys(typed)}
    for (operation, types), arcs in typed.items():
        yield Demand(Clause("unit_type", f"{operation} takes only {kinds(types)}"), tuple(arcs), others[types])


def kinds(types: frozenset[str]) -> str:
    return f"units of type {listed(sorted(types)).replace(', ', ' or ')}"


def base_units(fleet: Fleet, base: Plan | None) -> list[int | None]:
    """For each working, the bits of its train's units in the plan, less those that are gone; None if it lacks rows."""
    units, rows = [0] * len(fleet.jobs), [0] * len(fleet.jobs)
    for date, operation, name in base or ():
        if train := fleet.working_named.get((date, operation)):
            units[train.index] |= unit.bit if (unit := fleet.unit_named.get(name)) else 0
            rows[train.index] += 1
    firsts = ((working.index - working.seat, working.seats) for working in fleet.workings)
    return [units[first] if rows[first] >= seats else None for first, seats in firsts]


def _claim_demands(task: Task, fleet: Fleet) -> Iterator[Demand]:
    for claim in task.claims:
        for fixed, patterns in ((True, claim.required), (False, claim.forbidden)):
            for pattern in patterns:
                trains = matching_trains(pattern, fleet)
                arcs = tuple(seat for train in trains for seat in (train.train[:1] if fixed else train.train))
                units = sum(unit.bit for unit in fleet.units if pattern.accepts(UNIT, unit.name))
                yield Demand(Clause("claim", claim.text), arcs if units else (), units, fixed)


def matching_trains(pattern: Pattern, fleet: Fleet) -> Iterable[Working]:
    if (row := pattern.row) is not None:
        return filter(None, [fleet.working_named.get((row[DATE], row[OPERATION]))])
    dates = {date for date in fleet.dates if pattern.accepts(DATE, date)}
    return (train for train in fleet.trains if train.date in dates and pattern.accepts(OPERATION, train.operation))
