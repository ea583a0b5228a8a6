"""Dragging a cell: the rows that a drop trades, and the version that it makes."""

from collections.abc import Iterable

import attrs

from planloom.core import Plan, Result, Row
from planloom.plugins.desk.showing import required_plan, summary
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.tasks import Bench
from planloom.plugins.desk.work import Objection, Work
from planloom.plugins.report.drawing import Spot


@attrs.frozen
class Move:
    removed: tuple[Row, ...]
    added: tuple[Row, ...]

    def applied_to(self, plan: Plan) -> Plan:
        """The plan keeps its order: the rows that go and those that come are paired as they sort."""
        rows, places = list(plan.rows), [plan.rows.index(row) for row in sorted(self.removed, key=str)]
        for at, row in zip(places, sorted(self.added, key=str), strict=True):
            rows[at] = row
        return Plan(plan.columns, tuple(rows))


def trade(columns: tuple[str, ...], source: Spot, target: Spot) -> Move | None:
    """What is in each cell goes to the other's place. None if they are not of one kind, or that changes nothing."""
    here, there = source.cell.place, target.cell.place
    # A place that is only a time means nothing in another person's grid.
    is_shared = len(here) >= len(columns) - 1 and source.view.section == target.view.section
    if not here or here == there or here.keys() != there.keys() or not (is_shared or source.view is target.view):
        return None
    moved = {
        row: tuple(map(place.get, columns, row))
        for spot, other, place in ((source, target, there), (target, source, here))
        for row in spot.cell.rows
        if row not in other.cell.rows
    }
    return Move(tuple(moved), tuple(moved.values())) if moved.keys() != set(moved.values()) else None


def add_by_hand(
    store: Store, work: Work, label: str, plan: Plan, wishes: Iterable[Objection], *, is_repair: bool = True
) -> None:
    """A new version with a plan that the planner made. The `wishes` keep a repair from taking that back, and take
    the place of earlier ones that the plan goes against."""
    bench, version, rows = Bench.of(store, work), work.version, dict.fromkeys(plan.rows)
    waiting = version.new_claims
    unmet = {claim.text for claim in bench.task(version.draft, version.outcome).claims if not claim.is_met_by(rows)}
    claims = [claim for claim in version.draft.claims if not (claim.by_hand and claim.words in unmet)]
    for wish in wishes:
        claims.append(attrs.evolve(wish, by_hand=True).told_apart(claims))
    setup = attrs.evolve(version.draft, claims=tuple(claim for claim in claims if claim not in waiting))
    # The plan is checked once, when it is drawn.
    unchecked = Result(bench.given(setup.input), "feasible", plan, {}, (), "check")
    work.add(label, store.add_outcome(work.key, unchecked), "", is_repair=is_repair)
    work.version.setup, work.version.draft = setup, attrs.evolve(setup, claims=tuple(claims))
    work.version.summary = summary(required_plan(store, work).result)
