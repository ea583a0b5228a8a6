"""Rows and derived variables as they are collected, before they become arrays."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import attrs

from planloom.core.model.expressions import Sum, Var

# Kinds of variable. A wide decision has too many values to list, and moves by steps.
LISTED, WIDE, MAXIMUM, STEP, ELEMENT, CIRCUIT, PRODUCT, QUOTIENT = range(8)
UNLIMITED = 2**62
MOST_LISTED = 2048


@attrs.frozen(eq=False, slots=False)
class Steps:
    """A step function: `values[k]` from `starts[k]` up to the next start. The first value also holds before it."""

    starts: Sequence[int]
    values: Sequence[int]

    @classmethod
    def of_table(cls, table: Mapping[int, int]) -> "Steps":
        """The table's amounts, and 0 elsewhere."""
        points = {-UNLIMITED: 0} | {code + 1: 0 for code in table} | dict(table)
        starts = sorted(points)
        return cls(starts, [points[start] for start in starts])

    def at(self, total: int) -> int:
        return self.values[max(bisect_right(self.starts, total) - 1, 0)]

    @cached_property
    def bounds(self) -> tuple[int, int]:
        return min(self.values), max(self.values)

    @cached_property
    def slope(self) -> int:
        """1 if it never falls, -1 if it never rises, else 0."""
        rises = {after > before for before, after in pairwise(self.values) if after != before}
        return (True in rises) - (False in rises)


class RowPlan(NamedTuple):
    lower: int
    upper: int
    constant: int
    coefficient: int
    owner: int


class VariablePlan(NamedTuple):
    kind: int
    low: int
    high: int
    first_literal: int
    end_literal: int
    first_row: int = 0
    end_row: int = 0
    first_step: int = 0
    end_step: int = 0
    slope: int = 0


def is_wide(decision: Var) -> bool:
    return isinstance(decision.domain, range) and len(decision.domain) > MOST_LISTED


class Blueprint:
    """Rows take *plain* sums: over listed decisions, and over other variables of the blueprint by factors alone.

    `places` gives the place of each `Var.index` among the blueprint's variables. `sources` names each row's rule.
    """

    def __init__(self, decisions: Sequence[Var], model_size: int) -> None:
        self.decisions = decisions
        self.places = [-1] * model_size
        self.variables: list[VariablePlan] = []
        self.codes = [0]
        self.rows: list[RowPlan] = []
        self.terms: list[Sum] = []
        self.source = ""
        self.sources: list[str] = []
        self.step_points: list[tuple[int, int]] = []
        self._first_steps: dict[Steps, int] = {}
        for variable in decisions:
            domain, first = variable.domain, len(self.codes)
            wide = is_wide(variable)
            self.codes += [0] if wide else domain
            self.places[variable.index] = len(self.variables)
            self.variables.append(VariablePlan(WIDE if wide else LISTED, domain[0], domain[-1], first, len(self.codes)))

    def is_listed(self, variable: Var) -> bool:
        place = self.places[variable.index]
        return place >= 0 and self.variables[place].kind == LISTED

    def literal(self, place: int, code: int) -> int:
        """The literal that stands for a value of a decision."""
        plan, domain = self.variables[place], self.decisions[place].domain
        if plan.kind == WIDE or isinstance(domain, range):
            return plan.first_literal + (code - plan.low) * (plan.kind == LISTED)
        return plan.first_literal + bisect_right(domain, code) - 1

    def add_row(
        self, terms: Sum, lower: int = -UNLIMITED, upper: int = UNLIMITED, coefficient: int = 1, owner: int = -1
    ) -> int:
        self.rows.append(RowPlan(lower, upper, terms.constant, coefficient, owner))
        self.sources.append(self.source)
        self._enter(terms)
        return len(self.rows) - 1

    def _enter(self, terms: Sum) -> None:
        """Keep the terms of the newest row."""
        self.terms.append(terms)

    def add_pair(self, first: Var, second: Var) -> bool:
        """Whether it has a row of its own kind for two listed decisions that differ, and has added that."""
        return False

    def add_derived(self, kind: int, inputs: Sequence[Sum], bounds: tuple[int, int], **more: int) -> Sum:
        place, first_row, literal = len(self.variables), len(self.rows), len(self.codes)
        for terms in inputs:
            self.add_row(terms, coefficient=0, owner=place)
        self.codes.append(0)
        self.variables.append(VariablePlan(kind, *bounds, literal, literal + 1, first_row, len(self.rows), **more))
        self.places.append(place)
        return Sum({Var(len(self.places) - 1, "", range(bounds[0], bounds[1] + 1), None): 1})

    def add_steps(self, terms: Sum, steps: Steps) -> Sum:
        """A step function of a sum. That of one listed decision is only another table on it."""
        if (view := self.view(terms, steps.at)) is not None:
            return view
        if steps not in self._first_steps:
            self._first_steps[steps] = len(self.step_points)
            self.step_points += zip(steps.starts, steps.values, strict=True)
        first = self._first_steps[steps]
        end = first + len(steps.starts)
        return self.add_derived(STEP, [terms], steps.bounds, first_step=first, end_step=end, slope=steps.slope)

    def view(self, terms: Sum, function: Callable[[int], int]) -> Sum | None:
        """The function of a sum as a table, if the sum depends on one listed decision at most."""
        if len(terms.factors) + len(terms.tables) > 2 or len(variables := terms.variables) > 1:
            return None
        if not variables:
            return Sum(constant=function(terms.constant))
        (variable,) = variables
        if not self.is_listed(variable):
            return None
        amounts = {code: n for code in variable.domain if (n := function(terms.constant + terms.term(variable, code)))}
        return Sum(tables={variable: amounts} if amounts else {})
