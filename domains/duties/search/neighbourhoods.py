"""Improving a plan by releasing some of its duties and planning their trips again."""

import math
from collections.abc import Sequence

import numpy as np

from planloom.domains.duties.schedule import NAME
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.diving import dive, fix_at_random
from planloom.domains.duties.search.easing import loosened
from planloom.domains.duties.search.goals import blended
from planloom.domains.duties.search.market import QUICK
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.network import Array
from planloom.domains.duties.search.pricing import Pricer
from planloom.domains.duties.search.relaxation import Relaxation
from planloom.domains.duties.search.tariff import Tariff

# How many duties to release: in a new plan, and beside the troubled ones in a repair.
SIZES, REPAIR_SIZES = (5, 20), (0, 5)
# The weight of each objective against the one before it: while that may still fall, and afterwards.
SEEKING, POLISHING = 0.0003, 0.03
FIRST_ROUNDS = 4
# The shares by which soft limits may be exceeded.
STRETCHES = (0, 0.03, 0.1, 0.3, 1, math.inf)
NODES = 30
# Dives among priced duties keep ending in the same plan. After so many failures, this share take a random first step.
STUCK, ASTRAY = 20, 0.8


def replanned(
    tariff: Tariff, plan: Sequence[Column], root: Relaxation | None, budget: Budget, polishing: bool, failures: int
) -> list[Column]:
    """Another plan near this one, or no columns if the relaxation shows that it would be worse."""
    rng, (values, missed) = budget.rng, tariff.totals(tariff.activity(plan))
    released = _released(tariff, plan, root, missed, failures, rng)
    fixed = [column for position, column in enumerate(plan) if position not in released]
    freed = [plan[position] for position in sorted(released)]

    # Any trip may be needed for a ride, but most rounds are better spent on a small network.
    trips = rng.random(tariff.count) < (1 if missed.any() or tariff.task.baseline else rng.uniform(0, 0.4))
    trips &= tariff.agreement.rides
    trips |= missed[: tariff.count] > 0
    trips[[leg % tariff.count for column in freed for leg in column.legs]] = True
    if not trips.any():
        return []
    agreement = loosened(tariff.agreement, dict.fromkeys(tariff.soft_limits, rng.choice(STRETCHES)))
    pricer = Pricer(tariff.timetable, np.flatnonzero(trips), agreement, budget)

    goal = blended(tariff, plan, POLISHING if polishing else SEEKING)
    relaxation = Relaxation(tariff, pricer, goal, fixed)
    relaxation.keep_clear(missed, rng.random())
    if root:
        relaxation.start_from(root)
    relaxation.add(freed)
    relaxation.stiffness = relaxation.firm
    for _ in range(FIRST_ROUNDS):
        relaxation.estimate()
        relaxation.generate(QUICK)
    if tariff.task.baseline and (whole := relaxation.program().select(NODES)).size:
        return [*fixed, *(relaxation.columns[position] for position in whole)]
    if failures > STUCK and not goal.whole and rng.random() < ASTRAY:
        fix_at_random(relaxation)
    cutoff = math.inf if missed.any() else float(goal.prices @ values) + (0.5 if goal.whole and not polishing else 0)
    return dive(relaxation, 2 if polishing else 3, cutoff=cutoff)


def _released(
    tariff: Tariff,
    plan: Sequence[Column],
    root: Relaxation | None,
    missed: Array,
    failures: int,
    rng: np.random.Generator,
) -> set[int]:
    """The troubled duties, and others that start at about the same time or are wasteful."""
    least, most = REPAIR_SIZES if tariff.task.baseline else SIZES
    troubled = [position for position, column in enumerate(plan) if _troubled(tariff, column, missed)]
    if not missed.any() and len(troubled) > SIZES[0]:
        troubled = rng.choice(troubled, SIZES[0], replace=False).tolist()
    size = rng.integers(least, most + 1) + min(failures // 10, most) * (missed.any() or rng.random() < 0.3)
    odds = np.ones(len(plan))
    if plan and rng.random() < 0.5:
        starts = tariff.timetable.departs[[column.legs[0] % tariff.count for column in plan]]
        odds = np.exp(-np.abs(starts - rng.choice(starts)) / 120)
    if plan and root and rng.random() < 0.7:
        waste = _waste(tariff, plan, root)
        odds *= waste + 0.2 * waste.mean() + 1e-9
    return {*troubled, *np.argsort(rng.exponential(size=len(plan)) / odds)[:size].tolist()}


def _troubled(tariff: Tariff, column: Column, missed: Array) -> bool:
    if column.penalised or (
        tariff.task.baseline and set(column.legs) != tariff.old_legs.get((column.name, column.home))
    ):
        return True
    if missed[column.rows[column.rows < tariff.count]].any():
        return True
    for row, pattern in tariff.required.items():
        if missed[row]:
            named = column.name and pattern.accepted[NAME] is not None and pattern.accepts(NAME, column.name)
            trips = tariff.trips_matching(pattern)
            if named or (not trips.all() and trips[np.array(column.legs) % tariff.count].any()):
                return True
    return False


def _waste(tariff: Tariff, plan: Sequence[Column], root: Relaxation) -> Array:
    """Each duty's share of the gap between the plan and the relaxation."""
    worth = root.duals - root.goal.prices
    worth[: tariff.count] /= np.maximum(1, tariff.activity(plan)[: tariff.count])
    return np.maximum(0, [-worth[column.rows] @ column.coefficients for column in plan])
