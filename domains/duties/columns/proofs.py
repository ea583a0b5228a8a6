"""Lower bounds, and proofs that the claims and caps allow no plan. Both end in exact pricing."""

from collections.abc import Callable, Iterator, Sequence

import attrs
import numpy as np

from planloom.core import Clause
from planloom.domains.duties.columns.diving import GROWTH
from planloom.domains.duties.columns.goals import Goal
from planloom.domains.duties.columns.ledger import Column, Ledger
from planloom.domains.duties.columns.network import Array
from planloom.domains.duties.columns.pricing import EFFORTS, EXACT, QUICK, Pricer
from planloom.domains.duties.columns.relaxation import FIRMEST, HARD_PRICE, Relaxation
from planloom.domains.duties.rules import Cover
from planloom.domains.duties.schedule import CLAIM

# Bounds are reported to three decimals.
ACCURACY = 1e-4
ROUNDS_BETWEEN_BOUNDS = 20
MOST_STEPS = 100
# A network that gives fewer columns than this is grown.
FEW = 5
MOST_TRIPS_NAMED = 6


def bounds(relaxation: Relaxation, is_late: Callable[[], bool]) -> Iterator[float]:
    """Valid lower bounds on the goal, until one is the optimum of the relaxation over all legal duties."""
    best, steps, level = relaxation.generate(EXACT).bound, 15.0, EFFORTS.index(QUICK)
    yield best
    while not is_late():
        for _ in range(ROUNDS_BETWEEN_BOUNDS):
            relaxation.estimate(int(steps))
            if EFFORTS[level] is EXACT or is_late():
                break
            level += relaxation.generate(EFFORTS[level]).added < FEW
            relaxation.stiffness = min(FIRMEST, relaxation.stiffness * GROWTH)
            steps = min(MOST_STEPS, steps * GROWTH) if relaxation.stiffness == FIRMEST else steps
        added, bound = relaxation.generate(EXACT)
        yield (best := max(best, bound))
        if added >= FEW and relaxation.cost - best > ACCURACY:
            level = max(EFFORTS.index(QUICK), level - 1)
            continue
        # The estimate has come to rest. The solver tells whether at the optimum, and may know better duals.
        optimum = relaxation.program().solve("interior")
        if relaxation.fixed_cost + optimum.cost - best < ACCURACY:
            return
        added, bound = relaxation.generate(EXACT, optimum.duals)
        yield (best := max(best, bound))
        if not added:
            return
        steps = MOST_STEPS


def conflict(ledger: Ledger, pricer: Pricer, columns: Sequence[Column], is_late: Callable[[], bool]) -> list[Clause]:
    """Claims, caps and trips that not even the relaxation can satisfy together; empty if that is not shown."""
    duals = _certificate(ledger, pricer, columns, is_late)
    if duals is None:
        return []
    for claim in ledger.task.claims:
        others = tuple(each for each in ledger.task.claims if each is not claim)
        fewer = Ledger(attrs.evolve(ledger.task, claims=others))
        fewer.lower[: ledger.count] = ledger.lower[: ledger.count]
        unnamed = [fewer.column("", column.base, column.legs) for column in columns]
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
