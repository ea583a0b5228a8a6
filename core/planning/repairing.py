"""Repairing a plan. What was edited by hand in its workbook is the planner's wish, and stays wherever it can."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from planloom.core.errors import InputError
from planloom.core.planning.arguments import texts_of
from planloom.core.planning.loading import read_given
from planloom.core.planning.solving import Search, solve
from planloom.core.plans.plan import Plan, Row
from planloom.core.plans.views import QUIET, cells_of
from planloom.core.rules.claims import Claim, claim_text, parse_claim
from planloom.core.rules.evaluation import CLAIM
from planloom.core.rules.task import Task
from planloom.core.search.result import HandEdit, Result
from planloom.core.search.wording import conflict_lines

# While edits may still have to go, a search leaves the rest of the time for another without them.
ATTEMPT_SHARE = 0.6
# So many times, a conflict costs just one of its edits. After that it costs all of them.
MOST_SINGLE_LOSSES = 12
MOST_REASONS = 3


def repair(task: Task, plan: Any, claims: Iterable[str] = (), *, keep_edits: bool = True, **search: Any) -> Result:
    """The plan nearest to the given one that meets the hard rules and the claims. Keywords are those of `Search`."""
    return Repair.of(task, plan, claims, keep_edits=keep_edits).solve(**search)


@attrs.frozen
class Repair:
    """`edits` are claims that give way, and `lost` says why, by a claim's text, for those that have done so."""

    task: Task
    edits: Sequence[Claim] = ()
    lost: Mapping[str, str] = attrs.Factory(dict)

    @classmethod
    def of(cls, task: Task, plan: Any, claims: Iterable[str] = (), *, keep_edits: bool = True) -> "Repair":
        task, now, written = read_given(task, plan)
        task, edits, lost = task.repairing(now).with_claims(texts_of(claims, "claims")), [], {}
        for verb, row in _edited_rows(task, now, written) if keep_edits and now != written else ():
            text = claim_text(verb, zip(now.columns, row, strict=True))
            words = now.describe(row) + " removed" * (verb == "forbid")
            try:
                edits.append(attrs.evolve(parse_claim(text, task.problem, {}, now), words=f"Your edit: {words}"))
            except InputError as error:
                if verb == "require":
                    edits.append(Claim(text, words=f"Your edit: {words}"))
                    lost[text] = str(error)
        return cls(task, edits, lost)

    @property
    def wished(self) -> list[Claim]:
        return [edit for edit in self.edits if edit.text not in self.lost]

    @property
    def with_edits(self) -> Task:
        return attrs.evolve(self.task, claims=(*self.task.claims, *self.wished))

    def solve(self, **search: Any) -> Result:
        left, spent, attempt = Search.of(search).time_limit, 0.0, self
        candidate, is_settled = None, False
        while True:
            is_last = is_settled or not attempt.wished
            limit = left if is_last else left * ATTEMPT_SHARE
            result = solve(attempt.with_edits, candidate, **{**search, "time_limit": limit})
            spent, left = spent + result.seconds, max(0.0, left - result.seconds)
            losses = {} if result.valid or is_last else attempt._losses(result)
            is_settled = result.valid and result.seconds >= limit
            if result.interrupted or is_last or not (losses or is_settled):
                break
            attempt = attrs.evolve(attempt, lost={**attempt.lost, **losses})
            candidate = None if result.explanation else result.plan
        return attrs.evolve(result, seconds=spent, edits=attempt._outcomes(result))

    def _losses(self, result: Result) -> dict[str, str]:
        """The edits to give up, each with the reason. There are none if the edits are not at fault."""
        if not (result.explanation and result.explanation.conflict):
            late = "no plan with it was found" + " in time" * (result.explanation is None)
            return {edit.text: late for edit in self._suspects(result) or self.wished}
        conflict, own = result.explanation.conflict, {claim.text for claim in self.task.claims}
        named = {clause.message for clause in conflict if clause.rule == CLAIM} - own
        blamed = [edit for edit in self.wished if named & {edit.text, edit.words}]
        if named and not result.explanation.minimal:
            blamed = self._suspects(result) or blamed
        if len(self.lost) < MOST_SINGLE_LOSSES:
            blamed = blamed[-1:]
        words = {edit.text: edit.words for edit in self.edits}
        losses = {}
        for edit in blamed:
            others = [each.message for each in conflict_lines(conflict) if each.message not in (edit.text, edit.words)]
            reasons = [words.get(each, each).rstrip(".") for each in others]
            more = [f"and {len(reasons) - MOST_REASONS} more"] * (len(reasons) > MOST_REASONS)
            against = "; ".join(reasons[:MOST_REASONS] + more)
            losses[edit.text] = f"it conflicts with: {against}" if against else "no plan can hold it"
        return losses

    def _suspects(self, result: Result) -> list[Claim]:
        """The edits that the best attempt gave up, or else those that have a part in what it breaks."""
        rows = set(result.plan)
        broken = {row for each in result.violations if each.hard for row in each.rows}
        unmet = [edit for edit in self.wished if not edit.is_met_by(rows)]
        return unmet or [edit for edit in self.wished if any(each.select(broken) for each in edit.required)]

    def _outcomes(self, result: Result) -> list[HandEdit]:
        rows, outcomes = set(result.plan), []
        for edit in self.edits if result.valid else ():
            kept = bool(edit.required or edit.forbidden) and edit.is_met_by(rows)
            words = edit.words.removeprefix("Your edit: ")
            outcomes.append(HandEdit(edit.text, words, kept, "" if kept else self.lost[edit.text]))
        return outcomes


def _edited_rows(task: Task, now: Plan, written: Plan) -> list[tuple[str, Row]]:
    """Rows that were typed in are required. Work that was taken away, with nothing in its place, is forbidden."""
    typed, gone = now.without(written), written.without(now)
    keys = [now.columns.index(name) for name in task.problem.key_columns] or range(len(now.columns))
    replaced, present = {tuple(row[at] for at in keys) for row in typed}, set(now)
    gone = [row for row in gone if tuple(row[at] for at in keys) not in replaced and row not in present]
    views = task.problem.views(written) if gone else ()
    cells = (cell for view in views if view.section == views[0].section for cell in cells_of(view))
    days_off = {row for cell in cells if cell.tone == QUIET for row in cell.rows}
    gone = [row for row in gone if row not in days_off]
    return [*(("require", row) for row in dict.fromkeys(typed)), *(("forbid", row) for row in dict.fromkeys(gone))]
