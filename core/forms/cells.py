"""What forms see of a line: amounts in a finished plan, or expressions on a model.

Lists by position keep the history at their end, so that a negative position is also its index.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from planloom.core.forms.lines import Amounts, Line, Measure
from planloom.core.model.encoding import Encoding
from planloom.core.model.expressions import Literal, Sum, Var


class LineReading:
    """The lines of one plan."""

    def __init__(self, schedule: Any) -> None:
        self.schedule = schedule
        self._numbers: dict[Line, list[int]] = {}
        self._amounts: dict[tuple[Line, Measure], list[int]] = {}
        self._places: dict[Line, dict[int, list[int]]] = {}

    def numbers(self, line: Line) -> list[int]:
        if line not in self._numbers:
            self._numbers[line] = [*line.read(self.schedule), *line.history]
        return self._numbers[line]

    def places(self, line: Line) -> dict[int, list[int]]:
        """The positions inside the line at which each number stands."""
        if line not in self._places:
            self._places[line] = places = defaultdict[int, list[int]](list)
            for position, number in enumerate(self.numbers(line)[: line.size]):
                places[number].append(position)
        return self._places[line]

    def amounts(self, line: Line, measure: Measure) -> list[int]:
        if (amounts := self._amounts.get((line, measure))) is None:
            numbers = self.numbers(line)
            if len(measure.tables) == 1:
                amounts = list(map(measure.tables[0].__getitem__, numbers))
            else:
                positions = [*range(line.size), *range(line.first, 0)]
                amounts = [measure.at(position)[numbers[position]] for position in positions]
            self._amounts[line, measure] = amounts
        return amounts

    def values(self, line: Line, positions: Iterable[int]) -> list[Any]:
        return [line.values[self.numbers(line)[position]] for position in positions]


class LineTerms:
    """The lines of one encoding. A cell of history is a constant."""

    def __init__(self, encoding: Encoding) -> None:
        self.model, self._encoding = encoding.model, encoding
        self._variables: dict[Line, Sequence[Var]] = {}
        # Cells that take the same values share their tables. The key's objects are kept, so that their ids stay theirs.
        self._tables: dict[tuple[int, int, int], tuple[dict[int, int], frozenset[int], Amounts]] = {}

    def _coded(self, line: Line, amounts: Amounts, position: int) -> tuple[Var, dict[int, int], frozenset[int]]:
        if line not in self._variables:
            self._variables[line] = line.variables(self._encoding)
        variable = self._variables[line][position]
        if (key := (id(amounts), id(line.values), id(variable.domain))) not in self._tables:
            pairs = zip(line.values, amounts, strict=True)
            table = {code: n for value, n in pairs if n and (code := variable.code(value)) is not None}
            self._tables[key] = table, frozenset(table), amounts
        return variable, *self._tables[key][:2]

    def amount(self, line: Line, measure: Measure, position: int) -> Sum:
        if position < 0:
            return Sum(constant=measure.at(position)[line.history[position]])
        variable, table, _ = self._coded(line, measure.at(position), position)
        return Sum(tables={variable: table} if table else {})

    def holds(self, line: Line, kind: Measure, position: int, wanted: bool = True) -> Literal | bool:
        """Whether the cell is of the kind (or is not, if that is `wanted`); a plain Boolean where that is certain."""
        if position < 0:
            return bool(kind.at(position)[line.history[position]]) == wanted
        variable, _, codes = self._coded(line, kind.at(position), position)
        return Literal(variable, codes, wanted) if 0 < len(codes) < len(variable.domain) else bool(codes) == wanted


def undecided(conditions: Iterable[Literal | bool]) -> list[Literal] | None:
    """The conditions less those that are certain to hold; None if one cannot hold."""
    literals = []
    for condition in conditions:
        if condition is False:
            return None
        if condition is not True:
            literals.append(condition)
    return literals
