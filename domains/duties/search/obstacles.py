"""A first cover of the trips, which also shows the trips that no legal duty can hold, and why."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from planloom.core import Clause
from planloom.domains.duties.rules import Base
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.ledger import Ledger
from planloom.domains.duties.search.network import Array
from planloom.domains.duties.search.pricing import EXACT, QUICK, Effort, Pricer, loosened
from planloom.domains.duties.timetable import Agreement, Trip

MOST_PER_ROUND = 500
# A duty is taken if those before it in its round have left it this share of its new work.
STILL_NEW = 0.7
# The effort and the value of a ride: at first there are none, and then a small toll keeps out needless ones.
PASSES = ((Effort(reach=0.3, blur=7, anchors=60), -np.inf), (QUICK, -1e-4), (EXACT, -1e-4))


class Coverer:
    def __init__(self, ledger: Ledger, budget: Budget) -> None:
        self._trips, self._timetable, self._budget = ledger.trips, ledger.timetable, budget
        self._entered = {*ledger.bases, *(trip.destination for trip in ledger.trips)}
        self._left = {*ledger.bases, *(trip.origin for trip in ledger.trips)}
        self._dead_ends = np.array(
            [trip.origin not in self._entered or trip.destination not in self._left for trip in ledger.trips]
        )

    def cover(self, agreement: Agreement, wanted: Array) -> Iterator[tuple[int, Array]]:
        """Greedily, the bases and stints of duties that hold the wanted trips. It clears them in `wanted` as it goes,
        and those that are left are in no duty."""
        count, minutes = len(wanted), self._timetable.arrives - self._timetable.departs
        pricer = Pricer(self._timetable, np.arange(count), agreement, self._budget)

        def new_work(stints: Array) -> float:
            trips = np.unique(stints % count)
            return float(minutes[trips] @ wanted[trips]) / agreement.terms(stints[-1] >= count).cost

        for effort, ride in PASSES:
            while (sought := wanted & ~self._dead_ends).any():
                values = np.tile(np.where(sought, minutes, ride), 2)
                found = [
                    (new_work(stints), base, stints)
                    for base in range(len(agreement.bases))
                    for stints in pricer.price(base, values, np.zeros(2), effort, MOST_PER_ROUND).duties
                ]
                if not found:
                    break
                for work, base, stints in sorted(found, key=lambda duty: -duty[0]):
                    if new_work(stints) >= STILL_NEW * work:
                        wanted[stints % count] = False
                        yield base, stints

    def obstacles(self, agreement: Agreement, stranded: Array, limits: Collection[str]) -> dict[str, list[Clause]]:
        """For each trip that no duty holds, the rules that keep it out, from among the named limits."""

        def freed_without(names: Collection[str], trips: Array) -> Array:
            left = trips.copy()
            if (left & ~self._dead_ends).any():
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
                obstacles[trip.name] = [Clause(Base.name, self._out_of_reach(trip))]
        return obstacles

    def _out_of_reach(self, trip: Trip) -> str:
        if trip.origin not in self._entered:
            return f"no trip brings a crew to {trip.origin}; make it a base, or add the empty run that leads there"
        if trip.destination not in self._left:
            return f"no trip takes a crew away from {trip.destination}; make it a base, or add the empty run from there"
        return "no chain of trips leads from a base through it and back in time; add a base or a trip"
