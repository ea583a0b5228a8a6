"""Pricing: the day and night duties of a base that are worth more than they cost."""

import functools
from collections import defaultdict

import numpy as np

from planloom.domains.duties.agreement import UNLIMITED, Agreement, Terms
from planloom.domains.duties.search.beaming import Beamer
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.easing import is_plain, least_pay, loosened, relaxed
from planloom.domains.duties.search.kernels import labelling, pairing
from planloom.domains.duties.search.market import Draft, Effort, Market, Priced, alone, best_first, varied
from planloom.domains.duties.search.network import Array, Chains, Network, Timetable
from planloom.domains.duties.search.remembering import Memory
from planloom.domains.duties.timetable import DAY

# The share of shaken rounds with a toll on changing vehicles, and the most that it is where a duty costs about 1.
# Duties are let off the toll for this many changes, so that the best of them show a gain.
TOLLED, MOST_TOLL, MANY_CHANGES = 0.6, 0.15, 10


class Pricer:
    """Finds duties made of the given trips.

    Exact labelling knows a plain agreement. Any other has its day duties from the beam, unless the pricer is
    `relaxing`: it then misses no legal duty, but offers some that are not.
    """

    def __init__(
        self, timetable: Timetable, trips: Array, agreement: Agreement, budget: Budget, relaxing: bool = False
    ) -> None:
        self.agreement, self.budget, self.beams = agreement, budget, not (relaxing or is_plain(agreement))
        self._timetable, self._trips, self._linked_by = timetable, trips, relaxed(agreement)
        self._memories: dict[int, tuple[Memory, Memory]] = defaultdict(lambda: (Memory(), Memory()))

    @functools.cached_property
    def _forward(self) -> Network:
        return Network(self._timetable, self._trips, self._linked_by)

    @functools.cached_property
    def _backward(self) -> Network:
        return Network(self._timetable.mirrored(), self._trips, self._linked_by)

    @functools.cached_property
    def _beamer(self) -> Beamer:
        return Beamer(self._timetable, self._trips, self.agreement, self.budget)

    def price(self, market: Market, effort: Effort, most: int, agreement: Agreement | None = None) -> Priced:
        """Up to `most` duties of each kind. An `agreement` given here differs from the pricer's own only in limits."""
        rules = relaxed(agreement) if agreement else self._linked_by
        found, count = Priced([], np.zeros(len(market.costs))), len(self._timetable)
        if self.beams:
            found = self._beamer.price(market, effort, most, agreement or self.agreement)
        rides, on_day = (market.values[1] > market.values[0]).ravel(), market.values.max(axis=0)
        for kind in range(len(rules.kinds) * self.beams, len(rules.all_kinds if market.nights else rules.kinds)):
            if kind < len(rules.kinds):
                chains = self._chains(self._forward, market, on_day[0], effort, kind, rules)
                pairs, gains = alone(np.arange(len(chains.values))), chains.values - market.costs[kind]
            else:
                chains, pairs = self._nights(market, on_day, effort, rules)
                gains = chains.values[pairs].sum(axis=1) - market.costs[kind] - market.prices.span * DAY
            found.gains[kind], pairs = gains.max(initial=0), pairs[best_first(gains)]
            for first, second in dict.fromkeys(map(tuple, pairs[varied(chains, pairs, on_day[0], most)].tolist())):
                stints = chains.chain(first)[::-1]
                if second != pairing.NONE:
                    stints = np.concatenate([stints, chains.chain(second) + count])
                found.drafts.append(Draft(tuple((stints + 2 * count * rides[stints]).tolist()), kind))
        return found

    def price_shaken(self, market: Market, effort: Effort, most: int) -> Priced:
        """Labelling cannot see a plugin's rule or metric. Where that spoils the best duties, others have to come to
        light: with fewer changes of vehicle, or without some trips and within tighter limits."""
        rng, drafts = self.budget.rng, []
        if rng.random() < TOLLED:
            toll = float(rng.uniform(0, MOST_TOLL))
            prices = market.prices._replace(change=market.prices.change + toll)
            tolled = market._replace(prices=prices, costs=market.costs - MANY_CHANGES * toll)
            drafts = self._beamer.price(tolled, effort, most, self.agreement).drafts
            if not (self.agreement.night and market.nights):
                return Priced(drafts, np.zeros(len(market.costs)))
        values = np.where(rng.random(market.values.shape[1:]) < rng.uniform(0, 0.5), -np.inf, market.values)
        limits = [name for name in ("max_span", "max_on_board", "max_part_span") if rng.random() < 0.3]
        agreement = loosened(self.agreement, {name: -rng.uniform(0, 0.5) for name in limits})
        found = self.price(market._replace(values=values), effort, most, agreement)
        return found._replace(drafts=drafts + found.drafts)

    def _chains(
        self, network: Network, market: Market, values: Array, effort: Effort, kind: int, rules: Agreement
    ) -> Chains:
        """Whole day duties that are worth their cost, or parts of night duties. Pay is as in `least_amounts`."""
        terms, night, prices, table = rules.all_kinds[kind], kind == len(rules.kinds), market.prices, network.timetable
        pay = least_pay(rules, terms)
        time_price, busy_price = prices.span + prices.paid * pay.span, prices.paid * pay.busy
        home, origins = table.homes[market.base], table.origin[network.trips]
        travel_price = float(prices.travel + busy_price)
        lead = home.lead[origins]
        start = table.departs[network.trips] - lead
        once = (prices.paid * pay.fixed + prices.split * terms.min_splits) * (table is self._timetable)
        start_toll = travel_price * home.out[origins] - time_price * start + once
        work = terms.min_on_board, terms.max_on_board, rules.max_continuous, rules.layovers_count
        max_slack = max(0, rules.min_break - rules.min_connection)
        search = round(effort.reach * max_slack) if effort.reach < 1 else UNLIMITED, effort.blur
        if night:
            free = np.zeros(len(network.places), np.int64)
            ends, possible = labelling.Ends(0 * lead, start_toll, free, 0.0 * free), lead < UNLIMITED
            hours, costs = (0, terms.max_part_span, -UNLIMITED, UNLIMITED), (0, -np.inf, travel_price, 0.0, 0.0)
        else:
            ends = labelling.Ends(lead, start_toll, home.tail[network.places], travel_price * home.back[network.places])
            possible = (lead < UNLIMITED) & (terms.min_start <= start) & (start <= terms.max_start)
            hours = terms.min_span, terms.max_span, terms.min_end, terms.max_end
            costs = pay.topped_up_to, float(market.costs[kind]), travel_price, time_price, prices.paid
        anchors = network.anchors(possible, values, effort.anchors and effort.anchors // (1 + night), self.budget.rng)
        limits = labelling.Limits._make([*hours, *work, costs[0], *map(float, costs[1:]), *search])
        return network.chains(anchors, values - busy_price * table.minutes, limits, ends, self.budget)

    def _nights(self, market: Market, on_day: Array, effort: Effort, rules: Agreement) -> tuple[Chains, Array]:
        """First and second parts, and each of them paired with the best that fits it."""
        # What was found under other limits may not keep these.
        memories, found = self._memories[market.base] if rules is self._linked_by else (Memory(), Memory()), []
        for network, values, memory in zip((self._forward, self._backward), on_day, memories, strict=True):
            new = self._chains(network, market, values, effort, len(rules.kinds), rules)
            found.append(Chains.joined([new, memory.recall(values)]) if effort.blur else new)
        firsts, seconds = found
        if not (len(firsts.values) and len(seconds.values)):
            return firsts, np.zeros((0, 2), np.int64)
        terms: Terms = rules.terms(night=True)
        fit = pairing.Fit(DAY - terms.min_sleep, DAY - terms.max_span, DAY - terms.min_span)
        evenings = _parts(firsts, self._forward.timetable, market.base, self._timetable.next_group)
        mornings = _parts(seconds, self._backward.timetable, market.base, self._timetable.group)
        pairs = np.concatenate([_partners(*evenings, *mornings, fit), _partners(*mornings, *evenings, fit)[:, ::-1]])
        worth = firsts.values[pairs[:, 0]] + seconds.values[pairs[:, 1]]
        for chains, values, memory, paired in zip(found, on_day, memories, pairs.T, strict=True):
            merits = np.full(len(chains.values), -np.inf)
            np.maximum.at(merits, paired, worth)
            memory.keep(chains, values, merits)
        return Chains.joined(found), pairs + np.array([0, len(firsts.values)])


def _parts(chains: Chains, timetable: Timetable, base: int, morning_group: Array) -> tuple[pairing.Parts, Array]:
    anchor, last = chains.trips[chains.starts[1:] - 1], chains.trips[chains.starts[:-1]]
    place = morning_group[last] * len(timetable.places) + timetable.destination[last]
    start = timetable.departs[anchor] - timetable.homes[base].lead[timetable.origin[anchor]]
    parts = pairing.Parts(place, start, timetable.arrives[last], chains.values)
    return parts, np.argsort(parts.place * UNLIMITED + parts.reach)


def _partners(
    seekers: pairing.Parts, order: Array, others: pairing.Parts, other_order: Array, fit: pairing.Fit
) -> Array:
    tree, partners = np.empty(2 * (np.ptp(others.anchor) + 1), np.int64), np.empty(len(order), np.int64)
    pairing.find_partners(seekers, order, others, other_order, fit, tree, partners)
    paired = np.flatnonzero(partners != pairing.NONE)
    return np.stack([paired, partners[paired]], axis=1)
