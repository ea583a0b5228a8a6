"""What a task asks of the search: its rules, claims and old rows as limits, each booked to one of the totals."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import attrs

from planloom.core import CHANGES, Task
from planloom.core.kernels import Array
from planloom.core.ledger import HARD as HARD_ACCOUNT
from planloom.core.ledger import PENALTY, Books
from planloom.domains.timetable.common import COST
from planloom.domains.timetable.school.choices import Choices
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.limits import Limit, Part, limits_in_force
from planloom.domains.timetable.school.measures import Apart, Bookings, Measure, Pair, matching
from planloom.domains.timetable.school.search.network import HARD, IGNORED, NONE, PLENTY, records
from planloom.domains.timetable.school.shapes import Busy, Clashes
from planloom.domains.timetable.school.week import UNPLACED, Subject, Track


class Demand(NamedTuple):
    """A hard limit's `weight` only steers the search, and a clash has 1."""

    limit: Limit
    level: int
    weight: int = 1


def levels(task: Task) -> dict[str, int]:
    """The total of each objective, in their order, and of `changes` and `cost` in any case."""
    names = dict.fromkeys([*(objective.name for objective in task.objectives), CHANGES, COST])
    return {name: level for level, name in enumerate(names, start=HARD + 1)}


def new_totals(task: Task, books: Books) -> Array:
    named, accounts = levels(task), {COST: PENALTY, **books.accounts}
    totals = records("totals", 1 + len(named), best=IGNORED, floor=IGNORED, ceiling=IGNORED)
    totals["account"] = [HARD_ACCOUNT, *(accounts.get(name, NONE) for name in named)]
    totals["ceiling"][HARD] = 0

    def level_of(name: str, value: float) -> int:
        if name in books.goals:
            return books.goals[name].level(value)
        return math.floor(value * (task.problem.penalty_scale if name == COST else 1) + 1e-6)

    for each in task.objectives:
        enough = task.ideal(each.name) if each.target is None else each.target
        totals["floor"][named[each.name]] = -IGNORED if enough is None else level_of(each.name, enough)
    for each in task.limits:
        if each.name in (COST, CHANGES):
            level = named[each.name]
            totals["ceiling"][level] = min(totals["ceiling"][level], level_of(each.name, each.target or 0))
    return totals


class Demands:
    """`limits` leaves out what needs no limit: hard clashes, which the cells of the `strict` subjects count, periods
    that are `closed` to a subject, and whatever no piece is ever moved against."""

    def __init__(self, task: Task, school: Frame, choices: Choices, whole: Mapping[object, bool]) -> None:
        """`whole` tells the events whose bookings are not cut by the search."""
        self._choices, self._whole = choices, whole
        self.strict: list[tuple[Subject, slice | list[int]]] = []
        self.closed: list[tuple[Subject, list[int]]] = []
        self.limits = [each for demand in _demands(task, school) for each in self._needed(demand)]

    def _needed(self, demand: Demand) -> Iterator[Demand]:
        if demand.level != HARD or demand.limit.most or demand.limit.least:
            yield demand
            return
        # Apart, each part has a weight of its own to grow.
        for part in demand.limit.parts:
            if part.most or part.least or not self._sees_to(part):
                yield Demand(
                    attrs.evolve(demand.limit, parts=[part]) if len(demand.limit.parts) > 1 else demand.limit,
                    HARD,
                    _urgency(part.measure),
                )

    def _sees_to(self, part: Part) -> bool:
        match part.measure:
            case Clashes(resource=subject, periods=periods):
                self.strict.append((subject, slice(None) if periods is None else list(periods)))
                return True
            case Busy(resource=subject, periods=periods):
                if not isinstance(subject, Track) or subject.resource is not None:
                    self.closed.append((subject, list(periods)))
                return True
            case Bookings(events=events, starts=starts, among=among) as measure:
                if among:
                    return all(
                        len(among) == 1
                        and (left := self._choices.candidates(event, role) if role in event.choices else [None])
                        and not any(each in barred for each in left)
                        for event in events
                        for role, barred in among.items()
                    )
                return (
                    starts is not None and UNPLACED not in starts and all(self._whole[each] for each in measure.events)
                )
        return False


def _urgency(measure: Measure) -> int:
    """Lessons are placed before their days are tidied, and linked ones do not part to make room."""
    if isinstance(measure, Apart) or (isinstance(measure, Pair) and measure.relation.offset == 0):
        return 5
    return 2 if isinstance(measure, Bookings) and measure.starts == {UNPLACED} else 1


def _demands(task: Task, school: Frame) -> Iterator[Demand]:
    level = levels(task)
    for _, limit, weight in limits_in_force(task):
        yield Demand(limit, HARD) if weight is None else Demand(limit, level[COST], weight)
    for patterns, least, most in ((task.required, 1, PLENTY), (task.forbidden, 0, 0)):
        for pattern in patterns:
            yield Demand(Limit("", [Part(matching(school, pattern), least, most)]), HARD)
    for row, times in Counter(task.baseline or ()).items():
        kept = Bookings([])
        if not isinstance(old := school.booking(row), str):
            among = {role: {old.pick(role)} for role, choice in old.event.choices.items() if len(choice) > 1}
            kept = Bookings([old.event], {old.start}, {old.length}, among)
        yield Demand(Limit("", [Part(kept, times, PLENTY)]), level[CHANGES])
