"""How a domain would lay a plan out, as data. The terminal, workbook, report and page all draw these."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from planloom.core.plan import Row


@attrs.frozen
class Cell:
    """`rows` are the plan rows shown here. `place` holds the plan columns that the position fixes, such as the day.

    Cells with the same `tone` share a colour; "" is plain, and "quiet" suits days off and totals.
    """

    text: str = ""
    rows: Sequence[Row] = ()
    place: Mapping[str, Any] = attrs.Factory(dict)
    tone: str = ""
    note: str = ""


@attrs.frozen
class GridRow:
    label: str
    cells: Sequence[Cell]


@attrs.frozen
class Grid:
    """A table with headings. Grids with the same `section` belong together, such as one for each group.

    When `fills` names a plan column, a cell's text is that column's values joined by `|`. If `place` gives all other
    columns, the grids of that section together show the whole plan, and can be edited by hand and read back.
    """

    title: str
    corner: str
    headings: Sequence[str]
    rows: Sequence[GridRow]
    section: str = ""
    fills: str = ""


@attrs.frozen
class Bar:
    """A cell drawn from `start` to `end`, in minutes after the first midnight."""

    start: int
    end: int
    cell: Cell


@attrs.frozen
class Track:
    label: str
    bars: Sequence[Bar]


@attrs.frozen
class Timeline:
    title: str
    tracks: Sequence[Track]
    section: str = ""


View: TypeAlias = Grid | Timeline
