"""What rules, metrics and searches know of an input."""

from collections.abc import Mapping, Sequence
from typing import Any

from planloom.core import Clause, Plan, Problem
from planloom.domains.duties.schedule import PLAN_COLUMNS, Duty, Schedule, arrange
from planloom.domains.duties.timetable import Agreement, Trip


class Railway(Problem):
    """`obstacles` holds, once a search has found them, the rules that keep a trip out of every duty."""

    plan_columns = PLAN_COLUMNS
    key_columns = ("trip", "role")

    def __init__(self, trips: Mapping[str, Trip], agreement: Agreement, settings: Mapping[str, Any]) -> None:
        self.trips, self.agreement, self.settings = trips, agreement, settings
        self.obstacles: Mapping[str, Sequence[Clause]] = {}

    def hours(self, duty: Duty) -> tuple[int, int]:
        """Sign-on and sign-off, in minutes after the midnight that begins the duty's first day."""
        return duty.departs - self.agreement.sign_on, duty.arrives + self.agreement.sign_off

    def arrange(self, plan: Plan) -> Schedule:
        return arrange(plan, self.trips)
