"""The duties problem: a railway's trips, to be chained into duties under its labour agreement."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from planloom.core import Clause, Encoding, Metric, Model, Plan, Problem, Rule, Task, Turn, View
from planloom.domains.duties.metrics import Cost, DeadheadMinutes, Deadheads, WorkDays
from planloom.domains.duties.rules import RULES
from planloom.domains.duties.schedule import DAYS, PLAN_COLUMNS, ROLES, Duty, Schedule, arrange
from planloom.domains.duties.timetable import Agreement, Trip


class Railway(Problem):
    plan_columns = PLAN_COLUMNS
    key_columns = ("trip", "role")

    def __init__(self, trips: Mapping[str, Trip], agreement: Agreement, settings: Mapping[str, Any]) -> None:
        self.trips, self.agreement, self.settings = trips, agreement, settings
        self.obstacles: Mapping[str, Sequence[Clause]] = {}

    def hours(self, duty: Duty) -> tuple[int, int]:
        """Sign-on and sign-off, in minutes after the midnight that begins the duty's first day."""
        return duty.departs - self.agreement.sign_on, duty.arrives + self.agreement.sign_off

    def rules(self) -> Iterable[Rule]:
        return RULES

    def metrics(self) -> Iterable[Metric]:
        return [*[Cost()] * bool(self.agreement.deadhead_penalty), WorkDays(), Deadheads(), DeadheadMinutes()]

    def default_objectives(self) -> Sequence[str]:
        return [Cost.name] if self.agreement.deadhead_penalty else [WorkDays.name, DeadheadMinutes.name]

    def arrange(self, plan: Plan) -> Schedule:
        return arrange(plan, self.trips)

    def encode(self, model: Model) -> Encoding:
        raise NotImplementedError
