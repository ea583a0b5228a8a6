"""Entering any requirement or metric in a ledger, by way of the lowering, with only the variables it mentions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

import attrs

from planloom.core.errors import Declined
from planloom.core.forms.lines import Amounts, Line
from planloom.core.ledger.arrays import HARD, NONE, PENALTY
from planloom.core.ledger.draft import MOST_EXCEPTIONS, DerivedDraft, Draft, RowDraft
from planloom.core.lowering.blueprint import LISTED, WIDE, Blueprint
from planloom.core.lowering.lowering import Lowering
from planloom.core.model.expressions import Constraint, Linear, Sum, Var
from planloom.core.rules.remainder import primitives
from planloom.core.rules.statement import Statement


@attrs.define
class _Group:
    """What one rule or metric books to one account. `weighted` are primitives, and `amount` is the rest."""

    weighted: list[tuple[Constraint, int]] = attrs.Factory(list)
    amount: Sum = attrs.Factory(Sum)


class RequirementEntry:
    """Collect everything, which may add derived variables to the model, then `finish`. Hold the statement's lock."""

    def __init__(self, draft: Draft, first_cells: Mapping[Line, int], statement: Statement) -> None:
        self._draft, self._first_cells, self._statement = draft, first_cells, statement
        self._groups: dict[tuple[str, int], _Group] = {}
        self._cells: dict[Var, tuple[int, Line]] = {}
        self._numbers: dict[tuple[int, int], dict[int, int]] = {}
        self._tables: dict[tuple[int, int, int], Amounts] = {}

    def add(self, source: str, constraints: Iterable[Constraint], weight: int | None) -> None:
        model = self._statement.encoding.model
        group = self._groups.setdefault((source, HARD if weight is None else PENALTY), _Group())
        for constraint in constraints:
            if weight is None:
                group.weighted += [(part, 1) for part in primitives(constraint, model)]
            elif isinstance(constraint, Linear) and _is_plain(constraint):
                group.weighted.append((constraint, weight))
            else:
                group.amount.gain(model.linear(constraint.violation(model)), weight)

    def add_metric(self, source: str, account: int, terms: Sum) -> None:
        self._groups[source, account] = _Group(amount=terms)

    def finish(self, should_stop: Callable[[], bool]) -> None:
        if not self._groups:
            return
        model, groups = self._statement.encoding.model, self._groups.values()
        mentioned = {x for group in groups for each, _ in group.weighted for x in each.variables}
        mentioned.update(x for group in groups for x in group.amount.variables)
        support = self._statement.support(mentioned)
        mentioned.update(x for definition in support.definitions for x in definition.variables)
        decisions = sorted(mentioned - {each.target for each in support.definitions}, key=lambda x: x.index)
        blueprint, accounts = Blueprint(decisions, len(model.variables)), list[int]()
        lowering = Lowering(model, blueprint, should_stop)
        for (blueprint.source, account), group in self._groups.items():
            for constraint, weight in group.weighted:
                if account != HARD and isinstance(constraint, Linear):
                    lowering.linear(constraint, weight)
                else:
                    lowering.constraint(constraint)
            if account != HARD:
                self._draft.constants[blueprint.source, account] += lowering.cost(group.amount)
            accounts += [account] * (len(blueprint.rows) - len(accounts))
        self._find_cells(blueprint)
        self._copy(blueprint, accounts)

    def _find_cells(self, blueprint: Blueprint) -> None:
        for line, first in self._first_cells.items():
            if line.decides:
                variables = line.variables(self._statement.encoding)
                self._cells |= {variable: (cell, line) for cell, variable in enumerate(variables, first)}
        for variable, plan in zip(blueprint.decisions, blueprint.variables, strict=False):
            if plan.kind == WIDE or (variable not in self._cells and len(variable.domain) > 1):
                raise Declined(f"a rule or metric has the variable {variable.name}, which is no cell of the search")

    def _copy(self, blueprint: Blueprint, accounts: Sequence[int]) -> None:
        draft, first_row, first_step = self._draft, len(self._draft.rows), len(self._draft.steps)
        renumbered = draft.next_variable - len(blueprint.decisions)
        draft.steps += blueprint.step_points
        for plan in blueprint.variables[len(blueprint.decisions) :]:
            rows = first_row + plan.first_row, first_row + plan.end_row
            draft.derived.append(
                DerivedDraft(plan.kind, *rows, first_step + plan.first_step, first_step + plan.end_step)
            )
        for row, terms, draft.source, account in zip(
            blueprint.rows, blueprint.terms, blueprint.sources, accounts, strict=True
        ):
            owner = NONE if row.owner < 0 else row.owner + renumbered
            draft.add_row(
                RowDraft(row.constant, row.lower, row.upper, coefficient=row.coefficient, account=account, owner=owner)
            )
            for variable, factor in terms.factors.items():
                place = blueprint.places[variable.index]
                if (plan := blueprint.variables[place]).kind == LISTED:
                    self._add_table(variable, {code: factor * code for code in variable.domain}, is_shared=False)
                else:
                    draft.add_factor(place + renumbered, factor, plan.low, plan.high)
            for variable, table in terms.tables.items():
                self._add_table(variable, table, is_shared=True)

    def _add_table(self, variable: Var, table: Mapping[int, int], is_shared: bool) -> None:
        """A table that `is_shared` lives as long as the blueprint, and often serves many terms."""
        if variable not in self._cells:
            self._draft.add_constant(table.get(variable.domain[0], 0))
            return
        cell, line = self._cells[variable]
        if (kind := (id(line.values), id(variable.domain))) not in self._numbers:
            codes = map(variable.code, line.values)
            self._numbers[kind] = {code: number for number, code in enumerate(codes) if code is not None}
        numbers = self._numbers[kind]
        if len(table) <= MOST_EXCEPTIONS:
            for code, amount in table.items():
                if amount and code in numbers:
                    self._draft.add_value(cell, numbers[code], amount)
            return
        if (amounts := self._tables.get((id(table), *kind)) if is_shared else None) is None:
            listed = [0] * len(line.values)
            for code, amount in table.items():
                if code in numbers:
                    listed[numbers[code]] = amount
            amounts = self._draft.shared(tuple(listed))
            if is_shared:
                self._tables[id(table), *kind] = amounts
        self._draft.add_table(cell, amounts)


def _is_plain(linear: Linear) -> bool:
    """Whether it can be missed on one side only at a time."""
    return linear.lower is None or linear.upper is None or linear.lower <= linear.upper
