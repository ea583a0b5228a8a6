"""The model: variables, the constraints on them, and goals in order of importance."""

from __future__ import annotations

import copy
import math
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from numbers import Real
from typing import Any, Self

import attrs

from planloom.core.errors import ModelError
from planloom.core.model.arrays import VarArray, array, elementwise, filled
from planloom.core.model.bulk import in_bulk
from planloom.core.model.deriving import Deriving
from planloom.core.model.expressions import (
    Condition,
    Constraint,
    Expression,
    Linear,
    Sum,
    Var,
    as_condition,
    as_literal,
    total,
)
from planloom.core.model.scheduling import Interval, make_interval
from planloom.core.model.values import as_whole, members, whole

PENALTY = "penalty"


@attrs.frozen(eq=False)
class Goal:
    """Minimise `sum`; any value up to `target` is good enough. `sum / scale` is what the user sees (so a negative
    scale means that they maximise)."""

    name: str
    sum: Sum
    target: int | None = None
    scale: int = 1

    def level(self, value: float) -> int:
        """The greatest sum that the user would see, to three decimals, as `value` or better."""
        return math.floor(Fraction(str(value)) * self.scale + Fraction(abs(self.scale), 2000))

    def level_below(self, value: float) -> int:
        """The greatest sum that the user would see as better than `value`."""
        return math.floor(Fraction(str(value)) * self.scale - Fraction(abs(self.scale), 2000))

    def loss(self, level: int) -> int:
        """Lower is better, and all sums that meet the target are equal."""
        return level if self.target is None else max(level, self.target)

    def shown(self, level: int) -> float:
        """What the user sees for this value of the sum."""
        return level * self.scale if abs(self.scale) == 1 else level / self.scale


@attrs.frozen(eq=False)
class Wish:
    """A soft constraint. It costs `weight` for each unit of `amount`, its violation."""

    constraint: Constraint
    rule: str
    weight: int
    amount: Sum


class Model(Deriving):
    """`constraints` holds primitives and Python tests only, and `sources` the rule behind each.

    `definitions` gives every derived variable, each after the variables it follows from. A `strict` model is one
    written by hand: it refuses values that no variable has, and `written` keeps, by place in `constraints`, what was
    added, unless that was a plain comparison.
    """

    def __init__(self, strict: bool = True) -> None:
        super().__init__(strict)
        self.constraints: list[Constraint] = []
        self.sources: list[str] = []
        self.written: dict[int, Constraint] = {}
        self.wishes: list[Wish] = []
        self.goals: list[Goal] = []

    def int_vars(self, lower: Any, upper: Any, shape: Any, name: str = "") -> VarArray:
        """An array of `int_var`. `shape` is a size, a list or index of labels, or a tuple with one of these for each
        axis. The limits are numbers, or arrays of them."""
        return filled(self.int_var, shape, name or self._array_name(), lower, upper)

    def bool_vars(self, shape: Any, name: str = "") -> VarArray:
        return filled(self.bool_var, shape, name or self._array_name())

    def choices(self, values: Iterable[Hashable], shape: Any, name: str = "") -> VarArray:
        """An array of `choice`, each over the same values."""
        made: list[Var] = []

        def make(name: str) -> Var:
            made.append(self.another(made[0], name) if made else self.choice(values, name))
            return made[-1]

        return filled(make, shape, name or self._array_name())

    def _array_name(self) -> str:
        return f"x{len(self.variables)}"

    def interval(
        self, start: Expression, length: Expression, present: Condition | None = None, name: str = ""
    ) -> Interval:
        """For `NoOverlap` and `Cumulative`, which pass it over while the condition `present` is false."""
        if isinstance(present, str):
            raise ModelError(f"{present!r} is not a condition: to name the interval, write name={present!r}.")
        literal = None if present is None or present is True else self.truth_of(present)
        self.require_own(() if literal is None else literal.variables)
        return make_interval(self, start, length, literal, str(name))

    def intervals(self, starts: Any, lengths: Any, present: Any = None) -> VarArray:
        """An array of `interval`. The lengths and conditions are single ones, or arrays."""
        return elementwise(self.interval, array(starts), lengths, present)

    def add(self, constraint: Constraint | Var | Iterable[Any], rule: str = "", *, weight: int | None = None) -> None:
        """Require a constraint, or each in a list or array. `rule` names it in violations and conflicts.

        With a `weight` it is soft: that times its violation is added to the goal `penalty`, which comes first.
        """
        if not isinstance(rule, str):
            raise ModelError(f"{rule!r} is not a rule's name: put several constraints in a list, as in add([a, b]).")
        if isinstance(constraint, Var):
            constraint = as_literal(constraint)
        if isinstance(constraint, Constraint):
            return self._require(constraint, rule) if weight is None else self._wish(constraint, rule, whole(weight))
        if isinstance(constraint, str) or not isinstance(constraint, Iterable):
            hint = " For a sum that may be empty, use total(...)." * isinstance(constraint, bool)
            raise ModelError(
                f"{constraint!r} is not a constraint: compare variables, as in model.add(x + y == z).{hint}"
            )
        with in_bulk():
            for each in members(constraint, "add"):
                if weight is None and isinstance(each, Constraint):
                    self._require(each, rule)
                else:
                    self.add(each, rule, weight=weight)
        return None

    def _require(self, constraint: Constraint, rule: str) -> None:
        """Nothing is added unless all of it can be."""
        if type(constraint) is Linear and constraint.written and not constraint.sum.operations:
            # The commonest case, which keeps its own wording.
            plain = self._within_reach(constraint)
            if plain.sum is constraint.sum:
                self.constraints.append(plain)
                self.sources.append(rule)
                return
        for primitive in self._primitives(constraint):
            if self.names.strict:
                self.written[len(self.constraints)] = constraint
            self.constraints.append(primitive)
            self.sources.append(rule)

    def _primitives(self, constraint: Constraint | Var) -> list[Constraint]:
        constraint = as_condition(constraint)
        if (parts := constraint.decompose(self)) is not None:
            return [primitive for part in parts for primitive in self._primitives(part)]
        if isinstance(constraint, Linear):
            return [self._within_reach(constraint)]
        self.require_own(constraint.variables)
        return [constraint]

    def _within_reach(self, linear: Linear) -> Linear:
        """The same constraint with both limits set, and within the sum's own bounds."""
        low, high = self._reach(linear.sum)
        if linear.conditions:
            self.require_own([literal.variable for literal in linear.conditions])
        lower = low if linear.lower is None or linear.lower < low else linear.lower
        upper = high if linear.upper is None or linear.upper > high else linear.upper
        if lower > upper:
            return Linear(1, Sum(), 1, linear.conditions)
        return Linear(lower, linear.sum, upper, linear.conditions, linear.written if self.names.strict else None)

    def _wish(self, constraint: Constraint, rule: str, weight: int) -> None:
        if weight < 0:
            raise ModelError(f"The weight {weight} of {constraint!r} is below 0: to reward breaking it, add ~(...).")
        self.require_own(constraint.variables)
        amount = self.linear(constraint.violation(self))
        self._reach(weight * amount)
        if not self.wishes:
            self._require_new_goal(PENALTY)
            self.goals.insert(0, Goal(PENALTY, Sum()))
        self.wishes.append(Wish(constraint, rule, weight, amount))
        for goal in self.goals:
            if goal.name == PENALTY:
                goal.sum.gain(amount, weight)

    def minimize(self, expression: Expression, target: int | None = None, name: str = "") -> None:
        """Add a goal, less important than those before it."""
        self.add_goal(Goal(name, self._goal_sum(expression), None if target is None else _floor(target)))

    def maximize(self, expression: Expression, target: int | None = None, name: str = "") -> None:
        self.add_goal(Goal(name, -self._goal_sum(expression), None if target is None else _floor(target, -1), scale=-1))

    def _goal_sum(self, expression: Any) -> Sum:
        if isinstance(expression, Iterable) and not isinstance(expression, str):
            raise ModelError(
                "A goal is one expression: add the terms up with total(...), or give several goals in turn."
            )
        return self.linear(expression)

    def add_goal(self, goal: Goal) -> None:
        terms = self.linear(goal.sum) if goal.sum.operations else goal.sum
        self._reach(terms)
        name = goal.name or f"objective_{len(self.goals) + 1 - bool(self.wishes)}"
        self._require_new_goal(name)
        self.goals.append(attrs.evolve(goal, name=name, sum=terms))

    def _require_new_goal(self, name: str) -> None:
        if self.names.strict and any(goal.name == name for goal in self.goals):
            raise ModelError(f"Two goals would be called '{name}': give each a name of its own.")

    @property
    def decisions(self) -> list[Var]:
        """The variables that are not derived."""
        derived = {definition.target.index for definition in self.definitions}
        return [variable for variable in self.variables if variable.index not in derived]

    def complete(self, partial: Mapping[Var, int]) -> list[int]:
        """Codes for all variables: the given ones, the lowest for other decisions, and the derived ones computed."""
        codes = [partial.get(variable, variable.domain[0]) for variable in self.variables]
        for definition in self.definitions:
            codes[definition.target.index] = definition.compute(codes)
        return codes

    def copy(self) -> Self:
        """A model with the same variables, to which more can be added without changing this one."""
        twin = copy.copy(self)
        vars(twin).update({key: copy.copy(held) for key, held in vars(self).items() if isinstance(held, list | dict)})
        twin.goals = [
            attrs.evolve(goal, sum=total([goal.sum])) if goal.name == PENALTY else goal for goal in self.goals
        ]
        return twin

    def __repr__(self) -> str:
        added = {id(self.written.get(at, each)) for at, each in enumerate(self.constraints)}
        counts = {"variables": len(self.decisions), "constraints": len(added), "soft": len(self.wishes)}
        shown = ", ".join(f"{kind}={count}" for kind, count in counts.items() if count or kind != "soft")
        return f"Model({shown}, goals={[goal.name for goal in self.goals]})"


def _floor(target: Any, sign: int = 1) -> int:
    """A goal's values are whole, so a target with a fraction stands for the next whole number that meets it."""
    is_fraction = isinstance(target, Real) and math.isfinite(target) and as_whole(target) is None
    return math.floor(sign * float(target)) if is_fraction else sign * whole(target)
