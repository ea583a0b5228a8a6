"""What a domain's search does not know of a task, and so leaves to the ledger."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence

import attrs

from planloom.core.forms.form import Form
from planloom.core.model.constraints import AllDifferent, Automaton, Circuit, Element, Table
from planloom.core.model.expressions import Constraint, Linear
from planloom.core.model.model import Model
from planloom.core.model.scheduling import Scheduling
from planloom.core.rules.claims import Claim
from planloom.core.rules.metrics import Objective
from planloom.core.rules.rule import Rule, Unstated
from planloom.core.rules.statement import statement_of
from planloom.core.rules.task import Task

PRIMITIVES = (Linear, AllDifferent, Table, Element, Automaton, Circuit)


@attrs.frozen(eq=False)
class Remainder:
    """It is false when nothing remains."""

    task: Task
    rules: Sequence[Rule]
    objectives: Sequence[Objective]
    claims: Sequence[Claim]

    @classmethod
    def of(
        cls,
        task: Task,
        rules: Collection[str] = (),
        metrics: Collection[str] = (),
        keeps: Callable[[Claim], bool] = lambda claim: False,
    ) -> Remainder:
        """All but the structural rules, the named rules and metrics, and the claims on rows that the search `keeps`.

        The search sees to the penalty and to limits on its own metrics, adding the ledger's share to its own.
        """
        known = {task.problem.penalty_metric, *metrics}
        return cls(
            task,
            [rule for rule in task.rules if not rule.structural and rule.name not in rules],
            [objective for objective in task.objectives if objective.name not in known],
            [claim for claim in task.claims if not (claim.limit.name in known if claim.limit else keeps(claim))],
        )

    def __bool__(self) -> bool:
        return bool(self.rules or self.objectives or self.claims)

    def unpriced(self) -> str | None:
        """For `Backend.declines`: the first thing that not even the ledger can price, in words."""
        problem, statement = self.task.problem, statement_of(self.task.problem)
        for rule in self.rules:
            if forms_of(rule, problem) is None:
                if statement.rule_support(rule).loose:
                    return f"the rule '{rule.name}', which has variables of its own"
                if not all(isinstance(each, PRIMITIVES) for _, parts in decomposed(rule, self.task) for each in parts):
                    return f"the rule '{rule.name}', which is a Python test"
        named = {each.name for each in (*self.objectives, *(claim.limit for claim in self.claims if claim.limit))}
        for metric in self.task.metrics:
            if metric.name in named and statement.metric_support(metric).loose:
                return f"the metric '{metric.name}', which has variables of its own"
        return None


def forms_of(rule: Rule, problem: object) -> list[Form] | None:
    """None if the rule is not stated on forms."""
    try:
        return list(rule.forms(problem))
    except Unstated:
        return None


def decomposed(rule: Rule, task: Task) -> list[tuple[Constraint, list[Constraint]]]:
    """Each constraint of a rule, with its primitives and Python tests."""
    statement = statement_of(task.problem)

    def build() -> list[tuple[Constraint, list[Constraint]]]:
        constraints = [each for requirement in statement.requirements(rule) for each in requirement.constraints]
        return [(each, list(primitives(each, statement.encoding.model))) for each in constraints]

    return statement.once((Constraint, id(rule)), build)


def primitives(constraint: Constraint, model: Model) -> Iterator[Constraint]:
    """As the lowering takes them."""
    parts = constraint.decompose(model)
    if parts is None and isinstance(constraint, Scheduling):
        parts = constraint.simplified(model)
    if parts is None:
        yield constraint
    for part in parts or ():
        yield from primitives(part, model)
