"""A task laid out as the arrays that the kernels read."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planloom.core import CHANGES, Plan, Task
from planloom.domains.stock.fleet import NEVER, Fleet
from planloom.domains.stock.options import Demand, Options, rule_demands
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.search import arrays
from planloom.domains.stock.search.arrays import UNLIMITED, Nodes, Rules
from planloom.domains.stock.sieve import Possibilities

FAULT_OF = {
    "max_spare_days": arrays.SPARE_RUN,
    "max_operations_per_day": arrays.BUSY_DAY,
    "min_km": arrays.TOO_SHORT,
    "max_km": arrays.TOO_FAR,
    "inspection": arrays.OVERDUE,
    "inspection_km": arrays.OVERRUN,
    "coupling": arrays.HURRIED,
    "cyclic": arrays.UNMATCHED,
}
TALLY_OF = {
    "spare_days": arrays.WORKED,
    "empty_km": arrays.EMPTY_KM,
    "empty_runs": arrays.EMPTY_RUNS,
    "couplings": arrays.COUPLINGS,
    "inspections": arrays.BOOKINGS,
}


def bit_matrix(sets: Sequence[int], units: int) -> NDArray[np.uint8]:
    """Sets of units as rows of 0 and 1."""
    width = (units + 7) // 8
    packed = np.frombuffer(b"".join(each.to_bytes(width, "little") for each in sets), np.uint8)
    return np.unpackbits(packed.reshape(len(sets), width), axis=1, count=units, bitorder="little")


def bit_sets(matrix: NDArray[Any]) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(matrix, axis=1, bitorder="little")]


def nodes_of(fleet: Fleet) -> Nodes:
    number = {place: index for index, place in enumerate(fleet.places)}
    kinds = {each.name: index for index, each in enumerate(fleet.inspections)} | {"": -1}
    rows = [
        (number[j.origin], number[j.destination], j.departs, j.arrives, j.ready, j.day, j.distance, kinds[j.inspection])
        for j in fleet.jobs
    ]
    rows += [(-1, number[unit.start], -NEVER, -NEVER, -NEVER, 0, 0, -1) for unit in fleet.units]
    origin, place, *others = np.array([*rows, (-1, -1, NEVER, NEVER, NEVER, 0, 0, -1)], np.int64).T.copy()
    departs, arrives, ready, day, distance, kind = others
    sizes = len(fleet.workings), len(fleet.jobs), len(rows)
    return Nodes(origin, place, place + len(fleet.jobs), departs, arrives, ready, day, distance, kind, *sizes)


def column_arcs(options: Options) -> list[int]:
    """The arc for each column: the jobs, then the ends at each place."""
    return [*range(len(options.fleet.jobs)), *(options.end_arcs[place] for place in options.fleet.places)]


def barred_by(options: Options, narrowing: Possibilities) -> NDArray[np.uint8]:
    allowed = bit_matrix([narrowing.possible[arc] for arc in column_arcs(options)], len(options.fleet.units))
    return np.ascontiguousarray(1 - allowed.T)


def changed_pairs(fleet: Fleet, base: Plan) -> NDArray[np.int32]:
    """1 for each pair of a unit and a working that is no row of the base plan, and -1 for each slot that is one."""
    changed = np.zeros((len(fleet.units), len(fleet.jobs) + len(fleet.places)), np.int32)
    changed[:, : len(fleet.workings)] = 1
    for date, operation, name in base:
        if (train := fleet.working_named.get((date, operation))) and (unit := fleet.unit_named.get(name)):
            changed[unit.index, train.index : train.index + train.seats] = -1 if train.inspection else 0
    return changed


def active_rules(problem: Circulation, task: Task) -> dict[str, int]:
    """The rules beyond bars that count, each with its weight, or 0 if it is hard.

    A soft rule counts only if its penalty is asked for.
    """
    priced, weights = problem.penalty_metric in task.asked, task.rule_weights
    return {
        name: weights[name] or 0
        for name in problem.path_rules(task)
        if weights[name] is None or (weights[name] and priced)
    }


def rules_of(problem: Circulation, task: Task, accounts: Sequence[str]) -> tuple[Rules, dict[str, int]]:
    """The rules with no cap on any metric yet, and the tally of each metric that has one.

    `accounts` names the metric behind each of the ledger's accounts.
    """
    fleet, options, asked, active = problem.fleet, problem.options(task), task.asked, active_rules(problem, task)
    barred = barred_by(options, options.narrowing or options.demanded)
    pairs: dict[str, NDArray[np.int32]] = {}
    if problem.penalty_metric in asked:
        pairs[problem.penalty_metric] = _penalties(options, task, barred.shape)
    if task.baseline is not None and CHANGES in asked:
        pairs[CHANGES] = changed_pairs(fleet, task.baseline)
    layers, needed = list(pairs.values()), []
    for claims in _grouped(options.choices, fleet):
        layers.append(np.zeros(barred.shape, np.int32))
        needed.append(-len(claims))
        for claim in claims:
            layers[-1][_block(fleet, claim.units, claim.arcs)] = -1
    columns = TALLY_OF | {name: at for at, name in enumerate(pairs, arrays.PAIRED)}
    booked = [name for name in accounts if name not in ("", problem.penalty_metric)]
    columns |= {name: at for at, name in enumerate(booked, arrays.PAIRED + len(layers))}
    caps = np.array([*[UNLIMITED] * (arrays.PAIRED + len(pairs)), *needed, *[UNLIMITED] * len(booked)], np.int64)
    soft = np.zeros(arrays.FAULTS, np.int64)
    for name in active.keys() & FAULT_OF.keys():
        soft[FAULT_OF[name]] = active[name]
    limits = {name: limit for name, limit in problem.limits.items() if name in active}
    by_day = "spare_days" in asked or not {"max_spare_days", "max_operations_per_day", "inspection"}.isdisjoint(active)
    rules = Rules(
        barred,
        np.stack(layers, axis=2) if layers else np.zeros((*barred.shape, 0), np.int32),
        caps,
        soft,
        _steepness(fleet, task, len(caps), problem.penalty_metric in pairs),
        np.array([columns.get(name, 0) for name in accounts], np.int64),
        **_calendars(fleet, active),
        least_distance=np.array([0 if unit.failed else limits.get("min_km", 0) for unit in fleet.units], np.int64),
        most_spare=limits.get("max_spare_days", UNLIMITED),
        most_daily=limits.get("max_operations_per_day", UNLIMITED),
        most_distance=limits.get("max_km", UNLIMITED),
        least_even=0,
        most_even=UNLIMITED,
        horizon=len(fleet.dates),
        by_day=int(by_day),
        by_path=int(by_day or bool(active) or "km_spread" in asked),
    )
    return rules, columns


def _block(fleet: Fleet, units: int, columns: Sequence[int]) -> Any:
    """The index of these units' cells in these columns."""
    return np.ix_(np.array([unit.index for unit in fleet.members(units)], int), np.array(columns, int))


def _grouped(choices: Sequence[Demand], fleet: Fleet) -> list[list[Demand]]:
    """Claims for one unit in one slot are met once at most, so one tally serves them all."""
    exact, others = {}, []
    for each in choices:
        if each.units.bit_count() == 1 and len({fleet.jobs[arc].train for arc in each.arcs}) == 1:
            exact[each.arcs, each.units] = each
        else:
            others.append([each])
    return [list(exact.values()), *others] if exact else others


def _penalties(options: Options, task: Task, shape: tuple[int, ...]) -> NDArray[np.int32]:
    penalties, weights, fleet = np.zeros(shape, np.int32), task.rule_weights, options.fleet
    column_of = {arc: column for column, arc in enumerate(column_arcs(options))}
    for demand in rule_demands(fleet, options.end_arcs):
        if weight := weights.get(demand.clause.rule):
            columns = [column_of[arc] for arc in demand.arcs]
            if demand.fixed:
                penalties[:, columns] += weight
                columns, weight = [seat for column in columns for seat in fleet.jobs[column].train], -weight
            penalties[_block(fleet, demand.units, columns)] += weight
    return penalties


def typical_run(fleet: Fleet) -> float:
    return max(1.0, sum(run.distance for run in fleet.empty_runs.values()) / max(1, len(fleet.empty_runs)))


def _steepness(fleet: Fleet, task: Task, columns: int, has_penalty: bool) -> NDArray[np.float64]:
    """How much of a violation one more of each amount is: a working's distance counts for a few."""
    distance, steepness = sum(working.distance for working in fleet.workings), np.ones(columns)
    steepness[[arrays.TOO_SHORT, arrays.TOO_FAR, arrays.UNEVEN]] = 4 / max(1.0, distance / max(1, len(fleet.workings)))
    steepness[arrays.OVERRUN] = 1 / max(1.0, distance / len(fleet.units) / len(fleet.dates))
    steepness[arrays.EMPTY_KM] = 2 / typical_run(fleet)
    if has_penalty:
        steepness[arrays.PAIRED] = 1 / min(filter(None, task.rule_weights.values()), default=1)
    return steepness


def _calendars(fleet: Fleet, active: Collection[str]) -> dict[str, Any]:
    """The fields of `Rules` on days away and on inspections."""
    inspections, days, by_km = fleet.inspections, len(fleet.dates), "inspection_km" in active
    away = np.zeros((len(fleet.units), days), np.bool_)
    for unit in fleet.units:
        away[unit.index, list(unit.away)] = True
    figures = [(i.booked, i.opens, i.closes, i.length, by_km * (i.every_distance or 0)) for i in inspections]
    places = np.zeros((len(inspections), len(fleet.places)), np.bool_)
    open_days, due = (np.zeros((len(inspections), *away.shape), kind) for kind in (np.bool_, np.int32))
    for kind, inspection in enumerate(inspections):
        places[kind] = [place in inspection.places for place in fleet.places]
        open_days[kind, :, list(inspection.days)] = True
        for index, day in inspection.barred:
            open_days[kind, index, day] = False
        for unit in fleet.units if "inspection" in active else ():
            for period in inspection.periods(unit, days):
                due[kind, unit.index, period[-1]] = len(period)
    return {
        "away": away,
        "inspections": np.array(figures, np.int64).reshape(-1, 5),
        "inspected_at": places,
        "inspected_on": open_days,
        "due": due,
    }
