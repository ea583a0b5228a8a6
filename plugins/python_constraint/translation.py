"""A `constraint.Problem` as a model. The library has no public way to read one, so this reads its attributes."""

from __future__ import annotations

import functools
import itertools
import math
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import constraint
from constraint.parser import compile_to_constraints

from planloom.core import AllDifferent, Codes, Constraint, Literal, Model, ModelError, Predicate, Var, suggest, total

# Whole numbers below this, as values and as multipliers, go into linear constraints; all else into Python tests.
LARGEST = 2**24
# The library rounds sums and products of floats to this many places.
PLACES = 10
# Under one name the constraints count as one, which spares a search for a conflict that nobody would see.
RULE = "problem"
RELATIONS = {"Exact": operator.eq, "Min": operator.ge, "Max": operator.le}
SUMS = {getattr(constraint, f"{name}SumConstraint"): name for name in RELATIONS}
PRODUCTS = {getattr(constraint, f"{name}ProdConstraint"): name for name in RELATIONS}
VARIABLE_SUMS = {getattr(constraint, f"Variable{name}SumConstraint"): name for name in RELATIONS}
VARIABLE_PRODUCTS = {getattr(constraint, f"Variable{name}ProdConstraint"): name for name in RELATIONS}


class Translation:
    """A variable over whole numbers keeps them. Any other holds numbers that stand for its values."""

    def __init__(self, problem: Any) -> None:
        if not isinstance(problem, constraint.Problem):
            raise ModelError(f"{problem!r} is not a constraint.Problem.")
        self.model = Model()
        self._domains = {name: list(domain) for name, domain in problem._variables.items()}
        self._variables: dict[Hashable, Var] = {}
        self._stands_for: dict[Hashable, dict[int, Any]] = {}
        self._numbers: dict[Hashable, int] = {}
        self._unhashable: list[Any] = []
        for name, values in self._domains.items():
            self._add_variable(name, values)
        parsed = (
            compile_to_constraints(problem._str_constraints, problem._variables) if problem._str_constraints else ()
        )
        for given, names, *_ in (*problem._constraints, *parsed):
            for name in names or ():
                if name not in self._variables:
                    raise ModelError(
                        f"A constraint names the unknown variable {name!r}; {suggest(name, self._variables)}"
                    )
            for each in self._constraints(given, list(names or self._domains)):
                self.model.add(each, RULE)

    def read(self, codes: Codes) -> dict[Hashable, Any]:
        return {name: self._value(name, codes[variable.index]) for name, variable in self._variables.items()}

    def _add_variable(self, name: Hashable, values: Sequence[Any]) -> None:
        if not _are_whole(values):
            self._stands_for[name] = {self._number(value): value for value in values}
        self._variables[name] = self.model.choice(self._stands_for.get(name, values) or [0], str(name))
        if not values:  # solving a problem with the library can leave it so
            self.model.add(self._variables[name] != 0, RULE)

    def _number(self, value: Any) -> int:
        """Equal values get equal numbers."""
        try:
            return self._numbers.setdefault(value, len(self._numbers))
        except TypeError:
            if value not in self._unhashable:
                self._unhashable.append(value)
            return -1 - self._unhashable.index(value)

    def _value(self, name: Hashable, code: int) -> Any:
        return self._stands_for[name][code] if name in self._stands_for else code

    def _named(self, names: Iterable[Hashable]) -> list[Var]:
        return [self._variables[name] for name in names]

    def _constraints(self, given: Any, names: Sequence[Hashable]) -> Iterable[Constraint]:
        kind = type(given)  # a subclass may mean something else, so it is called like any stranger's class
        if kind is constraint.FunctionConstraint:
            return [self._test(given._func, names)]
        if kind is constraint.AllDifferentConstraint:
            return self._all_different(names)
        if kind is constraint.AllEqualConstraint:
            return [self._equal(*pair) for pair in itertools.pairwise(names)]
        if kind in (constraint.SomeInSetConstraint, constraint.SomeNotInSetConstraint):
            inside = total(self._where(name, given._set.__contains__) for name in names)
            count = inside if kind is constraint.SomeInSetConstraint else len(names) - inside
            return [count == given._n if given._exact else count >= given._n]
        if kind in SUMS:
            limit = getattr(given, f"_{SUMS[kind].lower()}sum")
            return [self._sum(given._multipliers or [1] * len(names), names, SUMS[kind], limit)]
        if kind in VARIABLE_SUMS:
            multipliers = given._multipliers[:-1] if given._multipliers else [1] * len(given.sum_vars)
            return [self._sum([*multipliers, -1], [*given.sum_vars, given.target_var], VARIABLE_SUMS[kind], 0)]
        if kind in PRODUCTS:
            limit, relation = getattr(given, f"_{PRODUCTS[kind].lower()}prod"), RELATIONS[PRODUCTS[kind]]
            return [self._test(lambda *values: relation(round(math.prod(values), PLACES), limit), names)]
        if kind in VARIABLE_PRODUCTS:
            relation, names = RELATIONS[VARIABLE_PRODUCTS[kind]], [given.target_var, *given.product_vars]
            return [self._test(lambda target, *values: relation(round(math.prod(values), PLACES), target), names)]
        return self._called(given, names)

    def _test(self, function: Callable[..., Any], names: Sequence[Hashable]) -> Predicate:
        def holds(*codes: int) -> Any:
            # Combinations are asked about in any order, also those that an earlier constraint guards against.
            try:
                return function(*map(self._value, names, codes))
            except ZeroDivisionError:
                return False

        return Predicate(holds, self._named(names))

    def _where(self, name: Hashable, test: Callable[[Any], bool]) -> Literal:
        variable = self._variables[name]
        return variable.among(code for code in variable.domain if test(self._value(name, code)))

    def _sum(self, multipliers: Sequence[Any], names: Sequence[Hashable], kind: str, limit: Any) -> Constraint:
        relation = RELATIONS[kind]
        if not _are_whole([*multipliers, limit]) or any(name in self._stands_for for name in names):
            return self._test(
                lambda *values: relation(round(sum(map(operator.mul, multipliers, values)), PLACES), limit), names
            )
        linear: Constraint = relation(total(map(operator.mul, self._named(names), multipliers)), limit)
        return linear

    def _equal(self, first: Hashable, second: Hashable) -> Constraint:
        if (first in self._stands_for) == (second in self._stands_for):
            return self._variables[first] == self._variables[second]
        return self._test(operator.eq, [first, second])

    def _all_different(self, names: Sequence[Hashable]) -> Iterable[Constraint]:
        if len({name in self._stands_for for name in names}) == 1:
            return [AllDifferent(self._named(names))]
        return [self._test(operator.ne, pair) for pair in itertools.combinations(names, 2)]

    def _called(self, given: Any, names: Sequence[Hashable]) -> Iterator[Constraint]:
        """Any other class, by the library's protocol: it may prune the domains first, and then withdraw."""
        domains = {name: constraint.Domain(self._domains[name]) for name in names}
        entries = [(given, names)]
        given.preProcess(names, domains, entries, {name: entries * names.count(name) for name in domains})
        for name in names:
            yield self._where(name, domains[name].__contains__)
        for each, scope in entries:
            yield self._test(functools.partial(_accepts, each, scope, domains), scope)


def _accepts(given: Any, names: Sequence[Hashable], domains: Any, *values: Any) -> Any:
    return given(names, domains, dict(zip(names, values, strict=True)))


def _are_whole(numbers: Iterable[Any]) -> bool:
    return all(type(number) is int and abs(number) < LARGEST for number in numbers)
