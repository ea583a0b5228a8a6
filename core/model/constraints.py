"""The primitives beside `Linear`, and the Python predicate. Each stores codes, as backends want them."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Sized
from typing import Any

from planloom.core.errors import Declined, ModelError, suggest
from planloom.core.model.expressions import (
    Arithmetic,
    Builder,
    Constraint,
    Expression,
    Literal,
    Sum,
    Var,
    total,
    variables_of,
)
from planloom.core.model.values import Codes, is_misspelt, members, whole
from planloom.core.model.wording import listing

MOST_TABULATED = 200_000
# Beyond this, comparing variables in pairs is less work than counting the takers of each value.
MOST_VALUES_PER_PAIR = 500


class OverVariables(Constraint):
    """A constraint on a fixed list of variables."""

    def __init__(self, variables: Iterable[Var]) -> None:
        self._variables = tuple(members(variables, type(self).__name__))
        if not all(isinstance(variable, Var) for variable in self._variables):
            raise ModelError(f"{type(self).__name__} takes variables: name an expression with model.define(...) first.")

    @property
    def variables(self) -> tuple[Var, ...]:
        return self._variables

    def __repr__(self) -> str:
        return f"{type(self).__name__}([{listing(self._variables)}])"


class AllDifferent(OverVariables):
    """No two of the `terms`, which are variables or expressions, take the same value."""

    def __init__(self, variables: Iterable[Expression]) -> None:
        self.terms = tuple(x if isinstance(x, Var) else total([x]) for x in members(variables, "AllDifferent"))
        plain = [term for term in self.terms if isinstance(term, Var)]
        self._is_plain = len(plain) == len(self.terms)
        super().__init__([*plain, *variables_of(term for term in self.terms if isinstance(term, Sum))])
        if 0 < sum(variable.names is not None for variable in plain) < len(self.terms):
            raise ModelError("AllDifferent cannot mix variables that hold names with variables that hold numbers.")

    def holds(self, codes: Codes) -> bool:
        return len({codes[x.index] if isinstance(x, Var) else x.value(codes) for x in self.terms}) == len(self.terms)

    def decompose(self, model: Builder) -> Iterable[Constraint] | None:
        return (
            None if self._is_plain else [AllDifferent(x if isinstance(x, Var) else model.define(x) for x in self.terms)]
        )

    def __repr__(self) -> str:
        return f"AllDifferent([{listing(self.terms)}])"

    def violation(self, model: Builder) -> Expression:
        """How many terms repeat the value of an earlier one."""
        if not self._is_plain:
            return super().violation(model)
        if sum(len(x.domain) for x in self.variables) > MOST_VALUES_PER_PAIR * len(self.variables) ** 2:
            ordered = list(enumerate(self.variables))
            return total(1 - model.all_of([x != earlier for earlier in self.variables[:at]]) for at, x in ordered[1:])
        takers = defaultdict(list)
        for variable in self.variables:
            for code in variable.domain:
                takers[code].append(Literal(variable, frozenset([code])))
        return total((total(literals) <= 1).violation(model) for literals in takers.values())


class Table(OverVariables):
    """The variables take the values of one of the rows."""

    def __init__(self, variables: Iterable[Var], rows: Iterable[Sequence[Any]]) -> None:
        super().__init__(variables)
        coded = (self._coded(row) for row in (rows.itertuples(index=False) if hasattr(rows, "itertuples") else rows))
        self._allowed = dict.fromkeys(row for row in coded if row is not None)
        self.rows: tuple[tuple[int, ...], ...] = tuple(self._allowed)

    def _coded(self, row: Sequence[Any]) -> tuple[int, ...] | None:
        if not isinstance(row, Sized) or isinstance(row, str) or len(row) != len(self.variables):
            raise ModelError(f"The table row {row!r} needs one value for each of {len(self.variables)} variables.")
        pairs = zip(self.variables, row, strict=True)
        codes = tuple(code for x, value in pairs if (code := x.checked_code(value, in_data=True)) is not None)
        return codes if len(codes) == len(row) else None

    def holds(self, codes: Codes) -> bool:
        return tuple(codes[variable.index] for variable in self.variables) in self._allowed

    def __repr__(self) -> str:
        def values(row: Sequence[int]) -> str:
            return repr(tuple(x.decode(code) for x, code in zip(self.variables, row, strict=True)))

        return f"Table([{listing(self.variables)}], [{listing(self.rows, text=values)}])"

    def violation(self, model: Builder) -> Expression:
        return 1 - total(
            model.all_of(Literal(x, frozenset([code])) for x, code in zip(self.variables, row, strict=True))
            for row in self.rows
        )


class Element(OverVariables):
    """`target == items[index]`, counting from 0. Items are numbers or variables."""

    def __init__(self, index: Var, items: Iterable[Var | int], target: Var) -> None:
        listed: list[Any] = [
            item if isinstance(item, Arithmetic) else whole(item) for item in members(items, "Element")
        ]
        self.items: tuple[Var | int, ...] = tuple(listed)
        self.index, self.target = index, target
        super().__init__([index, target, *(item for item in self.items if not isinstance(item, int))])
        if any(variable.names is not None for variable in self.variables):
            raise ModelError("Element works on numbers: for names use variable.lookup(...) or a Table.")

    def compute(self, codes: Codes) -> int:
        item = self.items[codes[self.index.index]]
        return codes[item.index] if isinstance(item, Var) else item

    def holds(self, codes: Codes) -> bool:
        return 0 <= codes[self.index.index] < len(self.items) and codes[self.target.index] == self.compute(codes)

    def __repr__(self) -> str:
        return f"Element({self.index}, [{listing(self.items)}], {self.target})"

    def violation(self, model: Builder) -> Expression:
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
        if not isinstance(transitions, Mapping) or not all(isinstance(at, tuple) for at in transitions):
            raise ModelError("Automaton takes its transitions as {(state, value): next state}.")
        accepting = _accepting_states(transitions, start, accepting)
        numbers = {start: 0}
        self.transitions: dict[tuple[int, int], int] = {}
        for (state, value), following in transitions.items():
            code = next((code for x in self.variables if (code := x.code(value)) is not None), None)
            if code is None and self.variables:
                self.variables[0].checked_code(value, in_data=True)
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

    def violation(self, model: Builder) -> Expression:
        dead, state = self.states, model.int_var(0, 0)
        for x in self.variables:
            following = [self.transitions.get((at, code), dead) for at in range(dead + 1) for code in x.domain]
            place = Sum(tables={x: {code: place for place, code in enumerate(x.domain)}})
            state = model.element(model.define(len(x.domain) * state + place), following)
        return ~state.among(self.accepting)


def _accepting_states(transitions: Mapping[tuple[Any, Any], Hashable], start: Hashable, accepting: Any) -> list[Any]:
    """One state counts as a list of one. A misspelt state would leave the automaton without solutions."""
    states = {*(state for state, _ in transitions), *transitions.values()}
    is_one = not isinstance(accepting, Iterable) or (isinstance(accepting, str) and not set(accepting) <= states)
    listed = [accepting] if is_one or (isinstance(accepting, str) and accepting in states) else list(accepting)
    for state in (start, *listed):
        if state not in states and is_misspelt(state, states):
            raise ModelError(f"The automaton has no state {state!r}; {suggest(state, sorted(states, key=str))}")
    return listed


class Circuit(OverVariables):
    """Variable i names the node after node i, and following them visits every node in one round."""

    def __init__(self, variables: Iterable[Var]) -> None:
        super().__init__(variables)
        if any(variable.names is not None for variable in self.variables):
            raise ModelError("Circuit works on the nodes' numbers, from 0, not on names.")

    def holds(self, codes: Codes) -> bool:
        node, seen = 0, set()
        for _ in self.variables:
            seen.add(node)
            node = codes[self.variables[node].index]
            if not 0 <= node < len(self.variables):
                return False
        return node == 0 and len(seen) == len(self.variables)

    def violation(self, model: Builder) -> Expression:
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
        if not callable(function):
            raise ModelError(f"{function!r} is not a function: write Predicate(lambda a, b: ..., [a, b]).")
        self.function = function

    def __repr__(self) -> str:
        return f"Predicate({getattr(self.function, '__name__', 'function')}, [{listing(self.variables)}])"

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
