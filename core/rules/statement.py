"""Single rules and metrics stated on a problem's variables, without a model of the whole task.

That is all it takes to check a rule that has only `constrain`, and to enter it in a ledger.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import attrs

from planloom.core.errors import ModelError
from planloom.core.model.bulk import in_bulk
from planloom.core.model.definitions import Definition
from planloom.core.model.encoding import Encoding
from planloom.core.model.expressions import Constraint, Linear, Sum, Var
from planloom.core.model.faults import faults, in_words
from planloom.core.model.model import Model
from planloom.core.plans.plan import Plan
from planloom.core.rules.metrics import Metric
from planloom.core.rules.rule import Requirement, Rule, Unstated, Violation
from planloom.core.rules.task import Problem, Task

Made = TypeVar("Made")
MOST_ROWS_SHOWN = 60
_opening = threading.Lock()


@attrs.frozen
class Support:
    """What some variables follow from: `decisions`, by way of `definitions` in their order. `loose` are the decisions
    that stand for no row of the plan, so that a plan does not tell their value."""

    decisions: frozenset[Var]
    definitions: Sequence[Definition]
    loose: Sequence[Var]


class Statement:
    """Everything is built when it is first asked for, and kept. Hold `lock` while adding to the model.
    `seconds` is the time that building has taken."""

    def __init__(self, problem: Problem, encoding: Encoding | None = None) -> None:
        self.problem, self.lock, self.seconds = problem, threading.RLock(), 0.0
        self._made: dict[Hashable, Any] = {} if encoding is None else {Encoding: encoding}
        self._definitions: dict[Var, Definition] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A problem that is sent to another machine leaves this behind."""
        return type(None), ()

    def once(self, key: Hashable, build: Callable[[], Made]) -> Made:
        with self.lock:
            if key not in self._made:
                began, before = time.monotonic(), self.seconds
                with in_bulk():
                    self._made[key] = build()
                self.seconds = before + time.monotonic() - began
            made: Made = self._made[key]
            return made

    @property
    def encoding(self) -> Encoding:
        return self.once(Encoding, lambda: self.problem.encode(Model(strict=False)))

    def requirements(self, rule: Rule) -> list[Requirement]:
        try:
            # The rule is kept beside its requirements, so that its id stays its own.
            return self.once(
                id(rule), lambda: (rule, list(map(self._made_linear, rule.constrain(self.problem, self.encoding))))
            )[1]
        except Unstated:
            raise ModelError(f"The rule '{rule.name}' states nothing: give it `forms` or `constrain`.") from None

    def _made_linear(self, requirement: Requirement) -> Requirement:
        """The ledger takes a soft `Linear` as it stands."""
        if not any(isinstance(each, Linear) and each.sum.operations for each in requirement.constraints):
            return requirement
        model = self.encoding.model
        parts = (each.made_linear(model) if isinstance(each, Linear) else each for each in requirement.constraints)
        return Requirement(requirement.message, *parts, weight=requirement.weight)

    def expression(self, metric: Metric) -> Sum:
        return self.once(
            id(metric), lambda: (metric, self.encoding.model.linear(metric.express(self.problem, self.encoding)))
        )[1]

    def support(self, variables: Iterable[Var]) -> Support:
        with self.lock:
            known, encoding = self._definitions, self.encoding
            known |= {each.target: each for each in encoding.model.definitions[len(known) :]}
        seen = set(variables)
        waiting = list(seen)
        while waiting:
            if (definition := known.get(waiting.pop())) is not None:
                waiting += (new := set(definition.variables) - seen)
                seen |= new
        ordered = sorted(seen, key=lambda variable: variable.index)
        decisions = [each for each in ordered if each not in known and len(each.domain) > 1]
        loose = [each for each in decisions if not encoding.is_bound(each)]
        return Support(frozenset(decisions), [known[each] for each in ordered if each in known], loose)

    def rule_support(self, rule: Rule) -> Support:
        def variables() -> Iterator[Var]:
            return (x for each in self.requirements(rule) for part in each.constraints for x in part.variables)

        return self.once((Support, id(rule)), lambda: self.support(variables()))

    def metric_support(self, metric: Metric) -> Support:
        return self.once((Support, id(metric)), lambda: self.support(self.expression(metric).variables))

    def violations(self, rule: Rule, plan: Plan) -> Iterator[Violation]:
        """A requirement on a cell that the plan leaves open is passed over: the plan's shape is at fault then."""
        assigned = self.encoding.assign(plan.rows)
        support = _determined(self.rule_support(rule), f"rule '{rule.name}'", "check")
        codes, is_whole = self._codes(assigned, support), support.decisions <= assigned.keys()
        for requirement in self.requirements(rule):
            found = [
                fault._replace(amount=self._amount(each, assigned)) if fault.amount is None else fault
                for each in requirement.constraints
                for fault in (() if each.holds(codes) else faults(each, codes))
                if is_whole or self.support(each.variables).decisions <= assigned.keys()
            ]
            if found:
                blamed = self.support(x for fault in found for x in fault.variables).decisions
                cells = sorted(blamed, key=lambda x: x.index)[:MOST_ROWS_SHOWN]
                rows = [row for x in cells for row in self.encoding.rows_of(x, codes[x.index])]
                amount = sum(fault.amount or 0 for fault in found)
                yield Violation(f"Not met: {requirement.message}{in_words(found)}", amount, rows, requirement.weight)

    def value(self, metric: Metric, plan: Plan) -> float:
        support = _determined(self.metric_support(metric), f"metric '{metric.name}'", "measure")
        level = self.expression(metric).value(self._codes(self.encoding.assign(plan.rows), support))
        return level / metric.scale(self.problem)

    def _codes(self, assigned: dict[Var, int], support: Support) -> list[int]:
        codes = [assigned.get(variable, variable.domain[0]) for variable in self.encoding.model.variables]
        for definition in support.definitions:
            codes[definition.target.index] = definition.compute(codes)
        return codes

    def _amount(self, broken: Constraint, assigned: dict[Var, int]) -> int:
        if type(broken).violation is Constraint.violation and type(broken).decompose is Constraint.decompose:
            return 1  # a Python test
        amount = self.once((Sum, id(broken)), lambda: self.encoding.model.linear(broken.violation(self.encoding.model)))
        return amount.value(self._codes(assigned, self.support(amount.variables)))


def _determined(support: Support, what: str, face: str) -> Support:
    if support.loose:
        raise ModelError(
            f"The {what} makes a variable of its own ({support.loose[0].name}), whose value a plan does not tell: "
            f"derive it with model.define, truth_of or max_of, or write `{face}` as well."
        )
    return support


def statement_of(problem: Problem) -> Statement:
    """The one statement of a problem. A copy of the problem, which may have other settings, gets its own."""
    with _opening:
        statement: Statement | None = vars(problem).get("_statement")
        if statement is None or statement.problem is not problem:
            statement = vars(problem)["_statement"] = Statement(problem)
        return statement


def _covering(task: Task, plan: Plan) -> Statement:
    """A statement whose variables can hold the plan."""
    if (statement := statement_of(task.problem)).encoding.exhaustive:
        return statement
    return Statement(
        task.problem, task.problem.encode_near(Model(strict=False), attrs.evolve(task, rules=(), claims=()), plan)
    )


def violations_of(rule: Rule, task: Task, plan: Plan, schedule: Any) -> list[Violation]:
    """From the rule's `check` or forms, or else from its `constrain`."""
    try:
        return list(rule.check(task.problem, schedule))
    except Unstated:
        return list(_covering(task, plan).violations(rule, plan))


def value_of(metric: Metric, task: Task, plan: Plan, schedule: Any) -> float:
    try:
        return metric.measure(task.problem, schedule)
    except Unstated:
        return _covering(task, plan).value(metric, plan)
