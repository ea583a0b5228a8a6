"""What kernels need to know of rows and derived variables."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from planloom.core.kernels import Array, inline_routine, routine
from planloom.core.lowering.blueprint import ELEMENT, MAXIMUM, PRODUCT, QUOTIENT, STEP

Item: TypeAlias = Any  # one record of an array


def record(*whole: str, real: str = "", flag: str = "") -> np.dtype[Any]:
    """All whole numbers have one width, so that each routine is compiled once."""
    groups = ((" ".join(whole), "i8"), (real, "f8"), (flag, "?"))
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()], align=True)


def records(shape: int | tuple[int, int], kind: np.dtype[Any]) -> Any:
    return np.zeros(shape, kind).view(np.recarray)


def filled(kind: np.dtype[Any], /, **columns: Any) -> Any:
    made = records(len(next(iter(columns.values()))), kind)
    for name, column in columns.items():
        made[name] = column
    return made


def from_tuples(tuples: Sequence[Any], kind: np.dtype[Any]) -> Any:
    """Records with the fields of these named tuples, all of them whole numbers."""
    if not tuples:
        return records(0, kind)
    names = tuples[0]._fields
    columns = np.fromiter(chain.from_iterable(tuples), np.int64, len(tuples) * len(names)).reshape(-1, len(names)).T
    return filled(kind, **dict(zip(names, columns, strict=True)))


def ranges(keys: Array, count: int) -> tuple[Array, Array]:
    """Where each key would begin and end if they were sorted."""
    sizes = np.bincount(keys, minlength=count)
    return np.cumsum(sizes) - sizes, np.cumsum(sizes)


# A step function has `value` from `start` up to the next start.
STEP_POINT = record("start value")


@inline_routine
def shift_row(arrays: Any, index: int, amount: int) -> None:
    """Stage a change of a row's total, and list the row as touched. The arrays are a ledger's or the tabu search's."""
    control, row = arrays.control[0], arrays.rows[index]
    row.shift += amount
    if not row.touched:
        row.touched = True
        arrays.lists[control.touched].touched = index
        control.touched += 1


@inline_routine
def _staged_total(row: Item) -> int:
    return row.total + row.shift  # type: ignore[no-any-return]


@routine
def derive(variable: Item, rows: Array, steps: Array) -> int:
    """The value of a derived variable, with the staged changes."""
    first, count = variable.first_row, variable.end_row - variable.first_row
    value = _staged_total(rows[first])
    if variable.kind == STEP:
        low, high = int(variable.first_step), int(variable.end_step) - 1
        while low < high:
            middle = (low + high + 1) // 2
            if steps[middle].start <= value:
                low = middle
            else:
                high = middle - 1
        return steps[low].value  # type: ignore[no-any-return]
    if variable.kind == MAXIMUM:
        for at in range(first + 1, first + count):
            value = max(value, _staged_total(rows[at]))
        return value
    if variable.kind == ELEMENT:
        return _staged_total(rows[first + 1 + min(max(value, 0), count - 2)])
    if variable.kind == PRODUCT:
        return value * _staged_total(rows[first + 1])
    if variable.kind == QUOTIENT:  # the divisor is positive once all its decisions have values
        return value // max(_staged_total(rows[first + 1]), 1)
    # A circuit: the nodes that the round through node 0 leaves out.
    visited = 1
    while 0 < value < count and visited < count:
        value = _staged_total(rows[first + value])
        visited += 1
    return count - visited if value == 0 else count  # type: ignore[no-any-return]
