"""A model's sums restated as plain ones. A derived variable enters the blueprint when a row first needs it."""

from collections.abc import Iterable, Sequence

from planloom.core.lowering.blueprint import ELEMENT, MAXIMUM, PRODUCT, QUOTIENT, UNLIMITED, Blueprint, Steps
from planloom.core.model.constraints import Element
from planloom.core.model.definitions import AtLeast, Binary, Definition, Quotient
from planloom.core.model.expressions import Sum, Var
from planloom.core.model.model import Model

# A named sum of up to this many terms is written out where it is used, which keeps those rows flat.
MOST_INLINED = 32


class PlainSums:
    def __init__(self, model: Model, blueprint: Blueprint) -> None:
        self.definitions = {definition.target.index: definition for definition in model.definitions}
        self._blueprint = blueprint
        self._unlisted = {variable.index for variable in model.variables if not blueprint.is_listed(variable)}
        self._forms: dict[int, Sum] = {}
        self._thresholds: dict[int, Steps] = {}

    def plain(self, terms: Sum) -> Sum:
        assert not terms.operations, "the model has yet to derive these: see Model.linear"
        unlisted = [x for x in terms.variables if x.index in self._unlisted] if self._unlisted else []
        if not unlisted:
            return terms
        self._define(unlisted)
        result = Sum(dict(terms.factors), dict(terms.tables), terms.constant)
        for variable in unlisted:
            form = self.of(variable)
            factor, table = result.factors.pop(variable, 0), result.tables.pop(variable, None)
            if table and variable.domain == range(2):
                result.constant += table.get(0, 0)
                factor += table.get(1, 0) - table.get(0, 0)
            elif table:
                result.gain(self._blueprint.add_steps(form, Steps.of_table(table)))
            if factor:
                result.gain(form, factor)
        return result

    def of(self, variable: Var | int) -> Sum:
        """A variable's code as a plain sum."""
        if not isinstance(variable, Var):
            return Sum(constant=variable)
        if variable.index not in self.definitions:
            return Sum({variable: 1})
        self._define([variable])
        return self._forms[variable.index]

    def element(self, index: Var, items: Sequence[Var | int]) -> Sum:
        """`items[index]`; the nearest item for an index out of range."""
        numbers = [item for item in items if not isinstance(item, Var)]
        if len(numbers) == len(items):
            return self._blueprint.add_steps(self.of(index), Steps(range(len(numbers)), numbers))
        forms = [self.of(item) for item in items]
        lows, highs = zip(*(form.bounds() for form in forms), strict=True)
        return self._blueprint.add_derived(ELEMENT, [self.of(index), *forms], (min(lows), max(highs)))

    def _define(self, variables: Iterable[Var]) -> None:
        """Without recursion, since definitions may form long chains."""
        missing, pending = set(), list(variables)
        while pending:
            index = pending.pop().index
            if index in self.definitions and index not in self._forms and index not in missing:
                missing.add(index)
                pending += self.definitions[index].variables
        for index in sorted(missing):
            self._forms[index] = self._form(self.definitions[index])

    def _form(self, definition: Definition) -> Sum:
        if isinstance(definition, Element):
            return self.element(definition.index, definition.items)
        if isinstance(definition, AtLeast):
            threshold = definition.threshold
            steps = self._thresholds.setdefault(threshold, Steps([-UNLIMITED, threshold], [0, 1]))
            return self._blueprint.add_steps(self.plain(definition.sum), steps)
        if isinstance(definition, Binary):
            return self._binary(definition)
        sums = [self.plain(each) for each in definition.sums]
        if len(sums) == 1 and len(sums[0].variables) <= MOST_INLINED:
            return sums[0]
        domain = definition.target.domain
        return self._blueprint.add_derived(MAXIMUM, sums, (domain[0], domain[-1]), slope=1)

    def _binary(self, definition: Binary) -> Sum:
        left, right, domain = self.plain(definition.left), self.plain(definition.right), definition.target.domain
        if not isinstance(definition, Quotient):
            rises = min(definition.left.bounds()[0], definition.right.bounds()[0]) >= 0
            return self._blueprint.add_derived(PRODUCT, [left, right], (domain[0], domain[-1]), slope=int(rises))
        if not right.variables and (view := self._blueprint.view(left, lambda n: n // right.constant)) is not None:
            return view
        return self._blueprint.add_derived(
            QUOTIENT, [left, right], (domain[0], domain[-1]), slope=int(not right.variables)
        )
