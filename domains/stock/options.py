"""What a task's hard rules and claims leave open. The searches and the model all start from this."""

from __future__ import annotations

import copy
import weakref
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import attrs

from planloom.core import Clause, Pattern, Plan, Task
from planloom.domains.stock.fleet import Fleet, Working
from planloom.domains.stock.narrowing import Narrowing
from planloom.domains.stock.network import Network

DATE, OPERATION, UNIT = range(3)


@attrs.frozen
class Demand:
    """The `units` stay off the arcs; or, if `fixed`, one of them is on each."""

    clause: Clause
    arcs: tuple[int, ...]
    units: int
    fixed: bool = False


class Options:
    """`demanded` is what the demands leave by themselves; `narrowing` is that propagated, or None if no plan is left.

    `choices` are the claims that propagation cannot use: one of the units runs any one of several workings.
    """

    def __init__(self, task: Task, network: Network) -> None:
        hard = {name for name, weight in task.rule_weights.items() if weight is None}
        claims = list(_claim_demands(task, network.fleet))
        self.network, self.covered = network, "cover" in hard
        self.choices = [each for each in claims if each.fixed and len(each.arcs) != 1]
        self.demands = [each for each in claims if not each.fixed or len(each.arcs) == 1]
        self.demands += [each for each in rule_demands(network) if each.clause.rule in hard]
        self.demanded = _imposed(Narrowing(network, self.covered), self.demands)
        narrowing, short = self.demanded.copy(), self.covered and network.shortages
        self.narrowing = narrowing if not short and narrowing.propagate() else None

    def returning_by(self, day: int, base: Sequence[int | None]) -> Narrowing | None:
        """What is left if the base plan holds from this day on."""
        narrowing = self.narrowing and self.narrowing.copy()
        for working, units in zip(self.network.fleet.workings, base, strict=True):
            if narrowing and working.day >= day and units is not None:
                narrowing.possible[working.index] &= units
        return narrowing if narrowing and narrowing.propagate() else None


_known: weakref.WeakKeyDictionary[Task, Options] = weakref.WeakKeyDictionary()


def options_of(task: Task, network: Network) -> Options:
    if task not in _known:
        _known[task] = Options(task, network)
    return _known[task]


def confined(task: Task, options: Options, narrowing: Narrowing) -> Task:
    """A copy of the task that is open only to the plans within the narrowing."""
    twin = attrs.evolve(task)
    _known[twin] = copy.copy(options)
    _known[twin].narrowing = narrowing
    return twin


def narrowed(start: Narrowing, demands: Iterable[Demand]) -> Narrowing | None:
    narrowing = _imposed(start, demands)
    return narrowing if narrowing.propagate() else None


def _imposed(start: Narrowing, demands: Iterable[Demand]) -> Narrowing:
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


def rule_demands(network: Network) -> Iterator[Demand]:
    for each in network.fleet.restrictions:
        yield Demand(Clause("restriction", each.text), each.workings, each.unit.bit, each.fixed)
    for unit in network.fleet.units:
        if unit.end is not None:
            elsewhere = tuple(arc for place, arc in network.last_arcs.items() if place != unit.end)
            yield Demand(Clause("end_place", f"{unit.name} ends at {unit.end}"), elsewhere, unit.bit)


def base_units(fleet: Fleet, base: Plan | None) -> list[int | None]:
    """For each working, the bit of its unit in the plan: 0 for a unit that is gone, None if it has no row."""
    units: list[int | None] = [None] * len(fleet.workings)
    for date, operation, name in base or ():
        if working := fleet.working_named.get((date, operation)):
            units[working.index] = unit.bit if (unit := fleet.unit_named.get(name)) else 0
    return units


def _claim_demands(task: Task, fleet: Fleet) -> Iterator[Demand]:
    for claim in task.claims:
        for fixed, patterns in ((True, claim.required), (False, claim.forbidden)):
            for pattern in patterns:
                workings = tuple(working.index for working in _matching(pattern, fleet))
                units = sum(unit.bit for unit in fleet.units if pattern.accepts(UNIT, unit.name))
                yield Demand(Clause("claim", claim.text), workings if units else (), units, fixed)


def _matching(pattern: Pattern, fleet: Fleet) -> Iterable[Working]:
    if (row := pattern.row) is not None:
        return filter(None, [fleet.working_named.get((row[DATE], row[OPERATION]))])
    days = (workings for date, workings in zip(fleet.dates, fleet.by_day, strict=True) if pattern.accepts(DATE, date))
    return (working for workings in days for working in workings if pattern.accepts(OPERATION, working.operation))
