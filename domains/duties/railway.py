"""What rules, metrics and searches know of an input."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from planloom.core import Clause, Plan, Problem
from planloom.domains.duties.agreement import Agreement
from planloom.domains.duties.schedule import PLAN_COLUMNS, Duty, Schedule, arrange
from planloom.domains.duties.shape import Shape, shape_of
from planloom.domains.duties.timetable import Trip

MOST_SHAPES_KEPT = 10_000


class Railway(Problem):
    """`days` lists the groups of weekdays that each have one set of duties. `obstacles` holds, once a search has found
    them, the rules that keep a trip out of every duty."""

    plan_columns = PLAN_COLUMNS
    key_columns = ("trip", "role")

    def __init__(self, trips: Mapping[str, Trip], agreement: Agreement, settings: Mapping[str, Any]) -> None:
        self.trips, self.agreement, self.settings = trips, agreement, settings
        self.trip_names = list(trips)
        self.days = sorted({trip.weekdays for trip in trips.values()})
        self.obstacles: dict[str, Sequence[Clause]] = {}
        self._shapes: dict[Duty, Shape] = {}

    def with_trips(self, trips: Iterable[Trip]) -> Self:
        """A copy with these trips, which still knows the names of the others."""
        ordered = sorted(trips, key=lambda trip: (trip.departs, trip.arrives))
        other = type(self)({trip.name: trip for trip in ordered}, self.agreement, self.settings)
        other.trip_names = self.trip_names
        return other

    def shape(self, duty: Duty) -> Shape:
        """The duty's hours, breaks, pay and kind."""
        if (shape := self._shapes.get(duty)) is None:
            if len(self._shapes) >= MOST_SHAPES_KEPT:
                self._shapes = {}
            shape = self._shapes[duty] = shape_of(self.agreement, duty)
        return shape

    def hours(self, duty: Duty) -> tuple[int, int]:
        """Sign-on and sign-off, in minutes after the midnight that begins the duty's first day."""
        return self.shape(duty)[:2]

    def arrange(self, plan: Plan) -> Schedule:
        return arrange(plan, self.trips)
