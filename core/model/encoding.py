"""The two-way map between plan rows and variables, which lets claims and repair work in every domain."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol

from planloom.core.model.expressions import Codes, Literal, Var
from planloom.core.model.model import Model
from planloom.core.plans.plan import Row


class RowFilter(Protocol):
    """What a claim says about plan rows."""

    def accepts(self, column: int, value: Any) -> bool: ...

    def select(self, rows: Collection[Row]) -> list[Row]: ...


class Encoding:
    """A domain's variables. Subclass it to keep them, and the expressions that several rules share, by name.

    Set `exhaustive` to False when the model holds only some of the possible plans: proofs on it then count for nothing.
    """

    exhaustive = True

    def __init__(self, model: Model) -> None:
        self.model = model
        model.names.strict = False
        self._rows: dict[Var, dict[int, list[Row]]] = defaultdict(dict)
        self._holders: dict[Row, list[tuple[Var, int]]] = defaultdict(list)
        self._cells: dict[Row, Var] = {}
        self._keys: dict[Var, Row] = {}
        self._samples: dict[int, tuple[Sequence[Hashable], Var]] = {}

    def cell(self, key: Row, values: Sequence[Hashable], name: str = "") -> Var:
        """A variable over the values, which always puts the row `(*key, value)` in the plan. Cells that are given the
        very same sequence share it, so that a large grid is made at once."""
        if id(values) in self._samples:
            variable = self.model.another(self._samples[id(values)][1], name)
        else:
            variable = self.model.choice(values, name)
            self._samples[id(values)] = values, variable
        self._cells[key], self._keys[variable] = variable, key
        return variable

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

    def is_bound(self, variable: Var) -> bool:
        """Whether the variable puts rows in the plan."""
        return variable in self._keys or variable in self._rows

    def rows_of(self, variable: Var, code: int) -> Sequence[Row]:
        if variable in self._keys:
            return [(*self._keys[variable], variable.decode(code))]
        return self._rows.get(variable, {}).get(code, ())

    @property
    def possible_rows(self) -> Collection[Row]:
        cells = dict.fromkeys((*key, value) for key, cell in self._cells.items() for value in cell.values)
        return (cells | dict.fromkeys(self._holders)).keys() if cells else self._holders.keys()

    def _in_cell(self, row: Row) -> list[tuple[Var, int]]:
        cell = self._cells.get(row[:-1])
        return [] if cell is None or (code := cell.code(row[-1])) is None else [(cell, code)]

    def holding(self, rows: Iterable[Row]) -> list[Literal]:
        """For each variable that can put one of the rows in the plan, the literal that it does."""
        codes = defaultdict(set)
        for row in rows:
            for variable, code in self._holders.get(row) or self._in_cell(row):
                codes[variable].add(code)
        return [Literal(variable, frozenset(held)) for variable, held in codes.items()]

    def matching(self, wanted: RowFilter) -> list[Literal]:
        """`holding` for all the possible rows that match."""
        literals, codes = self.holding(wanted.select(self._holders.keys())), dict[int, frozenset[int]]()
        for key, cell in self._cells.items():
            if all(map(wanted.accepts, range(len(key)), key)):
                if id(cell.domain) not in codes:
                    codes[id(cell.domain)] = cell.among(v for v in cell.values if wanted.accepts(len(key), v)).codes
                literals += [Literal(cell, held)] if (held := codes[id(cell.domain)]) else []
        return literals

    def decode(self, codes: Codes) -> list[Row]:
        cells = [(*key, cell.value(codes)) for key, cell in self._cells.items()]
        return cells + [row for variable, rows in self._rows.items() for row in rows.get(codes[variable.index], ())]

    def assign(self, rows: Iterable[Row]) -> dict[Var, int]:
        """The codes that a plan gives its variables. A partial plan leaves holes; impossible rows are passed over."""
        assigned: dict[Var, int] = {}
        present = dict.fromkeys(rows)
        placed: set[Row] = set()
        for row in present:
            for variable, code in self._in_cell(row) if self._cells else ():
                assigned.setdefault(variable, code)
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
