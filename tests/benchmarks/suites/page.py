"""How soon the page answers: on opening a plan, while a cell is dragged, after the drop, and to an impossible wish."""

import gc
import statistics
import tempfile
import time
from pathlib import Path

from planloom.core import conflict_sentence, explain, load, solve
from planloom.plugins.desk import dragging, inputs, pages
from planloom.plugins.desk.desk import Desk
from planloom.plugins.desk.moves import trade
from planloom.plugins.desk.server import COLLECTION_THRESHOLD
from planloom.plugins.desk.showing import shown
from planloom.plugins.desk.store import Store
from tests.benchmarks.runner import table_line
from tests.benchmarks.suites.fet import EXAMPLES

RELEASED = Path(__file__).parents[2] / "released" / "files"
# About as many cells as a screen shows.
IN_VIEW = 700
PLANS = (
    ("crew", "links/dublin1"),
    ("crew", "links/bart"),
    ("nurse", ""),
    ("nurse", "nurse/Instance24.txt"),
    ("stock", ""),
    ("stock", "stock/sbb-7"),
    ("duties", ""),
    ("duties", "duties/caltrain"),
    ("timetable", ""),
    ("timetable", EXAMPLES / "Spain/2-secondary-school/secondary-school.fet"),
)
WISHES = (
    ("timetable", "require event='Literature 1A' time=Sat1"),
    ("nurse", "require staff=Walsh day=2027-06-10 shift=N"),
    ("stock", "require date=2027-06-14 operation=S4 unit=701"),
    ("crew", "forbid duty=OFF"),
)


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), 1000 * (time.perf_counter() - began)


def opened(desk, domain, source):
    """With the stored plan if there is one, and else with that of a short search."""
    key = inputs.open_path(desk.store, domain, source or RELEASED / domain / "input")
    stored = source.with_name(f"{source.stem}.plan.csv") if source else RELEASED / domain / "out" / "plan.csv"
    if stored.exists():
        content = stored.read_bytes()
    else:
        content = solve(load(domain, source), time_limit=5, workers=1).to_frame().to_csv(index=False).encode()
    with desk.editing(key) as work:
        inputs.add_plan(desk.store, work, {"plan.csv": content})
    return key


def drag(desk, key, stamp, cells):
    """Milliseconds to the first answer, and to the last."""
    (source, *left), times = cells, []
    while left:
        answer, spent = timed(dragging.places, desk, key, {"stamp": stamp, "cells": [source, *left]})
        left = answer["left"]
        times.append(spent)
    return times[0], sum(times)


def plan_row(desk, domain, source):
    key = opened(desk, domain, source)
    parts, opening = timed(pages.parts, desk, key, "")
    work, stamp = desk.store.read(key), parts["stamp"]
    seen = shown(desk.store, work)
    scales = dragging.weigher(seen, work).scales
    _, building = timed(scales.ready.wait)
    spots = seen.panels[0][1].spots[:IN_VIEW]
    sources = [spot for spot in spots if spot.cell.rows][::7][:5]
    drags = [drag(desk, key, stamp, [spot.number, *(each.number for each in spots)]) for spot in sources]
    target = next(spot for spot in spots if trade(seen.result.plan.columns, sources[0], spot))
    asked = {"stamp": stamp, "cells": [sources[0].number, target.number]}
    _, words = timed(dragging.forecast, desk, key, asked)
    _, dropping = timed(lambda: (dragging.drop(desk, key, asked), pages.parts(desk, key, stamp)))
    times = (opening, *map(statistics.median, zip(*drags, strict=True)), words, dropping)
    ledger = f"{building:.0f} ({scales.method})" if scales.method else "none"
    name = f"{domain} {source.name if source else 'example'}"
    return [name, f"{len(seen.drawing.spots):,}", ledger, *(f"{each:.0f}" for each in times)]


def wish_row(desk, domain, wish):
    key = opened(desk, domain, None)
    desk.claim(key, {"offer": "typed", "value": wish})

    def repair():
        desk.search(key, {"kind": "repair", "seconds": 10})
        while desk.running():
            time.sleep(0.01)
        return desk.store.read(key).version.conflict

    explanation, repairing = timed(repair)
    result, explaining = timed(explain, load(domain, RELEASED / domain / "input"), [wish])
    assert result.status == "infeasible"
    sentence = conflict_sentence(explanation.conflict).partition("cannot be met: ")[2]
    return [f"{domain}, `{wish}`", f"{repairing:.0f}", f"{explaining:.0f}", sentence]


def report(data, seeds):
    steps = [
        "Set up in the background",
        "Open",
        "First marks",
        "All marks in view",
        "Words for a place",
        "Drop and redraw",
    ]
    yield table_line(["Plan", "Cells", *(f"{step}, ms" for step in steps)])
    yield table_line(["---"] * 8)
    gc.set_threshold(COLLECTION_THRESHOLD)
    with tempfile.TemporaryDirectory() as folder:
        for domain, name in (each for each in PLANS if (data / each[1]).exists()):
            yield table_line(plan_row(Desk(Store(Path(folder))), domain, data / name if name else None))
        yield ""
        yield table_line(["Impossible wish", "Repair on the page, ms", "`explain`, ms", "Reason"])
        yield table_line(["---"] * 4)
        for domain, wish in WISHES:
            yield table_line(wish_row(Desk(Store(Path(folder))), domain, wish))
