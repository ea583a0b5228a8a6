"""A first cover of the trips, which also shows the trips that no legal duty can hold, and why."""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from planloom.core import Clause, Task
from planloom.domains.duties.agreement import Agreement, Amounts
from planloom.domains.duties.rules import Base, KnowsTheWay
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.easing import loosened
from planloom.domains.duties.search.market import EXACT, QUICK, ROUGH, Draft, Effort, Market
from planloom.domains.duties.search.network import Array
from planloom.domains.duties.search.pricing import Pricer
from planloom.domains.duties.search.splitting import tariffs
from planloom.domains.duties.search.tariff import Tariff
from planloom.domains.duties.timetable import Trip

MOST_PER_ROUND = 500
# A duty is taken if those before it in its round have left it this share of its new work.
STILL_NEW = 0.7
# The effort and the value of a ride: at first there are none, and then a small toll keeps out needless ones.
PASSES = ((ROUGH, -np.inf), (QUICK, -1e-4), (EXACT, -1e-4))
# Tolls that keep needless travel and waiting out, beside a minute of new work.
TOLLS = Amounts(travel=1e-4)


def covers_easily(task: Task) -> bool:
    """Whether a quick search finds a legal duty for every trip."""
    coverers = [Coverer(tariff, Budget(np.random.default_rng(0))) for tariff in reversed(tariffs(task))]
    return not any(each.dead_ends.any() for each in coverers) and all(each.covers_easily() for each in coverers)


class Coverer:
    def __init__(self, tariff: Tariff, budget: Budget) -> None:
        self._tariff, self._budget, rules = tariff, budget, tariff.agreement
        self._entered = {*rules.bases, *(trip.destination for trip in tariff.trips), *(to for _, to in rules.travel)}
        self._left = {*rules.bases, *(trip.origin for trip in tariff.trips), *(origin for origin, _ in rules.travel)}
        self.dead_ends = np.array([bool(self._dead_end(trip)) for trip in tariff.trips])

    def cover(
        self,
        agreement: Agreement,
        wanted: Array,
        relaxing: bool = False,
        passes: Sequence[tuple[Effort, float]] = PASSES,
    ) -> Iterator[tuple[int, Draft]]:
        """Greedily, homes and duties that drive the wanted trips. It clears them in `wanted` as it goes. Those that
        are left are in no duty, if the agreement is plain or the pricing is `relaxing`."""
        tariff, count, minutes = self._tariff, len(wanted), self._tariff.timetable.minutes
        pricer = Pricer(tariff.timetable, np.arange(count), agreement, self._budget, relaxing)
        # Without rides no two duties share a trip, unless they only show that it can be covered.
        shares = agreement.rides or relaxing

        def driven(draft: Draft) -> Array:
            return np.array(list({leg % count for leg in draft.legs if leg < 2 * count}), np.int64)

        def new_work(draft: Draft) -> float:
            trips = driven(draft)
            return float(minutes[trips] @ wanted[trips]) / agreement.all_kinds[draft.kind].cost

        for effort, ride in passes:
            while (sought := wanted & ~self.dead_ends).any():
                toll, strict = ride if shares else -np.inf, (tariff.upper[:count] == 1) & agreement.rides
                values = np.concatenate(
                    [np.tile(np.where(sought, minutes, toll - 1e-6 * strict), 2), [toll] * 2 * count]
                )
                found = []
                for home, barred in enumerate(tariff.barred):
                    own = np.where(barred, -np.inf, values).reshape(2, 2, count)
                    market = Market(tariff.bases[home], own, np.zeros(len(agreement.all_kinds)), TOLLS)
                    found += [
                        (new_work(each), home, each) for each in pricer.price(market, effort, MOST_PER_ROUND).drafts
                    ]
                if not found:
                    break
                for work, home, draft in sorted(found, key=lambda duty: -duty[0]):
                    if new_work(draft) >= (STILL_NEW if shares and not strict.all() else 1) * work:
                        wanted[driven(draft)] = False
                        yield home, draft

    def covers_easily(self) -> bool:
        left = np.ones(self._tariff.count, bool)
        list(self.cover(self._tariff.agreement, left, passes=PASSES[:-1]))
        return not left.any()

    def uncoverable(self, agreement: Agreement, trips: Array) -> Array:
        """Those of the trips that are proven to be in no duty."""
        left = trips.copy()
        if (left & ~self.dead_ends).any():
            list(self.cover(agreement, left, relaxing=True))
        return left

    def obstacles(self, agreement: Agreement, stranded: Array, limits: Collection[str]) -> dict[str, list[Clause]]:
        """For each trip that no duty holds, the rules that keep it out, from among the named limits."""

        def freed_without(names: Collection[str], trips: Array) -> Array:
            return trips & ~self.uncoverable(loosened(agreement, dict.fromkeys(names, math.inf)), trips)

        reachable = freed_without(limits, stranded)
        culprits = {name: freed_without([name], reachable) for name in limits}
        obstacles = {}
        for number in np.flatnonzero(stranded).tolist():
            trip, names = self._tariff.trips[number], [name for name in limits if culprits[name][number]]
            if reachable[number]:
                eased = f"{' or '.join(names)} is" if names else "several limits are"
                obstacles[trip.name] = [
                    Clause(n, f"no legal duty can hold it, unless {eased} eased") for n in names or limits
                ]
            else:
                obstacles[trip.name] = self._out_of_reach(trip)
        return obstacles

    def _dead_end(self, trip: Trip) -> str | None:
        rules = self._tariff.agreement
        if trip.origin not in self._entered and not rules.start_away:
            return f"no trip brings a crew to {trip.origin}; make it a base, or add the empty run that leads there"
        if trip.destination not in self._left and not rules.end_away:
            return f"no trip takes a crew away from {trip.destination}; make it a base, or add the empty run from there"
        return None

    def _out_of_reach(self, trip: Trip) -> list[Clause]:
        knowledge = self._tariff.agreement.knowledge if KnowsTheWay.name in self._tariff.task.rule_weights else {}
        no_chain = "no chain of trips leads from a base through it and back in time; add a base, a trip or travel"
        clause = Clause(Base.name, self._dead_end(trip) or no_chain)
        if not self._dead_end(trip) and (lacking := [gap for each in knowledge.values() if (gap := each.lacks(trip))]):
            return [Clause(KnowsTheWay.name, f"no base that can reach it knows {lacking[0]}"), clause]
        return [clause]
