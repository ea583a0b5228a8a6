"""The primitives beside `Linear`, and the Python predicate. Each stores codes, as backends want them."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from planloom.core.errors import Declined, ModelError
from planloom.core.model.expressions import Codes, Constraint, Expression, Literal, Sum, Var, total

if TYPE_CHECKING:
    from planloom.core.model.model import Model

MOST_TABULATED = 200_000


class OverVariables(Constraint):
    """A constraint on a fixed list of variables."""

    def __init__(self, variables: Iterable[Var]) -> None:
        self._variables = tuple(variables)
        if not all(isinstance(variable, Var) for variable in self._variables):
            raise ModelError(f"{type(self).__name__} takes variables: name an expression with model.define(...) first.")

    @property
    def variables(self) -> tuple[Var, ...]:
        return self._variables

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(variable.name for variable in self._variables)})"


class AllDifferent(OverVariables):
    """No two variables take the same value."""

    def __init__(self, variables: Iterable[Var]) -> None:
        super().__init__(variables)
        if len({variable.names is None for variable in self.variables}) > 1:
            raise ModelError("AllDifferent cannot mix variables that hold names with variables that hold numbers.")

    def holds(self, codes: Codes) -> bool:
        return len({codes[variable.index] for variable in self.variables}) == len(self.variables)

    def violation(self, model: Model) -> Expression:
        takers = defaultdict(list)
        for variable in self.variables:
            for code in variable.domain:
                takers[code].append(Literal(variable, frozenset([code])))
        return total((total(literals) <= 1).violation(model) for literals in takers.values())


class Table(OverVariables):
    """The variables take the values of one of the rows."""

    def __init__(self, variables: Iterable[Var], rows: Iterable[Sequence[Any]]) -> None:
        super().__init__(variables)
        coded = (self._coded(row) for row in rows)
        self._allowed = dict.fromkeys(row for row in coded if row is not None)
        self.rows: tuple[tuple[int, ...], ...] = tuple(self._allowed)

    def _coded(self, row: Sequence[Any]) -> tuple[int, ...] | None:
        if len(row) != len(self.variables):
            raise ModelError(f"The table row {row!r} needs one value for each of {len(self.variables)} variables.")
        codes = tuple(code for x, value in zip(self.variables, row, strict=True) if (code := x.code(value)) is not None)
        return codes if len(codes) == len(row) else None

    def holds(self, codes: Codes) -> bool:
        return tuple(codes[variable.index] for variable in self.variables) in self._allowed

    def violation(self, model: Model) -> Expression:
        return 1 - total(
            model.all_of(Literal(x, frozenset([code])) for x, code in zip(self.variables, row, strict=True))
            for row in self.rows
        )


class Element(OverVariables):
    """`target == items[index]`, counting from 0. Items are numbers or variables."""

    def __init__(self, index: Var, items: Iterable[Var | int], target: Var) -> None:
        self.index, self.items, self.target = index, tuple(items), target
        super().__init__([index, target, *(item for item in self.items if isinstance(item, Var))])
        if any(variable.names is not None for variable in self.variables):
            raise ModelError("Element works on numbers: for names use variable.lookup(...) or a Table.")

    def compute(self, codes: Codes) -> int:
        item = self.items[codes[self.index.index]]
        return codes[item.index] if isinstance(item, Var) else item

    def holds(self, codes: Codes) -> bool:
        return 0 <= codes[self.index.index] < len(self.items) and codes[self.target.index] == self.compute(codes)

    def violation(self, model: Model) -> Expression:
        return 1 - total(
            model.all_of([self.index == place, model.truth_of(self.target - item == 0)])
            for place, item in enumerate(self.items)
        )


class Automaton(OverVariables):
    """The values, read in order, lead from `start` to an accepting state. `transitions` maps (state, value) to state.

    States are stored as 0 to `states - 1`, with 0 the start.
    """

    def __init__(
        self,
        variables: Iterable[Var],
        transitions: Mapping[tuple[Any, Any], Hashable],
        start: Hashable,
        accepting: Iterable[Hashable],
    ) -> None:
        super().__init__(variables)
        numbers = {start: 0}
        self.transitions: dict[tuple[int, int], int] = {}
        for (state, value), following in transitions.items():
            code = next((code for x in self.variables if (code := x.code(value)) is not None), None)
            if code is not None:
                source = numbers.setdefault(state, len(numbers))
                self.transitions[source, code] = numbers.setdefault(following, len(numbers))
        self.states = len(numbers)
        self.accepting = frozenset(numbers[state] for state in accepting if state in numbers)

    def holds(self, codes: Codes) -> bool:
        state = 0
        for variable in self.variables:
            state = self.transitions.get((state, codes[variable.index]), -1)
        return state in self.accepting

    def violation(self, model: Model) -> Expression:
        dead, state = self.states, model.int_var(0, 0)
        for x in self.variables:
            following = [self.transitions.get((at, code), dead) for at in range(dead + 1) for code in x.domain]
            place = Sum(tables={x: {code: place for place, code in enumerate(x.domain)}})
            state = model.element(model.define(len(x.domain) * state + place), following)
        return ~state.among(self.accepting)


class Circuit(OverVariables):
    """Variable i names the node after node i, and following them visits every node in one round."""

    def holds(self, codes: Codes) -> bool:
        node, seen = 0, set()
        for _ in self.variables:
            seen.add(node)
            node = codes[self.variables[node].index]
            if not 0 <= node < len(self.variables):
                return False
        return node == 0 and len(seen) == len(self.variables)

    def violation(self, model: Model) -> Expression:
        size = len(self.variables)
        # A successor out of range leads to an extra node that is never left.
        successors: list[Var | int] = [
            model.define(size + x.lookup({node: node - size for node in range(size)})) for x in self.variables
        ]
        node, faults = model.int_var(0, 0), []
        for step in range(1, size + 1):
            node = model.element(node, [*successors, size])
            faults.append(node != 0 if step == size else node == 0)
        return total(faults)


class Predicate(OverVariables):
    """A Python function of the variables' values returns true."""

    def __init__(self, function: Callable[..., Any], variables: Iterable[Var]) -> None:
        super().__init__(variables)
        self.function = function

    def holds(self, codes: Codes) -> bool:
        return bool(self.function(*(variable.value(codes) for variable in self.variables)))


def tabulate(constraint: Constraint) -> Table:
    """A Python test as the table of what it accepts, for backends that cannot call it."""
    variables = list(dict.fromkeys(constraint.variables))
    combinations = math.prod(len(variable.domain) for variable in variables)
    if combinations > MOST_TABULATED:
        raise Declined(
            f"{type(constraint).__name__} is a Python test over {combinations:,} combinations, too many to list; "
            "give it a decomposition, or use the propagator backend"
        )
    codes = [0] * (max((variable.index for variable in variables), default=0) + 1)
    rows = []
    for combination in itertools.product(*(variable.domain for variable in variables)):
        for variable, code in zip(variables, combination, strict=True):
            codes[variable.index] = code
        if constraint.holds(codes):
            rows.append([variable.value(codes) for variable in variables])
    return Table(variables, rows)
