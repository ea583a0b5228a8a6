"""From the relaxation to whole duties: fix the likeliest, price again, and so on."""

import math
from collections.abc import Callable

import numpy as np

from planloom.domains.duties.search.market import FINE, NARROW, QUICK, WIDER
from planloom.domains.duties.search.matrix import Column, Matrix
from planloom.domains.duties.search.relaxation import GENTLE_STEPS, Relaxation

# Pricing has caught up with the duals when it leaves no more than this share of the cost in doubt.
CAUGHT_UP = 0.03
GROWTH = 1.15
# A column with this value is as good as chosen, and a row that is short of this much is not yet covered.
SURE, SHORT = 0.95, 0.3
# A dive aims at a whole cost. It holds the aim while within NEAR of it, and gives it up when LOST beyond.
NEAR, LOST = 0.03, 0.15
# To hold the aim, a step may take this many more rounds of pricing, for each of this many columns.
MORE_ROUNDS, TRIES = 8, 3
FOR_A_BARE_ROW = 4 * (QUICK,) + 4 * (WIDER,) + 4 * (FINE,)


def converge(relaxation: Relaxation, used: Callable[[], float]) -> None:
    """Generate columns quickly, with ever firmer duals, until the relaxation is nearly solved or `used` reaches 1."""
    effort, first, last = NARROW, relaxation.stiffness, 1.5 * relaxation.firm
    while relaxation.stiffness < last:
        relaxation.estimate(GENTLE_STEPS)
        added, bound = relaxation.generate(effort)
        doubt = (relaxation.cost - bound) / max(1, abs(relaxation.cost - relaxation.fixed_cost))
        effort = QUICK if doubt < 10 * CAUGHT_UP or not added else effort
        growth = GROWTH if not added else GROWTH ** (0.5 if doubt < CAUGHT_UP and relaxation.goal.whole else 0.15)
        relaxation.stiffness = max(relaxation.stiffness * growth, first * (last / first) ** min(1.01, used()) ** 2)


def dive(
    relaxation: Relaxation, rounds: int, used: Callable[[], float] = lambda: 0, cutoff: float = math.inf
) -> list[Column]:
    """A plan, or no columns once the cost has passed the cutoff.

    Each step has `rounds` of pricing. Steps grow larger and rougher to end the dive before `used` reaches 1.
    """
    _reprice(relaxation, rounds)
    steps = 0
    while relaxation.cost <= cutoff:
        if not relaxation.values.any() or (not relaxation.needs.any() and relaxation.values.max() < SHORT):
            return relaxation.fixed
        steps, share = steps + 1, used()
        steps_left = max(3, steps * (1 - share) / share) if share else math.inf
        if (least := math.ceil(relaxation.values.sum() / steps_left)) > 1:
            _fix(relaxation, _likeliest(relaxation), least)
            _reprice(relaxation, min(rounds, 2) if share < 1 else 0)
        elif relaxation.goal.whole:
            relaxation = _careful_step(relaxation, rounds)
        else:
            _fix(relaxation, _likeliest(relaxation), 1)
            _reprice(relaxation, rounds)
    return []


def fix_at_random(relaxation: Relaxation) -> None:
    """Fix one of the columns that the relaxation is in doubt about."""
    relaxation.estimate()
    doubts = (relaxation.values * (1 - relaxation.values)).clip(0)
    if doubts.any():
        relaxation.fix(relaxation.columns[relaxation.budget.rng.choice(len(doubts), p=doubts / doubts.sum())])
        relaxation.drop_useless()


def _careful_step(relaxation: Relaxation, rounds: int) -> Relaxation:
    """Fix the likeliest column that keeps the aim within reach, or else the one that costs least."""
    aim, likeliest, trials = math.ceil(relaxation.cost - LOST) + NEAR, _likeliest(relaxation), []
    for skipped in range(min(TRIES, len(likeliest))):
        trials.append(trial := relaxation.copy())
        _fix(trial, likeliest[skipped:], 1)
        _reprice(trial, rounds, aim if relaxation.cost <= aim else math.inf)
        if trial.cost <= max(aim, relaxation.cost + NEAR) or likeliest[0][1] >= SURE:
            break
    return min(trials, key=lambda trial: trial.cost)


def _reprice(relaxation: Relaxation, rounds: int, aim: float = math.inf) -> None:
    relaxation.estimate()
    for done in range(rounds + MORE_ROUNDS):
        if (done >= rounds and relaxation.cost <= aim) or not relaxation.generate(
            QUICK if done < rounds else WIDER
        ).added:
            break
        relaxation.estimate()
    # A row without columns needs a high dual, and perhaps a wider search, to get one.
    stiffness = relaxation.stiffness
    for effort in FOR_A_BARE_ROW:
        if relaxation.shortfall() < SHORT:
            break
        relaxation.generate(effort)
        relaxation.stiffness *= 1.5
        relaxation.estimate()
    relaxation.stiffness = stiffness


def _likeliest(relaxation: Relaxation) -> list[tuple[Column, float]]:
    order = np.argsort(-relaxation.values, kind="stable")[: np.count_nonzero(relaxation.values)]
    return [(relaxation.columns[position], relaxation.values[position]) for position in order.tolist()]


def _fix(relaxation: Relaxation, likeliest: list[tuple[Column, float]], least: int) -> None:
    """Fix the sure columns, and enough others that do not overlap with them."""
    count, open_trips = relaxation.tariff.count, relaxation.needs > 0
    for column, value in likeliest:
        if least <= 0 and value < SURE:
            break
        trips = column.rows[column.rows < count]
        overlaps = (open_trips[trips] & (relaxation.needs[trips] == 0)).any()
        if (value >= SURE or not overlaps) and relaxation.useful(Matrix.of([column]))[0]:
            relaxation.fix(column)
            least -= 1
    relaxation.drop_useless()
