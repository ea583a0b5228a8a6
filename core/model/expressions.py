"""What can be written: variables, sums and constraints, with the operators that lead from each to the others.

They share a file since a comparison of sums is a constraint, and a constraint counts in a sum. What they are worth is
worked out in `values` and `summands`. An expression only records what was written: the model derives the variables that
an operation or a connective needs when it is given one.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias, overload

import attrs

from planloom.core.errors import ModelError
from planloom.core.model.summands import TRUTH, Operation, Summands
from planloom.core.model.values import Codes as Codes
from planloom.core.model.values import Values, as_whole, members, whole
from planloom.core.model.wording import bracketed, listing, literal_text

Expression: TypeAlias = "Var | Constraint | Sum | int"
Condition: TypeAlias = "Constraint | Var | bool"

# Adding to a sum with more terms than this does not copy it.
MOST_COPIED = 24
_LIMITS = {"<=": (None, 0), "<": (None, -1), ">=": (0, None), ">": (1, None), "==": (0, 0)}


class Builder(Protocol):
    """What a constraint may ask of the `Model` while it is decomposed."""

    def int_var(self, lower: int, upper: int) -> Var: ...
    def define(self, expression: Expression) -> Var: ...
    def linear(self, expression: Expression) -> Sum: ...
    def max_of(self, expressions: Iterable[Expression]) -> Expression: ...
    def element(self, index: Expression, items: Iterable[Expression]) -> Var: ...
    def truth_of(self, constraint: Condition) -> Literal: ...
    def all_of(self, conditions: Iterable[Condition]) -> Literal: ...
    def _tabulated(self, constraint: Constraint) -> Constraint: ...
    def _nonzero(self, terms: Sum) -> Constraint: ...


class Spread:
    """An array. It applies an operator to its elements, so an expression on its left gives way."""

    __slots__ = ()


class Arithmetic:
    """The operators shared by variables, sums and constraints, which count as 0 or 1."""

    __slots__ = ()
    # NumPy and pandas on the left give way to these operators.
    __array_ufunc__, __pandas_priority__ = None, 5000

    def __add__(self, other: Expression) -> Sum:
        if type(self) is type(other) is Var and self is not other and self.names is other.names is None:
            return Sum({self: 1, other: 1})  # by far the commonest case in a large model
        return NotImplemented if isinstance(other, Spread) else Sum().gain(self).gain(other)

    def __radd__(self, other: Expression) -> Sum:
        return self.__add__(other)

    def __sub__(self, other: Expression) -> Sum:
        return NotImplemented if isinstance(other, Spread) else Sum().gain(self).gain(other, -1)

    def __rsub__(self, other: Expression) -> Sum:
        return Sum().gain(other).gain(self, -1)

    def __mul__(self, other: Expression) -> Sum:
        if type(other) is int:
            return Sum().gain(self, other)
        if isinstance(other, _SYMBOLIC):
            return operation("*", self, other)
        return Sum().gain(self, whole(other))

    __rmul__ = __mul__

    def __neg__(self) -> Sum:
        return Sum().gain(self, -1)

    def __abs__(self) -> Sum:
        return operation("abs", self)

    def __floordiv__(self, other: Expression) -> Sum:
        return operation("//", self, other)

    def __rfloordiv__(self, other: Expression) -> Sum:
        return operation("//", other, self)

    def __mod__(self, other: Expression) -> Sum:
        return operation("%", self, other)

    def __rmod__(self, other: Expression) -> Sum:
        return operation("%", other, self)

    def __pow__(self, exponent: int) -> Sum:
        if not 0 <= (times := whole(exponent)) <= 60:
            raise ModelError(f"{bracketed(self)} ** {times}: the exponent must be from 0 to 60.")
        return Sum().gain(1 if times == 0 else self if times == 1 else self ** (times - 1) * self)

    def __truediv__(self, other: Any) -> Any:
        raise ModelError("Models hold whole numbers: use // to round down, or multiply the other side instead.")

    __rtruediv__ = __truediv__

    def __le__(self, other: Expression) -> Linear:
        return _compare(self, "<=", other)

    def __ge__(self, other: Expression) -> Linear:
        return _compare(self, ">=", other)

    def __lt__(self, other: Expression) -> Linear:
        return _compare(self, "<", other)

    def __gt__(self, other: Expression) -> Linear:
        return _compare(self, ">", other)

    def __eq__(self, other: Expression) -> Linear:  # type: ignore[override]
        return _compare(self, "==", other)

    def __ne__(self, other: Expression) -> Constraint:  # type: ignore[override]
        return NotImplemented if isinstance(other, Spread) else NonZero(self - other, (self, "!=", other))

    def __and__(self, other: Condition) -> Constraint:
        return connect("&", self, other)

    def __or__(self, other: Condition) -> Constraint:
        return connect("|", self, other)

    def __xor__(self, other: Condition) -> Constraint:
        return connect("^", self, other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> Constraint:
        return Connective("~", (as_condition(self),))

    def implies(self, consequence: Condition) -> Constraint:
        """The consequence is required when this is true."""
        return connect("implies", self, consequence)

    def __bool__(self) -> bool:
        raise ModelError(
            f"{bracketed(self)} has no value yet: use it in a constraint, or read it from a solution. "
            "In place of Python's max and min, use model.max_of and model.min_of."
        )


_SYMBOLIC = (Arithmetic, Spread)


class Constraint(Arithmetic):
    """A test on finished values. One that is not a primitive also brings `decompose`, or stays a Python test.

    The `model` that its methods are given is a `Model`.
    """

    __slots__ = ()
    __hash__ = object.__hash__

    @property
    def variables(self) -> Sequence[Var]:
        raise NotImplementedError

    def holds(self, codes: Codes) -> bool:
        """Whether the assignment satisfies it. Read a variable with `variable.value(codes)`."""
        raise NotImplementedError

    def decompose(self, model: Any) -> Iterable[Constraint] | None:
        """Simpler constraints that say the same, or None. Helper variables should be derived ones."""
        return None

    def violation(self, model: Any) -> Expression:
        """An amount that is 0 exactly when the constraint holds, so that it can be soft or conditional."""
        parts = self.decompose(model)
        return total(part.violation(model) for part in ([model._tabulated(self)] if parts is None else parts))

    def only_if(self, *conditions: Condition) -> Constraint:
        """The constraint, required only when every condition is true."""
        return Conditional(self, _all_conditions(conditions))

    def _conditioned(self, model: Builder, literals: Sequence[Literal]) -> Iterable[Constraint]:
        """How `only_if` decomposes."""
        return [between(None, self.violation(model), 0).only_if(*literals)]

    def __eq__(self, other: Any) -> Linear:  # type: ignore[override]
        return _compare(self, "==", other) if _is_expression(other) else NotImplemented

    def __ne__(self, other: Any) -> Constraint:  # type: ignore[override]
        return Arithmetic.__ne__(self, other) if _is_expression(other) else NotImplemented

    def __bool__(self) -> bool:
        left, symbol, right = (isinstance(self, Linear | NonZero) and self.written) or (None, "", None)
        if symbol in ("==", "!=") and isinstance(left, Constraint) and isinstance(right, Constraint):
            return (left is right) == (symbol == "==")  # so that a constraint can be found in a list
        raise ModelError(
            "A constraint has no truth value: pass it to model.add, write a <= x <= b as two, "
            "and use &, | and ~ in place of and, or and not."
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({listing(self.variables)})"


class Composite(Constraint):
    """A constraint that is nothing but its decomposition."""

    __slots__ = ()

    def _conditioned(self, model: Builder, literals: Sequence[Literal]) -> Iterable[Constraint]:
        return [part.only_if(*literals) for part in self.decompose(model) or ()]


class Var(Values, Arithmetic):
    """A finite-domain variable, over whole numbers or over names."""

    __slots__ = ()
    __hash__ = object.__hash__

    def among(self, values: Iterable[Any]) -> Literal:
        """True when the variable takes one of the values."""
        listed = [values] if isinstance(values, str) or not isinstance(values, Iterable) else values
        return Literal(self, frozenset(code for code in map(self.checked_code, listed) if code is not None))

    def lookup(self, amounts: Mapping[Any, int]) -> Sum:
        """The amount listed for the variable's value; 0 for a value that is not listed."""
        if not hasattr(amounts, "items"):
            raise ModelError(
                f"lookup takes {{value: amount}}; for an amount by position write array(...)[{self.name}]."
            )
        coded = ((self.checked_code(value, in_data=True), amount) for value, amount in amounts.items())
        table = {code: n for code, amount in coded if code is not None and amount is not None and (n := whole(amount))}
        return Sum(tables={self: table} if table else {})

    @overload  # type: ignore[override]
    def __eq__(self, other: Arithmetic) -> Linear: ...  # type: ignore[overload-overlap]
    @overload
    def __eq__(self, other: Hashable) -> Literal: ...
    def __eq__(self, other: Any) -> Linear | Literal:
        if not isinstance(other, _SYMBOLIC):
            return self._equals(other)
        if (difference := self._between_names(other)) is not None:
            return Linear(0, difference, 0, (), (self, "==", other))
        return _compare(self, "==", other)

    @overload  # type: ignore[override]
    def __ne__(self, other: Arithmetic) -> Constraint: ...  # type: ignore[overload-overlap]
    @overload
    def __ne__(self, other: Hashable) -> Literal: ...
    def __ne__(self, other: Any) -> Constraint:
        if not isinstance(other, _SYMBOLIC):
            return ~self._equals(other)
        if (difference := self._between_names(other)) is not None:
            return NonZero(difference, (self, "!=", other))
        return Arithmetic.__ne__(self, other)  # type: ignore[operator]

    def _equals(self, value: Any) -> Literal:
        if (code := self.checked_code(value)) is None:
            self._doubt(value)
            return Literal(self, frozenset(), asked=value)
        return Literal(self, frozenset((code,)), True, value)

    def _between_names(self, other: Any) -> Sum | None:
        """The difference of two variables that both hold names. Equal names have equal codes."""
        if self.names is None or not isinstance(other, Var) or other.names is None:
            return None
        return Sum() if other is self else Sum({self: 1, other: -1})

    def __invert__(self) -> Literal:
        return ~as_literal(self)


class Literal(Constraint):
    """`variable` is (or is not) one of `codes`. `asked` is the value, if it was written with == or !=."""

    __slots__ = ("asked", "codes", "positive", "variable")

    def __init__(self, variable: Var, codes: frozenset[int], positive: bool = True, asked: Any = None) -> None:
        self.variable, self.codes, self.positive, self.asked = variable, codes, positive, asked

    @property
    def variables(self) -> Sequence[Var]:
        return (self.variable,)

    def holds(self, codes: Codes) -> bool:
        return (codes[self.variable.index] in self.codes) == self.positive

    def decompose(self, model: Builder) -> Iterable[Constraint]:
        return [self >= 1]

    def violation(self, model: Builder) -> Expression:
        return ~self

    def __invert__(self) -> Literal:
        return Literal(self.variable, self.codes, not self.positive, self.asked)

    def __repr__(self) -> str:
        if self.asked is not None:
            value = self.asked.item() if hasattr(self.asked, "dtype") else self.asked
            return f"{self.variable} {'==' if self.positive else '!='} {value!r}"
        return literal_text(self.variable, self.codes, self.positive)


class Sum(Summands[Var], Arithmetic):
    """`Summands` with operators: its `constant`, `factors`, `tables` and `operations` are described there."""

    __slots__ = ()

    def gain(self, term: Any, factor: int = 1) -> Sum:
        """Add a term in place; only for a sum still being built. Tables are shared between sums, so never edited."""
        if isinstance(term, Var):
            if term.names is not None:
                raise ModelError(f"{term.name} holds names, not numbers: use {term.name}.lookup({{name: amount}}).")
            if merged := self.factors.pop(term, 0) + factor:
                self.factors[term] = merged
        elif isinstance(term, Sum):
            self._gain_sum(term, factor)
        elif type(term) is int:
            self.constant += factor * term
        elif isinstance(term, Literal):
            self.constant += 0 if term.positive else factor
            self._gain_table(term.variable, dict.fromkeys(term.codes, factor if term.positive else -factor))
        elif isinstance(term, Constraint | Operation):
            self._gain_operation(term if isinstance(term, Operation) else Operation(TRUTH, (term,)), factor)
        else:
            self.constant += factor * whole(term)
        return self

    def __add__(self, other: Expression) -> Sum:
        if isinstance(other, Spread):
            return NotImplemented
        copy = Sum().gain(self).gain(other)
        return LongSum([copy]) if len(copy.factors) + len(copy.tables) + len(copy.operations) > MOST_COPIED else copy

    def among(self, values: Iterable[int]) -> Constraint:
        """True when the sum is one of the numbers."""
        return Connective("|", tuple(self == value for value in members(values, "among")))


class LongSum(Sum):
    """A list of sums that is added up when it is first read, so that `sum(...)` and `+=` take linear time.

    Each sum made from it appends to the same list, and knows how much of the list is its own.
    """

    __slots__ = ("_count", "_parts")

    def __init__(self, parts: list[Sum]) -> None:
        self._parts, self._count = parts, len(parts)

    def __add__(self, other: Expression) -> Sum:
        if not self._parts or isinstance(other, Spread):
            return super().__add__(other)
        parts = self._parts if len(self._parts) == self._count else self._parts[: self._count]
        parts.append(Sum().gain(other))
        return LongSum(parts)

    def __sub__(self, other: Expression) -> Sum:
        return NotImplemented if isinstance(other, Spread) else self + Sum().gain(other, -1)

    def __getattr__(self, name: str) -> Any:
        if name not in Summands.__slots__:
            raise AttributeError(name)
        if parts := self._parts[: self._count]:
            added = total(parts)
            self.factors, self.tables, self.constant = added.factors, added.tables, added.constant
            self.operations, self._parts = added.operations, []
        return object.__getattribute__(self, name)


@attrs.define(eq=False, repr=False, weakref_slot=False)
class Linear(Constraint):
    """`lower <= sum <= upper` (None for no limit) whenever every condition is true.

    `written` has the two sides and the sign of the comparison that made it. To save memory, a number on the left
    stands for `sum` plus that number.
    """

    lower: int | None
    sum: Sum
    upper: int | None
    conditions: tuple[Literal, ...] = ()
    written: tuple[Any, str, Any] | None = None

    @property
    def variables(self) -> Sequence[Var]:
        return list(dict.fromkeys([*self.sum.variables, *(literal.variable for literal in self.conditions)]))

    @property
    def sides(self) -> tuple[Any, str, Any] | None:
        """`written`, with its left side in full."""
        if self.written is None or not isinstance(self.written[0], int):
            return self.written
        return self.sum + self.written[0], *self.written[1:]

    def holds(self, codes: Codes) -> bool:
        if self.conditions and not all(literal.holds(codes) for literal in self.conditions):
            return True
        value = self.sum.value(codes)
        return (self.lower is None or self.lower <= value) and (self.upper is None or value <= self.upper)

    def decompose(self, model: Builder) -> Iterable[Constraint] | None:
        return [self.made_linear(model)] if self.sum.operations else None

    def made_linear(self, model: Builder) -> Linear:
        """The same, with derived variables in place of its operations."""
        if not self.sum.operations:
            return self
        plain = between(self.lower, model.linear(self.sum), self.upper)
        return Linear(plain.lower, plain.sum, plain.upper, self.conditions, self.written)

    @overload
    def only_if(self, *conditions: Literal | Var) -> Linear: ...
    @overload
    def only_if(self, *conditions: Condition) -> Constraint: ...
    def only_if(self, *conditions: Condition) -> Constraint:
        tests = _all_conditions(conditions)
        if len(literals := [each for each in tests if isinstance(each, Literal)]) < len(tests):
            return Conditional(self, tests)
        return Linear(self.lower, self.sum, self.upper, (*self.conditions, *literals), self.written)

    def _conditioned(self, model: Builder, literals: Sequence[Literal]) -> Iterable[Constraint]:
        return [self.only_if(*literals)]

    def violation(self, model: Builder) -> Expression:
        """How far the sum lies outside its limits."""
        terms = model.linear(self.sum) if self.sum.operations else self.sum
        misses = [self.lower - terms] if self.lower is not None else []
        misses += [terms - self.upper] if self.upper is not None else []
        unmet = total([~literal for literal in self.conditions])
        return total(model.max_of([0, miss - worst * unmet]) for miss in misses if (worst := miss.bounds()[1]) > 0)

    def __repr__(self) -> str:
        if sides := self.sides:
            text = _comparison_text(*sides)
        elif self.lower is None or self.lower == self.upper:
            text = f"{self.sum!r} {'<=' if self.lower is None else '=='} {self.upper}"
        else:
            text = (
                f"{self.sum!r} >= {self.lower}"
                if self.upper is None
                else f"{self.lower} <= {self.sum!r} <= {self.upper}"
            )
        return f"({text}).only_if({listing(self.conditions)})" if self.conditions else text


@attrs.frozen(eq=False, repr=False)
class NonZero(Constraint):
    """What `!=` gives."""

    sum: Sum
    written: tuple[Any, str, Any] | None = None

    @property
    def variables(self) -> Sequence[Var]:
        return self.sum.variables

    def holds(self, codes: Codes) -> bool:
        return self.sum.value(codes) != 0

    def decompose(self, model: Builder) -> Iterable[Constraint]:
        return [model._nonzero(self.sum)]

    def violation(self, model: Builder) -> Expression:
        return model.truth_of(self.sum == 0)

    def __repr__(self) -> str:
        return _comparison_text(*(self.written or (self.sum, "!=", 0)))


@attrs.frozen(eq=False, repr=False)
class Conditional(Constraint):
    """What `only_if` gives, unless it puts literals on a linear constraint."""

    constraint: Constraint
    conditions: tuple[Constraint, ...]

    @property
    def variables(self) -> Sequence[Var]:
        return variables_of([self.constraint, *self.conditions])

    def holds(self, codes: Codes) -> bool:
        return not all(condition.holds(codes) for condition in self.conditions) or self.constraint.holds(codes)

    def only_if(self, *conditions: Condition) -> Constraint:
        return Conditional(self.constraint, (*self.conditions, *_all_conditions(conditions)))

    def decompose(self, model: Builder) -> Iterable[Constraint]:
        return self.constraint._conditioned(model, [model.truth_of(condition) for condition in self.conditions])

    def __repr__(self) -> str:
        return f"{bracketed(self.constraint)}.only_if({listing(self.conditions)})"


@attrs.frozen(eq=False, repr=False)
class Connective(Composite):
    """All the parts ("&"), any of them ("|"), one of two ("^"), not the one ("~"), or the first "implies" the other."""

    symbol: str
    parts: tuple[Constraint, ...]

    @property
    def variables(self) -> Sequence[Var]:
        return variables_of(self.parts)

    def holds(self, codes: Codes) -> bool:
        truths = (bool(part.holds(codes)) for part in self.parts)
        if self.symbol in ("&", "|"):
            return all(truths) if self.symbol == "&" else any(truths)
        first, *others = truths
        return first != others[0] if self.symbol == "^" else not first or any(others)

    def decompose(self, model: Builder) -> Iterable[Constraint]:
        if self.symbol == "&":
            return self.parts
        if self.symbol == "implies":
            return [self.parts[1].only_if(self.parts[0])]
        true = total([model.truth_of(part) for part in self.parts])
        return [true >= 1 if self.symbol == "|" else true == int(self.symbol == "^")]

    def __repr__(self) -> str:
        if self.symbol == "implies":
            return f"{bracketed(self.parts[0])}.implies({self.parts[1]!r})"
        if self.symbol == "~":
            return f"~{bracketed(self.parts[0])}"
        return listing(self.parts, f" {self.symbol} ", bracketed) or str(self.symbol == "&")


def total(terms: Iterable[Expression]) -> Sum:
    """The sum of the terms in a list, an array, or a dictionary's values."""
    result = Sum()
    for term in members(terms, "total"):
        result.gain(term)
    return result


def between(lower: int | None, expression: Expression, upper: int | None) -> Linear:
    """`lower <= expression <= upper`; None leaves that side open. The stored sum has no constant."""
    terms = Sum().gain(expression)
    shift, terms.constant = terms.constant, 0
    return Linear(
        None if lower is None else whole(lower) - shift, terms, None if upper is None else whole(upper) - shift
    )


def _compare(left: Arithmetic, symbol: str, right: Any) -> Linear:
    if isinstance(right, Spread):
        return NotImplemented  # type: ignore[no-any-return]
    written: tuple[Any, str, Any]
    if type(right) is int and type(left) is Sum and not left.tables and not left.operations:
        terms, shift, written = Sum(left.factors.copy()), left.constant - right, (left.constant, symbol, right)
    else:
        terms, written = Sum().gain(left).gain(right, -1), (left, symbol, right)
        shift, terms.constant = terms.constant, 0
    low, high = _LIMITS[symbol]
    lower, upper = None if low is None else low - shift, None if high is None else high - shift
    return Linear(lower, terms, upper, (), written)


def _comparison_text(left: Any, symbol: str, right: Any) -> str:
    def side(each: Any) -> str:
        return (
            bracketed(each)
            if isinstance(each, Constraint)
            else repr(each if isinstance(each, Arithmetic) else whole(each))
        )

    return f"{side(left)} {symbol} {side(right)}"


def operation(symbol: str, *operands: Any) -> Sum:
    """One of the `OPERATORS`, as a sum."""
    if any(isinstance(operand, Spread) for operand in operands):
        return NotImplemented  # type: ignore[no-any-return]
    sums = tuple(Sum().gain(operand) for operand in operands)
    made = Operation(symbol, sums)
    if symbol in ("//", "%") and sums[1]._can_be_zero():
        raise ModelError(f"In {made!r}, {sums[1]!r} can be 0: leave that out of its values.")
    if symbol == "*":
        for factor, other in sums, sums[::-1]:
            if not (factor.factors or factor.tables or factor.operations):
                return Sum().gain(other, factor.constant)
    return Sum().gain(made)


def connect(symbol: str, left: Any, right: Any) -> Constraint:
    """A chain of & or of | becomes one connective."""
    if isinstance(right, Spread):
        return right.__rimplies__(left) if symbol == "implies" else NotImplemented  # type: ignore[attr-defined]
    parts: tuple[Constraint, ...] = ()
    for side in map(as_condition, (left, right)):
        parts += side.parts if isinstance(side, Connective) and side.symbol == symbol in ("&", "|") else (side,)
    return Connective(symbol, parts)


def variables_of(expressions: Iterable[Constraint | Sum]) -> list[Var]:
    return list(dict.fromkeys(variable for each in expressions for variable in each.variables))


def _all_conditions(given: Sequence[Any]) -> tuple[Constraint, ...]:
    """They come one by one or, as in CP-SAT, in one list."""
    return tuple(map(as_condition, given[0] if len(given) == 1 and isinstance(given[0], list | tuple) else given))


def as_condition(condition: Any) -> Constraint:
    if isinstance(condition, Constraint):
        return condition
    if type(condition).__name__ in ("bool", "bool_"):  # Python's or NumPy's
        return Connective("&" if condition else "|", ())
    return as_literal(condition)


def as_literal(condition: Any) -> Literal:
    if isinstance(condition, Literal):
        return condition
    if isinstance(condition, Var) and condition.is_boolean:
        return Literal(condition, _TRUE if condition.domain[-1] else frozenset())
    raise ModelError(
        f"{condition!r} is not a condition: use a Boolean variable or a comparison, in brackets beside &, | and ~."
    )


_TRUE = frozenset([1])


def _is_expression(other: Any) -> bool:
    return isinstance(other, Arithmetic | float) or as_whole(other) is not None
