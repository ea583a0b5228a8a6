"""The HTML of the page. The browser asks for its parts after each action, and puts in those that have changed."""

import datetime
from pathlib import Path
from typing import Any

import attrs

from planloom.core import Claim, Objective, Row, Task, default_registry
from planloom.plugins.desk.desk import Asked, Desk
from planloom.plugins.desk.guard import MOST_UPLOADED
from planloom.plugins.desk.searching import Job
from planloom.plugins.desk.tasks import Bench, Shown, shown
from planloom.plugins.report.charts import progress_charts
from planloom.plugins.report.drawing import Spot
from planloom.plugins.report.rendering import colour_rules, environment

PARTS = ("tools", "verdict", "actions", "claims", "findings", "goals", "versions")

_templates = environment(Path(__file__).with_name("templates"))
_templates.globals["most_uploaded"] = MOST_UPLOADED
_templates.filters["local"] = lambda time: f"{datetime.datetime.fromisoformat(time).astimezone():%Y-%m-%d %H:%M}"


@attrs.frozen
class ClaimLine:
    """`is_met` is None while there is no plan to meet it."""

    words: str
    is_met: bool | None
    cells: list[int]


def render(template: str, **values: Any) -> str:
    return _templates.get_template(f"{template}.html").render(values)


def home(desk: Desk) -> str:
    works, faults = desk.store.listing()
    domains = sorted(default_registry().all("domain"), key=lambda domain: (not domain.sheets, domain.name))
    return render("home", works=works, faults=faults, domains=domains, folder=desk.store.folder)


def parts(desk: Desk, key: str, drawn: str) -> dict[str, Any]:
    """The plan, which may be large, is left out when the browser has it already."""
    # Asked first: a search that ends between the two steps is then found to be over by the next request.
    job = desk.running(key)
    work = desk.store.read(key)
    bench, version, seen = Bench.of(desk.store, work), work.version, shown(desk.store, work)
    task = bench.task(version.draft, version.outcome)
    writers = default_registry().all("writer", work.domain)
    template = _templates.get_template("parts.html")
    context = template.new_context(
        {
            "work": work,
            "version": version,
            "seen": seen,
            "job": job,
            "task": task,
            "given": bench.given(version.draft.input),
            "objectives": _objectives(task),
            "claims": [_claim_line(claim, seen) for claim in task.claims],
            "writers": [writer for writer in writers if seen and writer.applies_to(seen.result)],
        }
    )
    stamp = seen.stamp if seen else "none"
    names = PARTS if stamp == drawn else (*PARTS, "plan")
    return {
        "stamp": stamp,
        "running": job is not None,
        "colours": colour_rules(seen.drawing.colours if seen else {}),
        "parts": {name: "".join(template.blocks[name](context)) for name in names},
    }


def progress(job: Job | None) -> dict[str, Any]:
    if job is None:
        return {"running": False}
    steps = list(job.steps)
    charts = progress_charts(steps, [each.name for each in job.task.objectives], job.seconds)
    return {"running": True, "html": render("progress", job=job, steps=steps, charts=charts)}


def offers(desk: Desk, key: str, asked: Asked) -> dict[str, Any]:
    return {"html": render("offers", selection=desk.selection(desk.store.read(key), asked))}


def _objectives(task: Task) -> list[tuple[Objective, bool]]:
    """Those in use in their order, then the others."""
    used = {each.name for each in task.objectives}
    others = [each for name, each in task.known_objectives.items() if name not in used]
    useful = [each for each in others if task.has_penalty or each.name != task.problem.penalty_metric]
    return [*((each, True) for each in task.objectives), *((each, False) for each in useful)]


def _claim_line(claim: Claim, seen: Shown | None) -> ClaimLine:
    if seen is None:
        return ClaimLine(claim.text, None, [])
    rows, metrics = dict.fromkeys(seen.result.plan.rows), seen.result.metrics
    present = [pattern.select(rows) for pattern in claim.required]
    unwanted = [row for pattern in claim.forbidden for row in pattern.select(rows)]
    is_within = claim.limit is None or claim.limit.is_met(metrics.get(claim.limit.name, 0))
    spots = seen.drawing.showing([*unwanted, *(row for found in present for row in found)])
    if lacking := [pattern.row for pattern in claim.required if pattern.row and pattern.row not in rows]:
        spots += _awaiting(seen, lacking)
    return ClaimLine(claim.text, all(present) and not unwanted and is_within, sorted({spot.number for spot in spots}))


def _awaiting(seen: Shown, rows: list[Row]) -> list[Spot]:
    """The cells in which these rows would stand: those whose place is all of a row but one column."""
    terms = [frozenset(zip(seen.result.plan.columns, row, strict=True)) for row in rows]
    places = {whole - {term} for whole in terms for term in whole}
    return [spot for spot in seen.drawing.spots if spot.cell.place and frozenset(spot.cell.place.items()) in places]
