"""Columns, and many of them as one sparse matrix."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import attrs
import numpy as np

from planloom.domains.duties.search.network import Array


def key_of(name: str, home: int, legs: tuple[int, ...], kind: int) -> int:
    """The same for columns that are alike."""
    return hash((name, home, legs, kind))


@attrs.define(eq=False)
class Column:
    """A duty, and what it adds to the rows of the master problem. It is `penalised` if it breaks a soft rule."""

    name: str
    home: int
    legs: tuple[int, ...]
    kind: int
    rows: Array
    coefficients: Array
    penalised: bool
    key: int = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.key = key_of(self.name, self.home, self.legs, self.kind)


@attrs.frozen(eq=False)
class Matrix:
    """The arrays have an item for each entry: its column's position, its row and its coefficient."""

    columns: Sequence[Column]
    owners: Array
    rows: Array
    coefficients: Array

    @classmethod
    def of(cls, columns: Sequence[Column]) -> Matrix:
        rows = [column.rows for column in columns]
        return cls(
            columns,
            np.repeat(np.arange(len(rows)), np.fromiter(map(len, rows), np.int64, len(rows))),
            np.concatenate([np.zeros(0, np.int64), *rows]),
            np.concatenate([np.zeros(0), *(column.coefficients for column in columns)]),
        )

    def __add__(self, other: Matrix) -> Matrix:
        return Matrix(
            [*self.columns, *other.columns],
            np.concatenate([self.owners, other.owners + len(self.columns)]),
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.coefficients, other.coefficients]),
        )

    def only(self, wanted: Array) -> Matrix:
        entries = np.flatnonzero(wanted[self.owners])
        owners = (np.cumsum(wanted) - 1)[self.owners[entries]]
        return Matrix(
            list(compress(self.columns, wanted.tolist())), owners, self.rows[entries], self.coefficients[entries]
        )

    def worth(self, prices: Array) -> Array:
        """For each column, its coefficients times the rows' prices."""
        return np.bincount(self.owners, self.coefficients * prices[self.rows], len(self.columns)).astype(float)

    def activity(self, values: Array, rows: int) -> Array:
        """For each row, its coefficients times the columns' values."""
        return np.bincount(self.rows, self.coefficients * values[self.owners], rows).astype(float)
