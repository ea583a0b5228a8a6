"""A result's views with every cell numbered, coloured and marked with its violations and changes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import attrs

from planloom.core import Cell, Grid, Plan, Result, Row, View, Violation, palette

PLAIN_TONES = ("", "quiet")
MOST_IN_LEGEND = 24
MOST_IN_TOOLTIP = 4


@attrs.define(eq=False)
class Spot:
    """A cell where it is drawn: in `line` (a row or track) of `view`. `was` is its text before a repair changed it."""

    number: int
    cell: Cell
    view: View
    line: int
    colour: str
    violations: list[Violation] = attrs.Factory(list)
    changed: bool = False
    was: str = ""

    @property
    def classes(self) -> str:
        marks = [self.colour]
        if self.violations:
            marks.append("hard" if any(each.hard for each in self.violations) else "soft")
        if self.changed:
            marks.append("changed")
        return " ".join(marks)

    @property
    def tooltip(self) -> str:
        lines = [self.cell.note, self.was and f"Was {self.was}"]
        return "\n".join(filter(None, lines + [each.message for each in self.violations[:MOST_IN_TOOLTIP]]))


@attrs.frozen
class Figure:
    """A view, and the spots of each of its rows or tracks."""

    view: View
    lines: Sequence[Sequence[Spot]]

    @property
    def spots(self) -> Iterator[Spot]:
        return (spot for line in self.lines for spot in line)


@attrs.frozen
class Section:
    title: str
    figures: Sequence[Figure]

    @property
    def legend(self) -> list[tuple[str, str]]:
        """Pairs of a class and its meaning."""
        spots = [spot for figure in self.figures for spot in figure.spots]
        by_tone = defaultdict(list)
        for spot in spots:
            by_tone[spot.cell.tone].append(spot)
        meant = ((members[0].colour, _meaning(tone, members)) for tone, members in sorted(by_tone.items()))
        entries = [entry for entry in meant if entry[1]] if len(by_tone) <= MOST_IN_LEGEND else []
        marks = {mark for spot in spots if spot.violations or spot.changed for mark in spot.classes.split()}
        meanings = {"changed": "changed", "hard": "breaks a hard rule", "soft": "misses a wish"}
        return entries + [(mark, meaning) for mark, meaning in meanings.items() if mark in marks]


class Drawing:
    """`colours` gives the background for each class that the spots use."""

    def __init__(self, result: Result) -> None:
        problem, old = result.task.problem, result.task.baseline
        views = problem.views(result.plan) if result.plan.rows else ()
        fills = palette(views)
        classes = {tone: f"t{number}" if tone not in PLAIN_TONES else tone for number, tone in enumerate(fills)}
        self.colours = {classes[tone]: fill for tone, fill in fills.items() if tone}
        self.spots: list[Spot] = []
        self.sections = [
            Section(
                title or (members[0].title if len(members) == 1 else "Plan"),
                [self._figure(view, classes) for view in members],
            )
            for title, members in _by_section(views).items()
        ]
        self.by_row: dict[Row, list[Spot]] = {}
        for spot in self.spots:
            for row in spot.cell.rows:
                self.by_row.setdefault(row, []).append(spot)
        for violation in result.violations:
            for spot in self.showing(violation.rows):
                spot.violations.append(violation)
        if old is not None and views:
            self._mark_changes(result.plan, old, problem.views(old))

    def showing(self, rows: Iterable[Row]) -> list[Spot]:
        """The spots that show any of these rows, in the order they are drawn."""
        return sorted({spot for row in rows for spot in self.by_row.get(row, ())}, key=lambda spot: spot.number)

    def figure_of(self, spot: Spot) -> Figure:
        return next(figure for section in self.sections for figure in section.figures if figure.view is spot.view)

    def _figure(self, view: View, classes: dict[str, str]) -> Figure:
        lines = []
        for line, (_, cells) in enumerate(_lines(view)):
            numbered = enumerate(cells, len(self.spots))
            lines.append([Spot(number, cell, view, line, classes[cell.tone]) for number, cell in numbered])
            self.spots += lines[-1]
        return Figure(view, lines)

    def _mark_changes(self, plan: Plan, old: Plan, old_views: Sequence[View]) -> None:
        for spot in self.showing(plan.without(old)):
            spot.changed = True
        removed = set(old.without(plan))
        earlier = _by_section(old_views)
        for section in self.sections:
            for figure, old_view in zip(
                section.figures, earlier.get(section.figures[0].view.section, ()), strict=False
            ):
                for spot, cell in _counterparts(figure, old_view):
                    if not removed.isdisjoint(cell.rows):
                        spot.changed, spot.was = True, cell.text if cell.text != spot.cell.text else ""


def _meaning(tone: str, spots: Sequence[Spot]) -> str:
    """A tone that its cells spell out themselves needs no words, unless they all have one note, such as hours."""
    if tone in PLAIN_TONES:
        return ""
    if any(spot.cell.text != tone for spot in spots):
        return tone
    note, *others = {spot.cell.note for spot in spots}
    return f"{tone} {note}" if note and not others else ""


def _counterparts(figure: Figure, old: View) -> Iterator[tuple[Spot, Cell]]:
    """Each spot of a grid whose place had other rows, with its old cell. Cells that share a place have none."""
    if not isinstance(old, Grid):
        return
    old_lines = dict(_lines(old))
    for (label, _), spots in zip(_lines(figure.view), figure.lines, strict=True):
        for spot, cell in zip(spots, old_lines.get(label, ()), strict=False):
            if cell.rows != spot.cell.rows and sum(each.cell.place == cell.place for each in spots) == 1:
                yield spot, cell


def _by_section(views: Iterable[View]) -> dict[str, list[View]]:
    sections = defaultdict(list)
    for view in views:
        sections[view.section].append(view)
    return sections


def _lines(view: View) -> list[tuple[str, Sequence[Cell]]]:
    if isinstance(view, Grid):
        return [(row.label, row.cells) for row in view.rows]
    return [(track.label, [bar.cell for bar in track.bars]) for track in view.tracks]
