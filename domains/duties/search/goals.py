"""Objectives as prices on the rows of the master problem."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from planloom.domains.duties.metrics import Cost, DeadheadMinutes, WorkDays
from planloom.domains.duties.search.ledger import Ledger
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.network import Array


@attrs.frozen(eq=False)
class Goal:
    """Minimise the rows times their `prices`, with the metrics in `ceilings` no higher than that."""

    prices: Array
    ceilings: Mapping[str, float] = attrs.Factory(dict)


def only(ledger: Ledger, metric: str) -> Goal:
    """The metric, counted in its unit."""
    prices = np.zeros(len(ledger.lower))
    prices[ledger.metric_rows[metric]] = 1 / unit(ledger, metric)
    return Goal(prices)


def blended(ledger: Ledger, plan: Sequence[Column], ratio: float) -> Goal:
    """All objectives, each `ratio` times as important as the one before. Those on target in the plan stay so."""
    values, _ = ledger.totals(ledger.activity(plan))
    objectives = ledger.task.objectives
    met = {each.name: each.target or 0 for each in objectives if each.is_met(values[ledger.metric_rows[each.name]])}
    names = [*(each.name for each in objectives if each.name not in met), WorkDays.name, DeadheadMinutes.name]
    penalty, prices, weight = ledger.problem.penalty_metric, np.zeros(len(values)), 1.0
    for name in dict.fromkeys(names):
        # Most plans have no penalty, so it must not dwarf the rest.
        prices += only(ledger, name).prices * (weight * 5 if name == penalty else weight)
        weight *= 1 if name == penalty else ratio
    return Goal(prices, met)


def unit(ledger: Ledger, metric: str) -> float:
    """About what one duty, ride or change adds to the metric."""
    if metric == DeadheadMinutes.name:
        return float(np.mean(ledger.timetable.arrives - ledger.timetable.departs))
    if metric == Cost.name:
        return max(ledger.agreement.day.cost, ledger.agreement.deadhead_penalty * unit(ledger, DeadheadMinutes.name))
    return ledger.agreement.day.cost if metric == WorkDays.name else 1
