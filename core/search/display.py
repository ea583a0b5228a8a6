"""Views and lists as a notebook shows them: DataFrames, and HTML in which the user's text stays text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from planloom.core.plans.plan import Row
from planloom.core.plans.views import Cell, Grid, View, palette
from planloom.core.tables.kinds import clock

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS, MOST_COLUMNS, MOST_VIEWS = 40, 45, 4
_BROKEN = "background:#b92a25;color:#fff;font-weight:bold"


def view_frame(view: View) -> pd.DataFrame:
    """A grid's texts by label and heading, or a row for each bar of a time line, with its times in minutes."""
    import pandas as pd

    if isinstance(view, Grid):
        width, labels = len(view.headings), pd.Index([row.label for row in view.rows], name=view.corner or None)
        texts = [([cell.text for cell in row.cells] + [""] * width)[:width] for row in view.rows]
        return pd.DataFrame(texts, index=labels, columns=list(view.headings))
    bars = [(track.label, bar.start, bar.end, bar.cell.text) for track in view.tracks for bar in track.bars]
    return pd.DataFrame(bars, columns=["track", "start", "end", "text"])


def table_html(title: str, headings: Sequence[str], rows: Sequence[Iterable[object]]) -> str:
    """Nothing if there are no rows."""
    lines = [[f'<td style="text-align:left">{escape(str(value))}</td>' for value in row] for row in rows[:MOST_ROWS]]
    return _table(title, headings, lines, len(rows) > MOST_ROWS) if rows else ""


def views_html(views: Sequence[View], broken: set[Row]) -> str:
    """The start of the main section."""
    main = [view for view in views if view.section == views[0].section]
    colours, tables = palette(main[:MOST_VIEWS]), []

    def drawn(cell: Cell, text: str) -> str:
        style = _BROKEN if broken.intersection(cell.rows) else f"background:{colours[cell.tone]};color:#000"
        return f'<td style="{style};text-align:center" title="{escape(cell.note)}">{escape(text)}</td>'

    for view in main[:MOST_VIEWS]:
        if isinstance(view, Grid):
            headings = [view.corner, *view.headings[:MOST_COLUMNS]]
            rows = [(row.label, [(cell, cell.text) for cell in row.cells]) for row in view.rows]
        else:
            headings = []
            rows = [(t.label, [(b.cell, f"{clock(b.start)} {b.cell.text}") for b in t.bars]) for t in view.tracks]
        lines = [
            [f"<th>{escape(label)}</th>", *(drawn(*each) for each in cells[:MOST_COLUMNS])]
            for label, cells in rows[:MOST_ROWS]
        ]
        is_cut = len(rows) > MOST_ROWS or any(len(cells) > MOST_COLUMNS for _, cells in rows)
        tables.append(_table(view.title, headings, lines, is_cut))
    return "".join(tables) + f"<p>and {len(main) - MOST_VIEWS} more</p>" * (len(main) > MOST_VIEWS)


def _table(title: str, headings: Sequence[str], lines: Iterable[Sequence[str]], is_cut: bool) -> str:
    head = "".join(f'<th style="text-align:left">{escape(heading)}</th>' for heading in headings)
    body = "".join(f"<tr>{''.join(line)}</tr>" for line in lines)
    caption = f"<p><b>{escape(title)}</b>{' (in part)' * is_cut}</p>"
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f'{caption}<div style="overflow-x:auto">{table}</div>'
