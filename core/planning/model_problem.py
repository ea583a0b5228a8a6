"""A hand-written model as a problem, so that backends, repair and explanation serve it like any domain's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from planloom.core.model.bulk import in_bulk
from planloom.core.model.encoding import Encoding
from planloom.core.model.expressions import Codes, Constraint, Expression, Literal, Var
from planloom.core.model.faults import faults, in_words
from planloom.core.model.model import Goal, Model, Wish
from planloom.core.model.scheduling import Scheduling
from planloom.core.plans.plan import Plan, Row
from planloom.core.plans.views import Cell, Grid, GridRow, View
from planloom.core.rules.metrics import Metric
from planloom.core.rules.remainder import PRIMITIVES
from planloom.core.rules.rule import Requirement, Rule, Violation
from planloom.core.rules.task import Problem, Task, Turn
from planloom.core.tables.kinds import integer
from planloom.core.tables.schema import Column

DOMAIN = "model"
UNNAMED = "constraint"


@attrs.frozen
class _Assignment:
    codes: Codes
    missing: int


class ModelProblem(Problem):
    """It keeps a copy of the model. If `itemised`, constraints under one name stand alone in a conflict too."""

    plan_columns = (Column("variable", integer()), Column("code", integer(-(2**60) - 1, 2**60)))
    key_columns = ("variable",)

    def __init__(self, model: Model, settings: Mapping[str, Any], itemised: bool = False) -> None:
        self.model, self.settings, self.decisions = model.copy(), settings, model.decisions
        self._lowest = [variable.domain[0] for variable in model.variables]
        places: dict[str, list[int]] = defaultdict(list)
        for place, name in enumerate(model.sources):
            places[name or UNNAMED].append(place)
        wishes: dict[str, list[Wish]] = defaultdict(list)
        for wish in model.wishes:
            wishes[wish.rule or UNNAMED].append(wish)
        rules = [_Constraints(name, places[name], wishes[name], itemised) for name in places | wishes]
        self._rules = (_EveryVariable(), *rules)

    def rules(self) -> Iterable[Rule]:
        return self._rules

    def metrics(self) -> Iterable[Metric]:
        return [_GoalMetric(goal) for goal in self.model.goals]

    def plan_of(self, codes: Mapping[Var, int | None]) -> Plan:
        """None becomes a code that the variable cannot take."""
        return self.plan((x.index, x.domain[0] - 1 if code is None else code) for x, code in codes.items())

    def arrange(self, plan: Plan) -> _Assignment:
        given: dict[int, int] = dict(plan.rows)
        codes, missing = self._lowest.copy(), 0
        for variable in self.decisions:
            if (code := given.get(variable.index)) is not None and code in variable.domain:
                codes[variable.index] = code
            else:
                missing += 1
        for definition in self.model.definitions:
            codes[definition.target.index] = definition.compute(codes)
        return _Assignment(codes, missing)

    def encode(self, model: Model) -> Encoding:
        return _ModelEncoding(self, is_whole=False)

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> Encoding:
        return _ModelEncoding(self, is_whole=task.rules == self._rules and not task.weights)

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        """CP-SAT alone, which needs no compiling, unless there is a Python test."""
        kinds = set(map(type, self.model.constraints))
        return [[Turn("cpsat")]] if all(issubclass(kind, (*PRIMITIVES, Scheduling)) for kind in kinds) else ()

    def views(self, plan: Plan) -> Sequence[View]:
        shown = ((self.model.variables[index], code) for index, code in plan)
        rows = [
            GridRow(x.name, [Cell(str(x.decode(code)), [(x.index, code)])]) for x, code in shown if code in x.domain
        ]
        return [Grid("Solution", "variable", ["value"], rows)]


class _ModelEncoding(Encoding):
    """Rows are worked out when needed, since a variable may have millions of values.

    If it `is_whole`, its model has the constraints already, which saves stating each of them again.
    """

    def __init__(self, problem: ModelProblem, is_whole: bool) -> None:
        super().__init__(problem.model.copy())
        self.is_whole, self._decisions = is_whole, problem.decisions
        self.model.goals, self.model.wishes, self.model.written = [], [], {}
        if not is_whole:
            self.model.constraints, self.model.sources = [], []

    @in_bulk()
    def decode(self, codes: Codes) -> list[Row]:
        return [(variable.index, int(codes[variable.index])) for variable in self._decisions]

    def assign(self, rows: Iterable[Row]) -> dict[Var, int]:
        variables = self.model.variables
        return {variables[index]: code for index, code in rows if code in variables[index].domain}

    def holding(self, rows: Iterable[Row]) -> list[Literal]:
        return [Literal(x, frozenset([code])) for row in rows for x, code in self.assign([row]).items()]


class _EveryVariable(Rule):
    name, structural = "assigned", True

    def check(self, problem: Any, schedule: _Assignment) -> Iterable[Violation]:
        return [Violation(f"{schedule.missing} variables have no value", schedule.missing)] if schedule.missing else []

    def constrain(self, problem: Any, encoding: Any) -> Iterable[Requirement]:
        return ()


class _Constraints(Rule):
    """What was added under one name: the primitives at these places, and the soft constraints, which are priced by
    the goal `penalty`. With a name of the user's they count as one requirement."""

    def __init__(self, name: str, places: Sequence[int], wishes: Sequence[Wish], itemised: bool) -> None:
        self.name, self._places, self._wishes, self._as_one = name, places, wishes, name != UNNAMED and not itemised

    def check(self, problem: ModelProblem, schedule: _Assignment) -> Iterator[Violation]:
        codes, constraints = schedule.codes, problem.model.constraints
        broken = [place for place in self._places if not constraints[place].holds(codes)]
        for constraint, _ in _as_written(problem.model, broken):
            yield _unmet(constraint, codes)
        for wish in self._wishes:
            if amount := wish.amount.value(codes):
                yield attrs.evolve(_unmet(wish.constraint, codes), amount=amount, weight=wish.weight)

    def constrain(self, problem: ModelProblem, encoding: _ModelEncoding) -> Iterable[Requirement]:
        if encoding.is_whole:
            return ()
        if self._as_one:
            return [Requirement(self.name, *(problem.model.constraints[place] for place in self._places))]
        return (Requirement(repr(constraint), *parts) for constraint, parts in _as_written(problem.model, self._places))


def _as_written(model: Model, places: Iterable[int]) -> Iterable[tuple[Constraint, list[Constraint]]]:
    """The constraints that were added, each with its primitives among those at these places."""
    added: dict[int, tuple[Constraint, list[Constraint]]] = {}
    for place in places:
        constraint = model.written.get(place, model.constraints[place])
        added.setdefault(id(constraint), (constraint, []))[1].append(model.constraints[place])
    return added.values()


def _unmet(constraint: Constraint, codes: Codes) -> Violation:
    return Violation(f"{constraint!r} does not hold{in_words(faults(constraint, codes))}")


class _GoalMetric(Metric):
    def __init__(self, goal: Goal) -> None:
        self.name, self.maximise = goal.name, goal.scale < 0
        self._sum = -goal.sum if self.maximise else goal.sum
        self.ideal = self._sum.bounds()[self.maximise]

    def measure(self, problem: Any, schedule: _Assignment) -> float:
        return self._sum.value(schedule.codes)

    def express(self, problem: Any, encoding: Any) -> Expression:
        return self._sum
