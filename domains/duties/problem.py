"""The duties problem: a railway's trips, to be chained into duties under its labour agreement."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from planloom.core import Clause, Metric, Model, Plan, Rule, Task, Turn, View
from planloom.domains.duties.conflicts import impossibilities
from planloom.domains.duties.encoding import PoolModel
from planloom.domains.duties.handover import hand_over
from planloom.domains.duties.metrics import Cost, DeadheadMinutes, Deadheads, WorkDays
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.rules import RULES
from planloom.domains.duties.schedule import DAYS, ROLES
from planloom.domains.duties.views import views


class DutiesProblem(Railway):
    def rules(self) -> Iterable[Rule]:
        return RULES

    def metrics(self) -> Iterable[Metric]:
        return [*[Cost()] * bool(self.agreement.deadhead_penalty), WorkDays(), Deadheads(), DeadheadMinutes()]

    def default_objectives(self) -> Sequence[str]:
        return [Cost.name] if self.agreement.deadhead_penalty else [WorkDays.name, DeadheadMinutes.name]

    def prepare(self) -> None:
        from planloom.domains.duties.search.warming import load_kernels

        load_kernels()

    def encode(self, model: Model) -> PoolModel:
        return self.encode_near(model, Task("duties", self, RULES, tuple(self.metrics())), None)

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> PoolModel:
        from planloom.domains.duties.search.pool import pool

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
