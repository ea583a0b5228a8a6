"""The rows of the master problem for a task, or for some of its trips.

There is a row for each trip, metric, cap, required claim and duty name. Objectives are prices on the metrics' rows,
and `limit` claims are bounds on them, so pricing treats everything alike.

A leg is a trip's number, with the number of trips added on the second day, and twice that for a ride. A home is a base
on one of the distinct days. Most trips may be driven by several columns, of which all but one are later told to ride.
This is set covering; it becomes partitioning with a deadhead penalty because every leg is charged as a ride, and each
trip's driver is refunded.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import numpy as np

from planloom.core import CHANGES, Clause, Pattern, Row, Task
from planloom.domains.duties.metrics import DutyMetric
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.rules import Cover, KindCaps, KnowsTheWay, MaxDriving, MaxDuties, NoRides
from planloom.domains.duties.rules.plan import caps_of, on_days
from planloom.domains.duties.schedule import BASE, CLAIM, DAY_COLUMN, DAYS, DRIVE, NAME, ROLE, ROLES, TRIP
from planloom.domains.duties.search.network import Array
from planloom.domains.duties.timetable import Trip, day_after

# The name of duties that no claim and no old plan refers to.
UNNAMED = ""


class Rows:
    """`lower`, `upper` and `weights` have an entry for each row; a hard row's weight is infinite. `caps` has, for each
    home, the rows that count its duties, with what a duty of each kind adds to them."""

    def __init__(self, task: Task, trips: Sequence[Trip]) -> None:
        assert isinstance(task.problem, Railway)
        self.task, self.problem, self.trips, self.count = task, task.problem, trips, len(trips)
        self.numbers = {trip.name: number for number, trip in enumerate(trips)}
        self.homes = self._homes()
        self.home_numbers = {home: number for number, home in enumerate(self.homes)}
        wanted = task.asked | {metric.name for metric in self.problem.metrics()}
        self.metrics = [each for each in task.metrics if isinstance(each, DutyMetric) and each.name in wanted]
        self.old_legs = self._old_legs(task.baseline or ())
        self.holders = self._holders()

        self._rows: list[tuple[float, float, float]] = []
        self.clauses: dict[int, Clause] = {}
        for strict in self._strict_trips():
            self._add_row(1, 1 if strict else math.inf, weight=task.rule_weights.get(Cover.name))
        names = [*(metric.name for metric in self.metrics), CHANGES, self.problem.penalty_metric]
        self.metric_rows = {name: self._add_metric_row(name) for name in names}
        self.caps: dict[int, list[tuple[int, Array]]] = defaultdict(list)
        for homes, row, counts in self._add_cap_rows():
            for home in homes:
                self.caps[home].append((row, counts))
        self.name_rows = {name: self._add_row(0, 1) for name in dict.fromkeys(name for name, _ in self.holders) if name}
        self.required = {
            self._add_row(1, math.inf, Clause(CLAIM, claim.text)): pattern
            for claim in task.claims
            for pattern in claim.required
        }
        self.lower, self.upper, self.weights = np.array(self._rows, float).T.copy()

    def _homes(self) -> list[tuple[tuple[int, ...], str]]:
        """The days and bases from which one of the trips can be reached."""
        rules, starts = self.problem.agreement, dict.fromkeys((trip.weekdays, trip.origin) for trip in self.trips)
        reached = {
            (day, base) for day, at in starts for base in rules.bases if rules.setting_out(base, at)[1] is not None
        }
        return [home for home in product(self.problem.days, rules.bases) if home in reached]

    def _old_legs(self, rows: Iterable[Row]) -> dict[tuple[str, int], set[int]]:
        legs = defaultdict(set)
        for name, base, day, trip, role in rows:
            if trip in self.numbers:
                begins = day_after(self.problem.trips[trip].weekdays, 1 - day)
                if (home := self.home_numbers.get((begins, base))) is not None:
                    legs[name, home].add(self.leg(day, trip, role))
        return dict(legs)

    def _holders(self) -> dict[tuple[str, int], None]:
        """The names and homes that have to be priced apart."""
        claimed = [name for pattern in self.task.required for name in _names(pattern)]
        anywhere = [UNNAMED, *claimed]
        return dict.fromkeys([*product(anywhere, range(len(self.homes))), *self.old_legs])

    def _add_row(self, lower: float, upper: float, clause: Clause | None = None, weight: int | None = None) -> int:
        if clause:
            self.clauses[len(self._rows)] = clause
        self._rows.append((lower, upper, math.inf if weight is None else weight))
        return len(self._rows) - 1

    def _add_metric_row(self, name: str) -> int:
        limits = [
            (claim.limit.target or 0, claim.text)
            for claim in self.task.claims
            if claim.limit and claim.limit.name == name
        ]
        most, text = min(limits, default=(math.inf, ""))
        return self._add_row(-math.inf, most, Clause(CLAIM, text) if text else None)

    def _add_cap_rows(self) -> Iterator[tuple[list[int], int, Array]]:
        weights, kinds = self.task.rule_weights, self.problem.agreement.all_kinds
        for home, (day, base) in enumerate(self.homes if MaxDuties.name in weights else ()):
            if (most := self.problem.agreement.max_duties.get(base)) is not None:
                clause = Clause(MaxDuties.name, f"Base {base} has at most {most} duties{on_days(day)}")
                yield [home], self._add_row(0, most, clause, weights[MaxDuties.name]), np.ones(len(kinds))
        for day, terms in product(self.problem.days, kinds) if KindCaps.name in weights else ():
            for most, share, words in caps_of(terms):
                clause = Clause(KindCaps.name, f"Duties of the kind {terms.name}{on_days(day)} are at most {words}")
                homes = [home for home, (days, _) in enumerate(self.homes) if days == day]
                counts = np.array([each is terms for each in kinds]) - float(share)
                yield homes, self._add_row(-math.inf if share else 0, most, clause, weights[KindCaps.name]), counts

    def _strict_trips(self) -> Array:
        """The trips for which it matters who drives: only one column may, and the others ride by their own choice."""
        weights = self.task.rule_weights
        if NoRides.name in weights or any(weights.get(rule.name) for rule in (KnowsTheWay, MaxDriving)):
            return np.ones(self.count, bool)
        drivers = Counter(leg % self.count for legs in self.old_legs.values() for leg in legs if leg < 2 * self.count)
        strict = np.array([drivers[trip] > 1 for trip in range(self.count)], bool)
        for pattern in (*self.task.required, *self.task.forbidden):
            if not all(pattern.accepts(ROLE, role) for role in ROLES):
                strict |= self.trips_matching(pattern)
        return strict

    @property
    def names_are_listed(self) -> bool:
        """A range of names stands for more duties than are priced, so nothing can be proven about it."""
        return all(isinstance(each.accepted[NAME], frozenset | None) for each in self.task.required)

    def leg(self, day: int, trip: str, role: str) -> int:
        return (2 * (role != DRIVE) + day - 1) * self.count + self.numbers[trip]

    def trips_matching(self, pattern: Pattern) -> Array:
        wanted, trips = pattern.accepted[TRIP], np.zeros(self.count, bool)
        names = wanted if isinstance(wanted, frozenset) else (n for n in self.numbers if pattern.accepts(TRIP, n))
        trips[[self.numbers[name] for name in names if name in self.numbers]] = True
        return trips

    def matching(self, pattern: Pattern) -> Array:
        """For each leg, whether the pattern accepts its day, trip and role."""
        kinds = [pattern.accepts(ROLE, role) and pattern.accepts(DAY_COLUMN, day) for role in ROLES for day in DAYS]
        return np.outer(kinds, self.trips_matching(pattern)).ravel()

    def concerns(self, pattern: Pattern, name: str, home: int) -> bool:
        named = pattern.accepts(NAME, name) if name else pattern.accepted[NAME] is None
        return named and pattern.accepts(BASE, self.homes[home][1])


def _names(pattern: Pattern) -> list[str]:
    """Names that the pattern asks for; of a range, its two ends."""
    wanted = pattern.accepted[NAME]
    if wanted is None:
        return []
    return sorted(wanted) if isinstance(wanted, frozenset) else [wanted.first, wanted.last]
