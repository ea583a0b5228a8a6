"""The page's questions while a cell is dragged, and the drop."""

import functools
from typing import Any

from planloom.core import InputError
from planloom.plugins.desk.desk import Asked, Desk, field
from planloom.plugins.desk.moves import Move, add_by_hand, trade
from planloom.plugins.desk.offers import spots_at
from planloom.plugins.desk.rendering import render
from planloom.plugins.desk.showing import Shown
from planloom.plugins.desk.weighing import Weigher
from planloom.plugins.desk.work import Work
from planloom.plugins.report.language import _

MOST_PLACES = 5_000


def weigher(seen: Shown, work: Work) -> Weigher:
    return _weigher(seen, frozenset(claim.words for claim in work.version.draft.claims if claim.by_hand))


@functools.lru_cache(maxsize=2)
def _weigher(seen: Shown, overruled: frozenset[str]) -> Weigher:
    return Weigher(seen.result, overruled)


def places(desk: Desk, key: str, asked: Asked) -> dict[str, Any]:
    """For the first of `cells`, what each other would do: `open` has costs, where those are known, and `left` is to
    be asked again."""
    work = desk.store.read(key)
    seen = desk.drawn(work, asked)
    trades, judge = _trades(seen, asked), weigher(seen, work)
    weights = judge.weigh(trades)
    return {
        "open": {number: each.cost and round(each.cost, 2) for number, each in weights.items() if not each.breaks},
        "shut": [number for number, each in weights.items() if each.breaks],
        "left": [number for number in trades if number not in weights],
        "maximise": bool(judge.goal and judge.goal.maximise),
    }


def forecast(desk: Desk, key: str, asked: Asked) -> dict[str, Any]:
    work = desk.store.read(key)
    seen = desk.drawn(work, asked)
    move = next(iter(_trades(seen, asked).values()), None)
    return {"html": render("forecast", forecast=move and weigher(seen, work).forecast(move), task=seen.result.task)}


def drop(desk: Desk, key: str, asked: Asked) -> None:
    with desk.editing(key) as work:
        seen, objection = desk.drawn(work, asked), desk.selection(work, asked).swap()
        if (move := next(iter(_trades(seen, asked).values()), None)) is None:
            raise InputError(_("These cannot trade places; choose two cells of the same kind."))
        add_by_hand(desk.store, work, "Moved by hand", move.applied_to(seen.result.plan), [objection])


def _trades(seen: Shown, asked: Asked) -> dict[int, Move]:
    if not (spots := spots_at(seen.drawing, field(asked, "cells", list)[:MOST_PLACES])):
        raise InputError(_("There is no such cell; reload the page."))
    columns = seen.result.plan.columns
    return {target.number: move for target in spots[1:] if (move := trade(columns, spots[0], target))}
