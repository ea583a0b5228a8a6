"""Pricing day duties with the beam."""

import attrs
import numpy as np

from planloom.core.kernels import new_random
from planloom.domains.duties.agreement import UNLIMITED, Agreement, Amounts, Meal
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.easing import most_unpaid
from planloom.domains.duties.search.kernels import beam
from planloom.domains.duties.search.market import EXACT, Draft, Effort, Market, Priced, alone, best_first, varied
from planloom.domains.duties.search.network import NO_WAY, Array, Chains, Timetable

NO_MEAL = Meal(length=NO_WAY, min_part=NO_WAY, total=0, from_work=NO_WAY)
TRIPS_PER_SLICE = 1000
# The share of a good duty's span that is spent on board.
BUSY = 0.8
# Ranges for the margin and the noise, as shares of what a duty is worth. Each round draws its own.
MARGIN, NOISE = (0.1, 0.5), (0.0, 0.06)


class Beamer:
    """One object serves one thread."""

    def __init__(self, timetable: Timetable, trips: Array, agreement: Agreement, budget: Budget) -> None:
        self._timetable, self._trips, self._budget = timetable, trips, budget
        table, meals = timetable, np.array([agreement.place(place).meals for place in timetable.places])
        columns = table.departs, table.arrives, table.origin, table.destination, table.train, table.group
        self._net = beam.Net._make(
            [*(each[trips] for each in columns), table.ways, table.connections(agreement), meals]
        )
        leads = [home.lead[home.lead < NO_WAY].max(initial=0) for home in table.homes]
        tails = [home.tail[home.tail < NO_WAY].max(initial=0) for home in table.homes]
        self._longest = int(self._net.arrives.max() - self._net.departs.min() + max(leads) + max(tails))
        self._agreement, self._rules = agreement, _rules(agreement, self._longest)
        self._beam = beam.new_beam(len(trips), EXACT.levels, EXACT.width, new_random(int(budget.rng.integers(2**31))))

    def price(self, market: Market, effort: Effort, most: int, agreement: Agreement) -> Priced:
        net, home, rules, whole, focus, space = self.arguments(market, effort, agreement)
        live = 0
        for first in range(0, len(whole.drive), TRIPS_PER_SLICE):
            self._budget.check()
            sliced = whole._replace(drive=whole.drive[: first + TRIPS_PER_SLICE])
            live = beam.sweep(net, home, rules, sliced, focus, space, first, live)
        return self._harvest(market, most)

    def arguments(
        self, market: Market, effort: Effort, agreement: Agreement
    ) -> tuple[beam.Net, beam.Home, beam.Rules, beam.Market, beam.Focus, beam.Beam]:
        """Those of a sweep over all the trips."""
        rules = self._rules if agreement is self._agreement else _rules(agreement, self._longest)
        drive, ride = (np.ascontiguousarray(values) for values in market.values[:, 0, self._trips])
        focus = self._focus(np.maximum(drive, ride), market.prices, rules, effort)
        space = self._beam._replace(offer_rank=self._beam.offer_rank[: beam.SORTS * effort.levels])
        whole = beam.Market(drive, ride, market.costs, *map(float, market.prices[1:]))
        return self._net, self._timetable.homes[market.base], rules, whole, focus, space

    def _focus(self, values: Array, prices: Amounts, rules: beam.Rules, effort: Effort) -> beam.Focus:
        """A minute's rent is what an average minute earns beyond its price, laid at random on span or time on board."""
        rng, valuable = self._budget.rng, values > 0
        earning = values[valuable].sum() / max(1, (self._net.arrives - self._net.departs)[valuable].sum())
        rent, share = max(0.0, earning - (prices.span + prices.paid) / BUSY), rng.random()
        worth = max(1e-6, earning * min(rules.max_on_board, BUSY * rules.max_span))
        on_board = rent * (1 - share) * rng.random()
        driving = (on_board + 1e-9) * rng.uniform(0.3, 1) * (rules.max_driving < rules.max_on_board)
        rents = float(rent * share * BUSY), float(on_board - driving), float(driving)
        grain = rules.max_span // effort.levels + 1
        return beam.Focus(effort.width, grain, *rents, *(float(worth * rng.uniform(*each)) for each in (MARGIN, NOISE)))

    def _harvest(self, market: Market, most: int) -> Priced:
        labels, count = self._beam.labels, len(self._timetable)
        good = best_first(self._beam.gains)
        endings, gains = self._beam.endings[good], np.zeros(len(market.costs))
        np.maximum.at(gains, endings[:, beam.KIND], self._beam.gains[good])
        steps = [endings[:, beam.LABEL]]
        while (steps[-1] != beam.NONE).any():
            steps.append(np.where(steps[-1] == beam.NONE, beam.NONE, labels[steps[-1], beam.PARENT]))
        paths = np.stack(steps[::-1], axis=1)
        taken, starts = paths[paths != beam.NONE], np.cumsum([0, *(paths != beam.NONE).sum(axis=1)])
        trips = self._trips[labels[taken, beam.TRIP]]
        chosen = varied(Chains(gains, starts, trips), alone(np.arange(len(good))), market.values[0, 0], most)
        legs, cuts = (trips + 2 * count * labels[taken, beam.RIDES].astype(np.int64)).tolist(), starts.tolist()
        counts = labels[endings[chosen, beam.LABEL]][:, [beam.CHANGES, beam.SPLITS]]
        drafts = [
            Draft(tuple(legs[cuts[at] : cuts[at + 1]]), kind, Amounts(self._agreement.kinds[kind].cost, *amounts))
            for at, _, kind, *amounts in np.column_stack([chosen, endings[chosen], counts]).tolist()
        ]
        return Priced(drafts, gains)


def _rules(agreement: Agreement, longest: int) -> beam.Rules:
    names = [*beam.LIMITS.split(), "guaranteed"]
    kinds = np.array([[getattr(terms, name) for name in names] for terms in agreement.kinds], np.int64)
    parts = np.zeros((len(agreement.break_parts), 8), np.int64)
    for way, lengths in enumerate(agreement.break_parts):
        parts[way, : len(lengths)] = lengths
    widest = kinds.max(axis=0).tolist()
    return beam.Rules(
        min(widest[beam.MAX_SPAN], longest, UNLIMITED),
        widest[beam.MAX_ON_BOARD],
        widest[beam.MAX_WORK] + most_unpaid(agreement),
        widest[beam.MAX_SPLITS],
        kinds,
        parts,
        agreement.min_break,
        agreement.max_continuous,
        agreement.layovers_count,
        agreement.max_driving,
        agreement.min_split,
        **attrs.asdict(agreement.meal or NO_MEAL),
    )
