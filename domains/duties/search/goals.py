"""Objectives as prices on the rows of the master problem."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from planloom.domains.duties.agreement import Amounts
from planloom.domains.duties.metrics import DEADHEAD_MINUTES, WORK_DAYS, Priced
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.network import Array
from planloom.domains.duties.search.tariff import Tariff

# The span of a duty where the rules set no limit, for telling the size of a metric.
USUAL_SPAN = 8 * 60


@attrs.frozen(eq=False)
class Goal:
    """Minimise the rows times their `prices`, with the metrics in `ceilings` no higher than that. The cost of a
    `whole` goal is a count, as of duties, and a fraction of one is no gain."""

    prices: Array
    ceilings: Mapping[str, float] = attrs.Factory(dict)
    whole: bool = True


def only(tariff: Tariff, metric: str) -> Goal:
    """The metric, counted in its unit."""
    prices = np.zeros(len(tariff.lower))
    prices[tariff.metric_rows[metric]] = 1 / unit(tariff, metric)
    return Goal(prices, whole=not any(prices_of(tariff, metric)[1:]))


def blended(tariff: Tariff, plan: Sequence[Column], ratio: float) -> Goal:
    """All objectives, each `ratio` times as important as the one before. Those on target in the plan stay so."""
    values, _ = tariff.totals(tariff.activity(plan))
    objectives = tariff.task.objectives
    met = {each.name: each.target or 0 for each in objectives if each.is_met(values[tariff.metric_rows[each.name]])}
    names = [*(each.name for each in objectives if each.name not in met), WORK_DAYS.name, DEADHEAD_MINUTES.name]
    penalty, prices, weight = tariff.problem.penalty_metric, np.zeros(len(values)), 1.0
    for name in dict.fromkeys(names):
        # Most plans have no penalty, so it must not dwarf the rest.
        prices += only(tariff, name).prices * (weight * 5 if name == penalty else weight)
        weight *= 1 if name == penalty else ratio
    return Goal(prices, met, only(tariff, next(name for name in names if name != penalty)).whole)


def prices_of(tariff: Tariff, metric: str) -> Amounts:
    return next((each.prices for each in tariff.metrics if each.name == metric and isinstance(each, Priced)), Amounts())


def unit(tariff: Tariff, metric: str) -> float:
    """About what one duty, ride or change adds to the metric."""
    day, minutes = tariff.agreement.day, float(np.mean(tariff.timetable.minutes))
    span = min(day.max_span, USUAL_SPAN)
    usual = Amounts(day.cost, max(span, day.guaranteed), span, minutes, 1)
    ride = (
        tariff.per_ride[tariff.ride_rows.index(row)].mean()
        if (row := tariff.metric_rows[metric]) in tariff.ride_rows
        else 0
    )
    return max(float(np.dot(prices_of(tariff, metric), usual)), float(ride)) or 1
