"""A model as a CP-SAT proto. The proto is written directly: `cp_model` would cost half a second to import."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model_helper

from planloom.core import (
    AllDifferent,
    AtLeast,
    Automaton,
    Circuit,
    Constraint,
    Cumulative,
    Element,
    Goal,
    Interval,
    Linear,
    Maximum,
    Model,
    NoOverlap,
    Product,
    Quotient,
    Stopped,
    Sum,
    Table,
    Var,
    between,
    tabulate,
    total,
)
from planloom.plugins.cpsat.variables import UNBOUNDED, Variables


class Translation:
    """Each constraint whose number is in `waivable` holds only if its Boolean in `waivers` is false."""

    def __init__(self, model: Model, should_stop: Callable[[], bool], waivable: Collection[int] = ()) -> None:
        self.model = model
        self.proto: Any = cp_model_helper.CpModelProto()
        self.variables = Variables(model, self.proto)
        self._intervals: dict[tuple[Interval, int], int] = {}
        self.waivers = {number: self.variables.new([0, 1]) for number in waivable}
        for number, constraint in enumerate([*model.constraints, *model.definitions]):
            if number % 64 == 0 and should_stop():
                raise Stopped
            post = self._linear if type(constraint) is Linear else self._post
            post(constraint, [~self.waivers[number]] if number in self.waivers else [])  # type: ignore[arg-type]
        self.variables.keep_integers_whole()
        self._goals = {goal: self.variables.terms(goal.sum) for goal in model.goals}

    def copy(self) -> Any:
        proto = cp_model_helper.CpModelProto()
        proto.copy_from(self.proto)
        return proto

    def hint(self, proto: Any, codes: Mapping[Var, int]) -> None:
        """Hint every CP-SAT variable that stands for one of these, once each."""
        if not codes:
            return
        values = {self.variables.true: 1}
        for variable, code in codes.items():
            values.update(self.variables.values(variable, code))
        set_hint(proto, values)

    def cap(self, proto: Any, goal: Goal, level: int, enforced: Sequence[int] = ()) -> None:
        terms, constant = self._goals[goal]
        constraint = proto.constraints.add()
        constraint.enforcement_literal.extend(enforced)
        linear = constraint.linear
        linear.vars.extend(list(terms))
        linear.coeffs.extend(list(terms.values()))
        linear.domain.extend([-UNBOUNDED, max(-UNBOUNDED, min(UNBOUNDED, level - constant))])

    def aim(self, proto: Any, goal: Goal) -> int:
        """Make the goal the objective, less its constant, which is returned."""
        terms, constant = self._goals[goal]
        set_objective(proto, terms)
        return constant

    def _post(self, constraint: Constraint, enforced: list[int]) -> None:
        match constraint:
            case Linear():
                self._linear(constraint, enforced)
            case AtLeast():
                for linear in constraint.as_linear():
                    self._linear(linear, enforced)
            case Maximum(target=target, sums=[only]):
                self._linear(only == target, enforced)
            case Maximum():
                maximum = self._new(enforced).lin_max
                self._fill(maximum.target, total([constraint.target]))
                for each in constraint.sums:
                    self._fill(maximum.exprs.add(), each)
            case Quotient(target, left, right) if not right.variables:
                self._linear(between(0, left - right.constant * target, right.constant - 1), enforced)
            case Product() | Quotient():
                made = self._new(enforced)
                arguments = made.int_prod if isinstance(constraint, Product) else made.int_div
                self._fill(arguments.target, total([constraint.target]))
                for each in (constraint.left, constraint.right):
                    self._fill(arguments.exprs.add(), each)
            case NoOverlap():
                intervals = [self._interval(each, enforced) for each in constraint.intervals]
                self._new([]).no_overlap.intervals.extend(intervals)
            case Cumulative():
                self._cumulative(constraint, enforced)
            case AllDifferent():
                self._all_different(constraint, enforced)
            case Element():
                element = self._new(enforced).element
                self._fill(element.linear_index, total([constraint.index]))
                self._fill(element.linear_target, total([constraint.target]))
                for item in constraint.items:
                    self._fill(element.exprs.add(), total([item]))
            case Circuit():
                self._circuit(constraint, enforced)
            case Automaton() | Table() if not constraint.variables:
                self._require(constraint.holds([]), enforced)
            case Automaton():
                self._automaton(constraint, enforced)
            case Table(rows=()):
                self._require(False, enforced)
            case Table():
                table = self._over(self._new(enforced).table, constraint.variables)
                table.values.extend([code for row in constraint.rows for code in row])
            case _:
                self._post(tabulate(constraint), enforced)

    def _new(self, enforced: Sequence[int]) -> Any:
        constraint = self.proto.constraints.add()
        constraint.enforcement_literal.extend(enforced)
        return constraint

    def _require(self, truth: bool, enforced: Sequence[int]) -> None:
        self.variables.add_linear({self.variables.true: 1}, [int(truth)] * 2, enforced)

    def _fill(self, expression: Any, terms: Sum) -> None:
        factors, expression.offset = self.variables.terms(terms)
        expression.vars.extend(list(factors))
        expression.coeffs.extend(list(factors.values()))

    def _over(self, constraint: Any, variables: Sequence[Var]) -> Any:
        for variable in variables:
            self._fill(constraint.exprs.add(), Sum({variable: 1}))
        return constraint

    def _linear(self, linear: Linear, enforced: list[int]) -> None:
        terms, constant = self.variables.terms(linear.sum)
        if linear.upper == 1 and linear.lower in (0, 1) and not (enforced or linear.conditions) and _counts(linear.sum):
            made = self._new(())
            (made.exactly_one if linear.lower else made.at_most_one).literals.extend([*terms])
            return
        lower = -UNBOUNDED if linear.lower is None else linear.lower - constant
        upper = UNBOUNDED if linear.upper is None else linear.upper - constant
        if linear.conditions:
            enforced = [*enforced, *map(self.variables.literal, linear.conditions)]
        self.variables.add_linear(terms, [lower, upper], enforced)

    def _interval(self, interval: Interval, enforced: list[int]) -> int:
        """A scheduling constraint that is not enforced has no interval present."""
        literals = [*enforced, *map(self.variables.literal, interval.conditions)]
        present = self.variables.all_of(literals)
        if (interval, present) not in self._intervals:
            self._intervals[interval, present] = len(self.proto.constraints)
            made = self._new([present] if literals else []).interval
            for field, terms in (made.start, interval.start), (made.size, interval.length), (made.end, interval.end):
                self._fill(field, terms)
        return self._intervals[interval, present]

    def _cumulative(self, constraint: Cumulative, enforced: list[int]) -> None:
        intervals = [self._interval(each, enforced) for each in constraint.intervals]
        cumulative = self._new([]).cumulative
        cumulative.intervals.extend(intervals)
        self._fill(cumulative.capacity, constraint.capacity)
        for demand in constraint.demands:
            self._fill(cumulative.demands.add(), demand)

    def _all_different(self, constraint: AllDifferent, enforced: list[int]) -> None:
        if not all(len(x.domain) <= 300 and self.variables.is_spelt_out(x) for x in constraint.variables):
            self._over(self._new(enforced).all_diff, constraint.variables)
            return
        takers = defaultdict(list)
        for variable in constraint.variables:
            for code in variable.domain:
                takers[code].append(self.variables.equals(variable, code))
        every_value_taken = len(takers) == len(constraint.variables)
        for literals in takers.values():
            if every_value_taken:
                self._new(enforced).exactly_one.literals.extend(literals)
            elif len(literals) > 1:
                self._new(enforced).at_most_one.literals.extend(literals)

    def _circuit(self, constraint: Circuit, enforced: list[int]) -> None:
        size = len(constraint.variables)
        arcs = [
            (tail, head, self.variables.equals(variable, head))
            for tail, variable in enumerate(constraint.variables)
            for head in range(size)
            if head in variable.domain and (head != tail or size == 1)
        ]
        # CP-SAT would pass over a node that no arc touches.
        if len({tail for tail, _, _ in arcs}) < size:
            self._require(False, enforced)
        elif arcs:
            circuit = self._new(enforced).circuit
            for field, column in zip(
                (circuit.tails, circuit.heads, circuit.literals), zip(*arcs, strict=True), strict=True
            ):
                field.extend(column)

    def _automaton(self, constraint: Automaton, enforced: list[int]) -> None:
        if not constraint.transitions or not constraint.accepting:
            self._require(False, enforced)
            return
        automaton = self._over(self._new(enforced).automaton, constraint.variables)
        automaton.final_states.extend(list(constraint.accepting))
        automaton.transition_tail.extend([state for state, _ in constraint.transitions])
        automaton.transition_label.extend([code for _, code in constraint.transitions])
        automaton.transition_head.extend(list(constraint.transitions.values()))


def _counts(terms: Sum) -> bool:
    """Whether it is a plain sum of Booleans."""
    plain = not terms.tables and not terms.constant
    return plain and all(factor == 1 and x.domain == range(2) for x, factor in terms.factors.items())


def set_objective(proto: Any, terms: Mapping[int, int]) -> None:
    proto.clear_objective()
    proto.objective.vars.extend(list(terms))
    proto.objective.coeffs.extend(list(terms.values()))


def set_hint(proto: Any, values: Mapping[int, int]) -> None:
    proto.clear_solution_hint()
    proto.solution_hint.vars.extend(list(values))
    proto.solution_hint.values.extend(list(values.values()))


def new_boolean(proto: Any) -> int:
    proto.variables.add().domain.extend([0, 1])
    return len(proto.variables) - 1


def fix(proto: Any, index: int, value: int) -> None:
    set_domain(proto, index, [value, value])


def set_domain(proto: Any, index: int, ends: Sequence[int]) -> None:
    domain = proto.variables[index].domain
    domain.clear()
    domain.extend(ends)
