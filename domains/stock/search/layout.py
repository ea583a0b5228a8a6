"""A task laid out as the arrays that the kernels read."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planloom.core import CHANGES, Plan, Task
from planloom.domains.stock.fleet import NEVER, Fleet
from planloom.domains.stock.narrowing import Narrowing
from planloom.domains.stock.options import rule_demands
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.search import paths
from planloom.domains.stock.search.paths import Nodes, Rules

UNLIMITED = 2**60
FAULT_OF = {
    "max_spare_days": paths.SPARE_RUN,
    "max_operations_per_day": paths.BUSY_DAY,
    "min_km": paths.TOO_SHORT,
    "max_km": paths.TOO_FAR,
    "inspection": paths.OVERDUE,
}


def bit_matrix(sets: Sequence[int], units: int) -> NDArray[np.uint8]:
    """Sets of units as rows of 0 and 1."""
    width = (units + 7) // 8
    packed = np.frombuffer(b"".join(each.to_bytes(width, "little") for each in sets), np.uint8)
    return np.unpackbits(packed.reshape(len(sets), width), axis=1, count=units, bitorder="little")


def bit_sets(matrix: NDArray[Any]) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(matrix, axis=1, bitorder="little")]


def nodes_of(problem: Circulation) -> Nodes:
    fleet, number = problem.fleet, {place: index for index, place in enumerate(problem.fleet.places)}
    rows = [(number[w.origin], number[w.destination], w.departs, w.ready, w.day, w.distance) for w in fleet.workings]
    rows += [(-1, number[unit.start], -NEVER, -NEVER, 0, 0) for unit in fleet.units]
    origin, place, departs, ready, day, distance = np.array([*rows, (-1, -1, NEVER, NEVER, 0, 0)], np.int64).T.copy()
    workings, turnaround = len(fleet.workings), problem.settings["turnaround"]
    return Nodes(origin, place, place + workings, departs, ready, day, distance, workings, len(rows), turnaround)


def column_arcs(problem: Circulation) -> list[int]:
    """The network's arc for each column: the workings, then the ends at each place."""
    return [*range(len(problem.fleet.workings)), *(problem.network.last_arcs[place] for place in problem.fleet.places)]


def barred_by(problem: Circulation, narrowing: Narrowing) -> NDArray[np.uint8]:
    allowed = bit_matrix([narrowing.possible[arc] for arc in column_arcs(problem)], len(problem.fleet.units))
    return np.ascontiguousarray(1 - allowed.T)


def wished_units(fleet: Fleet, plan: Plan | None) -> NDArray[np.int64]:
    """Each working's unit in a plan, or -1."""
    wished = [-1] * len(fleet.workings)
    for date, operation, name in plan or ():
        if (working := fleet.working_named.get((date, operation))) and (unit := fleet.unit_named.get(name)):
            wished[working.index] = unit.index
    return np.array(wished, np.int64)


def changed_pairs(problem: Circulation, base: Plan) -> NDArray[np.int32]:
    """1 for each pair of a unit and a working that is no row of the base plan."""
    fleet = problem.fleet
    changed = np.zeros((len(fleet.units), len(fleet.workings) + len(fleet.places)), np.int32)
    changed[:, : len(fleet.workings)] = 1
    for date, operation, name in base:
        if (working := fleet.working_named.get((date, operation))) and (unit := fleet.unit_named.get(name)):
            changed[unit.index, working.index] = 0
    return changed


def rules_of(problem: Circulation, task: Task, narrowing: Narrowing) -> tuple[Rules, dict[str, int]]:
    """The rules with no cap on any metric yet, and the column of each metric that is a sum over pairs."""
    fleet, weights, barred = problem.fleet, task.rule_weights, barred_by(problem, narrowing)
    asked = {each.name for each in (*task.objectives, *task.limits)}
    pairs: dict[str, NDArray[np.int32]] = {}
    if problem.penalty_metric in asked:
        pairs[problem.penalty_metric] = _penalties(problem, task, barred.shape)
    # A soft rule is of no account unless its penalty is asked for.
    active = [name for name in problem.path_rules(task) if weights[name] is None or (weights[name] and pairs)]
    if task.baseline is not None and CHANGES in asked:
        pairs[CHANGES] = changed_pairs(problem, task.baseline)
    layers = list(pairs.values())
    for claim in problem.options(task).choices:
        layers.append(np.zeros(barred.shape, np.int32))
        layers[-1][np.ix_([unit.index for unit in fleet.members(claim.units)], claim.arcs)] = -1
    caps = np.full(paths.PAIRED + len(layers), UNLIMITED, np.int64)
    caps[paths.PAIRED + len(pairs) :] = -1
    soft = np.zeros(paths.FAULTS, np.int64)
    for name in active:
        soft[FAULT_OF[name]] = weights[name] or 0
    limits = {name: limit for name, limit in problem.limits.items() if name in active}
    by_day = "spare_days" in asked or any(name not in ("min_km", "max_km") for name in active)
    rules = Rules(
        barred,
        np.stack(layers, axis=2) if layers else np.zeros((*barred.shape, 0), np.int32),
        caps,
        soft,
        _steepness(problem, task, len(caps), problem.penalty_metric in pairs),
        **_calendars(fleet, "inspection" in active),
        most_spare=limits.get("max_spare_days", UNLIMITED),
        most_daily=limits.get("max_operations_per_day", UNLIMITED),
        least_distance=limits.get("min_km", 0),
        most_distance=limits.get("max_km", UNLIMITED),
        least_even=0,
        most_even=UNLIMITED,
        horizon=len(fleet.dates),
        by_day=by_day,
        by_path=by_day or bool(active) or "km_spread" in asked,
    )
    return rules, {name: paths.PAIRED + at for at, name in enumerate(pairs)}


def _penalties(problem: Circulation, task: Task, shape: tuple[int, ...]) -> NDArray[np.int32]:
    penalties, weights = np.zeros(shape, np.int32), task.rule_weights
    column_of = {arc: column for column, arc in enumerate(column_arcs(problem))}
    for demand in rule_demands(problem.network):
        if weight := weights.get(demand.clause.rule):
            columns = [column_of[arc] for arc in demand.arcs]
            penalties[demand.units.bit_length() - 1, columns] += -weight if demand.fixed else weight
            if demand.fixed:
                penalties[:, columns] += weight
    return penalties


def _steepness(problem: Circulation, task: Task, columns: int, has_penalty: bool) -> NDArray[np.float64]:
    """How much of a violation one more of each amount is: a working's distance counts for a few."""
    workings, steepness = problem.fleet.workings, np.ones(columns)
    typical = max(1.0, sum(working.distance for working in workings) / max(1, len(workings)))
    steepness[[paths.TOO_SHORT, paths.TOO_FAR, paths.UNEVEN]] = 4 / typical
    if has_penalty:
        steepness[paths.PAIRED] = 1 / min(filter(None, task.rule_weights.values()), default=1)
    return steepness


def _calendars(fleet: Fleet, inspected: bool) -> dict[str, Any]:
    """The fields of `Rules` on days away and on inspections."""
    inspections, days = fleet.inspections if inspected else (), len(fleet.dates)
    away = np.zeros((len(fleet.units), days), np.bool_)
    for unit in fleet.units:
        away[unit.index, list(unit.away)] = True
    figures = np.array([(each.every, each.opens, each.closes, each.length) for each in inspections], np.int64)
    places = np.zeros((len(inspections), len(fleet.places)), np.bool_)
    open_days, due = np.zeros((len(inspections), days), np.bool_), np.zeros((len(inspections), *away.shape), np.bool_)
    for kind, inspection in enumerate(inspections):
        places[kind] = [place in inspection.places for place in fleet.places]
        open_days[kind, list(inspection.days)] = True
        for unit in fleet.units:
            due[kind, unit.index, [period[-1] for period in inspection.periods(unit, days)]] = True
    return {
        "away": away,
        "inspections": figures.reshape(-1, 4),
        "inspected_at": places,
        "inspected_on": open_days,
        "due": due,
    }
