"""Claims that no plan can meet, for reasons that need no search."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Any

from planloom.core import Clause, Pattern, Task
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.rules import Connection, Cover
from planloom.domains.duties.schedule import BASE, CLAIM, DAY_COLUMN, DAYS, DRIVE, NAME, ROLE, ROLES, TRIP

# Pairs of rows are compared, and `keep` can bring hundreds.
MOST_COMPARED = 400


def impossibilities(problem: Railway, task: Task) -> Iterator[Sequence[Clause]]:
    required = [(Clause(CLAIM, claim.text), pattern) for claim in task.claims for pattern in claim.required]
    forbidden = [(Clause(CLAIM, claim.text), pattern) for claim in task.claims for pattern in claim.forbidden]
    for (wanting, wanted), (refusing, refused) in product(required, forbidden):
        if _includes(problem, refused, wanted):
            yield [wanting, refusing]
    for refusing, refused in forbidden:
        for trip in problem.trips:
            if _includes(problem, refused, Pattern((None, None, None, frozenset([trip]), frozenset([DRIVE])))):
                yield [refusing, Clause(Cover.name, f"Trip {trip} is driven once")]
    for (one, first), (other, second) in combinations(required[-MOST_COMPARED:], 2):
        if clause := _clash(problem, first, second):
            yield list(dict.fromkeys([one, other, clause]))


def _includes(problem: Railway, outer: Pattern, inner: Pattern) -> bool:
    """Whether every row that matches the inner pattern matches the outer one."""
    known: tuple[Any, ...] = None, problem.agreement.bases, DAYS, problem.trips, ROLES
    for column, (values, everything) in enumerate(zip(inner.accepted, known, strict=True)):
        values = values if isinstance(values, frozenset) else everything
        if outer.accepted[column] is not None and not (values and all(outer.accepts(column, v) for v in values)):
            return False
    return True


def _clash(problem: Railway, first: Pattern, second: Pattern) -> Clause | None:
    one, other = _settled(first), _settled(second)
    if TRIP not in one or TRIP not in other:
        return None
    same = {column: one[column] == other[column] for column in one if column in other}
    if same[TRIP] and one.get(ROLE) == other.get(ROLE) == DRIVE and not all(same.values()):
        return Clause(Cover.name, f"Trip {one[TRIP]} is driven once")
    if same.get(NAME) and same.get(DAY_COLUMN) and same.get(BASE, True) and not same[TRIP]:
        early, late = sorted((problem.trips[one[TRIP]], problem.trips[other[TRIP]]), key=lambda trip: trip.departs)
        if late.departs < early.arrives:
            return Clause(Connection.name, f"{late.name} leaves before {early.name} has arrived")
    return None


def _settled(pattern: Pattern) -> dict[int, Any]:
    """The columns that have a single value."""
    return {at: min(each) for at, each in enumerate(pattern.accepted) if isinstance(each, frozenset) and len(each) == 1}
