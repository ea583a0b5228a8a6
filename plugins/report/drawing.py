"""A result's views with every cell numbered, coloured and marked with its violations and changes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, repeat

import attrs

from planloom.core import Cell, Grid, Plan, Result, Row, View, Violation, palette
from planloom.plugins.report.language import _, built_in

PLAIN_TONES = ("", "quiet")
MOST_IN_LEGEND = 24
MOST_IN_TOOLTIP = 4


@attrs.define(eq=False)
class Spot:
    """A cell where it is drawn: in `line` (a row or track) of `view`. `was` is the text that a repair took from it."""

    number: int
    cell: Cell
    view: View
    line: int
    colour: str
    shade: str = ""
    violations: list[Violation] = attrs.Factory(list)
    changed: bool = False
    was: str = ""

    @property
    def classes(self) -> str:
        marks = [self.colour, self.shade] if self.shade else [self.colour]
        if self.violations:
            marks.append("hard" if any(each.hard for each in self.violations) else "soft")
        if self.changed:
            marks.append("changed")
        return " ".join(marks)

    @property
    def tooltip(self) -> str:
        lines = [self.cell.note, self.was and _("Was {text}", text=self.was.replace("|", ", "))]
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
    def legend(self) -> list[tuple[str | None, str]]:
        """Pairs of a class and its meaning. The class is None for a text that has no colour of its own."""
        spots = [spot for figure in self.figures for spot in figure.spots]
        given = {key: meaning for figure in self.figures for key, meaning in figure.view.legend.items()}
        by_tone = defaultdict(list)
        for spot in spots:
            by_tone[spot.cell.tone].append(spot)
        entries: list[tuple[str | None, str]] = [
            (members[0].colour, meaning)
            for tone, members in sorted(by_tone.items())
            if (tone in given or len(by_tone) <= MOST_IN_LEGEND) and (meaning := _meaning(tone, members, given))
        ]
        entries += [(None, f"{text}: {built_in(meaning)}") for text, meaning in given.items() if text not in by_tone]
        marks = {mark for spot in spots if spot.violations or spot.changed for mark in spot.classes.split()}
        marks.update(spot.shade for spot in spots)
        meanings = {
            "weekend": _("weekend"),
            "holiday": _("holiday"),
            "changed": _("changed"),
            "hard": _("breaks a hard rule"),
            "soft": _("misses a wish"),
        }
        return entries + [(mark, meaning) for mark, meaning in meanings.items() if mark in marks]


class Drawing:
    """`colours` gives the background for each class that the spots use. Changes are marked against the task's
    baseline. `views` take the place of the problem's own, `fills` of their palette, and `old_views` of
    the baseline's."""

    def __init__(
        self,
        result: Result,
        views: Sequence[View] | None = None,
        fills: Mapping[str, str] | None = None,
        old_views: Sequence[View] | None = None,
    ) -> None:
        problem, old = result.task.problem, result.task.baseline
        if views is None:
            views = problem.views(result.plan) if result.plan.rows else ()
        self.views, fills = views, fills or palette(views)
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
            self._mark_changes(result.plan, old, old_views or problem.views(old))

    def showing(self, rows: Iterable[Row]) -> list[Spot]:
        """The spots that show any of these rows, in the order they are drawn."""
        return sorted({spot for row in rows for spot in self.by_row.get(row, ())}, key=lambda spot: spot.number)

    def figure_of(self, spot: Spot) -> Figure:
        return next(figure for section in self.sections for figure in section.figures if figure.view is spot.view)

    def _figure(self, view: View, classes: dict[str, str]) -> Figure:
        lines, shades = [], view.shades if isinstance(view, Grid) else ()
        for line, (_label, cells) in enumerate(_lines(view)):
            shaded = zip(count(len(self.spots)), cells, chain(shades, repeat("")), strict=False)
            lines.append([Spot(n, cell, view, line, classes[cell.tone], cell.shade or on) for n, cell, on in shaded])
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
                        stayed = spot.cell.text.split("|")
                        spot.changed = True
                        spot.was = "|".join(text for text in cell.text.split("|") if text not in stayed)


def _meaning(tone: str, spots: Sequence[Spot], given: Mapping[str, str]) -> str:
    """A tone that its cells spell out themselves needs no words, unless they all have one note, such as hours."""
    if tone in PLAIN_TONES or any(tone not in spot.cell.text.split("|") for spot in spots):
        return built_in(given.get(tone, "" if tone in PLAIN_TONES else tone))
    if tone in given:
        return f"{tone}: {built_in(given[tone])}"
    note, *others = {spot.cell.note for spot in spots}
    return f"{tone} {note}" if note and not others else ""


def _counterparts(figure: Figure, old: View) -> Iterator[tuple[Spot, Cell]]:
    """Each spot of a grid whose place had other rows, with its old cell. Cells that share a place have none."""
    if not isinstance(old, Grid):
        return
    old_lines = dict(_lines(old))
    for (label, _cells), spots in zip(_lines(figure.view), figure.lines, strict=True):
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
