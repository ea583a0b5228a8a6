"""Objectives as prices on the rows of the master problem."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from planloom.domains.duties.agreement import Amounts
from planloom.domains.duties.metrics import DEADHEAD_MINUTES, WORK_DAYS, Priced
from planloom.domains.duties.search.ledger import Ledger
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.network import Array

# The span of a duty where the rules set no limit, for telling the size of a metric.
USUAL_SPAN = 8 * 60


@attrs.frozen(eq=False)
class Goal:
    """Minimise the rows times their `prices`, with the metrics in `ceilings` no higher than that. The cost of a
    `whole` goal is a count, as of duties, and a fraction of one is no gain."""

    prices: Array
    ceilings: Mapping[str, float] = attrs.Factory(dict)
    whole: bool = True


def only(ledger: Ledger, metric: str) -> Goal:
    """The metric, counted in its unit."""
    prices = np.zeros(len(ledger.lower))
    prices[ledger.metric_rows[metric]] = 1 / unit(ledger, metric)
    return Goal(prices, whole=not any(prices_of(ledger, metric)[1:]))


def blended(ledger: Ledger, plan: Sequence[Column], ratio: float) -> Goal:
    """All objectives, each `ratio` times as important as the one before. Those on target in the plan stay so."""
    values, _ = ledger.totals(ledger.activity(plan))
    objectives = ledger.task.objectives
    met = {each.name: each.target or 0 for each in objectives if each.is_met(values[ledger.metric_rows[each.name]])}
    names = [*(each.name for each in objectives if each.name not in met), WORK_DAYS.name, DEADHEAD_MINUTES.name]
    penalty, prices, weight = ledger.problem.penalty_metric, np.zeros(len(values)), 1.0
    for name in dict.fromkeys(names):
        # Most plans have no penalty, so it must not dwarf the rest.
        prices += only(ledger, name).prices * (weight * 5 if name == penalty else weight)
        weight *= 1 if name == penalty else ratio
    return Goal(prices, met, only(ledger, next(name for name in names if name != penalty)).whole)


def prices_of(ledger: Ledger, metric: str) -> Amounts:
    return next((each.prices for each in ledger.metrics if each.name == metric and isinstance(each, Priced)), Amounts())


def unit(ledger: Ledger, metric: str) -> float:
    """About what one duty, ride or change adds to the metric."""
    day, minutes = ledger.agreement.day, float(np.mean(ledger.timetable.minutes))
    span = min(day.max_span, USUAL_SPAN)
    usual = Amounts(day.cost, max(span, day.guaranteed), span, minutes, 1)
    ride = (
        ledger.per_ride[ledger.ride_rows.index(row)].mean()
        if (row := ledger.metric_rows[metric]) in ledger.ride_rows
        else 0
    )
    return max(float(np.dot(prices_of(ledger, metric), usual)), float(ride)) or 1
