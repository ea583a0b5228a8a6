"""Figures cut into panels that each fit across a screen, or a sheet of A4 paper on its side."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

import attrs

from planloom.core import Bar, Grid, Timeline, clock
from planloom.plugins.report.drawing import Figure, Spot

# Widths are in characters, of which an East Asian one counts as two.
PAGE_WIDTH, CELL_PADDING, NARROWEST, WIDEST = 150, 2, 2, 16
# Notes are printed in the cells of grids with up to this many columns, and are tooltips in wider ones.
ROOMY_COLUMNS = 16
# The browser lays a panel out only when it comes into view, once its figure has this many cells.
LARGE = 2_000
HOUR, DAY, WEEK = 60, 24 * 60, 7
LONGEST_UNCUT, MOST_TICKS = 3 * DAY, 26


@attrs.frozen
class GridPanel:
    title: str
    corner: str
    headings: Sequence[str]
    rows: Sequence[tuple[str, Sequence[Spot]]]
    shows_notes: bool
    is_roomy: bool
    is_large: bool


@attrs.frozen
class PlacedBar:
    """`left` and `width` are percentages of the panel."""

    left: float
    width: float
    spot: Spot


@attrs.frozen
class TimePanel:
    """Each tick is a percentage, a label, and whether it is a midnight."""

    title: str
    ticks: Sequence[tuple[float, str, bool]]
    tracks: Sequence[tuple[str, Sequence[PlacedBar]]]
    is_large: bool


def panels(figure: Figure) -> Sequence[GridPanel | TimePanel]:
    is_large = sum(map(len, figure.lines)) >= LARGE
    if isinstance(figure.view, Grid):
        return _grid_panels(figure.view, figure, is_large)
    return _time_panels(figure.view, figure, is_large)


def _widest(texts: Iterable[str]) -> int:
    def width(text: str) -> int:
        return sum(1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)

    return max(map(width, set(texts)), default=0)


def _grid_panels(grid: Grid, figure: Figure, is_large: bool) -> list[GridPanel]:
    count = len(grid.headings)
    cells = [spot.cell for spot in figure.spots]
    shows_notes = count <= ROOMY_COLUMNS and _widest(cell.note for cell in cells) <= WIDEST
    words = [word for heading in grid.headings for word in heading.split()]
    words += [part for text in {cell.text for cell in cells} for part in text.split("|")]
    words += [cell.note for cell in cells] if shows_notes else []
    room = PAGE_WIDTH - min(_widest(row.label for row in grid.rows), 2 * WIDEST)
    fitting = room // (min(max(_widest(words), NARROWEST), WIDEST) + CELL_PADDING)
    # Long grids are mostly calendars, which read best in whole weeks.
    size = max(count, 1) if count <= fitting else fitting - fitting % WEEK or fitting
    is_roomy = count <= WEEK and len(grid.rows) <= ROOMY_COLUMNS
    labels = [row.label for row in grid.rows]

    def panel(first: int) -> GridPanel:
        headings = grid.headings[first : first + size]
        title = grid.title if size >= count else f"{grid.title} · {headings[0]} to {headings[-1]}"
        rows = [(label, line[first : first + size]) for label, line in zip(labels, figure.lines, strict=True)]
        return GridPanel(title, grid.corner, headings, rows, shows_notes, is_roomy, is_large)

    return [panel(first) for first in range(0, max(count, 1), size)]


def _time_panels(timeline: Timeline, figure: Figure, is_large: bool) -> list[TimePanel]:
    """One panel, or for a long time line one for each day with the bars that start on it."""
    is_cut = any(bar.end > LONGEST_UNCUT for track in timeline.tracks for bar in track.bars)
    days: dict[int, dict[int, list[tuple[Bar, Spot]]]] = defaultdict(lambda: defaultdict(list))
    for line, (track, spots) in enumerate(zip(timeline.tracks, figure.lines, strict=True)):
        for bar, spot in zip(track.bars, spots, strict=True):
            days[bar.start // DAY if is_cut else 0][line].append((bar, spot))

    def panel(day: int) -> TimePanel:
        bars = [bar for line in days[day].values() for bar, _ in line]
        start = min(bar.start for bar in bars) // HOUR * HOUR
        end = max(start + HOUR, math.ceil(max(bar.end for bar in bars) / HOUR) * HOUR)

        def share(minutes: int) -> float:
            return round(100 * minutes / (end - start), 2)

        tracks = [
            (track.label, [PlacedBar(share(b.start - start), share(max(1, b.end - b.start)), s) for b, s in placed])
            for line, track in enumerate(timeline.tracks)
            if (placed := days[day].get(line, [])) or not is_cut
        ]
        ticks = [(share(time - start), _tick_label(time), time % DAY == 0) for time in _tick_times(start, end)]
        return TimePanel(f"{timeline.title} · day {day + 1}" if is_cut else timeline.title, ticks, tracks, is_large)

    return [panel(day) for day in sorted(days)]


def _tick_times(start: int, end: int) -> range:
    least = (end - start) / MOST_TICKS
    step = next((hours * HOUR for hours in (1, 2, 3, 6, 12) if hours * HOUR >= least), math.ceil(least / DAY) * DAY)
    return range(math.ceil(start / step) * step, end, step)


def _tick_label(time: int) -> str:
    return clock(time % DAY) if time % DAY else f"Day {time // DAY + 1}"
