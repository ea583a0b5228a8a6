"""The domain, and the problem that joins its input to its rules, variables and view."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from planloom.core import (
    Column,
    Domain,
    Encoding,
    Metric,
    Model,
    Plan,
    Problem,
    Rule,
    Source,
    Task,
    Turn,
    View,
    integer,
)
from planloom.domains.assignment.encoding import AssignmentEncoding
from planloom.domains.assignment.reading import Workload, read_workload
from planloom.domains.assignment.rules import Capacity, Cost, OneAgent
from planloom.domains.assignment.views import views


class Assignment(Workload, Problem):
    """Rules see the plan itself."""

    plan_columns = (Column("job", integer()), Column("agent", integer(), optional=True))
    key_columns = ("job",)

    def rules(self) -> Iterable[Rule]:
        return [OneAgent(), Capacity()]

    def metrics(self) -> Iterable[Metric]:
        return [Cost(sum(map(min, zip(*self.costs, strict=True))))]

    def encode(self, model: Model) -> Encoding:
        return AssignmentEncoding(model, self)

    def known_values(self, column: str) -> Sequence[int]:
        return self.jobs if column == "job" else self.agents

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        first = [Turn("cpsat", seconds=2), Turn("tabu", share=0.2), Turn("cpsat")]
        second = [Turn("tabu", share=0.3), Turn("lns")]
        return [first, second] if task.baseline is None else ()

    def views(self, plan: Plan) -> Sequence[View]:
        return views(self, plan)


class AssignmentDomain(Domain):
    name = "assignment"
    description = "Generalised assignment of jobs to agents, from an OR-Library file"
    example = Path(__file__).with_name("workshops.txt")

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        return Assignment(*read_workload(source))
