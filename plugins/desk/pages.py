"""The HTML of the page. The browser asks for its parts after each action, and puts in those that have changed."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import attrs

from planloom.core import Claim, Objective, PlanloomError, Row, Task, default_registry
from planloom.plugins.desk import editor
from planloom.plugins.desk.desk import Asked, Desk, field
from planloom.plugins.desk.dragging import weigher
from planloom.plugins.desk.happenings import act_named, filled_in
from planloom.plugins.desk.rendering import blocks, render
from planloom.plugins.desk.searching import Job
from planloom.plugins.desk.showing import Shown, required_plan, shown
from planloom.plugins.desk.tasks import Bench
from planloom.plugins.report.charts import progress_charts
from planloom.plugins.report.drawing import Spot
from planloom.plugins.report.rendering import colour_rules

PARTS = ("tools", "verdict", "actions", "acts", "claims", "findings", "goals", "versions")
INPUT_PARTS = ("tools", "state", "tabs", "sheet")
# Panels beyond this many cells are sent once they are scrolled to.
CELLS_AT_ONCE = 3_000
MOST_MARKED = 2_000


@attrs.frozen
class ClaimLine:
    """`is_met` is None while there is no plan to meet it."""

    words: str
    is_met: bool | None
    cells: list[int]


def home(desk: Desk) -> str:
    works, faults = desk.store.listing()
    domains = sorted(default_registry().all("domain"), key=lambda domain: (not domain.sheets, domain.name))
    return render("home", works=works, faults=faults, domains=domains, folder=desk.store.folder)


def parts(desk: Desk, key: str, drawn: str, near: Collection[str] = ()) -> dict[str, Any]:
    """The plan, which may be large, is left out when the browser has it already. `near` are the panels in view."""
    # Asked first: a search that ends between the two steps is then found to be over by the next request.
    job = desk.running(key)
    work = desk.store.read(key)
    bench, version, seen = Bench.of(desk.store, work), work.version, shown(desk.store, work)
    task = bench.task(version.draft, version.outcome)
    own = {claim.words for claim in version.draft.claims}
    rows = dict.fromkeys(seen.result.plan.rows if seen and own else ())
    stamp = seen.stamp if seen else f"none:{version.draft.input}"
    values = {
        "work": work,
        "version": version,
        "seen": seen,
        "job": job,
        "task": task,
        "given": bench.given(version.draft.input),
        "objectives": _objectives(task),
        "claims": [_claim_line(claim, seen, rows) for claim in task.claims if claim.text in own],
        "writers": [
            each for each in default_registry().all("writer", work.domain) if seen and each.applies_to(seen.result)
        ],
        "sent": _first_panels(seen, near) if seen and stamp != drawn else (),
    }
    return {
        "stamp": stamp,
        "running": job is not None,
        "colours": colour_rules(seen.drawing.colours if seen else {}),
        "parts": blocks("parts", PARTS if stamp == drawn else (*PARTS, "plan"), values),
    }


def look_ahead(desk: Desk, key: str) -> None:
    """Set up what dragging and repairing will need. It waits until the plan is sent, which it would slow down."""
    if desk.warmer and not desk.running(key):
        with suppress(PlanloomError):
            work = desk.store.read(key)
            weigher(required_plan(desk.store, work), work)
            desk.warm_up(work)


def input_parts(desk: Desk, key: str, query: Mapping[str, str]) -> dict[str, Any]:
    work = desk.store.read(key)
    values = {"work": work, "job": desk.running(key), **editor.view(desk.store, work, query)}
    return {"table": values["name"], "parts": blocks("input_parts", INPUT_PARTS, values)}


def panels(desk: Desk, key: str, asked: Asked) -> dict[int, str]:
    """Those with these `numbers`, and those that hold these `cells`."""
    seen = desk.drawn(desk.store.read(key), asked)
    holding = (seen.panel_of.get(cell) for cell in field(asked, "cells", list) if type(cell) is int)
    wanted = [*field(asked, "numbers", list), *holding]
    return {
        at: render("panel", panel=each, number=at) for at, (_section, each) in enumerate(seen.panels) if at in wanted
    }


def progress(job: Job | None) -> dict[str, Any]:
    if job is None:
        return {"running": False}
    steps = list(job.steps)
    charts = progress_charts(steps, [each.name for each in job.task.objectives], job.seconds)
    return {"running": True, "html": render("progress", job=job, steps=steps, charts=charts)}


def offers(desk: Desk, key: str, asked: Asked) -> dict[str, Any]:
    selection = desk.selection(desk.store.read(key), asked)
    return {"html": render("offers", selection=selection, acts=selection.problem.acts())}


def act_form(desk: Desk, key: str, asked: Asked) -> dict[str, Any]:
    selection = desk.selection(desk.store.read(key), asked)
    act = act_named(selection.problem, field(asked, "act", str))
    return {"html": render("act", act=act, fields=filled_in(act, selection))}


def _first_panels(seen: Shown, near: Collection[str]) -> set[int]:
    sent, room = {at for at in range(len(seen.panels)) if str(at) in near}, CELLS_AT_ONCE
    for at, (_section, panel) in enumerate(seen.panels):
        room -= len(panel.spots)
        if room < 0 and sent:
            break
        sent.add(at)
    return sent


def _objectives(task: Task) -> list[tuple[Objective, bool]]:
    """Those in use in their order, then the others."""
    used = {each.name for each in task.objectives}
    others = [each for name, each in task.known_objectives.items() if name not in used]
    useful = [each for each in others if task.has_penalty or each.name != task.problem.penalty_metric]
    return [*((each, True) for each in task.objectives), *((each, False) for each in useful)]


def _claim_line(claim: Claim, seen: Shown | None, rows: Mapping[Row, None]) -> ClaimLine:
    if seen is None:
        return ClaimLine(claim.text, None, [])
    present = [pattern.select(rows) for pattern in claim.required]
    unwanted = [row for pattern in claim.forbidden for row in pattern.select(rows)]
    is_within = claim.limit is None or claim.limit.is_met(seen.result.metrics.get(claim.limit.name, 0))
    spots = seen.drawing.showing([*unwanted, *(row for found in present for row in found)])
    if lacking := [pattern.row for pattern in claim.required if pattern.row and pattern.row not in rows]:
        spots += _awaiting(seen, lacking)
    cells = sorted({spot.number for spot in spots})[:MOST_MARKED]
    return ClaimLine(claim.text, all(present) and not unwanted and is_within, cells)


def _awaiting(seen: Shown, rows: list[Row]) -> list[Spot]:
    """The cells in which these rows would stand: those whose place is all of a row but one column."""
    terms = [frozenset(zip(seen.result.plan.columns, row, strict=True)) for row in rows]
    places = {whole - {term} for whole in terms for term in whole}
    return [spot for spot in seen.drawing.spots if spot.cell.place and frozenset(spot.cell.place.items()) in places]
