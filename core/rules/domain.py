"""What a planning domain provides: a reader, and problems that know their rules, metrics, model and views."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from planloom.core.plans.plan import Plan, Row
from planloom.core.plans.views import Cell, Grid, GridRow, View
from planloom.core.tables.schema import Column, Setting, Sheet
from planloom.core.tables.source import Source

if TYPE_CHECKING:
    from planloom.core.model.encoding import Encoding
    from planloom.core.model.model import Model
    from planloom.core.rules.metrics import Metric
    from planloom.core.rules.rule import Clause, Rule
    from planloom.core.rules.task import Task


@attrs.frozen
class Turn:
    """A step in a lane of `auto`: the backend gets `share` of the time left, and `seconds` at most.

    A turn with `until_valid` ends, or is skipped, once any lane has a plan that breaks no hard rule.
    """

    backend: str
    share: float = 1.0
    seconds: float | None = None
    until_valid: bool = False


class Problem(ABC):
    """One input, read. `settings` holds every key of rules.toml, plugins' keys included.

    `key_columns` are the plan columns that say which row is which, for showing changes side by side.
    The weighted sum of soft violations is the metric named by `penalty_metric`.
    """

    plan_columns: Sequence[Column]
    key_columns: Sequence[str] = ()
    penalty_metric: str = "penalty"
    settings: Mapping[str, Any]

    @abstractmethod
    def rules(self) -> Iterable[Rule]: ...

    def metrics(self) -> Iterable[Metric]:
        return ()

    def repair_metrics(self, old: Plan) -> Iterable[Metric]:
        """Metrics that compare a plan with the one being repaired."""
        return ()

    def default_objectives(self) -> Sequence[str]:
        """Metric names, most important first."""
        return [metric.name for metric in self.metrics()]

    def plan(self, rows: Iterable[Row]) -> Plan:
        return Plan(tuple(column.name for column in self.plan_columns), tuple(rows))

    def arrange(self, plan: Plan) -> Any:
        """The plan in the shape that rules and metrics want. It must accept unknown, missing and repeated rows."""
        return plan

    @abstractmethod
    def encode(self, model: Model) -> Encoding:
        """Make the variables, and no constraint that a rule should own."""

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> Encoding:
        """An encoding fitted to the task: one that counts on its hard rules, or holds plans near the candidate."""
        return self.encode(model)

    def known_values(self, column: str) -> Iterable[Any] | None:
        """All values that a plan column can hold, so that a misspelt claim is refused; None when any will do."""
        return None

    def claim_terms(self) -> Mapping[str, tuple[str, Mapping[str, Collection[Any]]]]:
        """Further names that claims may use. Each gives a plan column, and that column's values for each of its own."""
        return {}

    def prepare(self) -> None:  # noqa: B027
        """Load any kernels that the problem itself uses, off the clock."""

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        """Conflicts that counting alone shows. One counts only while all the rules that it names are hard."""
        return ()

    def first_plan(self) -> Plan | None:
        """A quick plan, valid or not, to fall back on when no backend reports one in time."""
        return None

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        """What each worker of `auto` does, most useful lane first. Empty for the general default."""
        return ()

    def views(self, plan: Plan) -> Sequence[View]:
        """The main view first. The plan may be partial or broken."""
        rows = [GridRow(str(row[0]), [Cell(str(value), [row]) for value in row[1:]]) for row in plan]
        return [Grid("Plan", plan.columns[0], plan.columns[1:], rows)]

    def read_foreign_plan(self, path: Path) -> Plan | None:
        """A plan in one of the domain's public formats; None when the file is an ordinary table."""
        return None

    def details(self, plan: Plan) -> Mapping[str, Any]:
        """JSON values about the plan, for commands that read a result."""
        return {}

    def remarks(self, task: Task, plan: Plan) -> Iterable[str]:
        """Sentences to show with the result, for what metrics do not say."""
        return ()


class Domain(ABC):
    """`example` is a bundled input, a folder or a file. `sheets` and `settings` also describe the template."""

    name: str
    description: str = ""
    example: Path
    sheets: Sequence[Sheet] = ()
    settings: Sequence[Setting] = ()

    @abstractmethod
    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        """Raise InputError for bad input."""
