"""Variables, literals, sums and the linear constraints that comparing them gives.

Inside a model every value is an integer *code*. An integer is its own code; a name has one code in the whole model.
An assignment is a sequence of codes indexed by `Var.index`.
"""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias, overload

import attrs

from planloom.core.errors import ModelError

if TYPE_CHECKING:
    from planloom.core.model.model import Model

Codes: TypeAlias = Sequence[int]
Expression: TypeAlias = "Var | Literal | Sum | int"
Condition: TypeAlias = "Literal | Var"


class Constraint:
    """A test on finished values. One that is not a primitive also brings `decompose`, or stays a Python test."""

    __slots__ = ()

    @property
    def variables(self) -> Sequence[Var]:
        raise NotImplementedError

    def holds(self, codes: Codes) -> bool:
        """Whether the assignment satisfies it. Read a variable with `variable.value(codes)`."""
        raise NotImplementedError

    def decompose(self, model: Model) -> Iterable[Constraint] | None:
        """Simpler constraints that say the same, or None. Helper variables should be derived ones."""
        return None

    def violation(self, model: Model) -> Expression:
        """An amount that is 0 exactly when the constraint holds, so that it can be soft or conditional."""
        parts = self.decompose(model)
        if parts is None:
            from planloom.core.model.constraints import tabulate

            return tabulate(self).violation(model)
        return total(part.violation(model) for part in parts)

    def only_if(self, *conditions: Condition) -> Constraint:
        """The constraint, required only when every condition is true."""
        return Conditional(self, tuple(map(as_literal, conditions)))

    def __bool__(self) -> bool:
        raise ModelError("A constraint has no truth value: pass it to model.add, and write a <= x <= b as two.")


class Arithmetic:
    """The operators shared by variables, literals and sums."""

    __slots__ = ()
    __array_ufunc__ = None  # NumPy integers on the left defer to these operators

    def __add__(self, other: Expression) -> Sum:
        return Sum().gain(self).gain(other)

    __radd__ = __add__

    def __sub__(self, other: Expression) -> Sum:
        return Sum().gain(self).gain(other, -1)

    def __rsub__(self, other: Expression) -> Sum:
        return Sum().gain(other).gain(self, -1)

    def __mul__(self, factor: SupportsIndex) -> Sum:
        return Sum().gain(self, _integer(factor))

    __rmul__ = __mul__

    def __neg__(self) -> Sum:
        return Sum().gain(self, -1)

    def __le__(self, other: Expression) -> Linear:
        return between(None, self - other, 0)

    def __ge__(self, other: Expression) -> Linear:
        return between(0, self - other, None)

    def __lt__(self, other: Expression) -> Linear:
        return between(None, self - other, -1)

    def __gt__(self, other: Expression) -> Linear:
        return between(1, self - other, None)

    def __eq__(self, other: Expression) -> Linear:  # type: ignore[override]
        return between(0, self - other, 0)

    def __ne__(self, other: Expression) -> Constraint:  # type: ignore[override]
        return NonZero(self - other)


class Var(Arithmetic):
    """A finite-domain variable. `domain` holds its codes in rising order; `names` maps them back when it has names."""

    __slots__ = ("_codes", "domain", "index", "name", "names")

    def __init__(self, index: int, name: str, domain: Sequence[int], names: Mapping[int, Hashable] | None) -> None:
        self.index, self.name, self.domain, self.names = index, name, domain, names
        self._codes = None if names is None else {value: code for code, value in names.items()}

    def code(self, value: Any) -> int | None:
        """The code of a value, or None when the variable cannot take it."""
        if self._codes is not None:
            return self._codes.get(value)
        return int(value) if isinstance(value, int | Integral) and int(value) in self.domain else None

    def decode(self, code: int) -> Any:
        return int(code) if self.names is None else self.names[code]

    def value(self, codes: Codes) -> Any:
        return self.decode(codes[self.index])

    @property
    def values(self) -> Sequence[Any]:
        return self.domain if self.names is None else [self.names[code] for code in self.domain]

    def among(self, values: Iterable[Any]) -> Literal:
        """True when the variable takes one of the values."""
        return Literal(self, frozenset(code for code in map(self.code, values) if code is not None))

    def lookup(self, amounts: Mapping[Any, int]) -> Sum:
        """The amount listed for the variable's value; 0 for a value that is not listed."""
        table = {code: _integer(n) for value, n in amounts.items() if n and (code := self.code(value)) is not None}
        return Sum(tables={self: table} if table else {})

    @overload  # type: ignore[override]
    def __eq__(self, other: Arithmetic) -> Linear: ...  # type: ignore[overload-overlap]
    @overload
    def __eq__(self, other: Hashable) -> Literal: ...
    def __eq__(self, other: Any) -> Linear | Literal:
        if not isinstance(other, Arithmetic):
            return self.among([other])
        return between(0, self._difference(other), 0)

    @overload  # type: ignore[override]
    def __ne__(self, other: Arithmetic) -> Constraint: ...  # type: ignore[overload-overlap]
    @overload
    def __ne__(self, other: Hashable) -> Literal: ...
    def __ne__(self, other: Any) -> Constraint:
        if not isinstance(other, Arithmetic):
            return ~self.among([other])
        return NonZero(self._difference(other))

    def _difference(self, other: Any) -> Sum:
        if self.names is not None and isinstance(other, Var) and other.names is not None:
            return Sum() if other is self else Sum({self: 1, other: -1})  # equal names have equal codes
        return Sum().gain(self).gain(other, -1)

    def __invert__(self) -> Literal:
        return ~as_literal(self)

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        raise ModelError(f"{self.name} has no value yet: use it in a constraint, or read it from a solution.")

    def __repr__(self) -> str:
        return self.name


class Literal(Arithmetic, Constraint):
    """`variable` is (or is not) one of `codes`: a constraint, a condition, and 0 or 1 in a sum."""

    __slots__ = ("codes", "positive", "variable")

    def __init__(self, variable: Var, codes: frozenset[int], positive: bool = True) -> None:
        self.variable, self.codes, self.positive = variable, codes, positive

    @property
    def variables(self) -> Sequence[Var]:
        return (self.variable,)

    def holds(self, codes: Codes) -> bool:
        return (codes[self.variable.index] in self.codes) == self.positive

    def decompose(self, model: Model) -> Iterable[Constraint]:
        return [self >= 1]

    def violation(self, model: Model) -> Expression:
        return ~self

    def __invert__(self) -> Literal:
        return Literal(self.variable, self.codes, not self.positive)

    def __repr__(self) -> str:
        values = sorted(map(self.variable.decode, self.codes), key=str)
        return f"{self.variable} {'in' if self.positive else 'not in'} {values}"


class Sum(Arithmetic):
    """`constant`, plus `factors[x]` times the code of x, plus `tables[x]` at the code of x (0 where absent)."""

    __slots__ = ("constant", "factors", "tables")

    def __init__(
        self, factors: dict[Var, int] | None = None, tables: dict[Var, dict[int, int]] | None = None, constant: int = 0
    ) -> None:
        self.factors, self.tables, self.constant = factors or {}, tables or {}, constant

    def gain(self, term: Any, factor: int = 1) -> Sum:
        """Add a term in place; only for a sum still being built. Tables are shared between sums, so never edited."""
        if isinstance(term, Var):
            if term.names is not None:
                raise ModelError(f"{term.name} holds names, not numbers: use {term.name}.lookup({{name: amount}}).")
            self._gain_factor(term, factor)
        elif isinstance(term, Literal):
            self.constant += 0 if term.positive else factor
            self._gain_table(term.variable, dict.fromkeys(term.codes, factor if term.positive else -factor))
        elif isinstance(term, Sum):
            self.constant += factor * term.constant
            for variable, own in term.factors.items():
                self._gain_factor(variable, factor * own)
            for variable, table in term.tables.items():
                self._gain_table(variable, table if factor == 1 else {code: factor * n for code, n in table.items()})
        else:
            self.constant += factor * _integer(term)
        return self

    def _gain_factor(self, variable: Var, factor: int) -> None:
        if merged := self.factors.pop(variable, 0) + factor:
            self.factors[variable] = merged

    def _gain_table(self, variable: Var, table: dict[int, int]) -> None:
        if held := self.tables.get(variable):
            table = held | {code: held.get(code, 0) + n for code, n in table.items()}
        if table:
            self.tables[variable] = table

    @property
    def variables(self) -> Sequence[Var]:
        return [*{**self.factors, **self.tables}]

    def term(self, variable: Var, code: int) -> int:
        """What one variable adds to the sum when it takes `code`."""
        table = self.tables.get(variable)
        return self.factors.get(variable, 0) * code + (table.get(code, 0) if table else 0)

    def term_bounds(self, variable: Var) -> tuple[int, int]:
        """The least and the most that one variable adds to the sum."""
        domain, table, factor = variable.domain, self.tables.get(variable), self.factors.get(variable, 0)
        if not table:
            first, last = factor * domain[0], factor * domain[-1]
            return (first, last) if factor > 0 else (last, first)
        amounts = [self.term(variable, code) for code in domain] if factor else [*table.values()]
        if len(amounts) < len(domain):
            amounts.append(0)
        return min(amounts), max(amounts)

    def bounds(self) -> tuple[int, int]:
        low = high = self.constant
        for least, most in map(self.term_bounds, self.variables):
            low, high = low + least, high + most
        return low, high

    def value(self, codes: Codes) -> int:
        scaled = sum(factor * int(codes[variable.index]) for variable, factor in self.factors.items())
        return self.constant + scaled + sum(table.get(codes[x.index], 0) for x, table in self.tables.items())

    def __repr__(self) -> str:
        terms = [f"{factor}*{variable}" for variable, factor in self.factors.items()]
        terms += [f"{n}*({x} == {x.decode(code)!r})" for x, table in self.tables.items() for code, n in table.items()]
        return " + ".join([*terms, str(self.constant)] if self.constant or not terms else terms)


@attrs.frozen(eq=False)
class Linear(Constraint):
    """`lower <= sum <= upper` (None for no limit) whenever every condition is true."""

    lower: int | None
    sum: Sum
    upper: int | None
    conditions: tuple[Literal, ...] = ()

    @property
    def variables(self) -> Sequence[Var]:
        return list(dict.fromkeys([*self.sum.variables, *(literal.variable for literal in self.conditions)]))

    def holds(self, codes: Codes) -> bool:
        if not all(literal.holds(codes) for literal in self.conditions):
            return True
        value = self.sum.value(codes)
        return (self.lower is None or self.lower <= value) and (self.upper is None or value <= self.upper)

    def only_if(self, *conditions: Condition) -> Linear:
        return Linear(self.lower, self.sum, self.upper, (*self.conditions, *map(as_literal, conditions)))

    def violation(self, model: Model) -> Expression:
        """How far the sum lies outside its limits."""
        misses = [self.lower - self.sum] if self.lower is not None else []
        misses += [self.sum - self.upper] if self.upper is not None else []
        unmet = total(~literal for literal in self.conditions)
        return total(model.max_of([0, miss - worst * unmet]) for miss in misses if (worst := miss.bounds()[1]) > 0)


@attrs.frozen(eq=False)
class NonZero(Constraint):
    """What `!=` gives."""

    sum: Sum

    @property
    def variables(self) -> Sequence[Var]:
        return self.sum.variables

    def holds(self, codes: Codes) -> bool:
        return self.sum.value(codes) != 0

    def decompose(self, model: Model) -> Iterable[Constraint]:
        from planloom.core.model.constraints import AllDifferent

        if sorted(self.sum.factors.values()) == [-1, 1] and not self.sum.tables and not self.sum.constant:
            return [AllDifferent(self.sum.variables)]
        return [~model.truth_of(self.sum == 0)]

    def violation(self, model: Model) -> Expression:
        return model.truth_of(self.sum == 0)


@attrs.frozen(eq=False)
class Conditional(Constraint):
    """What `only_if` gives for a constraint that is not linear."""

    constraint: Constraint
    conditions: tuple[Literal, ...]

    @property
    def variables(self) -> Sequence[Var]:
        return list(dict.fromkeys([*self.constraint.variables, *(literal.variable for literal in self.conditions)]))

    def holds(self, codes: Codes) -> bool:
        return not all(literal.holds(codes) for literal in self.conditions) or self.constraint.holds(codes)

    def decompose(self, model: Model) -> Iterable[Constraint]:
        return [between(None, self.constraint.violation(model), 0).only_if(*self.conditions)]


def total(terms: Iterable[Expression]) -> Sum:
    """The sum of many terms, in linear time (the built-in `sum` copies at each step)."""
    result = Sum()
    for term in terms:
        result.gain(term)
    return result


def between(lower: int | None, expression: Expression, upper: int | None) -> Linear:
    """`lower <= expression <= upper`; None leaves that side open. The stored sum has no constant."""
    terms = Sum().gain(expression)
    shift, terms.constant = terms.constant, 0
    return Linear(None if lower is None else lower - shift, terms, None if upper is None else upper - shift)


def as_literal(condition: Condition) -> Literal:
    if isinstance(condition, Literal):
        return condition
    if isinstance(condition, Var) and condition.names is None and 0 <= condition.domain[0] <= condition.domain[-1] <= 1:
        return condition.among([1])
    raise ModelError(f"{condition!r} is not a condition: use a Boolean variable, `x == value` or model.truth_of(...).")


def _integer(number: Any) -> int:
    try:
        return operator.index(number)
    except TypeError:
        raise ModelError(f"{number!r} is not a whole number: sums are linear, with whole factors.") from None
