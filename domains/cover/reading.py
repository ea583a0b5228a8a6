"""Reading the two OR-Library formats, which list the matrix by row (scp) or by column (rail)."""

from planloom.core import InputError, Numbers, Source, count_rows, only_file, require_at_most

MOST_ROWS, MOST_COLUMNS, MOST_BYTES = 1_000_000, 2_000_000, 100_000_000


class Matrix:
    """Rows and columns count from 1; `covering[row]` lists the columns that cover it."""

    def __init__(self, costs: dict[int, int], covering: dict[int, list[int]]) -> None:
        self.costs, self.covering = costs, covering


def read_matrix(source: Source, by: str | None) -> tuple[dict[int, int], dict[int, list[int]]]:
    path = only_file(source, "an OR-Library set covering file")
    require_at_most(str(path), path.stat().st_size, MOST_BYTES, "bytes")
    numbers = Numbers(path)
    readings, faults = [], []
    for name, reader in (("row", _by_row), ("column", _by_column)):
        if by in (None, name):
            numbers.taken = 0
            try:
                (rows,) = numbers.take(1, "the number of rows", 0, MOST_ROWS)
                reading = reader(numbers, rows, *numbers.take(1, "the number of columns", 0, MOST_COLUMNS))
                numbers.finish()
                readings.append(reading)
            except InputError as fault:
                faults.append((numbers.taken, fault))
    if not readings:
        raise max(faults, key=lambda each: each[0])[1]  # the reading that got furthest is the one that was meant
    if readings[0] != readings[-1]:
        raise InputError(f"{source.origin}: reads both by row and by column; say which, as in --set by=row")
    costs, covering = readings[0]
    count_rows("rows", len(covering))
    count_rows("columns", len(costs))
    return costs, covering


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
