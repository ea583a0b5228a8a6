"""How a domain would lay a plan out, as data. The terminal, workbook, report and page all draw these."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from planloom.core.plans.plan import Row


@attrs.frozen
class Cell:
    """`rows` are the plan rows shown here. `place` holds the plan columns that the position fixes, such as the day.

    Cells with the same `tone` share a colour; "" is plain, and "quiet" suits days off and totals. `detail` is a short
    second line that is always shown, such as the times; `note` is shown where there is room. `shade` marks one cell of
    a calendar as a `Grid` marks a column.
    """

    text: str = ""
    rows: Sequence[Row] = ()
    place: Mapping[str, Any] = attrs.Factory(dict)
    tone: str = ""
    note: str = ""
    detail: str = ""
    shade: str = ""


@attrs.frozen
class GridRow:
    label: str
    cells: Sequence[Cell]


@attrs.frozen
class Grid:
    """A table with headings. Grids with the same `section` belong together, such as one for each group.

    When `fills` names a plan column, a cell's text is that column's values joined by `|`. If `place` gives all other
    columns, the grids of that section together show the whole plan, and can be edited by hand and read back.

    `subtitle` gives the dates. `shades` has "weekend", "holiday" or "" for each heading, or is empty. `legend` explains
    tones, and texts that cells hold: `{"N": "Night, 21:00–7:00"}`.
    """

    title: str
    corner: str
    headings: Sequence[str]
    rows: Sequence[GridRow]
    section: str = ""
    fills: str = ""
    subtitle: str = ""
    shades: Sequence[str] = ()
    legend: Mapping[str, str] = attrs.Factory(dict)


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
    subtitle: str = ""
    legend: Mapping[str, str] = attrs.Factory(dict)


View: TypeAlias = Grid | Timeline


QUIET = "quiet"
# Light enough for black text and for a printer; no red or strong yellow, which mark violations and changes.
_FILLS = (
    *("#cfe3f7", "#d3ebcd", "#ddd3f0", "#fbdfbf", "#c5ebe7", "#f6d5e8", "#e8e6b8", "#e3d3c3"),
    *("#b5c9ee", "#b4dcb9", "#c9b8e3", "#f3c79f", "#a5d8e0", "#e5bcd6", "#cfdc9e", "#c4cdd6"),
)


def cells_of(view: View) -> list[Cell]:
    if isinstance(view, Grid):
        return [cell for row in view.rows for cell in row.cells]
    return [bar.cell for track in view.tracks for bar in track.bars]


def palette(views: Sequence[View]) -> dict[str, str]:
    """A background colour, as #rrggbb, for each tone in the views. Colours come round again after sixteen tones."""
    tones = sorted({cell.tone for view in views for cell in cells_of(view)} - {"", QUIET})
    return {"": "#ffffff", QUIET: "#eeeeee"} | {tone: _FILLS[at % len(_FILLS)] for at, tone in enumerate(tones)}
