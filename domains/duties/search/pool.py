"""The duties that the general model holds: a plan's own, exchanges between them, and what the relaxation suggests."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from planloom.core import CHANGES, Plan, Task
from planloom.domains.duties.schedule import Duty
from planloom.domains.duties.search import goals
from planloom.domains.duties.search.budget import Budget
from planloom.domains.duties.search.diving import converge, dive
from planloom.domains.duties.search.matrix import Column
from planloom.domains.duties.search.neighbourhoods import SEEKING
from planloom.domains.duties.search.obstacles import Coverer
from planloom.domains.duties.search.plans import columns_of, unclaimed_names, without_idle_rides
from planloom.domains.duties.search.pricing import Pricer
from planloom.domains.duties.search.relaxation import Relaxation
from planloom.domains.duties.search.rows import UNNAMED
from planloom.domains.duties.search.tariff import Tariff

ROUNDS = 15
MOST_PRICED, MOST_EXCHANGED, EXCHANGES_TRIED = 60, 200, 4000
# How many like duties may take the place of one that has a name.
VARIANTS = 8


def pool(task: Task, candidate: Plan | None) -> list[tuple[str, Sequence[Duty]]]:
    """Names, each with the duties that it may stand for."""
    claims = tuple(claim for claim in task.claims if not claim.limit)
    tariff = Tariff(attrs.evolve(task, objectives=(), claims=claims))
    budget = Budget(np.random.default_rng(zlib.crc32(repr(candidate).encode())))
    columns = (
        _columns(tariff, columns_of(tariff, tariff.problem.arrange(candidate)) if candidate else [], budget)
        if tariff.count
        else []
    )

    named: dict[tuple[str, str], list[Duty]] = defaultdict(list)
    for plan in filter(None, (candidate, task.baseline)):
        for working in tariff.problem.arrange(plan).workings:
            named[working.name, working.duty.base].append(working.duty)
    spare = list(dict.fromkeys(tariff.duty(column.home, column.legs) for column in columns))
    for (_, base), duties in named.items():
        trips = set(duties[0].trips)
        alike = sorted((duty for duty in spare if duty.base == base), key=lambda d: len(trips ^ set(d.trips)))
        duties += alike[:VARIANTS]
    for column in columns:
        if column.name:
            named[column.name, tariff.homes[column.home][1]].append(tariff.duty(column.home, column.legs))

    # A name has one slot for all bases.
    slots: dict[str, list[Duty]] = defaultdict(list)
    for (name, _), duties in named.items():
        slots[name] += duties
    new_names = (name for name in unclaimed_names(task) if name not in slots)
    return [
        *((name, list(dict.fromkeys(duties))) for name, duties in slots.items()),
        *((next(new_names), [duty]) for duty in spare),
    ]


def _columns(tariff: Tariff, plan: list[Column], budget: Budget) -> list[Column]:
    stranded = np.ones(tariff.count, bool)
    found = Coverer(tariff, budget).cover(tariff.agreement, stranded)
    cover = [column for home, draft in found if (column := tariff.column(UNNAMED, home, draft.legs))]
    tariff.lower[: tariff.count] = ~stranded
    if not tariff.task.rules:  # a model for explanations, which a pool cannot give
        return cover
    pricer = Pricer(tariff.timetable, np.arange(tariff.count), tariff.agreement, budget)
    goal = goals.blended(tariff, plan, SEEKING)
    if tariff.task.baseline:
        goal = goals.Goal(goals.only(tariff, CHANGES).prices + SEEKING * goal.prices)
    relaxation = Relaxation(tariff, pricer, goal)
    relaxation.add([*plan, *cover])
    converge(relaxation, lambda: budget.rounds / (2 if tariff.task.baseline else ROUNDS))
    priced = [relaxation.columns[position] for position in np.argsort(-relaxation.values)[:MOST_PRICED]]
    dived = without_idle_rides(tariff, dive(relaxation, 1, lambda: budget.rounds / (2 * ROUNDS)))
    exchanges = {each.key: each for each in _exchanges(tariff, plan or dived, budget.rng)}.values()
    return [*dived, *cover, *priced, *list(exchanges)[:MOST_EXCHANGED]]


def _exchanges(tariff: Tariff, plan: Sequence[Column], rng: np.random.Generator) -> Iterator[Column]:
    """Pairs of legal duties that two of the plan's become when they trade their ends, or that one is split into."""
    count = tariff.count
    cuts = defaultdict(list)
    for column in plan:
        for position, leg in enumerate(column.legs):
            cuts[column.home, tariff.trips[leg % count].origin].append((column.legs[:position], column.legs[position:]))
    places = [(home, at) for (home, _), at in cuts.items() for _ in at]
    for choice in rng.integers(len(places), size=min(EXCHANGES_TRIED, len(places) ** 2)) if places else ():
        home, at = places[choice]
        (head, tail), (other_head, other_tail) = (at[position] for position in rng.integers(len(at), size=2))
        halves = [(head, tail)] if tail is other_tail else []
        for pair in (*halves, (head + other_tail, other_head + tail)):
            columns = [_legal(tariff, home, legs) for legs in pair]
            if all(columns):
                yield from filter(None, columns)


def _legal(tariff: Tariff, home: int, legs: Sequence[int]) -> Column | None:
    stints = [leg % (2 * tariff.count) for leg in legs]
    if not stints or stints != sorted(set(stints)):
        return None
    first_day = stints[0] // tariff.count * tariff.count
    return tariff.column(UNNAMED, home, [stint - first_day for stint in stints])
