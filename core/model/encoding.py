"""The two-way map between plan rows and variables, which lets claims and repair work in every domain."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from planloom.core.model.expressions import Codes, Literal, Var
from planloom.core.model.model import Model
from planloom.core.plans.plan import Row


class Encoding:
    """A domain's variables. Subclass it to keep them, and the expressions that several rules share, by name.

    Set `exhaustive` to False when the model holds only some of the possible plans: proofs on it then count for nothing.
    """

    exhaustive = True

    def __init__(self, model: Model) -> None:
        self.model = model
        self._rows: dict[Var, dict[int, list[Row]]] = defaultdict(dict)
        self._holders: dict[Row, list[tuple[Var, int]]] = defaultdict(list)

    def choose(self, options: Mapping[Any, Row | None], name: str = "") -> Var:
        """A variable over the keys; each value puts its row in the plan (None for no row)."""
        variable = self.model.choice(options, name)
        for value, row in options.items():
            if row is not None:
                self.bind(variable, value, row)
        return variable

    def bind(self, variable: Var, value: Hashable, row: Row) -> None:
        """The plan holds `row` when the variable takes `value`. A value may bring several rows."""
        code = variable.code(value)
        if code is not None:
            self._rows[variable].setdefault(code, []).append(row)
            self._holders[row].append((variable, code))

    @property
    def possible_rows(self) -> Collection[Row]:
        return self._holders.keys()

    def holding(self, rows: Iterable[Row]) -> list[Literal]:
        """For each variable that can put one of the rows in the plan, the literal that it does."""
        codes = defaultdict(set)
        for row in rows:
            for variable, code in self._holders.get(row, ()):
                codes[variable].add(code)
        return [Literal(variable, frozenset(held)) for variable, held in codes.items()]

    def decode(self, codes: Codes) -> list[Row]:
        return [row for variable, rows in self._rows.items() for row in rows.get(codes[variable.index], ())]

    def assign(self, rows: Iterable[Row]) -> dict[Var, int]:
        """The codes that a plan gives its variables. A partial plan leaves holes; impossible rows are passed over."""
        assigned: dict[Var, int] = {}
        present = dict.fromkeys(rows)
        placed: set[Row] = set()
        for row in present:
            for variable, code in self._holders.get(row, ()):
                brought = self._rows[variable][code]
                if row not in placed and variable not in assigned and all(each in present for each in brought):
                    assigned[variable] = code
                    placed.update(brought)
        for variable, by_code in self._rows.items():
            if variable not in assigned and len(by_code) == len(variable.domain) - 1:
                assigned[variable] = next(code for code in variable.domain if code not in by_code)
        return assigned

    def distance(self, variable: Var, value: Any, other: Any) -> float:
        """How unlike two values of a variable are. Repair tries the nearest first."""
        return abs(value - other) if variable.names is None else float(value != other)

    def neighbourhood(self, codes: Codes, size: int, rng: random.Random) -> Sequence[Var] | None:
        """About `size` variables worth re-planning together, or None to let the backend follow the constraints."""
        return None

    def moves(self, codes: Codes, rng: random.Random) -> Iterable[Mapping[Var, int]]:
        """Compound moves for local search to try from this assignment, each giving some variables new codes."""
        return ()
