"""Dragging a cell: the rows that a drop trades, and the version that it makes."""

import attrs

from planloom.core import InputError, Plan, Row, check
from planloom.plugins.desk.showing import summary
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.tasks import Bench
from planloom.plugins.desk.work import Objection, Work
from planloom.plugins.report.drawing import Spot
from planloom.plugins.report.language import _


@attrs.frozen
class Move:
    """Each of `added` takes the place of the row of `removed` that has its position."""

    removed: tuple[Row, ...]
    added: tuple[Row, ...]

    def applied_to(self, plan: Plan) -> Plan:
        rows = list(plan.rows)
        for at, row in zip(list(map(rows.index, self.removed)), self.added, strict=True):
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
        row: tuple(place.get(name, value) for name, value in zip(columns, row, strict=True))
        for spot, other, place in ((source, target, there), (target, source, here))
        for row in spot.cell.rows
        if row not in other.cell.rows
    }
    return Move(tuple(moved), tuple(moved.values())) if moved.keys() != set(moved.values()) else None


def apply(store: Store, work: Work, move: Move | None, objection: Objection) -> None:
    """A new version with the move made. Its claim keeps a repair from taking the move back."""
    bench, version = Bench.of(store, work), work.version
    if move is None or (old := bench.plan(version.outcome)) is None:
        raise InputError(_("These cannot trade places; choose two cells of the same kind."))
    plan, waiting = move.applied_to(old), version.new_claims
    rows = dict.fromkeys(plan.rows)
    unmet = {claim.text for claim in bench.task(version.draft, version.outcome).claims if not claim.is_met_by(rows)}
    kept = [claim for claim in version.draft.claims if not (claim.by_hand and claim.words in unmet)]
    claims = (*kept, attrs.evolve(objection, by_hand=True).told_apart(kept))
    setup = attrs.evolve(version.draft, claims=tuple(claim for claim in claims if claim not in waiting))
    result = check(bench.task(setup, version.outcome), plan)
    work.add("Moved by hand", store.add_outcome(work.key, result), summary(result), is_repair=True)
    work.version.setup, work.version.draft = setup, attrs.evolve(setup, claims=claims)
