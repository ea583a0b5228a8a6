"""Pricing: the day and night duties of a base that are worth more than they cost."""

from collections.abc import Mapping
from typing import NamedTuple

import attrs
import numpy as np

from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.kernels import labelling, pairing
from planloom.domains.duties.search.network import Array, Chains, Network, Timetable
from planloom.domains.duties.timetable import DAY, UNLIMITED, Agreement, Terms

# A smaller gain is rounding error.
TOLERANCE = 1e-7
# How many of one round's duties may hold the same trips.
OVERLAP = 6.0


@attrs.frozen
class Effort:
    """How much of the network to search: the share of the waiting time that connections may use, how coarsely labels
    are compared, and the most first trips to try."""

    reach: float
    blur: int
    anchors: int | None = None


# The network grows whenever a smaller one has little more to give.
NARROW = Effort(reach=0.5, blur=6, anchors=25)
QUICK = Effort(reach=1, blur=6, anchors=25)
WIDER = Effort(reach=1, blur=5, anchors=50)
FINE = Effort(reach=1, blur=3, anchors=300)
EXACT = Effort(reach=1, blur=0)


class Priced(NamedTuple):
    """A duty's stints are the numbers of its trips, with the number of trips added on the second day.

    `gains` holds the most by which any day duty, and any night duty, that was seen is worth more than it costs.
    """

    duties: list[Array]
    gains: Array


class Pricer:
    """Finds duties made of the given trips."""

    def __init__(self, timetable: Timetable, trips: Array, agreement: Agreement, budget: Budget) -> None:
        self.agreement, self.budget = agreement, budget
        self._count = len(timetable)
        self._forward = Network(timetable, trips, agreement)
        self._backward = Network(timetable.mirrored(), trips, agreement)

    def price(self, base: int, values: Array, costs: Array, effort: Effort, most: int) -> Priced:
        """Up to `most` duties of each kind, from the values of all stints and the costs of a day and a night duty."""
        on_day = values.reshape(2, self._count)
        chains = self._chains(self._forward, base, on_day[0], effort, float(costs[0]))
        pairs = np.stack([np.arange(len(chains.values)), np.full(len(chains.values), pairing.NONE)], axis=1)
        kinds = [(chains, pairs, chains.values - costs[0])]
        if self.agreement.night:
            chains, pairs = self._nights(base, on_day, effort, self.agreement.night)
            kinds.append((chains, pairs, chains.values[pairs].sum(axis=1) - costs[1]))
        found = Priced([], np.zeros(2))
        for night, (chains, pairs, gains) in enumerate(kinds):
            found.gains[night] = gains.max(initial=0)
            good = np.flatnonzero(gains > TOLERANCE)
            found.duties.extend(self._varied(chains, pairs[good[np.argsort(-gains[good])]], on_day[0], most))
        return found

    def _chains(self, network: Network, base: int, values: Array, effort: Effort, day_cost: float | None) -> Chains:
        """Whole day duties that are worth `day_cost`; without it, parts of night duties."""
        rules, signing = self.agreement, self.agreement.sign_on + self.agreement.sign_off
        terms, max_slack = rules.terms(day_cost is None), max(0, rules.min_break - rules.min_connection)
        work = terms.min_on_board, terms.max_on_board, rules.max_continuous
        search = round(effort.reach * max_slack) if effort.reach < 1 else UNLIMITED, effort.blur
        if day_cost is None:
            limits = labelling.Limits(0, terms.max_part_span, *work, labelling.NONE, -np.inf, *search)
        else:
            span = terms.min_span - signing, max(0, terms.max_span - signing)
            limits = labelling.Limits(*span, *work, base, day_cost, *search)
        anchors = network.departures(base, values, effort.anchors, self.budget.rng)
        return network.chains(anchors, values, limits, self.budget)

    def _nights(self, base: int, on_day: Array, effort: Effort, terms: Terms) -> tuple[Chains, Array]:
        """First and second parts, and each of them paired with the best that fits it."""
        firsts = self._chains(self._forward, base, on_day[0], effort, None)
        seconds = self._chains(self._backward, base, on_day[1], effort, None)
        if not (len(firsts.values) and len(seconds.values)):
            return firsts, np.zeros((0, 2), np.int64)
        fixed = DAY + self.agreement.sign_on + self.agreement.sign_off
        fit = pairing.Fit(DAY - terms.min_sleep, fixed - terms.max_span, fixed - terms.min_span)
        evenings, mornings = _parts(firsts, self._forward.timetable), _parts(seconds, self._backward.timetable)
        pairs = np.concatenate([_partners(*evenings, *mornings, fit), _partners(*mornings, *evenings, fit)[:, ::-1]])
        return Chains.joined([firsts, seconds]), pairs + np.array([0, len(firsts.values)])

    def _varied(self, chains: Chains, pairs: Array, values: Array, most: int) -> list[Array]:
        uses, chosen = np.where(values > TOLERANCE, 0, -1), np.empty(most, np.int64)
        count = pairing.choose_varied(np.ascontiguousarray(pairs), chains.starts, chains.trips, uses, OVERLAP, chosen)
        return [
            chains.chain(first)[::-1]
            if second == pairing.NONE
            else np.concatenate([chains.chain(first)[::-1], chains.chain(second) + self._count])
            for first, second in dict.fromkeys(map(tuple, pairs[chosen[:count]].tolist()))
        ]


def _parts(chains: Chains, timetable: Timetable) -> tuple[pairing.Parts, Array]:
    anchor, last = chains.trips[chains.starts[1:] - 1], chains.trips[chains.starts[:-1]]
    parts = pairing.Parts(
        timetable.destination[last], timetable.departs[anchor], timetable.arrives[last], chains.values
    )
    return parts, np.argsort(parts.place * UNLIMITED + parts.reach)


def _partners(
    seekers: pairing.Parts, order: Array, others: pairing.Parts, other_order: Array, fit: pairing.Fit
) -> Array:
    tree, partners = np.empty(2 * (np.ptp(others.anchor) + 1), np.int64), np.empty(len(order), np.int64)
    pairing.find_partners(seekers, order, others, other_order, fit, tree, partners)
    paired = np.flatnonzero(partners != pairing.NONE)
    return np.stack([paired, partners[paired]], axis=1)


def loosened(agreement: Agreement, shares: Mapping[str, float]) -> Agreement:
    """The agreement with the named limits eased by a share of themselves. An infinite share lifts a limit."""

    def eased(limits: Agreement | Terms) -> dict[str, int]:
        names = [name for name in shares if hasattr(limits, name)]
        return {name: _eased(name, getattr(limits, name), shares[name]) for name in names}

    day, night = (terms and attrs.evolve(terms, **eased(terms)) for terms in (agreement.day, agreement.night))
    return attrs.evolve(agreement, day=day, night=night, **eased(agreement))  # type: ignore[arg-type]


def _eased(name: str, minutes: int, share: float) -> int:
    if name.startswith("min"):
        return int(minutes * max(0, 1 - share))
    return int(min(UNLIMITED, max(1, minutes) * (1 + share)))
