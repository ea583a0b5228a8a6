"""What a sum holds, and what it is worth: how its terms merge, its bounds, and its value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import attrs

from planloom.core.model.operators import OPERATORS
from planloom.core.model.values import Codes, Values
from planloom.core.model.wording import bracketed, sum_text

Variable = TypeVar("Variable", bound=Values)

TRUTH = "truth"
_NO_OPERATIONS: dict[Operation, int] = {}


@attrs.frozen(eq=False, repr=False)
class Operation:
    """One of the `OPERATORS` on some sums, or the TRUTH of a constraint."""

    symbol: str
    operands: tuple[Any, ...]

    def value(self, codes: Codes) -> int:
        if self.symbol == TRUTH:
            return int(self.operands[0].holds(codes))
        return OPERATORS[self.symbol].compute(*(operand.value(codes) for operand in self.operands))

    def bounds(self) -> tuple[int, int]:
        if self.symbol == TRUTH:
            return 0, 1
        return OPERATORS[self.symbol].bounds(*(operand.bounds() for operand in self.operands))

    def __repr__(self) -> str:
        return bracketed(self.operands[0]) if self.symbol == TRUTH else OPERATORS[self.symbol].text(*self.operands)


class Summands(Generic[Variable]):
    """`constant`, plus `factors[x]` times the code of x, plus `tables[x]` at the code of x (0 where absent).

    As written it may also have `operations`, each with its factor. No sum in a model's lists has any.
    """

    __slots__ = ("constant", "factors", "operations", "tables")

    def __init__(
        self,
        factors: dict[Variable, int] | None = None,
        tables: dict[Variable, dict[int, int]] | None = None,
        constant: int = 0,
    ) -> None:
        self.factors = factors or {}
        self.tables = tables or {}
        self.constant = constant
        self.operations = _NO_OPERATIONS

    def _gain_sum(self, term: Summands[Variable], factor: int) -> None:
        self.constant += factor * term.constant
        if factor == 1 and not self.factors:
            self.factors = term.factors.copy()
        else:
            factors = self.factors
            for variable, own in term.factors.items():
                if merged := factors.pop(variable, 0) + factor * own:
                    factors[variable] = merged
        if factor == 1 and self.tables.keys().isdisjoint(term.tables.keys()):
            self.tables |= term.tables
        else:
            for variable, table in term.tables.items():
                self._gain_table(variable, table if factor == 1 else {code: factor * n for code, n in table.items()})
        if term.operations:
            for each, own in term.operations.items():
                self._gain_operation(each, factor * own)

    def _gain_table(self, variable: Variable, table: dict[int, int]) -> None:
        if held := self.tables.get(variable):
            table = held | {code: held.get(code, 0) + n for code, n in table.items()}
        if table:
            self.tables[variable] = table

    def _gain_operation(self, term: Operation, factor: int) -> None:
        self.operations = self.operations or {}
        if merged := self.operations.pop(term, 0) + factor:
            self.operations[term] = merged

    @property
    def variables(self) -> Sequence[Variable]:
        if not self.operations:
            return [*{**self.factors, **self.tables}]
        inner = (variable for each in self.operations for operand in each.operands for variable in operand.variables)
        return [*dict.fromkeys([*self.factors, *self.tables, *inner])]

    def term(self, variable: Variable, code: int) -> int:
        """What one variable adds to the sum when it takes `code`."""
        table = self.tables.get(variable)
        return self.factors.get(variable, 0) * code + (table.get(code, 0) if table else 0)

    def term_bounds(self, variable: Variable) -> tuple[int, int]:
        """The least and the most that one variable adds to the sum."""
        domain, table, factor = variable.domain, self.tables.get(variable), self.factors.get(variable, 0)
        if not table:
            first, last = factor * domain[0], factor * domain[-1]
            return (first, last) if factor > 0 else (last, first)
        if factor:
            # Outside the table the term is linear, so only the outermost codes there can be extreme.
            outermost = (next((c for c in codes if c not in table), domain[0]) for codes in (domain, reversed(domain)))
            amounts = [self.term(variable, code) for code in (*table, *outermost)]
        else:
            amounts = [*table.values(), 0] if len(table) < len(domain) else [*table.values()]
        return min(amounts), max(amounts)

    def extent(self) -> tuple[int, int, int]:
        """Leaving operations aside: its bounds, and a size that no partial sum passes."""
        low = high = self.constant
        size, tables = abs(low), self.tables
        for variable, factor in self.factors.items():
            if variable not in tables:
                domain = variable.domain
                least, most = factor * domain[0], factor * domain[-1]
                if factor < 0:
                    least, most = most, least
                low, high, size = low + least, high + most, size + (most if most > -least else -least)
        for variable in tables:
            least, most = self.term_bounds(variable)
            low, high, size = low + least, high + most, size + (most if most > -least else -least)
        return low, high, size

    def bounds(self) -> tuple[int, int]:
        low, high, _ = self.extent()
        for each, factor in self.operations.items():
            least, most = sorted(factor * end for end in each.bounds())
            low, high = low + least, high + most
        return low, high

    def value(self, codes: Codes) -> int:
        value = self.constant
        for variable, factor in self.factors.items():
            value += factor * int(codes[variable.index])
        if self.tables:
            value += sum([table.get(codes[variable.index], 0) for variable, table in self.tables.items()])
        if self.operations:
            value += sum([factor * each.value(codes) for each, factor in self.operations.items()])
        return value

    def _can_be_zero(self) -> bool:
        low, high = self.bounds()
        if not low <= 0 <= high or self.operations or len(self.variables) != 1:
            return low <= 0 <= high
        (variable,) = self.variables
        if not self.tables:
            code, rest = divmod(-self.constant, self.factors[variable])
            return not rest and code in variable.domain
        return any(self.constant + self.term(variable, code) == 0 for code in variable.domain)

    def __repr__(self) -> str:
        return sum_text({**self.factors, **self.operations}, self.tables, self.constant)
