"""The duties problem: a railway's trips, to be chained into duties under its labour agreement."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from planloom.core import Clause, Metric, Model, Plan, Problem, Rule, Task, Turn, View
from planloom.domains.duties.conflicts import impossibilities
from planloom.domains.duties.encoding import PoolModel
from planloom.domains.duties.handover import hand_over
from planloom.domains.duties.metrics import Cost, DeadheadMinutes, Deadheads, WorkDays
from planloom.domains.duties.rules import RULES
from planloom.domains.duties.schedule import DAYS, PLAN_COLUMNS, ROLES, Duty, Schedule, arrange
from planloom.domains.duties.timetable import Agreement, Trip
from planloom.domains.duties.views import views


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

    def rules(self) -> Iterable[Rule]:
        return RULES

    def metrics(self) -> Iterable[Metric]:
        return [*[Cost()] * bool(self.agreement.deadhead_penalty), WorkDays(), Deadheads(), DeadheadMinutes()]

    def default_objectives(self) -> Sequence[str]:
        return [Cost.name] if self.agreement.deadhead_penalty else [WorkDays.name, DeadheadMinutes.name]

    def arrange(self, plan: Plan) -> Schedule:
        return arrange(plan, self.trips)

    def prepare(self) -> None:
        from planloom.domains.duties.columns.warming import load_kernels

        load_kernels()

    def encode(self, model: Model) -> PoolModel:
        return self.encode_near(model, Task("duties", self, RULES, tuple(self.metrics())), None)

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> PoolModel:
        from planloom.domains.duties.columns.pool import pool

        return PoolModel(model, self.trips, pool(task, candidate))

    def known_values(self, column: str) -> Iterable[Any] | None:
        return {"base": self.agreement.bases, "day": DAYS, "trip": self.trips, "role": ROLES}.get(column)

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        return impossibilities(self, task)

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        return [[Turn("columns")]]

    def views(self, plan: Plan) -> Sequence[View]:
        return views(self, self.arrange(plan))

    def details(self, plan: Plan) -> Mapping[str, Any]:
        return {"duties": [attrs.asdict(hand_over(self, working)) for working in self.arrange(plan).workings]}
