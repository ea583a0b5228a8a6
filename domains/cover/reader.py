"""Reading the two OR-Library formats, which list the matrix by row (scp) or by column (rail)."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from planloom.core import Domain, InputError, Numbers, Problem, Setting, Source, one_of, only_file
from planloom.domains.cover.problem import Cover

MOST_ROWS = 1_000_000


class CoverDomain(Domain):
    name = "cover"
    description = "Set covering, from an OR-Library file by row or by column"
    example = Path(__file__).with_name("stations.txt")
    settings = (Setting("by", one_of("row", "column"), note="How the file lists the matrix; found out if not set"),)

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        numbers = Numbers(only_file(source, "an OR-Library set covering file"))
        readings, faults = [], []
        for name, reader in (("row", _by_row), ("column", _by_column)):
            if settings["by"] in (None, name):
                numbers.taken = 0
                try:
                    (rows,) = numbers.take(1, "the number of rows", 0, MOST_ROWS)
                    reading = reader(numbers, rows, *numbers.take(1, "the number of columns"))
                    numbers.finish()
                    readings.append(reading)
                except InputError as fault:
                    faults.append((numbers.taken, fault))
        if not readings:
            raise max(faults, key=lambda each: each[0])[1]  # the reading that got furthest is the one that was meant
        if readings[0] != readings[-1]:
            raise InputError(f"{source.origin}: reads both by row and by column; say which, as in --set by=row")
        return Cover(*readings[0])


def _by_row(numbers: Numbers, rows: int, columns: int) -> tuple[dict[int, int], dict[int, list[int]]]:
    costs, covering = dict(enumerate(numbers.take(columns, "a column's cost"), start=1)), {}
    for row in range(1, rows + 1):
        (count,) = numbers.take(1, f"the number of columns that cover row {row}", 0, columns)
        covering[row] = sorted(set(numbers.take(count, f"a column that covers row {row}", 1, columns)))
    return costs, covering


def _by_column(numbers: Numbers, rows: int, columns: int) -> tuple[dict[int, int], dict[int, list[int]]]:
    costs, covering = {}, {row: list[int]() for row in range(1, rows + 1)}
    for column in range(1, columns + 1):
        costs[column], count = numbers.take(2, "a column's cost and number of rows")
        for row in set(numbers.take(count, "a row that a column covers", 1, rows)):
            covering[row].append(column)
    return costs, covering
