"""Inputs that have no plan for a reason that counting or propagation shows."""

import functools
import operator
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from planloom.core import Clause, clock
from planloom.domains.stock.fleet import Fleet, count, listed
from planloom.domains.stock.narrowing import Narrowing
from planloom.domains.stock.network import Network, Shortage
from planloom.domains.stock.options import Demand, Options, narrowed

# Shrinking a conflict stops after this long, and shows what it has.
SHRINKING_SECONDS = 3.0
MOST_CLAUSES = 60


def conflicts(options: Options, limits: Mapping[str, int], turnaround: int) -> Iterator[Sequence[Clause]]:
    network = options.network
    for claim in options.choices:
        if not claim.arcs:
            yield [claim.clause]
    if network.shortages:
        yield _missing_unit(network.shortages[0], turnaround)
    else:
        yield from _end_places(network)
    yield from _distances(network.fleet, limits)
    yield from _daily_work(network.fleet, limits)
    if options.narrowing is None and not (network.shortages and options.covered):
        yield _contradiction(options)


def _missing_unit(shortage: Shortage, turnaround: int) -> Sequence[Clause]:
    working, supply = shortage.working, shortage.supply
    where = f"{working.origin} on {working.date} at {working.clock(working.departs)}"
    why = (
        f"By then {count(supply, 'unit')} started or arrived there, and as many had to leave"
        if supply
        else "No unit starts there or arrives before then"
    )
    return [
        Clause("cover", f"A unit is missing at {where}, for operation {working.operation}"),
        Clause("connection", f"{why} (with a turnaround of {clock(turnaround)})"),
    ]


def _end_places(network: Network) -> Iterator[Sequence[Clause]]:
    units = network.fleet.units
    for place, wanted in Counter(unit.end for unit in units if unit.end is not None).items():
        if wanted > (left := network.loads[network.last_arcs[place]]):
            names = listed([unit.name for unit in units if unit.end == place])
            yield [
                Clause("end_place", f"{count(wanted, 'unit')} must end at {place}: {names}"),
                Clause("cover", f"The operations leave {count(left, 'unit')} at {place} after the last date"),
            ]


def _distances(fleet: Fleet, limits: Mapping[str, int]) -> Iterator[Sequence[Clause]]:
    distance, units = sum(working.distance for working in fleet.workings), len(fleet.units)
    whole = f"all operations come to {fleet.km(distance)}"
    if (least := limits.get("min_km")) is not None and least * units > distance:
        yield [Clause("min_km", f"{count(units, 'unit')} cannot run {fleet.km(least)} each: {whole}")]
    if (most := limits.get("max_km")) is not None and most * units < distance:
        yield [
            Clause("max_km", f"{count(units, 'unit')} may run {fleet.km(most)} each"),
            Clause("cover", f"Every operation is run, and {whole}"),
        ]


def _daily_work(fleet: Fleet, limits: Mapping[str, int]) -> Iterator[Sequence[Clause]]:
    most, spare, units = limits.get("max_operations_per_day"), limits.get("max_spare_days"), len(fleet.units)
    for date, workings in zip(fleet.dates, fleet.by_day, strict=True):
        if most is not None and len(workings) > most * units:
            yield [
                Clause("max_operations_per_day", f"{count(units, 'unit')} may run {count(most, 'operation')} each"),
                Clause("cover", f"{date} has {count(len(workings), 'operation')}"),
            ]
    for first in range(len(fleet.dates) - spare) if spare is not None else ():
        days = range(first, first + (spare or 0) + 1)
        work = sum(len(fleet.by_day[day]) for day in days)
        if work < (serving := sum(unit.away.isdisjoint(days) for unit in fleet.units)):
            period = f"from {fleet.dates[first]} to {fleet.dates[days[-1]]}"
            message = f"Each of {count(serving, 'unit')} must run {period}, which has {count(work, 'operation')}"
            yield [Clause("max_spare_days", message)]


def _contradiction(options: Options) -> Sequence[Clause]:
    """Few of the demands, and cover only if it takes part, that propagation still finds impossible."""
    start, clauses = Narrowing(options.network, covered=False), []
    if narrowed(start, options.demands) is not None:
        start, clauses = Narrowing(options.network, covered=True), [Clause("cover", "Every operation has a unit")]
    needed = _needed(start, options.demands, time.monotonic() + SHRINKING_SECONDS)
    bound = (demand.units for demand in needed if demand.clause.rule != "claim")
    starts = [
        Clause("connection", f"{unit.name} starts at {unit.start}, and moves only by running operations")
        for unit in options.network.fleet.members(functools.reduce(operator.or_, bound, 0))
    ]
    clauses = [*dict.fromkeys(demand.clause for demand in needed), *clauses, *starts]
    hidden = Counter(clause.rule for clause in clauses[MOST_CLAUSES:])
    return [*clauses[:MOST_CLAUSES], *(Clause(rule, f"and {more} more like these") for rule, more in hidden.items())]


def _needed(state: Narrowing, demands: Sequence[Demand], deadline: float) -> list[Demand]:
    """QuickXplain: a part of the demands that is impossible on top of `state`, as all of them are."""
    if len(demands) <= 1 or time.monotonic() > deadline:
        return list(demands)
    first, second = demands[: len(demands) // 2], demands[len(demands) // 2 :]
    if (with_first := narrowed(state, first)) is None:
        return _needed(state, first, deadline)
    later = _needed(with_first, second, deadline)
    with_later = narrowed(state, later)
    return later if with_later is None else _needed(with_later, first, deadline) + later
