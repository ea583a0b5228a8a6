"""Constraints and sums to minimise, stated as rows."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import combinations

from planloom.core.errors import Declined, Stopped
from planloom.core.lowering.automata import Chain, Transitions, chain, trie
from planloom.core.lowering.blueprint import CIRCUIT, UNLIMITED, Blueprint, Steps
from planloom.core.lowering.plain import PlainSums
from planloom.core.model.constraints import AllDifferent, Automaton, Circuit, Element, Table, tabulate
from planloom.core.model.definitions import AtLeast, Definition, Maximum
from planloom.core.model.expressions import Constraint, Linear, Sum, Var, total
from planloom.core.model.model import Model

IS_ZERO = Steps.of_table({0: 1})


class Lowering:
    """Adds rows to a blueprint. The model must have all its derived variables by now."""

    def __init__(self, model: Model, blueprint: Blueprint, should_stop: Callable[[], bool] = lambda: False) -> None:
        self.blueprint, self.sums, self._should_stop = blueprint, PlainSums(model, blueprint), should_stop
        self._chains: dict[object, Chain] = {}

    def _check_budget(self) -> None:
        if self._should_stop():
            raise Stopped

    def constraint(self, constraint: Constraint) -> None:
        """Rows whose penalties are all 0 exactly when a primitive or a Python test holds."""
        self._check_budget()
        if isinstance(constraint, Linear):
            self.linear(constraint)
        elif isinstance(constraint, AllDifferent):
            self._all_different(constraint.variables)
        elif isinstance(constraint, Automaton):
            self._automaton(constraint.variables, constraint.transitions, constraint.accepting)
        elif isinstance(constraint, Element):
            self._element(constraint)
        elif isinstance(constraint, Circuit):
            self._circuit(constraint.variables)
        else:
            self._table(constraint if isinstance(constraint, Table) else tabulate(constraint))

    def linear(self, linear: Linear, coefficient: int = 1) -> None:
        """Rows whose penalties add up to the constraint's violation."""
        lower = -UNLIMITED if linear.lower is None else linear.lower
        upper = UNLIMITED if linear.upper is None else linear.upper
        if not linear.conditions:
            self.blueprint.add_row(self.sums.plain(linear.sum), lower, upper, coefficient)
            return
        # Each unmet condition takes away the most by which the limit can be missed.
        (low, high), unmet = linear.sum.bounds(), total(~condition for condition in linear.conditions)
        if max(lower - low, high - upper) * len(linear.conditions) > UNLIMITED // 4:
            raise Declined(f"a conditional sum of the rule '{self.blueprint.source}' is too large for 64 bits")
        if lower > low:
            self.blueprint.add_row(self.sums.plain(linear.sum + (lower - low) * unmet), lower, UNLIMITED, coefficient)
        if upper < high:
            self.blueprint.add_row(self.sums.plain(linear.sum - (high - upper) * unmet), -UNLIMITED, upper, coefficient)

    def _all_different(self, variables: Sequence[Var]) -> None:
        blueprint = self.blueprint
        is_pair = len(variables) == 2 and variables[0] is not variables[1] and all(map(blueprint.is_listed, variables))
        if is_pair and blueprint.add_pair(*variables):
            return
        forms = [self.sums.of(variable) for variable in variables]
        if not all(len(form.variables) == 1 and blueprint.is_listed(form.variables[0]) for form in forms):
            for first, second in combinations(forms, 2):
                self._check_budget()
                blueprint.add_row(blueprint.add_steps(first - second, IS_ZERO), upper=0)
            return
        takers: dict[int, dict[Var, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
        for form in forms:
            (variable,) = form.variables
            for code in variable.domain:
                table = takers[form.constant + form.term(variable, code)][variable]
                table[code] = table.get(code, 0) + 1
        for tables in takers.values():
            blueprint.add_row(Sum(tables=tables), upper=1)

    def _table(self, table: Table) -> None:
        if len(table.variables) == 1:
            self.blueprint.add_row(self.sums.plain(Sum(tables={table.variables[0]: {c: 1 for (c,) in table.rows}})), 1)
        elif len(table.variables) == 2 and all(map(self.blueprint.is_listed, table.variables)):
            self._supports(table)
        else:
            self._automaton(table.variables, *trie(table.rows))

    def _supports(self, table: Table) -> None:
        """A table of two decisions stays flat: each value of the first needs one of its partners in the second."""
        first, second = table.variables
        partners: dict[int, list[int]] = {code: [] for code in first.domain}
        for code, partner in table.rows:
            partners[code].append(partner)
        alike = defaultdict(list)
        for code, codes in partners.items():
            alike[frozenset(codes)].append(code)
        for supports, codes in alike.items():
            if len(supports) < len(second.domain):
                given = Sum(tables={second: dict.fromkeys(supports, 1)})
                self.blueprint.add_row(Sum(tables={first: dict.fromkeys(codes, 1)}) - given, upper=0)

    def _automaton(self, variables: Sequence[Var], transitions: Transitions, accepting: Collection[int]) -> None:
        blueprint, key = self.blueprint, (tuple(transitions.items()), frozenset(accepting))
        if key not in self._chains:
            self._chains[key] = chain(transitions, accepting)
        steps, link = self._chains[key], Sum()
        for variable in variables:
            link = blueprint.add_steps(link + blueprint.add_steps(self.sums.of(variable), steps.symbol), steps.follow)
            blueprint.add_row(blueprint.add_steps(link, steps.fault), upper=0)
        blueprint.add_row(blueprint.add_steps(link, steps.rejection), upper=0)

    def _element(self, element: Element) -> None:
        if not element.items:
            self.blueprint.add_row(Sum(), lower=1)
            return
        self.blueprint.add_row(self.sums.of(element.index), 0, len(element.items) - 1)
        self.blueprint.add_row(self.sums.element(element.index, element.items) - self.sums.of(element.target), 0, 0)

    def _circuit(self, variables: Sequence[Var]) -> None:
        if not variables:
            return
        self._all_different(variables)
        successors = [self.sums.of(variable) for variable in variables]
        for successor in successors:
            self.blueprint.add_row(successor, 0, len(variables) - 1)
        self.blueprint.add_row(self.blueprint.add_derived(CIRCUIT, successors, (0, len(variables))), upper=0)

    def cost(self, terms: Sum) -> int:
        """A sum to minimise is the constant returned plus its rows' penalties: one row for each soft constraint, and
        each other term."""
        blueprint = self.blueprint
        rest = total([terms])
        for index in sorted(self.sums.definitions, reverse=True):
            self._check_budget()
            self._peel(rest, self.sums.definitions[index])
        rest = self.sums.plain(rest)
        constant = rest.constant
        for variable in rest.variables:
            least, factor, table = rest.term_bounds(variable)[0], rest.factors.get(variable), rest.tables.get(variable)
            blueprint.add_row(
                Sum({variable: factor} if factor else {}, {variable: table} if table else {}), upper=least
            )
            constant += least
        return constant

    def _peel(self, rest: Sum, definition: Definition) -> None:
        """Take a derived variable out of a goal where a row's penalty says the same, since that row may be flat."""
        variable = definition.target
        factor = rest.factors.get(variable, 0)
        if isinstance(definition, Maximum) and factor and len(definition.sums) == 1:
            rest.gain(variable, -factor).gain(definition.sums[0], factor)
        elif isinstance(definition, Maximum) and factor > 0 and len(definition.sums) == 2:
            floor, other = sorted(definition.sums, key=lambda each: len(each.factors) + len(each.tables))
            rest.gain(variable, -factor).gain(floor, factor)
            self.blueprint.add_row(self.sums.plain(other - floor), upper=0, coefficient=factor)
        elif isinstance(definition, AtLeast) and (gain := flag_gain(rest, variable)):
            (low, high), threshold = definition.sum.bounds(), definition.threshold
            if gain > 0 and threshold >= high:
                self.blueprint.add_row(self.sums.plain(definition.sum), upper=threshold - 1, coefficient=gain)
            elif gain < 0 and threshold <= low + 1:
                self.blueprint.add_row(self.sums.plain(definition.sum), lower=threshold, coefficient=-gain)
            else:
                return
            rest.constant += min(rest.term(variable, 0), rest.term(variable, 1))
            rest.factors.pop(variable, None)
            rest.tables.pop(variable, None)


def flag_gain(terms: Sum, flag: Var) -> int:
    """What raising a Boolean adds to a sum."""
    return terms.term(flag, 1) - terms.term(flag, 0)
