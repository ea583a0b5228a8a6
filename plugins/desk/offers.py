"""The claims that can be made about chosen cells, in any domain.

A cell's place fixes some plan columns, such as the day. Its subject is the column that says what is there.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import attrs

from planloom.core import Grid, InputError, Problem, Row, claim_text
from planloom.plugins.desk.work import Objection
from planloom.plugins.report.drawing import Drawing, Spot
from planloom.plugins.report.language import _, built_in, noun
from planloom.plugins.report.wording import glossed, terms_in_words

MOST_SUGGESTED = 2_000


@attrs.frozen
class Offer:
    label: str
    objection: Objection


def spots_at(drawing: Drawing, numbers: Sequence[Any]) -> list[Spot]:
    if not all(type(number) is int and 0 <= number < len(drawing.spots) for number in numbers):
        raise InputError(_("There is no such cell; reload the page."))
    return [drawing.spots[number] for number in numbers]


class Selection:
    """The chosen cells, less those that neither show nor could hold a row of the plan."""

    def __init__(self, problem: Problem, drawing: Drawing, numbers: Sequence[int]) -> None:
        self.problem, self._drawing = problem, drawing
        self._columns = [column.name for column in problem.plan_columns]
        self.spots = [spot for spot in spots_at(drawing, numbers) if spot.cell.rows or spot.cell.place]
        self.subject = self._subject(self.spots[0]) if self.spots else None

    @property
    def heading(self) -> str:
        """The choice in words: "shift N at day 3, staff Ann", or "12 cells at day 3 … 8, staff Ann and Bo"."""
        if len(self.spots) > 1:
            return _("{n} cells at {place}", n=len(self.spots), place=self._where())
        if self._held(self.spots[0]):
            return _("{what} at {place}", what=self._content(self.spots[0]), place=self._where())
        return self._where()

    def offers(self) -> dict[str, Offer]:
        """What needs no further input, by name."""
        filled = [(spot, row) for spot in self.spots for row in spot.cell.rows]
        offers = {}
        if filled:
            kept = [claim_text("require", zip(self._columns, row, strict=True)) for _spot, row in filled]
            for spot in self.spots:
                kept += self._clear(spot) if self._is_exact(spot) and not spot.cell.rows else []
            forbidden = [claim_text("forbid", self._terms(spot, row).items()) for spot, row in filled]
            offers["keep"] = Offer(_("Keep"), _objection(_("Keep {what}", what=self.heading), kept))
            offers["forbid"] = Offer(_("Forbid here"), _objection(_("Forbid {what}", what=self.heading), forbidden))
        if len(filled) == len(self.spots) == 1 and self.subject and len(self.spots[0].cell.place) > 1:
            terms = self._terms(*filled[0])
            # What the key columns name has to be somewhere, so it cannot be forbidden everywhere.
            keys = set(self.problem.key_columns)
            for name in (name for name in self.spots[0].cell.place if {name, self.subject} != keys):
                scope = terms_in_words(self.problem, [(name, terms[name])])
                text = claim_text("forbid", [(name, terms[name]), (self.subject, terms[self.subject])])
                words = _("Forbid {what} for all of {scope}", what=self._content(self.spots[0]), scope=scope)
                offers[f"forbid {name}"] = Offer(_("Forbid for all of {scope}", scope=scope), _objection(words, [text]))
        if self._can_be_empty() and (cleared := [text for spot in self.spots for text in self._clear(spot)]):
            offers["clear"] = Offer(
                _("Leave empty"), _objection(_("Leave empty {place}", place=self._where()), cleared)
            )
        return offers

    def suggestions(self) -> list[Any]:
        """Values that could be required here."""
        known = self.problem.known_values(self.subject or "") if self._is_exact(self.spots[0]) else None
        return list(islice(self._peers(self.spots[0]) if known is None else known, MOST_SUGGESTED))

    def require(self, value: str) -> Objection:
        if self.subject is None or not value.strip():
            raise InputError(_("Choose a cell of the plan, and say what should be there."))
        wanted = {self.subject: value.strip()}
        texts = [claim_text("require", {**spot.cell.place, **wanted}.items()) for spot in self.spots]
        what = f"{noun(self.subject)} {value.strip()}"
        return _objection(_("Require {what} at {place}", what=what, place=self._where()), texts)

    def swap(self) -> Objection:
        """What is in each of two cells goes to the other."""
        if len(self.spots) != 2 or self.subject is None or len({frozenset(s.cell.place) for s in self.spots}) > 1:
            raise InputError(_("These cannot trade places; choose two cells of the same kind."))
        first, second = self.spots
        texts = (*self._move(first, second), *self._move(second, first))
        if not texts or first.cell.place == second.cell.place:
            raise InputError(_("Swapping these two would change nothing."))
        filled = [spot for spot in self.spots if spot.cell.rows]
        sides = [_("{what} at {place}", what=self._content(spot), place=self._place(spot)) for spot in filled]
        if len(sides) == 2:
            return Objection(_("Swap {one} with {other}", one=sides[0], other=sides[1]), texts)
        empty = second if first.cell.rows else first
        return Objection(_("Move {what} to {place}", what=sides[0], place=self._place(empty)), texts)

    def _where(self) -> str:
        first = self.spots[0]
        places = [spot.cell.place or self._terms(spot, spot.cell.rows[0]) for spot in self.spots]
        ranges = {name: list(dict.fromkeys(place[name] for place in places if name in place)) for name in places[0]}
        # Where a place is only a time, the view's title tells whose time it is.
        within = f" ({built_in(first.view.title)})" if first.cell.place and not self._is_exact(first) else ""
        return ", ".join(self._span(name, values) for name, values in ranges.items()) + within

    def _subject(self, spot: Spot) -> str | None:
        fills = [spot.view.fills] if isinstance(spot.view, Grid) and spot.view.fills else []
        free = (name for name in (*fills, *self.problem.key_columns, *self._columns) if name not in spot.cell.place)
        return next(free, None) if spot.cell.place else None

    def _terms(self, spot: Spot, row: Row) -> dict[str, Any]:
        """A row's own place and subject; all of the row where the cell has no place."""
        named = (*spot.cell.place, self._subject(spot)) if spot.cell.place else self._columns
        return {name: value for name, value in zip(self._columns, row, strict=True) if name in named}

    def _held(self, spot: Spot) -> list[Any]:
        return [row[self._columns.index(self.subject)] for row in spot.cell.rows] if self.subject else []

    def _content(self, spot: Spot) -> str:
        return self._span(self.subject or "", self._held(spot))

    def _span(self, column: str, values: Sequence[Any]) -> str:
        named = [glossed(self.problem, column, value) for value in values]
        return f"{noun(column)} " + (_(" and ").join(named) if len(named) <= 3 else f"{named[0]} … {named[-1]}")

    def _place(self, spot: Spot) -> str:
        return terms_in_words(self.problem, spot.cell.place.items())

    def _is_exact(self, spot: Spot) -> bool:
        """Whether the cell shows every row that has its place."""
        return len(spot.cell.place) >= max(1, len(self._columns) - 1)

    def _placed(self, spot: Spot) -> list[Spot]:
        return [each for each in self._drawing.figure_of(spot).spots if each.cell.place]

    def _peers(self, spot: Spot) -> list[Any]:
        """The subjects in the cell's view, or in its line where each line has the same places."""
        placed = self._placed(spot)
        repeats = sum(each.cell.place == spot.cell.place for each in placed) > 1
        peers = (each for each in placed if each.line == spot.line or not repeats)
        return list(dict.fromkeys(value for each in peers for value in self._held(each)))

    def _can_be_empty(self) -> bool:
        if self.subject is None:
            return False
        spot = self.spots[0]
        return not self._is_exact(spot) or any(len(each.cell.rows) != 1 for each in self._placed(spot))

    def _clear(self, spot: Spot) -> list[str]:
        place = spot.cell.place.items()
        if self._is_exact(spot):
            return [claim_text("forbid", place)]
        peers = self._peers(spot) if place and isinstance(spot.view, Grid) else []
        return [claim_text("forbid", [*place, (self.subject or "", value)]) for value in peers]

    def _move(self, source: Spot, target: Spot) -> Iterable[str]:
        for row, value in zip(source.cell.rows, self._held(source), strict=True):
            if value not in self._held(target):
                yield claim_text("require", [*target.cell.place.items(), (self.subject or "", value)])
                yield claim_text("forbid", self._terms(source, row).items())


def _objection(words: str, texts: Iterable[str]) -> Objection:
    return Objection(words, tuple(dict.fromkeys(texts)))
