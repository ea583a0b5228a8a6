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
# A link gains most from one long cooling, after a quick one for an early plan. Its moves for each cell grow with the
# cells, so that a small link is tried many times. It takes this share of the time if other objectives wait.
FIRST_LINK_ROUND, LINK_ROUND, LINK_SHARE = 500, 400, 0.92
LINK_HOT, LINK_HELD_PRICE, LINK_RISE, EXCHANGES = 0.6, 8.0, 24.0, 0.3
# Most links are valid after a few moves for each cell. For the others, days off are mended first, from a greater heat.
FIRST_MENDING, MENDING_HARDNESS, MENDING_SHAPE_HOT = 200, 2.0, 0.35
# In a link of up to so many days the best days off depend on the duties, and rare kinds of move matter.
SMALL_LINK, SMALL_RESHAPES = 200, 10.0
# Days off are shaped first, then duties alone are exchanged, and then all is polished, too cool to undo the shape.
SHAPE_PART, EXCHANGE_PART = 0.55, 0.07
SHAPE_HOT, SHAPE_COLD, POLISH_HOT = 0.25, 0.1, 0.12
# The last part of a cooling goes on down to where the smallest weights count.
FREEZING = 0.2
# The price of hard rules rises so many times while they are broken. If it may rise further, the heat does too.
USUAL_RISE, HEAT_WHEN_STUCK = 4.0, 0.025


class Course(NamedTuple):
    """One cooling. `share` is the most of the run's budget that it may take. `exchanges` and `reshapes` are as in
    `Dials`. While it `is_mending` only hard rules count, and while it `is_shaping` all duties are alike."""

    moves: float
    hot: float
    cold: float
    frozen: float | None = None
    hard_price: float = 1.0
    held_price: float = 1.0
    most_rise: float = USUAL_RISE
    share: float = 1.0
    exchanges: float = 1.0
    reshapes: float = 1.0
    is_mending: bool = False
    is_shaping: bool = False

    def temperature(self, cooled: float, hard_price: float) -> float:
        least = HEAT_WHEN_STUCK * (hard_price - USUAL_RISE * self.hard_price)
        if self.frozen is None:
            return max(least, float(self.hot * (self.cold / self.hot) ** cooled))
        if cooled < 1 - FREEZING:
            return max(least, float(self.hot * (self.cold / self.hot) ** (cooled / (1 - FREEZING))))
        return max(least, float(self.frozen * (self.cold / self.frozen) ** ((1 - cooled) / FREEZING)))


def courses_of(tables: Tables, aim: Aim, aimed: int, steps: Array, can_shape: bool, spent: float) -> list[Course]:
    """The coolings of one attempt, when a share of the budget is `spent`."""
    cells, later = len(tables.facts.offsets), max(LATER_SHARE**aim.waiting, LEAST_SHARE)
    moves = later * min(FIRST_ROUND * GROWTH ** min(aim.round, 40), LONGEST_ROUND)
    cold = COLD_FOR_SPREADS if aimed < at.SPREADS else COLD
    frozen = 0.3 * min(_weights(tables)[0], default=1) / steps[aimed] if aimed == at.PENALTY else cold
    plain = Course(moves * cells, HOT, cold, frozen if frozen < cold else None)
    if tables.is_repair:
        hot, cold = (REPAIR_HOT, REPAIR_COLD) if aimed == at.CHANGES else (HOT, cold)
        return [Course(moves * min(cells, 100), hot, cold, hard_price=REPAIR_HARDNESS, reshapes=SMALL_RESHAPES)]
    if not tables.depot.has_links:
        return [plain]
    if aim.mending:
        return _mending(cells * (moves if aim.round else FIRST_MENDING), can_shape)
    moves = cells * (LINK_ROUND * max(cells, 50) if aim.round else FIRST_LINK_ROUND)
    share = 1.0 if aim.place == len(tables.task.objectives) - 1 else LINK_SHARE
    if aim.waiting:
        moves, share = moves * (1 - LINK_SHARE), (1 - LINK_SHARE) / 2**aim.waiting
    link = plain._replace(
        held_price=LINK_HELD_PRICE, most_rise=LINK_RISE, exchanges=EXCHANGES if aim.place == 0 else 1.0
    )
    stages = _stages(link, cells <= SMALL_LINK, can_shape, aim.round) if aimed == at.PENALTY else [(1.0, link)]
    return [course._replace(moves=part * moves, share=part * share * (1 - spent)) for part, course in stages]


def _mending(moves: float, can_shape: bool) -> list[Course]:
    """Coolings for the hard rules of a link."""
    whole = Course(moves, HOT, COLD, hard_price=MENDING_HARDNESS, is_mending=True)
    if not can_shape:
        return [whole]
    return [
        whole._replace(hot=MENDING_SHAPE_HOT, most_rise=1.0, exchanges=0.0, is_shaping=True),
        whole._replace(moves=moves / 4, reshapes=0.0),
        whole._replace(moves=moves / 2, hot=POLISH_HOT),
    ]


def _stages(link: Course, is_small: bool, can_shape: bool, attempt: int) -> list[tuple[float, Course]]:
    """Coolings for the penalty, each with its part of the attempt."""
    if not can_shape or (is_small and attempt % 3 != 2):
        return [(1.0, link._replace(hot=LINK_HOT, reshapes=SMALL_RESHAPES if is_small else 1.0))]
    return [
        (SHAPE_PART, link._replace(hot=SHAPE_HOT, cold=SHAPE_COLD, frozen=None, exchanges=0.0, is_shaping=True)),
        (EXCHANGE_PART, link._replace(frozen=None, most_rise=USUAL_RISE, exchanges=1.0, reshapes=0.0)),
        (1 - SHAPE_PART - EXCHANGE_PART, link._replace(hot=POLISH_HOT, exchanges=1.0)),
    ]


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
