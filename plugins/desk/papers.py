"""What the page sets out to be read or printed: the wall plan, sheets, changes, and two versions side by side."""

from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any

import attrs

from planloom.core import InputError, Result, check, palette
from planloom.plugins.desk.showing import required_plan
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.tasks import Bench
from planloom.plugins.desk.work import Work
from planloom.plugins.report.drawing import Drawing, Figure, Section
from planloom.plugins.report.findings import Findings
from planloom.plugins.report.language import _
from planloom.plugins.report.panels import GridPanel, Panel, panels
from planloom.plugins.report.rendering import clean_drawing, one_to_a_page

HALF_WIDTH = 660
# From this many cells on, a comparison shows only the rows that differ.
LARGE = 2_500
Query = Mapping[str, str]


def wall(store: Store, work: Work, query: Query) -> dict[str, Any]:
    result = required_plan(store, work).result
    drawing = clean_drawing(result)
    sheets = [drawing.sections[_number(query, "section", 0, len(drawing.sections))]]
    return {"result": result, "drawing": drawing, "sheets": sheets}


def sheets(store: Store, work: Work, query: Query) -> dict[str, Any]:
    result = required_plan(store, work).result
    drawing = clean_drawing(result, result.task.problem.handouts(result.plan))
    return {"result": result, "drawing": drawing, "sheets": one_to_a_page(drawing)}


def changes(store: Store, work: Work, query: Query) -> dict[str, Any]:
    """Since the version that was last marked as published; if that is the current one, since the one before."""
    result = required_plan(store, work).result
    earlier = [number for number in work.published if number != work.current]
    if not earlier:
        raise InputError(_("Mark an earlier version as published first: changes are listed since that one."))
    result = _against(store, work, work.current, earlier[-1])
    drawing = Drawing(result, ())
    return {"result": result, "drawing": drawing, "findings": Findings(result, drawing), "since": earlier[-1]}


def comparison(store: Store, work: Work, query: Query) -> dict[str, Any]:
    """The versions `a` and `b`."""
    planned = [number for number, each in enumerate(work.versions) if each.outcome]
    usual = {"a": work.version.parent if work.version.parent in planned else work.current, "b": work.current}
    first, second = (_number(query, name, number, len(work.versions)) for name, number in usual.items())
    if not {first, second} <= set(planned):
        raise InputError(_("Make a plan first."))
    results = _against(store, work, first, second), _against(store, work, second, first)
    views = [each.task.problem.views(each.plan) for each in results]
    fills = palette([*views[0], *views[1]])
    left, right = (Drawing(result, own, fills) for result, own in zip(results, views, strict=True))
    is_large = len(right.spots) >= LARGE
    others = {section.title: section for section in left.sections}
    return {
        "numbers": (first, second),
        "results": results,
        "drawing": right,
        "findings": Findings(results[1], right),
        "is_large": is_large,
        "sections": [(each, list(_pairs(others.get(each.title), each, is_large))) for each in right.sections],
    }


def _number(query: Query, name: str, usual: int, end: int) -> int:
    text = query.get(name, str(usual))
    if not (text.isdecimal() and len(text) < 10 and int(text) < end):
        raise InputError(_("There is no such version or view."))
    return int(text)


def _against(store: Store, work: Work, number: int, other: int) -> Result:
    """A version under its own rules, as if it were a repair of the other."""
    bench, version = Bench.of(store, work), work.versions[number]
    task = bench.task(attrs.evolve(version.draft, claims=tuple(c for c in version.setup.claims if c.verb != "limit")))
    plan, old = (store.outcome(work.key, work.versions[at].outcome).plan for at in (number, other))
    return check(attrs.evolve(task, claims=()).repairing(old), plan)


def _pairs(left: Section | None, right: Section, only_changed: bool) -> Iterator[list[Panel | None]]:
    """Both sides of a figure are cut together, so that their pieces line up."""
    sides = [{each.view.title: each for each in section.figures} if section else {} for section in (left, right)]
    pairs: list[tuple[Figure | None, Figure | None]] = [(sides[0].get(name), each) for name, each in sides[1].items()]
    lone = [each for name, each in sides[0].items() if name not in sides[1]]
    pairs = [(old or (lone.pop(0) if lone else None), new) for old, new in pairs] + [(old, None) for old in lone]
    for pair in pairs:
        figures = [each for each in pair if each]
        if only_changed and not any(spot.changed for each in figures for spot in each.spots):
            continue
        pieces = [(piece, piece.spots) for piece in panels(Section(right.title, figures), HALF_WIDTH)]
        own = ([piece for piece, spots in pieces if each and spots and spots[0].view is each.view] for each in pair)
        for both in zip_longest(*own):
            if not only_changed:
                yield list(both)
            elif any(spot.changed for piece in both if piece for spot in piece.spots):
                yield _changed_rows(both)


def _changed_rows(both: tuple[Panel | None, ...]) -> list[Panel | None]:
    grids = [piece for piece in both if isinstance(piece, GridPanel) and len(piece.rows) > 14]
    labels = {label for grid in grids for label, spots in grid.rows if any(spot.changed for spot in spots)}
    cut = {id(grid): [row for row in grid.rows if row[0] in labels] for grid in grids}
    return [
        attrs.evolve(piece, rows=cut[id(piece)], is_large=False)
        if isinstance(piece, GridPanel) and id(piece) in cut
        else piece
        for piece in both
    ]


PAPERS = {"wall": wall, "sheets": sheets, "changes": changes, "compare": comparison}
