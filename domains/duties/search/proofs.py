"""Lower bounds, and proofs that the claims and caps allow no plan. Both end in exact pricing."""

from collections.abc import Callable, Iterator, Sequence

import attrs
import numpy as np

from planloom.core import Clause
from planloom.core.words import listed
from planloom.domains.duties.agreement import UNLIMITED
from planloom.domains.duties.rules import Cover
from planloom.domains.duties.schedule import CLAIM
from planloom.domains.duties.search import exact
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.diving import GROWTH
from planloom.domains.duties.search.easing import relaxed
from planloom.domains.duties.search.goals import Goal, prices_of
from planloom.domains.duties.search.market import EXACT, FINE, QUICK, WIDER
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.network import Array
from planloom.domains.duties.search.pricing import Pricer
from planloom.domains.duties.search.relaxation import FIRMEST, HARD_PRICE, SOFT, Relaxation
from planloom.domains.duties.search.rows import UNNAMED
from planloom.domains.duties.search.tariff import Tariff

# Bounds are reported to three decimals.
ACCURACY = 1e-4
# The rounds in each network between two exact ones. A network that gives few columns is left early.
GROWING_NETWORK = ((QUICK, 10), (WIDER, 4), (FINE, 2), (EXACT, 1))
FEW = 5
# Duals move faster while pricing leaves less than this share of the cost in doubt, and otherwise slower.
CAUGHT_UP = 0.012
STEPS, MOST_STEPS = 4, 150
MOST_TRIPS_NAMED = 6


def counted_bound(tariff: Tariff, metric: str) -> float:
    """What the trips' minutes alone cost, at the most that a duty can drive for its work days."""
    rules, prices = relaxed(tariff.agreement), prices_of(tariff, metric)
    minutes = tariff.timetable.minutes[tariff.lower[: tariff.count] > 0]
    rates = [1e-9]
    for terms in rules.all_kinds:
        most = min(terms.max_on_board, terms.max_span, terms.max_part_span, rules.max_driving)
        rates.append((1 + (terms is rules.night)) * _fullest(minutes, most) / terms.cost)
    return float(minutes.sum() * (prices.work_day / max(rates) + prices.paid + prices.span))


def _fullest(lengths: Array, most: int) -> int:
    """The largest sum of these lengths, each taken any number of times, that is within the limit."""
    if most >= UNLIMITED:
        return most
    sums, within = 1, (2 << most) - 1
    for length in np.unique(lengths).tolist():
        for _ in range(most // length):
            sums |= (sums << length) & within
    return sums.bit_length() - 1


def bounds(relaxation: Relaxation) -> Iterator[float]:
    """Valid lower bounds on the goal, until one is the optimum of the relaxation over all legal duties."""
    yield (best := relaxation.generate(EXACT).bound)
    pace = relaxation.stiffness = relaxation.firm / 2
    while True:
        for effort, rounds in GROWING_NETWORK:
            for _ in range(rounds):
                relaxation.stiffness = min(FIRMEST, pace)
                relaxation.estimate(round(STEPS * pace / relaxation.stiffness))
                added, bound = relaxation.generate(effort)
                caught_up = added < FEW or relaxation.cost - bound < CAUGHT_UP * abs(relaxation.cost)
                pace = min(pace * GROWTH, FIRMEST * MOST_STEPS / STEPS) if caught_up else max(SOFT, pace / GROWTH)
                if added < FEW:
                    break
        yield (best := max(best, bound))
        if added < FEW or relaxation.cost - best < ACCURACY:
            # The estimate has come to rest. The solver tells whether at the optimum, and may know better duals.
            optimum = relaxation.program().solve("interior")
            if relaxation.fixed_cost + optimum.cost - best < ACCURACY:
                return
            added, bound = relaxation.generate(EXACT, optimum.duals)
            yield (best := max(best, bound))
            if not added:
                return


def conflict(tariff: Tariff, pricer: Pricer, columns: Sequence[Column], is_late: Callable[[], bool]) -> list[Clause]:
    """Claims, caps and trips that not even the relaxation can satisfy together; empty if that is not shown."""
    duals = _certificate(tariff, pricer, columns, is_late)
    if duals is None:
        return []
    for claim in tariff.task.claims:
        fewer = tariff.relaxed(claims=tuple(each for each in tariff.task.claims if each is not claim))
        unnamed = [fewer.column(UNNAMED, column.home, column.legs) for column in columns]
        if (simpler := _certificate(fewer, pricer, list(filter(None, unnamed)), is_late)) is not None:
            tariff, duals = fewer, simpler
    return _clauses(tariff, np.flatnonzero(np.abs(duals) > ACCURACY).tolist())


def exact_conflict(tariff: Tariff, budget: Budget) -> list[Clause]:
    """For a few trips that are proven to have no plan: the claims, caps and trips that suffice for that."""

    def is_impossible(other: Tariff, columns: Sequence[Column] | None) -> bool:
        return columns is not None and exact.solve(other, columns, budget).missed

    task, wanted = attrs.evolve(tariff.task, objectives=()), tariff.lower[: tariff.count]
    for claim in [None, *tariff.task.claims]:
        fewer = Tariff(
            attrs.evolve(task, claims=tuple(each for each in task.claims if each is not claim)), tariff.trips
        )
        fewer.lower[: tariff.count] = wanted
        if claim is None or is_impossible(fewer, exact.every_column(fewer, budget)):
            tariff, task = fewer, fewer.task
    columns, rows = exact.every_column(tariff, budget), []
    for row in [*tariff.clauses, *np.flatnonzero(wanted).tolist()]:
        limits = tariff.lower[row], tariff.upper[row]
        tariff.lower[row], tariff.upper[row] = min(0, limits[0]), np.inf
        if np.isinf(tariff.weights[row]) and not is_impossible(tariff, columns):
            tariff.lower[row], tariff.upper[row] = limits
            rows.append(row)
    return _clauses(tariff, rows)


def _clauses(tariff: Tariff, rows: Sequence[int]) -> list[Clause]:
    clauses = [Clause(CLAIM, claim.text) for claim in tariff.task.claims if claim.forbidden]
    clauses += [tariff.clauses[row] for row in rows if row in tariff.clauses]
    if trips := [tariff.trips[row].name for row in rows if row < tariff.count]:
        clauses.append(Clause(Cover.name, f"One legal duty drives each of {listed(trips, MOST_TRIPS_NAMED)}"))
    return list(dict.fromkeys(clauses))


def _certificate(
    tariff: Tariff, pricer: Pricer, columns: Sequence[Column], is_late: Callable[[], bool]
) -> Array | None:
    """Duals which show that some row has to miss its bounds."""
    relaxation = Relaxation(tariff, pricer, Goal(np.zeros(len(tariff.lower))))
    relaxation.add(columns)
    while not is_late():
        optimum = relaxation.program().solve("interior")
        if optimum.cost < ACCURACY * HARD_PRICE:
            break
        duals = optimum.duals / HARD_PRICE
        added, bound = relaxation.generate(QUICK, duals)
        if not added or bound > ACCURACY:
            added, bound = relaxation.generate(EXACT, duals)
            if bound > ACCURACY:
                return duals
            if not added:
                break
    return None
