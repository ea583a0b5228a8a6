"""How long and how hot each attempt is. Temperatures and prices are in typical steps of a metric, such as one day duty
before OFF or an hour of rest."""

import math
from typing import NamedTuple

import numpy as np

from planloom.core import Aim
from planloom.core.kernels import Array
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search.layout import State
from planloom.domains.crew.search.tables import Tables

HOUR = 60
# Moves for each cell. Each round is longer than the last; the first open objective gets most, later ones less and less.
FIRST_ROUND, GROWTH, LONGEST_ROUND, LATER_SHARE, LEAST_SHARE = 1000.0, 1.6, 60_000, 0.7, 0.3
HOT, COLD, COLD_FOR_SPREADS = 0.25, 0.07, 0.004
REPAIR_HOT, REPAIR_COLD = 0.5, 0.3
# In a repair, a broken rule must outweigh the few changes that mend it.
REPAIR_HARDNESS = 3.5
# A link gains most from one long cooling, which takes this share of the time if other objectives wait.
LINK_GROWTH, LONGEST_LINK_ROUND, LINK_SHARE = 30, 1_000_000, 0.85
LINK_HOT, LINK_COLD, LINK_HARDNESS, LINK_HELD_PRICE = (
    0.3,
    0.08,
    2,
    8.0,
)
# The last part of a cooling goes on down to where the smallest weights count.
FREEZING = 0.2


class Course(NamedTuple):
    """`share` is the most of the run's budget that it may take. While it `is_mending`, only hard rules count."""

    moves: float
    hot: float
    cold: float
    frozen: float | None = None
    hard_price: float = 1.0
    held_price: float = 1.0
    share: float = 1.0
    is_mending: bool = False

    def temperature(self, cooled: float) -> float:
        if self.frozen is None:
            return float(self.hot * (self.cold / self.hot) ** cooled)
        if cooled < 1 - FREEZING:
            return float(self.hot * (self.cold / self.hot) ** (cooled / (1 - FREEZING)))
        return float(self.frozen * (self.cold / self.frozen) ** ((1 - cooled) / FREEZING))


def course_of(tables: Tables, aim: Aim, aimed: int, steps: Array, repairing: bool) -> Course:
    cells, later = len(tables.facts.offsets), max(LATER_SHARE**aim.waiting, LEAST_SHARE)
    moves = later * min(FIRST_ROUND * GROWTH ** min(aim.round, 40), LONGEST_ROUND)
    cold = COLD_FOR_SPREADS if aimed < at.SPREADS else COLD
    frozen = min(cold, 0.3 * min(_weights(tables)[0], default=1) / steps[aimed]) if aimed == at.PENALTY else None
    if repairing:
        hot, cold = (REPAIR_HOT, REPAIR_COLD) if aimed == at.CHANGES else (HOT, cold)
        return Course(moves * min(cells, 100), hot, cold, hard_price=REPAIR_HARDNESS)
    if not tables.depot.has_links:
        return Course(moves * cells, HOT, cold, None if frozen == cold else frozen)
    if aim.mending:
        return Course(moves * cells, HOT, COLD, is_mending=True)
    moves = min(FIRST_ROUND * LINK_GROWTH ** min(aim.round, 9), LONGEST_LINK_ROUND) * cells
    is_last = aim.place == len(tables.task.objectives) - 1
    share = (1 - LINK_SHARE) / 3 / aim.waiting if aim.waiting else 1.0 if is_last else LINK_SHARE
    moves *= (1 - LINK_SHARE) ** bool(aim.waiting)
    return Course(
        moves,
        LINK_HOT,
        min(cold, LINK_COLD) if aimed != at.PENALTY else LINK_COLD,
        frozen,
        LINK_HARDNESS,
        LINK_HELD_PRICE,
        share,
    )


def typical_steps(tables: Tables, state: State) -> Array:
    steps, facts = np.ones(state.aims.shape[1]), tables.facts
    steps[[at.SHORTEST_BREAK, at.REST_SHORTFALL, at.EARLY_AFTER_OFF]] = HOUR
    if len(duties := facts.loads[facts.faces["on_duty"], at.FIRST_SPREAD : at.FIRST_TAG]):
        steps[: at.SPREADS] = np.maximum(2 * duties.std(axis=0), 0.5)
    if costs := _weights(tables)[1]:
        steps[at.PENALTY] = math.exp(np.log(costs).mean())
    for account in tables.books.accounts.values():
        steps[at.FIRST_ACCOUNT + account] = max(1.0, float(np.median(tables.books.steps(account)[1] or [1])))
    return steps


def _weights(tables: Tables) -> tuple[list[float], list[float]]:
    """Each different weight of the soft rules, and what a typical breach of each costs."""
    weights, costs = tables.books.steps(at.LEDGER_PENALTY - at.FIRST_ACCOUNT)
    own = {term: weight for term, weight in enumerate(tables.facts.rules[at.WEIGHT]) if weight}
    return [*weights, *own.values()], [*costs, *(n * (HOUR if term >= at.MIN_REST else 1) for term, n in own.items())]
