"""From the relaxation to whole duties: fix the likeliest, price again, and so on."""

import math
import os
from collections.abc import Callable

import numpy as np

from planloom.domains.duties.columns.ledger import Column
from planloom.domains.duties.columns.pricing import EFFORTS, NARROW, QUICK
from planloom.domains.duties.columns.relaxation import FIRMEST, Relaxation

# Pricing has caught up with the duals when it leaves no more than this share of the cost in doubt.
CAUGHT_UP = 0.03
GROWTH = 1.15
# A column with this value is as good as chosen, and a row that is short of this much is not yet covered.
SURE, SHORT = 0.85, 0.3
MOST_ROUNDS_FOR_A_ROW = 12
ROUNDS = int(os.environ.get("ROUNDS", 2))


def converge(relaxation: Relaxation, is_late: Callable[[], bool]) -> None:
    """Generate columns quickly, with ever firmer duals, until the relaxation is nearly solved."""
    effort = NARROW
    while relaxation.stiffness < FIRMEST / 2 and not is_late():
        relaxation.estimate()
        added, bound = relaxation.generate(effort)
        doubt = (relaxation.cost - bound) / max(1, abs(relaxation.cost - relaxation.fixed_cost))
        effort = QUICK if doubt < 10 * CAUGHT_UP or added < 10 else effort
        relaxation.stiffness *= GROWTH if doubt < CAUGHT_UP or not added else GROWTH**0.1


def dive(relaxation: Relaxation, used: Callable[[], float], cutoff: float = math.inf) -> list[Column] | None:
    """A plan, or None once the cost has passed the cutoff. It takes larger steps as `used` nears 1."""
    steps = 0
    while True:
        _reprice(relaxation, 0 if used() > 1 else ROUNDS)
        if relaxation.cost > cutoff:
            return None
        values, steps = relaxation.values, steps + 1
        if not values.any():
            return relaxation.fixed
        steps_left = max(3, steps * (1 - used()) / max(used(), 1e-9))
        _fix_likeliest(relaxation, math.ceil(values.sum() / steps_left))


def _reprice(relaxation: Relaxation, rounds: int) -> None:
    relaxation.estimate()
    for _ in range(rounds if relaxation.columns else 0):
        if not relaxation.generate(QUICK).added:
            break
        relaxation.estimate()
    # A row without columns needs a high dual, and perhaps a wider search, to get one.
    stiffness = relaxation.stiffness
    for attempt in range(MOST_ROUNDS_FOR_A_ROW):
        if relaxation.shortfall() < SHORT:
            break
        relaxation.generate(EFFORTS[1 + attempt // 4])
        relaxation.stiffness *= 1.5
        relaxation.estimate()
    relaxation.stiffness = stiffness


def _fix_likeliest(relaxation: Relaxation, least: int) -> None:
    """Fix the sure columns, and enough others that do not overlap with them."""
    count, open_trips = relaxation.ledger.count, relaxation.needs > 0
    for position in np.argsort(-relaxation.values, kind="stable")[: np.count_nonzero(relaxation.values)].tolist():
        column, sure = relaxation.columns[position], relaxation.values[position] >= SURE
        if least <= 0 and not sure:
            break
        trips = column.rows[column.rows < count]
        overlaps = (open_trips[trips] & (relaxation.needs[trips] == 0)).any()
        if (sure or not overlaps) and relaxation.useful([column])[0]:
            relaxation.fix(column)
            least -= 1
    relaxation.drop_useless()
