"""How soon the page answers: on opening a plan, while a cell is dragged, after the drop, and to an impossible wish."""

import statistics
import tempfile
import time
from pathlib import Path

from planloom.core import explain, load, solve
from planloom.plugins.desk import dragging, inputs, pages
from planloom.plugins.desk.desk import Desk
from planloom.plugins.desk.moves import trade
from planloom.plugins.desk.showing import shown
from planloom.plugins.desk.store import Store
from tests.benchmarks.runner import table_line

RELEASED = Path(__file__).parents[2] / "released" / "files"
# About as many cells as a screen shows.
IN_VIEW = 700
PLANS = (
    ("crew", "links/dublin1"),
    ("crew", "links/bart"),
    ("nurse", ""),
    ("nurse", "nurse/Instance24.txt"),
    ("stock", ""),
    ("duties", ""),
    ("timetable", ""),
)
WISHES = (
    ("timetable", "require event='Literature 1A' time=Sat1"),
    ("nurse", "require staff=Walsh day=2027-06-10 shift=N"),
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
        content = solve(load(domain, source), time_limit=2, workers=1).to_frame().to_csv(index=False).encode()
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
    with tempfile.TemporaryDirectory() as folder:
        for domain, name in PLANS:
            yield table_line(plan_row(Desk(Store(Path(folder))), domain, data / name if name else None))
    yield ""
    for domain, wish in WISHES:
        result, spent = timed(explain, load(domain), [wish])
        yield f"- {domain}, `{wish}`: {result.status} in {spent:.0f} ms"
