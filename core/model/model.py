"""The model: variables, the constraints on them, and goals in order of importance."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Integral

import attrs

from planloom.core.errors import ModelError
from planloom.core.model.constraints import Element
from planloom.core.model.definitions import AtLeast, Definition, Maximum
from planloom.core.model.expressions import (
    Condition,
    Constraint,
    Expression,
    Linear,
    Literal,
    Sum,
    Var,
    as_literal,
    between,
    total,
)

# Backends add and subtract a few such numbers in 64 bits.
LARGEST = 2**60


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


class Model:
    """`constraints` holds primitives and Python tests only, and `sources` the rule behind each.

    `definitions` gives every derived variable, each after the variables it follows from.
    """

    def __init__(self) -> None:
        self.variables: list[Var] = []
        self.constraints: list[Constraint] = []
        self.sources: list[str] = []
        self.definitions: list[Definition] = []
        self.goals: list[Goal] = []
        self._name_codes: dict[Hashable, int] = {}
        # Called for each new variable, so that whoever waits for a huge model can end its building with an exception.
        self.on_growth: Callable[[], None] | None = None

    def int_var(self, lower: int, upper: int, name: str = "") -> Var:
        """A whole number from `lower` to `upper`, both included."""
        return self._variable(range(lower, upper + 1), None, name)

    def bool_var(self, name: str = "") -> Var:
        return self._variable(range(2), None, name)

    def choice(self, values: Iterable[Hashable], name: str = "") -> Var:
        """One of the values: whole numbers, or names (anything hashable)."""
        distinct = list(dict.fromkeys(values))
        numbers = sorted(int(value) for value in distinct if isinstance(value, int | Integral))
        if len(numbers) == len(distinct):
            unbroken = numbers and numbers[-1] - numbers[0] + 1 == len(numbers)
            return self._variable(range(numbers[0], numbers[-1] + 1) if unbroken else tuple(numbers), None, name)
        names = {self._name_codes.setdefault(value, len(self._name_codes)): value for value in distinct}
        return self._variable(tuple(sorted(names)), names, name)

    def another(self, like: Var, name: str = "") -> Var:
        """A new variable with the same values. It takes no time or memory for each of them."""
        if self.on_growth:
            self.on_growth()
        variable = copy.copy(like)
        variable.index, variable.name = len(self.variables), name or f"x{len(self.variables)}"
        self.variables.append(variable)
        return variable

    def _variable(self, domain: Sequence[int], names: Mapping[int, Hashable] | None, name: str) -> Var:
        if self.on_growth:
            self.on_growth()
        name = name or f"x{len(self.variables)}"
        if not domain:
            raise ModelError(f"Variable {name} has no value to take.")
        if max(-domain[0], domain[-1]) > LARGEST:
            raise ModelError(f"Variable {name} reaches beyond 2**60, too large for 64-bit arithmetic: scale it down.")
        self.variables.append(Var(len(self.variables), name, domain, names))
        return self.variables[-1]

    def add(self, constraint: Constraint | Var, rule: str = "") -> None:
        """Require a constraint. `rule` names it in violations and conflicts."""
        if isinstance(constraint, Var):
            constraint = as_literal(constraint)
        if not isinstance(constraint, Constraint):
            raise ModelError(f"{constraint!r} is not a constraint: compare variables, as in model.add(x + y == z).")
        parts = constraint.decompose(self)
        if parts is not None:
            for part in parts:
                self.add(part, rule)
            return
        if isinstance(constraint, Linear):
            constraint = _within_reach(constraint)
        self.constraints.append(constraint)
        self.sources.append(rule)

    def minimize(self, expression: Expression, target: int | None = None, name: str = "") -> None:
        """Add a goal, less important than those before it."""
        self.add_goal(Goal(name, total([expression]), target))

    def maximize(self, expression: Expression, target: int | None = None, name: str = "") -> None:
        self.add_goal(Goal(name, -total([expression]), None if target is None else -target, scale=-1))

    def add_goal(self, goal: Goal) -> None:
        _reach(goal.sum)
        self.goals.append(attrs.evolve(goal, name=goal.name or f"objective_{len(self.goals) + 1}"))

    def define(self, expression: Expression, name: str = "") -> Var:
        """A derived variable equal to the expression."""
        return self._maximum([total([expression])], name)

    def max_of(self, expressions: Iterable[Expression]) -> Expression:
        sums = [total([expression]) for expression in expressions]
        if not sums:
            raise ModelError("max_of and min_of need at least one expression.")
        bounds = [each.bounds() for each in sums]
        surest = max(range(len(sums)), key=lambda at: bounds[at])
        rivals = [each for at, each in enumerate(sums) if at == surest or bounds[at][1] > bounds[surest][0]]
        return rivals[0] if len(rivals) == 1 else self._maximum(rivals, "")

    def min_of(self, expressions: Iterable[Expression]) -> Expression:
        return -self.max_of(-expression for expression in expressions)

    def _maximum(self, sums: list[Sum], name: str) -> Var:
        bounds = [_reach(each) for each in sums]
        target = self.int_var(max(low for low, _ in bounds), max(high for _, high in bounds), name)
        self.definitions.append(Maximum(target, tuple(sums)))
        return target

    def element(self, index: Var, items: Sequence[Var | int]) -> Var:
        """A derived variable equal to `items[index]`."""
        if index.domain[0] < 0 or index.domain[-1] >= len(items):
            raise ModelError(
                f"{index.name} can point outside the {len(items)} items: keep it within 0..{len(items) - 1}."
            )
        if any(isinstance(item, Var) for item in items):
            bounds = [total([item]).bounds() for item in items]
            target = self.int_var(min(low for low, _ in bounds), max(high for _, high in bounds))
        else:
            target = self.choice(items)
        self.definitions.append(Element(index, items, target))
        return target

    def truth_of(self, constraint: Constraint) -> Literal:
        """A literal that is true exactly when the constraint holds."""
        if isinstance(constraint, Literal):
            return constraint
        if not isinstance(constraint, Linear) or constraint.conditions:
            return ~self._at_least(total([constraint.violation(self)]), 1)
        sides = [] if constraint.lower is None else [self._at_least(constraint.sum, constraint.lower)]
        sides += [] if constraint.upper is None else [~self._at_least(constraint.sum, constraint.upper + 1)]
        return self.all_of(sides)

    def all_of(self, conditions: Iterable[Condition]) -> Literal:
        literals = list(map(as_literal, conditions))
        return literals[0] if len(literals) == 1 else self._at_least(total(literals), len(literals))

    def any_of(self, conditions: Iterable[Condition]) -> Literal:
        literals = list(map(as_literal, conditions))
        return literals[0] if len(literals) == 1 else self._at_least(total(literals), 1)

    def _at_least(self, terms: Sum, threshold: int) -> Literal:
        low, high = _reach(terms)
        target = self.bool_var()
        self.definitions.append(AtLeast(target, terms, min(max(threshold, low), high + 1)))
        return as_literal(target)

    def violation(self, constraint: Constraint) -> Expression:
        """By how much the constraint is broken. Minimise a weighted sum of these for soft constraints."""
        return constraint.violation(self)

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


def _reach(terms: Sum) -> tuple[int, int]:
    """The bounds of a sum, after making sure that no partial sum can overflow."""
    low = high = terms.constant
    size = abs(low)
    for least, most in map(terms.term_bounds, terms.variables):
        low, high, size = low + least, high + most, size + (most if most > -least else -least)
    if size > LARGEST:
        names = ", ".join(variable.name for variable in terms.variables[:4])
        raise ModelError(f"A sum over {names} can pass 2**60, too large for 64-bit arithmetic: scale it down.")
    return low, high


def _within_reach(linear: Linear) -> Linear:
    """The same constraint with both limits set, and no further out than just beyond the sum's own bounds."""
    low, high = _reach(linear.sum)
    lower = low if linear.lower is None else min(max(linear.lower, low), high + 1)
    upper = high if linear.upper is None else max(min(linear.upper, high), low - 1)
    if lower > upper:
        return between(1, 0, 1).only_if(*linear.conditions)
    return Linear(lower, linear.sum, upper, linear.conditions)
