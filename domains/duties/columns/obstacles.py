"""A first cover of the trips, which also shows the trips that no legal duty can hold, and why."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from planloom.core import Clause
from planloom.domains.duties.columns.budget import Budget
from planloom.domains.duties.columns.ledger import Ledger
from planloom.domains.duties.columns.network import Array
from planloom.domains.duties.columns.pricing import EXACT, QUICK, Pricer, loosened
from planloom.domains.duties.rules import Base
from planloom.domains.duties.timetable import Agreement, Trip

MOST_PER_ROUND = 500
# A duty is taken while it has this share of the new work that the best of its round has.
NEARLY_BEST = 0.6


class Coverer:
    def __init__(self, ledger: Ledger, budget: Budget) -> None:
        self._trips, self._timetable, self._budget = ledger.trips, ledger.timetable, budget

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

    def obstacles(self, agreement: Agreement, stranded: Array, limits: Collection[str]) -> dict[str, list[Clause]]:
        """For each trip that no duty holds, the rules that keep it out, from among the named limits."""

        def freed_without(names: Collection[str], trips: Array) -> Array:
            left = trips.copy()
            if left.any():
                list(self.cover(loosened(agreement, dict.fromkeys(names, math.inf)), left))
            return trips & ~left

        reachable = freed_without(limits, stranded)
        culprits = {name: freed_without([name], reachable) for name in limits}
        obstacles = {}
        for number in np.flatnonzero(stranded):
            trip, names = self._trips[number], [name for name in limits if culprits[name][number]]
            if reachable[number]:
                eased = f"{' or '.join(names)} is" if names else "several limits are"
                obstacles[trip.name] = [
                    Clause(n, f"no legal duty can hold it, unless {eased} eased") for n in names or limits
                ]
            else:
                obstacles[trip.name] = [Clause(Base.name, self._out_of_reach(trip, agreement))]
        return obstacles

    def _out_of_reach(self, trip: Trip, agreement: Agreement) -> str:
        if trip.origin not in agreement.bases and all(other.destination != trip.origin for other in self._trips):
            return f"no trip brings a crew to {trip.origin}; make it a base, or add the empty run that leads there"
        if trip.destination not in agreement.bases and all(other.origin != trip.destination for other in self._trips):
            return f"no trip takes a crew away from {trip.destination}; make it a base, or add the empty run from there"
        return "no chain of trips leads from a base through it and back in time; add a base or a trip"
