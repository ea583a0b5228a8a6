"""A first cover of the trips, which also shows the trips that no legal duty can hold, and why."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from planloom.core import Clause
from planloom.domains.duties.columns.budget import Budget
from planloom.domains.duties.columns.network import Array, Timetable
from planloom.domains.duties.columns.pricing import EXACT, QUICK, Pricer, loosened
from planloom.domains.duties.rules import Base
from planloom.domains.duties.timetable import Agreement

MOST_PER_ROUND = 500
# A duty is taken while it has this share of the new work that the best of its round has.
NEARLY_BEST = 0.6


class Coverer:
    def __init__(self, timetable: Timetable, budget: Budget) -> None:
        self._timetable, self._budget = timetable, budget

    def cover(self, agreement: Agreement, wanted: Array) -> Iterator[tuple[int, Array]]:
        """Greedily, the bases and stints of duties that hold the wanted trips. It clears them in `wanted` as it goes,
        and those that are left are in no duty."""
        count, minutes = len(wanted), self._timetable.arrives - self._timetable.departs
        pricer = Pricer(self._timetable, np.arange(count), agreement, self._budget)

        def new_work(stints: Array) -> float:
            trips = np.unique(stints % count)
            return float(minutes[trips] @ wanted[trips]) / agreement.terms(stints[-1] >= count).cost

        for effort in (QUICK, EXACT):
            while wanted.any():
                # The small toll keeps out needless rides.
                values = np.tile(minutes * wanted - 1 / (4 * count), 2)
                found = [
                    (base, stints)
                    for base in range(len(agreement.bases))
                    for stints in pricer.price(base, values, np.zeros(2), effort, MOST_PER_ROUND).duties
                ]
                if not found:
                    break
                found.sort(key=lambda duty: -new_work(duty[1]))
                enough = NEARLY_BEST * new_work(found[0][1])
                for base, stints in found:
                    if new_work(stints) >= enough:
                        wanted[stints % count] = False
                        yield base, stints

    def obstacles(self, agreement: Agreement, stranded: Array, limits: Collection[str]) -> dict[int, list[Clause]]:
        """For each trip that no duty holds, the rules that keep it out, from among the named limits."""

        def freed_without(names: Collection[str], trips: Array) -> Array:
            left = trips.copy()
            for _ in self.cover(loosened(agreement, dict.fromkeys(names, math.inf)), left):
                pass
            return trips & ~left

        reachable = freed_without(limits, stranded)
        culprits = {name: freed_without([name], reachable) for name in limits}
        return {
            trip: _clauses([name for name in limits if culprits[name][trip]], limits if reachable[trip] else ())
            for trip in np.flatnonzero(stranded).tolist()
        }


def _clauses(each_enough: Collection[str], all_enough: Collection[str]) -> list[Clause]:
    if each_enough:
        message = f"no legal duty can hold it, unless {' or '.join(each_enough)} is eased"
        return [Clause(name, message) for name in each_enough]
    if all_enough:
        return [Clause(name, "no legal duty can hold it, unless several limits are eased") for name in all_enough]
    return [Clause(Base.name, "no chain of trips leads from a base through it and back; add a base or a trip")]
