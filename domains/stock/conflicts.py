"""Inputs that have no plan for a reason that counting or propagation shows."""

import functools
import operator
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from planloom.core import Clause, Objective
from planloom.core.words import listed, plural
from planloom.domains.stock.fleet import DAY, Fleet
from planloom.domains.stock.network import Network
from planloom.domains.stock.options import Demand, Options, narrowed
from planloom.domains.stock.shortages import by_flow, missing_at_place, too_few_at_once, workshops
from planloom.domains.stock.sieve import Possibilities

# Shrinking a conflict stops after this long, and shows what it has.
SHRINKING_SECONDS = 3.0
MOST_CLAUSES = 60


def conflicts(
    options: Options, limits: Mapping[str, int], objectives: Sequence[Objective], claimed: Mapping[str, Objective]
) -> Iterator[Sequence[Clause]]:
    """`claimed` holds the limits on metrics, by the claims' texts."""
    fleet, network = options.fleet, options.network
    for claim in options.choices:
        if not claim.arcs:
            yield [claim.clause]
    for train, clauses in options.crowded:
        yield [*clauses, Clause("cover", f"{train} takes {plural(train.seats, 'unit')}")]
    if network and network.shortages:
        yield missing_at_place(fleet, network.shortages[0])
    elif network:
        yield from _end_places(network)
        yield from _fixed_stabling(fleet) if fleet.has_stabling else ()
    if options.narrowing is None or not network:
        yield from too_few_at_once(options)
    if not network or fleet.cyclic or claimed or fleet.coupling + fleet.splitting or options.narrowing is None:
        yield from by_flow(options, objectives, claimed)
    yield from _distances(fleet, limits)
    yield from _daily_work(fleet, limits)
    yield from workshops(fleet)
    if options.narrowing is None and not (options.is_short and options.covered):
        yield _contradiction(options)


def _fixed_stabling(fleet: Fleet) -> Iterator[Sequence[Clause]]:
    """With no empty runs, the timetable alone says how many units stand at a place."""
    for day in range(1, len(fleet.dates)):
        standing, night = Counter(unit.start for unit in fleet.units), day * DAY + fleet.night
        standing.update(working.destination for working in fleet.workings if working.arrives <= night)
        standing.subtract(working.origin for working in fleet.workings if working.departs <= night)
        for place, units in standing.items():
            if units > (room := fleet.site(place).stabling):
                left = f"The operations leave {plural(units, 'unit')} there on {fleet.moment(night)}"
                yield [
                    Clause("stabling", f"{place} can stable {plural(room, 'unit')}"),
                    Clause("cover", f"{left}, which is {units - room} too many, and there are no empty runs"),
                ]


def _end_places(network: Network) -> Iterator[Sequence[Clause]]:
    units = network.fleet.units
    for place, wanted in Counter(unit.end for unit in units if unit.end is not None).items():
        if wanted > (left := network.loads[network.last_arcs[place]]):
            names = listed([unit.name for unit in units if unit.end == place])
            yield [
                Clause("end_place", f"{plural(wanted, 'unit')} must end at {place}: {names}"),
                Clause("cover", f"The operations leave {plural(left, 'unit')} at {place} after the last date"),
            ]


def _distances(fleet: Fleet, limits: Mapping[str, int]) -> Iterator[Sequence[Clause]]:
    distance, units = sum(working.distance for working in fleet.workings), len(fleet.units)
    sound = sum(not unit.failed for unit in fleet.units)
    whole = f"all operations come to {fleet.km(distance)}"
    if (least := limits.get("min_km")) is not None and least * sound > distance:
        yield [Clause("min_km", f"{plural(sound, 'unit')} cannot run {fleet.km(least)} each: {whole}")]
    if (most := limits.get("max_km")) is not None and most * units < distance:
        yield [
            Clause("max_km", f"{plural(units, 'unit')} may run {fleet.km(most)} each"),
            Clause("cover", f"Every operation is run, and {whole}"),
        ]


def _daily_work(fleet: Fleet, limits: Mapping[str, int]) -> Iterator[Sequence[Clause]]:
    most, spare, units = limits.get("max_operations_per_day"), limits.get("max_spare_days"), len(fleet.units)
    for date, workings in zip(fleet.dates, fleet.by_day, strict=True):
        if most is not None and len(workings) > most * units:
            yield [
                Clause("max_operations_per_day", f"{plural(units, 'unit')} may run {plural(most, 'operation')} each"),
                Clause("cover", f"{date} has {plural(len(workings), 'operation')}"),
            ]
    for first in range(len(fleet.dates) - spare) if spare is not None else ():
        days = range(first, first + (spare or 0) + 1)
        work = sum(len(fleet.by_day[day]) for day in days)
        if work < (serving := sum(unit.away.isdisjoint(days) for unit in fleet.units)):
            period = f"from {fleet.dates[first]} to {fleet.dates[days[-1]]}"
            message = f"Each of {plural(serving, 'unit')} must run {period}, which has {plural(work, 'operation')}"
            yield [Clause("max_spare_days", message)]


def _contradiction(options: Options) -> Sequence[Clause]:
    """Few of the demands, and cover only if it takes part, that propagation still finds impossible."""
    start, clauses = options.blank(covered=False), []
    if narrowed(start, options.demands) is not None:
        start, clauses = options.blank(covered=True), [Clause("cover", "Every operation has a unit")]
    needed = _needed(start, options.demands, time.monotonic() + SHRINKING_SECONDS)
    bound = (demand.units for demand in needed if demand.clause.rule not in ("claim", "unit_type"))
    moving = "operations or empty runs" if options.fleet.empty_runs else "operations"
    starts = [
        Clause("connection", f"{unit.name} starts at {unit.start}, and moves only by running {moving}")
        for unit in options.fleet.members(functools.reduce(operator.or_, bound, 0))
    ]
    clauses = [*dict.fromkeys(demand.clause for demand in needed), *clauses, *starts]
    hidden = Counter(clause.rule for clause in clauses[MOST_CLAUSES:])
    return [*clauses[:MOST_CLAUSES], *(Clause(rule, f"and {more} more like these") for rule, more in hidden.items())]


def _needed(state: Possibilities, demands: Sequence[Demand], deadline: float) -> list[Demand]:
    """QuickXplain: a part of the demands that is impossible on top of `state`, as all of them are."""
    if len(demands) <= 1 or time.monotonic() > deadline:
        return list(demands)
    first, second = demands[: len(demands) // 2], demands[len(demands) // 2 :]
    if (with_first := narrowed(state, first)) is None:
        return _needed(state, first, deadline)
    later = _needed(with_first, second, deadline)
    with_later = narrowed(state, later)
    return later if with_later is None else _needed(with_later, first, deadline) + later
