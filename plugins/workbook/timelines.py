"""Time lines on a sheet: narrow columns stand for a few minutes each, and a bar is a run of merged cells."""

import math
import statistics
from collections.abc import Sequence

import attrs

from planloom.core import Bar, Timeline, Track, clock
from planloom.plugins.workbook.marks import Marks
from planloom.plugins.workbook.pages import AS_TYPED, HEADING, LABEL, MUTED, SUBTITLE, Page, Style, pixels

_MOST_SLOTS, _NARROWEST_SHEET, _WIDEST_SHEET = 620, 900, 1900
# Room for one line of text on its side.
_NARROWEST_BAR = 12
_STEPS = (5, 10, 15, 30, 60, 120, 240, 360, 720, 1440)
_BAR: Style = {**AS_TYPED, "border": 1, "border_color": MUTED, "font_size": 8, "align": "center", "shrink": True}


@attrs.frozen
class _Axis:
    """`count` columns of `step` minutes and `width` pixels, with a heading over every `per_tick` of them."""

    start: int
    step: int
    count: int
    width: int
    per_tick: int

    @classmethod
    def around(cls, bars: Sequence[Bar]) -> "_Axis":
        first, last = min(bar.start for bar in bars), max(bar.end for bar in bars)
        span = max(last - first, 60)
        step = next(
            (each for each in _STEPS if span <= each * _MOST_SLOTS), 1440 * math.ceil(span / 1440 / _MOST_SLOTS)
        )
        # Wide enough for the text of a typical bar and for the shortest bar, as far as a sheet of paper allows.
        wanted = statistics.median(_text_width(bar.cell.text) / max(bar.end - bar.start, 1) for bar in bars)
        wanted = max(wanted, _NARROWEST_BAR / max(min(bar.end - bar.start for bar in bars), step))
        width = max(3, round(min(max(wanted * span, _NARROWEST_SHEET), _WIDEST_SHEET) * step / span))
        tick = next(
            (each for each in _STEPS if each >= 60 and each // step * width >= 44), step * math.ceil(44 / width)
        )
        start = first // tick * tick
        return cls(start, step, math.ceil((last + 1 - start) / tick) * tick // step, width, tick // step)

    def column(self, minutes: int) -> int:
        return 1 + round((minutes - self.start) / self.step)


def _text_width(text: str) -> int:
    return (pixels(text) - 8) * 3 // 4


def draw_timelines(page: Page, top: int, timelines: Sequence[Timeline], marks: Marks) -> None:
    tracks = [track for timeline in timelines for track in timeline.tracks]
    axis = _Axis.around([bar for track in tracks for bar in track.bars])
    page.set_widths([min(max(pixels(track.label) for track in tracks) + 10, 260), *[axis.width] * axis.count])
    page.write(top, 0, "", HEADING)
    for first in range(0, axis.count, axis.per_tick):
        text = clock((axis.start + first * axis.step) % 1440)
        page.write_across(
            top, range(first + 1, first + 1 + axis.per_tick), text, {**HEADING, **AS_TYPED, "font_size": 9}
        )
    row, blocks = top + 1, []
    for timeline in timelines:
        first = row
        if len(timelines) > 1:
            page.write(row, 0, "   ·   ".join(filter(None, (timeline.title, timeline.subtitle))), SUBTITLE)
            page.set_height(row, 30)
            row += 1
        for track in timeline.tracks:
            for lane in _lanes(track):
                _draw_lane(page, row, track.label, lane, axis, marks)
                row += 2
        blocks.append(range(first, row))
    marks.write_legend(page, row + 1, timelines)
    page.finish(top + 1, 1, blocks)


def _lanes(track: Track) -> list[list[Bar]]:
    """Bars that overlap, as in a broken plan, go on lines of their own."""
    lanes: list[list[Bar]] = [[]]
    for bar in sorted(track.bars, key=lambda each: (each.start, each.end)):
        if (lane := next((each for each in lanes if not each or each[-1].end <= bar.start), None)) is None:
            lanes.append(lane := [])
        lane.append(bar)
    return lanes


def _draw_lane(page: Page, row: int, label: str, bars: Sequence[Bar], axis: _Axis, marks: Marks) -> None:
    """One row of bars, and a thin one under it that keeps them apart from the next."""
    page.write(row, 0, label, {**LABEL, **AS_TYPED, "border": 0, "shrink": True})
    page.write(row + 1, 0, "", {**LABEL, "border": 0})
    for column in range(1, axis.count + 1, axis.per_tick):
        for line in (row, row + 1):
            page.write(line, column, "", {"left": 1, "left_color": "#dfe3e8"})
    free, height = 1, 22
    for bar in bars:
        left = max(free, axis.column(bar.start))
        free = max(left + math.ceil(_NARROWEST_BAR / axis.width), axis.column(bar.end))
        upright = 0.75 * _text_width(bar.cell.text) > (free - left) * axis.width
        height = max(height, min(_text_width(bar.cell.text) + 4, 70) if upright else 0)
        style = {**_BAR, **marks.style(bar.cell), "rotation": 90 * upright}
        text = bar.cell.text
        if bar.cell.detail and not upright and _text_width(bar.cell.detail) <= (free - left) * axis.width:
            text, height = f"{text}\n{bar.cell.detail}", max(height, 32)
            style |= {"text_wrap": True, "shrink": False}
        page.write_across(row, range(left, free), text, style)
        marks.annotate(page, row, left, bar.cell)
    page.set_height(row, height)
    page.set_height(row + 1, 6)
    page.second_rows.add(row + 1)
