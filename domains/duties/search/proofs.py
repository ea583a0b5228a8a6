"""Lower bounds, and proofs that the claims and caps allow no plan. Both end in exact pricing."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from planloom.core import Clause
from planloom.domains.duties.rules import Cover
from planloom.domains.duties.schedule import CLAIM
from planloom.domains.duties.search.diving import GROWTH
from planloom.domains.duties.search.goals import Goal
from planloom.domains.duties.search.ledger import UNNAMED, Ledger
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.network import Array
from planloom.domains.duties.search.pricing import EXACT, FINE, QUICK, WIDER, Pricer
from planloom.domains.duties.search.relaxation import FIRMEST, HARD_PRICE, SOFT, Relaxation

# Bounds are reported to three decimals.
ACCURACY = 1e-4
# The rounds in each network between two exact ones. A network that gives few columns is left early.
GROWING_NETWORK = ((QUICK, 10), (WIDER, 4), (FINE, 2), (EXACT, 1))
FEW = 5
# Duals move faster while pricing leaves less than this share of the cost in doubt, and otherwise slower.
CAUGHT_UP = 0.012
STEPS, MOST_STEPS = 15, 150
MOST_TRIPS_NAMED = 6


def counted_bound(ledger: Ledger) -> float:
    """Work days that the trips' minutes alone call for, at the most that a duty can hold for its cost."""
    day, night = ledger.agreement.day, ledger.agreement.night
    rates = [min(day.max_on_board, day.max_span) / day.cost]
    rates += [2 * min(night.max_on_board, night.max_part_span) / night.cost] if night else []
    minutes = (ledger.timetable.arrives - ledger.timetable.departs) @ ledger.lower[: ledger.count]
    return float(minutes / max(1e-9, *rates))


def bounds(relaxation: Relaxation, is_late: Callable[[], bool]) -> Iterator[float]:
    """Valid lower bounds on the goal, until one is the optimum of the relaxation over all legal duties."""
    yield (best := relaxation.generate(EXACT).bound)
    pace = relaxation.stiffness
    while not is_late():
        for effort, rounds in GROWING_NETWORK:
            for _ in range(rounds):
                relaxation.stiffness = min(FIRMEST, pace)
                relaxation.estimate(round(STEPS * pace / relaxation.stiffness))
                added, bound = relaxation.generate(effort)
                caught_up = added < FEW or relaxation.cost - bound < CAUGHT_UP * abs(relaxation.cost)
                pace = min(pace * GROWTH, FIRMEST * MOST_STEPS / STEPS) if caught_up else max(SOFT, pace / GROWTH)
                if added < FEW or is_late():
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


def conflict(ledger: Ledger, pricer: Pricer, columns: Sequence[Column], is_late: Callable[[], bool]) -> list[Clause]:
    """Claims, caps and trips that not even the relaxation can satisfy together; empty if that is not shown."""
    duals = _certificate(ledger, pricer, columns, is_late)
    if duals is None:
        return []
    for claim in ledger.task.claims:
        fewer = ledger.with_task(claims=tuple(each for each in ledger.task.claims if each is not claim))
        unnamed = [fewer.column(UNNAMED, column.base, column.legs) for column in columns]
        if (simpler := _certificate(fewer, pricer, list(filter(None, unnamed)), is_late)) is not None:
            ledger, duals = fewer, simpler
    rows = np.flatnonzero(np.abs(duals) > ACCURACY).tolist()
    clauses = [Clause(CLAIM, claim.text) for claim in ledger.task.claims if claim.forbidden]
    clauses += [ledger.clauses[row] for row in rows if row in ledger.clauses]
    if trips := [ledger.trips[row].name for row in rows if row < ledger.count]:
        more = f" and {len(trips) - MOST_TRIPS_NAMED} more" * (len(trips) > MOST_TRIPS_NAMED)
        clauses.append(Clause(Cover.name, f"One legal duty drives each of {', '.join(trips[:MOST_TRIPS_NAMED])}{more}"))
    return list(dict.fromkeys(clauses))


def _certificate(
    ledger: Ledger, pricer: Pricer, columns: Sequence[Column], is_late: Callable[[], bool]
) -> Array | None:
    """Duals which show that some row has to miss its bounds."""
    relaxation = Relaxation(ledger, pricer, Goal(np.zeros(len(ledger.lower))))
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
