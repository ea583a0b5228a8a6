"""Stating a model as engine variables and propagators."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping

from planloom.core.engine.all_different import post_all_different
from planloom.core.engine.automaton import post_automaton
from planloom.core.engine.circuit import post_circuit
from planloom.core.engine.cumulative import post_cumulative
from planloom.core.engine.element import post_element
from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.linear import Affine, as_operand, post_linear
from planloom.core.engine.maximum import post_maximum
from planloom.core.engine.no_overlap import post_no_overlap
from planloom.core.engine.product import post_product, post_quotient
from planloom.core.engine.script import post_script
from planloom.core.engine.table import post_table
from planloom.core.engine.tasks import TaskOperands
from planloom.core.engine.terms import code_of, looked_up
from planloom.core.errors import Stopped
from planloom.core.model.constraints import AllDifferent, Automaton, Circuit, Element, Table, tabulate
from planloom.core.model.definitions import AtLeast, Definition, Maximum, Product, Quotient
from planloom.core.model.expressions import Constraint, Linear, Literal, Sum, Var, total
from planloom.core.model.model import Model
from planloom.core.model.scheduling import Cumulative, Interval, NoOverlap

# A decision with up to this many values can always have holes; a wider one gets them when a constraint needs them.
ALWAYS_LISTED = 256
# A Python test over up to this many combinations is asked about all of them once, and never called in the search.
MOST_TABULATED = 2048


def wings_of(model: Model) -> tuple[bool | None, bool | None]:
    """Whether it may need the propagators for tables, elements, circuits and products, and those for intervals."""
    kinds = {*map(type, model.constraints), *map(type, model.definitions)} - {Linear, AtLeast, Maximum, AllDifferent}
    schedules = {kind for kind in kinds if issubclass(kind, NoOverlap | Cumulative)}
    return bool(kinds - schedules) or None, bool(schedules) or None


class Loader:
    """`operands` has the model's variables by index, `goals` its goals, and `scripts` its Python constraints.

    Given a number of `goals`, it leaves out the later ones, and the `idle` definitions that nothing else needs.
    """

    def __init__(self, model: Model, goals: int | None, should_stop: Callable[[], bool]) -> None:
        self.layout = Layout()
        self.idle = [] if goals is None else _idle_definitions(model, goals)
        left_out = set(self.idle)
        definitions = [definition for definition in model.definitions if definition not in left_out]
        self.operands: dict[int, Operand] = {}
        self.scripts: dict[int, Constraint] = {}
        self._lookups: dict[tuple[int, ...], Affine] = {}
        for variable in model.decisions:
            if len(variable.domain) <= ALWAYS_LISTED:
                self.layout.allow_holes(self._operand(variable).variable)
        for number, constraint in enumerate((*definitions, *model.constraints)):
            if number % 64 == 0 and should_stop():
                raise Stopped
            self._post(constraint)
        self.goals = [self._number(goal.sum) for goal in model.goals[:goals]]
        self._operands(model.variables)

    def _post(self, constraint: Constraint) -> None:
        layout = self.layout
        match constraint:
            case _ if hasattr(constraint, "propagate"):
                self._post_script(constraint, eager=True)
            case Linear():
                self._post_linear(constraint)
            case AtLeast():
                self._post_at_least(constraint)
            case Maximum(target, (only,)) if target.index not in self.operands:
                self._name(only, target)
            case Maximum(target, sums):
                post_maximum(layout, [self._number(each) for each in sums], self._number(target))
            case Product(target, left, right):
                post_product(layout, self._number(left), self._number(right), self._number(target))
            case Quotient(target, left, right):
                post_quotient(layout, self._number(left), self._number(right), self._number(target))
            case NoOverlap():
                post_no_overlap(layout, [self._task(each) for each in constraint.intervals])
            case Cumulative():
                tasks, demands = map(self._task, constraint.intervals), map(self._number, constraint.demands)
                post_cumulative(layout, list(tasks), list(demands), self._number(constraint.capacity))
            case AllDifferent():
                post_all_different(layout, self._operands(constraint.variables))
            case Table():
                post_table(layout, self._operands(constraint.variables), constraint.rows)
            case Element():
                self._post_element(constraint)
            case Automaton():
                post_automaton(layout, constraint, self._operands(constraint.variables))
            case Circuit():
                post_circuit(layout, self._operands(constraint.variables))
            case _ if math.prod(len(x.domain) for x in set(constraint.variables)) <= MOST_TABULATED:
                self._post(tabulate(constraint))
            case _:
                self._post_script(constraint, eager=False)

    def _name(self, terms: Sum, target: Var) -> None:
        """The target's own range may be the narrower, as a remainder's is."""
        operand = self.operands[target.index] = self._number(terms)
        if operand.codes != target.domain:
            post_linear(self.layout, target.domain[0], code_of(self.layout, operand), target.domain[-1])

    def _task(self, interval: Interval) -> TaskOperands:
        present = Affine({}, 1) if interval.present is None else self._truth(interval.present)
        start, length, end = map(self._number, (interval.start, interval.length, interval.end))
        return TaskOperands(start, length, end, as_operand(self.layout, present))

    def _post_linear(self, linear: Linear) -> None:
        conditions: dict[int, int] = {}
        for literal in linear.conditions:
            truth = self._truth(literal)
            if not truth.factors and not truth.constant:
                return
            for boolean, sign in truth.factors.items():
                if conditions.setdefault(boolean, int(sign > 0)) != (sign > 0):
                    return
        post_linear(self.layout, linear.lower, self._affine(linear.sum), linear.upper, list(conditions.items()))

    def _post_at_least(self, at_least: AtLeast) -> None:
        terms, truth = self._affine(at_least.sum), self._operand(at_least.target).variable
        post_linear(self.layout, at_least.threshold, terms, None, [(truth, 1)])
        post_linear(self.layout, None, terms, at_least.threshold - 1, [(truth, 0)])

    def _post_element(self, element: Element) -> None:
        index, target = self._operand(element.index), element.target
        rows = [(place, item) for place, item in enumerate(element.items) if not isinstance(item, Var)]
        if len(rows) == len(element.items):
            post_table(self.layout, [index, self._operand(target)], rows)
        else:
            post_element(self.layout, index, [self._number(item) for item in element.items], self._number(target))

    def _post_script(self, constraint: Constraint, eager: bool) -> None:
        variables = (operand.variable for operand in self._operands(constraint.variables))
        self.scripts[post_script(self.layout, variables, eager=eager)] = constraint

    def _operand(self, variable: Var) -> Operand:
        if variable.index not in self.operands:
            self.operands[variable.index] = self.layout.operand(variable.domain)
        return self.operands[variable.index]

    def _operands(self, variables: Iterable[Var]) -> list[Operand]:
        return [self._operand(variable) for variable in variables]

    def _affine(self, terms: Sum) -> Affine:
        affine = Affine({}, terms.constant)
        for variable, factor in terms.factors.items():
            affine.gain(code_of(self.layout, self._operand(variable)), factor)
        for variable, table in terms.tables.items():
            affine.gain(self._looked_up(variable, table))
        return affine

    def _looked_up(self, variable: Var, table: Mapping[int, int]) -> Affine:
        """The result is shared: do not change it."""
        key = (variable.index, *table, *table.values())
        if (terms := self._lookups.get(key)) is None:
            terms = self._lookups[key] = looked_up(self.layout, self._operand(variable), table)
        return terms

    def _number(self, expression: Sum | Var | int) -> Operand:
        return as_operand(self.layout, self._affine(total([expression])))

    def _truth(self, literal: Literal) -> Affine:
        """The literal as a constant, one Boolean, or one less a Boolean."""
        truth = self._looked_up(literal.variable, dict.fromkeys(literal.codes, 1))
        if len(truth.factors) > 1:
            boolean = self.layout.variable(2)
            post_linear(self.layout, 0, Affine({boolean: -1}).gain(truth), 0)
            truth = Affine({boolean: 1})
        return truth if literal.positive else Affine({}, 1).gain(truth, -1)


def _idle_definitions(model: Model, goals: int) -> list[Definition]:
    needed = {variable for constraint in model.constraints for variable in constraint.variables}
    needed.update(variable for goal in model.goals[:goals] for variable in goal.sum.variables)
    for definition in reversed(model.definitions):
        if definition.target in needed:
            needed.update(definition.variables)
    return [definition for definition in model.definitions if definition.target not in needed]
