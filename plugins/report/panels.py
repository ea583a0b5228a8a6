"""Figures cut into panels that each fit across a screen, or a sheet of A4 paper on its side."""

import functools
import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import TypeAlias

import attrs

from planloom.core import Bar, Grid, Timeline, clock
from planloom.plugins.report.drawing import Figure, Section, Spot
from planloom.plugins.report.language import _, built_in, dated

# Estimates in pixels, for the type sizes in plan.css. An East Asian character counts as two.
PAGE_WIDTH, CHARACTER, SMALL_CHARACTER, PADDING = 1000, 7, 5.4, 10
LOWEST_BAR, HIGHEST_BAR, TURNED_CHARACTER = 22, 60, 4.4
NARROWEST, ROOMY, WIDEST, WIDEST_LABEL = 26, 64, 122, 240
# So that a month stays in one piece, a wide grid's columns suit this share of its cells, and the rest get small
# type. It is also squeezed if it is only a little too wide.
USUAL_SHARE, SQUEEZE, SLACK = 0.9, 1.2, 1.05
# Notes are printed in the cells when this share of them is short, and are tooltips otherwise.
SHORT_NOTE, SHORT_SHARE = 16, 0.8
# From this many cells on, the browser lays a panel out only when it comes into view.
LARGE = 2_000
HOUR, DAY, WEEK = 60, 24 * 60, 7
LONGEST_UNCUT, MOST_TICKS = 3 * DAY, 26


@attrs.frozen
class Layout:
    """What grids with the same headings share, so that they line up. Each panel has up to `columns`."""

    label_width: int
    cell_width: int
    columns: int
    is_roomy: bool
    shows_notes: bool = False

    def prints(self, note: str) -> bool:
        return self.shows_notes and text_length(note) <= SHORT_NOTE

    def shrinks(self, text: str) -> bool:
        return self.cell_width < WIDEST and _text_width(text) > SQUEEZE * self.cell_width


@attrs.frozen
class GridPanel:
    title: str
    subtitle: str
    corner: str
    headings: Sequence[str]
    shades: Sequence[str]
    rows: Sequence[tuple[str, Sequence[Spot]]]
    layout: Layout
    is_large: bool

    @property
    def spots(self) -> list[Spot]:
        return [spot for _label, spots in self.rows for spot in spots]


@attrs.frozen
class PlacedBar:
    """`left` and `width` are percentages of the panel."""

    left: float
    width: float
    spot: Spot

    @property
    def has_room(self) -> bool:
        return text_length(self.spot.cell.text) * SMALL_CHARACTER <= self.width / 100 * (PAGE_WIDTH - WIDEST)


@attrs.frozen
class TimePanel:
    """Each tick is a percentage, a label, and whether it is a midnight."""

    title: str
    subtitle: str
    ticks: Sequence[tuple[float, str, bool]]
    tracks: Sequence[tuple[str, Sequence[PlacedBar]]]
    is_large: bool

    @property
    def spots(self) -> list[Spot]:
        return [bar.spot for _label, bars in self.tracks for bar in bars]

    @property
    def bar_height(self) -> int:
        """Enough for the texts that have to be turned on their side."""
        turned = (bar.spot.cell.text for _label, bars in self.tracks for bar in bars if not bar.has_room)
        return min(max(_width(turned, TURNED_CHARACTER) - PADDING // 2, LOWEST_BAR), HIGHEST_BAR)


Panel: TypeAlias = GridPanel | TimePanel


def panels(section: Section, width: int = PAGE_WIDTH) -> Iterator[Panel]:
    """Grids that follow each other with the same headings are cut alike, and their pieces stay together."""
    for _headings, run in groupby(
        section.figures, lambda each: tuple(each.view.headings) if isinstance(each.view, Grid) else None
    ):
        grids = []
        for figure in run:
            if isinstance(figure.view, Grid):
                grids.append((figure.view, figure))
            else:
                yield from _time_panels(figure.view, figure)
        if grids:
            layout = _layout([grid for grid, _figure in grids], width)
            for first in range(0, len(grids[0][0].headings) or 1, layout.columns):
                yield from (_grid_panel(grid, figure, layout, first) for grid, figure in grids)


@functools.lru_cache(maxsize=4096)
def text_length(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)


def _width(texts: Iterable[str], character: float = CHARACTER) -> int:
    return PADDING + round(character * max(map(text_length, texts), default=0))


@functools.lru_cache(maxsize=4096)
def _text_width(text: str, detail: str = "") -> int:
    return max(_width(text.split("|")), _width([detail], SMALL_CHARACTER))


def _is_large(figure: Figure) -> bool:
    return sum(map(len, figure.lines)) >= LARGE


def _layout(grids: Sequence[Grid], width: int) -> Layout:
    count, rows = max(1, len(grids[0].headings)), [row for grid in grids for row in grid.rows]
    is_roomy = count <= WEEK and all(len(grid.rows) <= 2 * WEEK for grid in grids)
    label_width = min(_width([grids[0].corner, *(row.label for row in rows)]), WIDEST_LABEL)
    room = width - label_width
    least = max(_width(" ".join(grids[0].headings).split()), ROOMY if is_roomy else NARROWEST)
    needs = sorted(_text_width(cell.text, cell.detail) for row in rows for cell in row.cells if cell.text) or [least]
    most = max(WIDEST, room // count) if is_roomy else WIDEST
    usual, widest = (min(max(least, needs[at]), most) for at in (int(USUAL_SHARE * len(needs)), -1))
    layout = Layout(label_width, widest, count, is_roomy)

    notes = {cell.note for row in rows for cell in row.cells}
    short = [note for note in notes if text_length(note) <= SHORT_NOTE]
    noted_width = max(widest, _width(short, SMALL_CHARACTER))
    if len(short) >= SHORT_SHARE * len(notes) and count * noted_width <= room:
        return attrs.evolve(layout, cell_width=noted_width, shows_notes=True)
    if count * widest <= room:
        return layout
    if count * usual <= SQUEEZE * room:
        return attrs.evolve(layout, cell_width=room // count)
    # Long grids are mostly calendars, which read best in whole weeks.
    fitting = max(1, int(SLACK * room) // usual)
    columns = fitting - fitting % WEEK or fitting
    return attrs.evolve(layout, cell_width=min(usual, room // columns), columns=columns)


def _grid_panel(grid: Grid, figure: Figure, layout: Layout, first: int) -> GridPanel:
    piece = slice(first, first + layout.columns)
    title, headings = built_in(grid.title), list(map(built_in, grid.headings[piece]))
    if len(headings) < len(grid.headings):
        title += " · " + _("{first} to {last}", first=headings[0], last=headings[-1])
    shades = grid.shades[piece] or [""] * len(headings)
    if _width(map(built_in, grid.headings)) > layout.cell_width:
        headings = [heading.replace(" ", "\n", 1) for heading in headings]
    rows = [(dated(row.label), line[piece]) for row, line in zip(grid.rows, figure.lines, strict=True)]
    return GridPanel(
        title, built_in(grid.subtitle), built_in(grid.corner), headings, shades, rows, layout, _is_large(figure)
    )


def _time_panels(timeline: Timeline, figure: Figure) -> list[TimePanel]:
    """One panel, or for a long time line one for each day with the bars that start on it."""
    is_large = _is_large(figure)
    is_cut = any(bar.end > LONGEST_UNCUT for track in timeline.tracks for bar in track.bars)
    days: dict[int, dict[int, list[tuple[Bar, Spot]]]] = defaultdict(lambda: defaultdict(list))
    for line, (track, spots) in enumerate(zip(timeline.tracks, figure.lines, strict=True)):
        for bar, spot in zip(track.bars, spots, strict=True):
            days[bar.start // DAY if is_cut else 0][line].append((bar, spot))

    def panel(day: int) -> TimePanel:
        bars = [bar for line in days[day].values() for bar, _spot in line]
        start = min(bar.start for bar in bars) // HOUR * HOUR
        end = max(start + HOUR, math.ceil(max(bar.end for bar in bars) / HOUR) * HOUR)

        def share(minutes: int) -> float:
            return round(100 * minutes / (end - start), 2)

        tracks = [
            (
                dated(track.label),
                [PlacedBar(share(b.start - start), share(max(1, b.end - b.start)), s) for b, s in placed],
            )
            for line, track in enumerate(timeline.tracks)
            if (placed := days[day].get(line, [])) or not is_cut
        ]
        ticks = [(share(time - start), _tick_label(time, end), time % DAY == 0) for time in _tick_times(start, end)]
        title = built_in(timeline.title) + (" · " + _("day {number}", number=day + 1)) * is_cut
        return TimePanel(title, built_in(timeline.subtitle), ticks, tracks, is_large)

    return [panel(day) for day in sorted(days)]


def _tick_times(start: int, end: int) -> range:
    least = (end - start) / MOST_TICKS
    step = next((hours * HOUR for hours in (1, 2, 3, 6, 12) if hours * HOUR >= least), math.ceil(least / DAY) * DAY)
    return range(math.ceil(start / step) * step, end, step)


def _tick_label(time: int, end: int) -> str:
    if end <= DAY + DAY // 2:
        return clock(time)
    return clock(time % DAY) if time % DAY else _("Day {number}", number=time // DAY + 1)
