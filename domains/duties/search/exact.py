"""A few trips, solved exactly: every legal duty is a column, and HiGHS chooses among them."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from planloom.core import Stopped
from planloom.core.master import Master
from planloom.domains.duties.agreement import UNLIMITED
from planloom.domains.duties.metrics import DEADHEAD_MINUTES
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.network import NO_WAY
from planloom.domains.duties.search.tariff import Tariff

MOST_TRIPS, MOST_DUTIES = 9, 40_000
SLACK = 1e-6


class Solved(NamedTuple):
    """The best plan, the least value of each objective in turn, and the rows that it has to miss."""

    plan: list[Column]
    bounds: dict[str, float]
    missed: bool


def every_column(tariff: Tariff, budget: Budget) -> list[Column] | None:
    """None if there are too many."""
    if tariff.count > MOST_TRIPS or not tariff.names_are_listed:
        return None
    duties = []
    for name, home in tariff.holders:
        for stints in _duties(tariff, home):
            duties += [(name, home, legs) for legs in product(*(_roles(tariff, name, home, each) for each in stints))]
            if len(duties) > MOST_DUTIES:
                return None
    columns = []
    for duty in duties:
        budget.check()
        columns.append(tariff.column(*duty))
    return [column for column in columns if column]


def _duties(tariff: Tariff, home: int) -> Iterator[tuple[int, ...]]:
    table, ends = tariff.timetable, tariff.timetable.homes[tariff.bases[home]]
    ready = table.arrives[:, None] + table.ways[np.ix_(table.destination, table.origin)]
    follows = (ready <= table.departs) & (table.group[:, None] == table.group)
    chains: list[tuple[int, ...]] = [(trip,) for trip in range(tariff.count)]
    for chain in chains:
        chains += [(*chain, trip) for trip in np.flatnonzero(follows[chain[-1]]).tolist()]
    firsts = [chain for chain in chains if ends.lead[table.origin[chain[0]]] < NO_WAY]
    lasts = dict.fromkeys(chain for chain in chains if ends.tail[table.destination[chain[-1]]] < NO_WAY)
    yield from (chain for chain in firsts if chain in lasts)
    for first, second in product(firsts, lasts) if tariff.agreement.night else ():
        if table.destination[first[-1]] == table.origin[second[0]]:
            yield *first, *(trip + tariff.count for trip in second)


def _roles(tariff: Tariff, name: str, home: int, stint: int) -> list[int]:
    """A ride is a choice of its own only where a driver cannot simply be told to ride."""
    ride, banned = stint + 2 * tariff.count, tariff.account(name, home).banned
    matters = tariff.upper[stint % tariff.count] == 1 or banned[stint] or tariff.agreement.max_driving < UNLIMITED
    legs = [stint, ride] if matters or ride in tariff.old_legs.get((name, home), ()) else [stint]
    return [leg for leg in legs if not banned[leg]]


def solve(tariff: Tariff, columns: Sequence[Column], budget: Budget) -> Solved:
    """First the hard rows are missed by as little as can be, and then the objectives follow in their order."""
    missing, offsets = len(tariff.lower), np.append(tariff.offsets(tariff.lower[: tariff.count]), 0)
    entries: list[tuple[Any, Any]] = [
        *((column.rows, column.coefficients) for column in columns),
        *_slacks(tariff, missing),
    ]
    entries.append(([missing], [1]))  # so that there is always a column
    lower, upper = np.append(tariff.lower, 0) - offsets, np.append(tariff.upper, np.inf) - offsets
    master = Master(lower, upper)
    master.add_columns(0, *zip(*entries, strict=True))
    stages = [(missing, None), *((tariff.metric_rows[each.name], each.target) for each in tariff.task.objectives)]
    least, values = [], None
    for row, target in [*stages, (tariff.metric_rows[DEADHEAD_MINUTES.name], None)]:
        master.set_costs(
            np.arange(len(entries)), [np.sum(np.compress(np.equal(at, row), adds)) for at, adds in entries]
        )
        selection = master.solve_integer(should_stop=budget.should_stop, start=values)
        if selection is None or not selection.proven:
            raise Stopped
        values = selection.values
        least.append(round(selection.cost + offsets[row], 6))
        most = max(selection.cost, (target or 0) - offsets[row]) + SLACK
        upper[row] = most if least[0] else min(upper[row], most)
        master.bound_rows([row], lower[row], upper[row])
    assert values is not None
    plan = [column for column, times in zip(columns, values, strict=False) for _ in range(int(times))]
    bounds = {each.name: value for each, value in zip(tariff.task.objectives, least[1:], strict=False)}
    return Solved(plan, bounds, least[0] > 0)


def _slacks(tariff: Tariff, missing: int) -> Iterator[tuple[list[int], list[float]]]:
    """Columns that let a row miss a bound by one, at its weight in the penalty or else in the row `missing`."""
    penalty = tariff.metric_rows[tariff.problem.penalty_metric]
    for sign, limited in ((1, tariff.lower > 0), (-1, np.isfinite(tariff.upper))):
        for row in np.flatnonzero(limited).tolist():
            entries = {row: sign} | (
                {penalty: tariff.weights[row]} if np.isfinite(tariff.weights[row]) else {missing: 1}
            )
            if row < tariff.count:  # a trip without a driver has no refund
                entries |= dict(zip(tariff.ride_rows, sign * tariff.per_ride[:, row], strict=True))
            yield list(entries), list(map(float, entries.values()))
