"""Derived variables, which stand in for everything that is not linear."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from planloom.core.errors import ModelError
from planloom.core.model.constraints import AllDifferent, Element, tabulate
from planloom.core.model.definitions import AtLeast, Definition, Maximum, Product, Quotient
from planloom.core.model.expressions import (
    Condition,
    Connective,
    Constraint,
    Expression,
    Linear,
    Literal,
    NonZero,
    Sum,
    Var,
    as_condition,
    as_literal,
    total,
)
from planloom.core.model.operators import OPERATORS, Bounds
from planloom.core.model.summands import TRUTH, Operation
from planloom.core.model.values import members
from planloom.core.model.variables import BOOLEAN, Variables
from planloom.core.model.wording import bracketed, listing

LONGEST_NAME = 80


class Deriving(Variables):
    """The middle floor of `Model`. `definitions` gives every derived variable, each after those it follows from."""

    def __init__(self, strict: bool = True) -> None:
        super().__init__(strict)
        self.definitions: list[Definition] = []
        self._operations: dict[Operation, Expression] = {}

    def linear(self, expression: Expression) -> Sum:
        """The expression as a new sum, with derived variables in place of its operations."""
        terms = Sum().gain(expression)
        if operations := terms.operations:
            terms.operations = {}
            for each, factor in operations.items():
                if each not in self._operations:
                    self._operations[each] = self._derive(each)
                terms.gain(self._operations[each], factor)
        return terms

    def affine(self, expression: Expression, name: str = "") -> Sum:
        """The expression as a multiple of one variable at most, plus a constant."""
        terms = self.linear(expression)
        self._reach(terms)
        if len(terms.factors) <= 1 and not terms.tables:
            return terms
        if len(terms.variables) == 1 and (flag := terms.variables[0]).names is None and flag.domain == BOOLEAN:
            return (terms.term(flag, 1) - terms.term(flag, 0)) * flag + terms.term(flag, 0) + terms.constant
        return total([self.define(terms, name)])

    def define(self, expression: Expression, name: str = "") -> Var:
        """A derived variable equal to the expression."""
        terms = self.linear(expression)
        return self._maximum([terms], name or self._name(lambda: bracketed(total([expression]))))

    def max_of(self, expressions: Iterable[Expression]) -> Expression:
        sums = [self.linear(expression) for expression in members(expressions, "max_of")]
        if not sums:
            raise ModelError("max_of and min_of need at least one expression.")
        bounds = [self._reach(each) for each in sums]
        surest = max(range(len(sums)), key=lambda at: bounds[at])
        kept = [at for at in range(len(sums)) if at == surest or bounds[at][1] > bounds[surest][0]]
        if len(kept) == 1:
            return sums[surest]
        reach = bounds[surest][0], max(high for _, high in bounds)
        return self._maximum([sums[at] for at in kept], self._name(lambda: f"max({listing(sums)})"), reach)

    def min_of(self, expressions: Iterable[Expression]) -> Expression:
        sums, known = [self.linear(expression) for expression in members(expressions, "min_of")], len(self.variables)
        least = -self.max_of([-each for each in sums])
        is_nameless = len(self.variables) > known and self.names.strict
        return self.define(least, self._name(lambda: f"min({listing(sums)})")) if is_nameless else least

    def element(self, index: Expression, items: Iterable[Expression]) -> Var:
        """A derived variable equal to `items[index]`."""
        place = self._as_variable(index)
        listed = [
            self._as_variable(x) if total([x]).variables else self.linear(x).constant for x in members(items, "element")
        ]
        if place.domain[0] < 0 or place.domain[-1] >= len(listed):
            raise ModelError(f"{place} can point outside the {len(listed)} items: keep it within 0..{len(listed) - 1}.")
        name = self._name(lambda: f"[{listing(listed)}][{place}]")
        if any(isinstance(item, Var) for item in listed):
            target = self.int_var(*OPERATORS["item"].bounds(None, *(total([x]).bounds() for x in listed)), name)
        else:
            target = self.choice(listed, name)
        self.definitions.append(Element(place, listed, target))
        return target

    def truth_of(self, constraint: Condition) -> Literal:
        """A literal that is true exactly when the constraint holds."""
        match test := as_condition(constraint):
            case Literal():
                return test
            case Linear(conditions=()):
                terms = self.linear(test.sum) if test.sum.operations else test.sum
                sides = [] if test.lower is None else [self._at_least(terms, test.lower, test)]
                sides += [] if test.upper is None else [~self._at_least(terms, test.upper + 1, ~test)]
                return sides[0] if len(sides) == 1 else self._at_least(total(sides), len(sides), test)
            case NonZero():
                return ~self.truth_of(test.sum == 0)
            case Connective("~", (only,)):
                return ~self.truth_of(only)
            case Connective("&" | "|" as symbol, parts):
                return self.all_of(parts) if symbol == "&" else self.any_of(parts)
        return ~self._at_least(self.linear(test.violation(self)), 1, ~test)

    def all_of(self, conditions: Iterable[Condition]) -> Literal:
        return self._connected("&", conditions)

    def any_of(self, conditions: Iterable[Condition]) -> Literal:
        return self._connected("|", conditions)

    def violation(self, constraint: Condition) -> Expression:
        """By how much the constraint is broken."""
        return self.linear(as_condition(constraint).violation(self))

    def _connected(self, symbol: str, conditions: Iterable[Condition]) -> Literal:
        literals = tuple(map(self.truth_of, members(conditions, "all_of" if symbol == "&" else "any_of")))
        if len(literals) == 1:
            return literals[0]
        return self._at_least(total(literals), len(literals) if symbol == "&" else 1, Connective(symbol, literals))

    def _at_least(self, terms: Sum, threshold: int, meaning: Constraint) -> Literal:
        low, high = self._reach(terms)
        target = self.bool_var(self._name(lambda: bracketed(meaning)))
        self.definitions.append(AtLeast(target, terms, min(max(threshold, low), high + 1)))
        return as_literal(target)

    def _maximum(self, sums: list[Sum], name: str, reach: Bounds | None = None) -> Var:
        """`reach` is where the result is known to lie, if that is more than the sums' bounds show."""
        target = self.int_var(*(reach or OPERATORS["max"].bounds(*map(self._reach, sums))), name)
        self.definitions.append(Maximum(target, tuple(sums)))
        return target

    def _derive(self, operation: Operation) -> Expression:
        if operation.symbol == TRUTH:
            return self.truth_of(operation.operands[0])
        sums = [self.linear(operand) for operand in operation.operands]
        reach = OPERATORS[operation.symbol].bounds(*map(self._reach, sums))
        if reach[0] == reach[1]:
            return reach[0]
        match operation.symbol:
            case "abs":
                return self._absolute(sums[0], reach[0])
            case "*":
                return self._product(*sums)
            case "//":
                return self._quotient(*sums)
            case "%":
                remainder = self.linear(sums[0] - self._quotient(*sums) * sums[1])
                self._reach(remainder)
                return self._maximum([remainder], self._name(lambda: bracketed(operation)), reach)
            case "item":
                return self.element(sums[0], sums[1:])
        return self.max_of(sums) if operation.symbol == "max" else self.min_of(sums)

    def _absolute(self, terms: Sum, least: int) -> Expression:
        low, high = terms.bounds()
        if low >= least or high <= -least:
            return terms if low >= least else -terms
        return self._maximum([terms, -terms], self._name(lambda: f"abs({terms!r})"), (least, max(-low, high)))

    def _product(self, left: Sum, right: Sum) -> Var:
        left, right = self.affine(left), self.affine(right)
        low, high = OPERATORS["*"].bounds(left.bounds(), right.bounds())
        is_square = left.factors == right.factors and left.constant == right.constant
        target = self.int_var(max(low, 0) if is_square else low, high, self._name(lambda: bracketed(left * right)))
        self.definitions.append(Product(target, left, right))
        return target

    def _quotient(self, dividend: Sum, divisor: Sum) -> Sum:
        """Signs are taken out first, since backends differ in how they round below zero."""
        low, high = divisor.bounds()
        if low <= 0:
            dividend = self.linear(dividend * (-1 if high < 0 else 2 * (divisor >= 1) - 1))
            divisor = total([self._absolute(divisor, 1)])
        divisor = self.affine(divisor)
        lift = max(0, -(dividend.bounds()[0] // divisor.bounds()[0]))
        dividend = self.affine(dividend + lift * divisor)
        target = self.int_var(*OPERATORS["//"].bounds(dividend.bounds(), divisor.bounds()))
        self._reach(target * divisor.bounds()[1])
        self.definitions.append(Quotient(target, dividend, divisor))
        return target - lift

    def _as_variable(self, expression: Expression) -> Var:
        terms = self.linear(expression)
        self.require_own(terms.variables)
        is_variable = list(terms.factors.values()) == [1] and not terms.tables and not terms.constant
        return terms.variables[0] if is_variable else self.define(terms)

    def _name(self, text: Callable[[], str]) -> str:
        """A derived variable of a hand-written model is called what it stands for."""
        name = text() if self.names.strict else ""
        return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME // 2]}...{name[-LONGEST_NAME // 4 :]}"

    def _tabulated(self, constraint: Constraint) -> Constraint:
        return tabulate(constraint)

    def _nonzero(self, terms: Sum) -> Constraint:
        terms = self.linear(terms)
        if sorted(terms.factors.values()) == [-1, 1] and not terms.tables and not terms.constant:
            return AllDifferent(terms.variables)
        return ~self.truth_of(terms == 0)
