"""A plan is a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import filterfalse
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

if TYPE_CHECKING:
    import pandas as pd

# Text and whole numbers, in the order of the plan's columns. Dates are ISO text.
Row: TypeAlias = tuple[Any, ...]


@attrs.frozen(repr=False)
class Plan:
    columns: tuple[str, ...]
    rows: tuple[Row, ...]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Plan of {len(self.rows):,} rows: {', '.join(self.columns)}>"

    def without(self, other: Plan) -> list[Row]:
        """The rows that the other plan lacks."""
        if len(set(self.rows)) == len(self.rows):  # as is usual, and several times faster
            return list(filterfalse(set(other.rows).__contains__, self.rows))
        return list((Counter(self.rows) - Counter(other.rows)).elements())

    def describe(self, row: Row) -> str:
        return ", ".join(f"{column} {value}" for column, value in zip(self.columns, row, strict=True))

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(list(self.rows), columns=list(self.columns))
