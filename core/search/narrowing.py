"""What variables can still be once some are narrowed, and which constraints that rules out. It errs towards hope."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from planloom.core.model.constraints import AllDifferent, Table
from planloom.core.model.definitions import AtLeast, Definition, Maximum
from planloom.core.model.expressions import Constraint, Linear, Literal, Sum, Var


class Narrowing:
    """`narrowed` has the codes, in rising order, of the variables that have lost any, derived variables included."""

    def __init__(self, decisions: Mapping[Var, Iterable[int]], definitions: Iterable[Definition] = ()) -> None:
        self.narrowed: dict[Var, Sequence[int]] = {variable: sorted(codes) for variable, codes in decisions.items()}
        for definition in definitions:
            self.narrowed[definition.target] = self._derive(definition)

    def codes(self, variable: Var) -> Sequence[int]:
        return self.narrowed.get(variable, variable.domain)

    def rules_out(self, constraint: Constraint) -> bool:
        if isinstance(constraint, Literal):
            return self._is_certain(~constraint)
        if isinstance(constraint, Linear):
            if not all(map(self._is_certain, constraint.conditions)):
                return False
            (low, high), lower, upper = self._bounds(constraint.sum), constraint.lower, constraint.upper
            return (lower is not None and high < lower) or (upper is not None and low > upper)
        options = [self.codes(variable) for variable in constraint.variables]
        if isinstance(constraint, Table):
            sets = list(map(set, options))
            return not any(all(map(set.__contains__, sets, row)) for row in constraint.rows)
        fixed = [codes[0] for codes in options if len(codes) == 1]
        return isinstance(constraint, AllDifferent) and len(set(fixed)) < len(fixed)

    def _is_certain(self, literal: Literal) -> bool:
        return all((code in literal.codes) == literal.positive for code in self.codes(literal.variable))

    def _bounds(self, terms: Sum) -> tuple[int, int]:
        low = high = terms.constant
        for variable in terms.variables:
            if (codes := self.narrowed.get(variable)) is None:
                amounts: Sequence[int] = terms.term_bounds(variable)
            else:
                telling = codes if variable in terms.tables else (codes[0], codes[-1])
                amounts = [terms.term(variable, code) for code in telling]
            low, high = low + min(amounts), high + max(amounts)
        return low, high

    def _derive(self, definition: Definition) -> Sequence[int]:
        if isinstance(definition, Maximum):
            lows, highs = zip(*map(self._bounds, definition.sums), strict=True)
            return range(max(lows), max(highs) + 1)
        if isinstance(definition, AtLeast):
            low, high = self._bounds(definition.sum)
            return range(low >= definition.threshold, (high >= definition.threshold) + 1)
        return definition.target.domain
