"""The outcome of a run, check, repair or explanation."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import attrs

from planloom.core.plans.plan import Plan, Row
from planloom.core.rules.metrics import CHANGES
from planloom.core.rules.rule import Clause, Violation
from planloom.core.rules.task import Task
from planloom.core.search.display import table_html, view_frame, views_html
from planloom.core.search.wording import conflict_lines

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1

Status: TypeAlias = Literal["optimal", "feasible", "violated", "unknown", "infeasible"]

_VERDICTS = {
    "optimal": "Every hard rule holds, and no better plan exists.",
    "feasible": "Every hard rule holds.",
    "violated": "The plan breaks hard rules.",
    "unknown": "No plan was found in time.",
    "infeasible": "No plan exists.",
}
_VIOLATION_FIELDS = ("rule", "hard", "amount", "cost", "message")


@attrs.frozen
class Step:
    """An improvement during the search. `broken` counts its hard violations."""

    seconds: float
    backend: str
    broken: int
    metrics: Mapping[str, float]


@attrs.frozen
class Explanation:
    """Why no plan exists. `conflict` cannot all hold, and if `minimal`, any fewer can. `relaxation` is what
    the nearest plan breaks, and if `smallest`, no plan breaks less."""

    conflict: Sequence[Clause]
    minimal: bool
    relaxation: Sequence[Clause] = ()
    smallest: bool = False


@attrs.frozen
class RuleTotal:
    """All the violations of one rule that are hard, or all that are soft."""

    rule: str
    hard: bool
    count: int
    amount: int
    cost: int


@attrs.frozen
class HandEdit:
    """An edit of the repaired plan's workbook, as a `claim` and in `words`. `reason` says why it was not `kept`."""

    claim: str
    words: str
    kept: bool
    reason: str = ""


@attrs.frozen(eq=False, repr=False)
class Result:
    """A checked plan. A bound on an objective holds among plans that are best, or on target, in those before it."""

    task: Task
    status: Status
    plan: Plan
    metrics: Mapping[str, float]
    violations: Sequence[Violation]
    backend: str = ""
    seed: int = 0
    seconds: float = 0.0
    bounds: Mapping[str, float] = attrs.Factory(dict)
    explanation: Explanation | None = None
    progress: Sequence[Step] = ()
    interrupted: bool = False
    edits: Sequence[HandEdit] = ()

    def __repr__(self) -> str:
        figures = [f"{name}={value}" for name, value in list(self.metrics.items())[:4]]
        parts = [*figures, *["…"] * (len(self.metrics) > 4), f"{len(self.violations)} violations"]
        return f"<Result of {self.task.domain}: {self.status}, {len(self.plan)} rows, {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        broken = {row for each in self.violations if each.hard for row in each.rows}
        conflict = conflict_lines(self.explanation.conflict) if self.explanation else []
        totals = [(each.rule, "hard" if each.hard else each.cost, each.count) for each in self.totals]
        parts = [
            f"<p><b>{escape(self.task.domain)}</b>: {self.verdict}</p>",
            *(f"<p>Warning: {escape(each.message)}</p>" for each in self.task.reading.warnings),
            table_html("These cannot all hold", ("Rule", "What it asks"), list(map(attrs.astuple, conflict))),
            table_html("Metrics", list(self.metrics), [self.metrics.values()] if self.metrics else []),
            table_html("Broken rules", ("Rule", "Cost", "Times"), totals),
            views_html(self.task.problem.views(self.plan), broken) if self.plan.rows else "",
            *(f"<p>{escape(remark)}</p>" for remark in self.remarks),
        ]
        return f"<div>{''.join(parts)}</div>"

    @property
    def verdict(self) -> str:
        """The status in a sentence. The best repair may well cost more than the best plan."""
        if self.valid and self.changes_proven:
            return "Every hard rule holds, and no plan has fewer changes."
        return _VERDICTS["feasible" if self.valid and self.changes is not None else self.status]

    @property
    def totals(self) -> list[RuleTotal]:
        """Hard rules first, and then by cost."""
        found = defaultdict(list)
        for each in self.violations:
            found[each.rule, each.hard].append(each)
        totals = (
            RuleTotal(*key, len(own), sum(each.amount for each in own), round(sum(each.cost for each in own), 6))
            for key, own in found.items()
        )
        return sorted(totals, key=lambda each: (not each.hard, -each.cost, -each.count))

    @property
    def valid(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def changes(self) -> int | None:
        """After a repair, the number of rows of the old plan that this one lacks."""
        return None if self.task.baseline is None else int(self.metrics[CHANGES])

    @property
    def changes_proven(self) -> bool:
        return self.valid and self.changes is not None and self.bounds.get(CHANGES) == self.changes

    @property
    def gaps(self) -> dict[str, float]:
        """For each metric with a bound, how far the plan is from it, as a share of the larger of the two."""
        spans = {name: (self.metrics[name], bound) for name, bound in self.bounds.items() if self.valid}
        return {name: round(abs(a - b) / (max(abs(a), abs(b)) or 1), 4) for name, (a, b) in spans.items()}

    @property
    def remarks(self) -> list[str]:
        lost = [f"Your edit ({each.words}) could not stay: {each.reason}." for each in self.edits if not each.kept]
        kept = [f"Edits made by hand: {len(self.edits) - len(lost)} of {len(self.edits)} kept."] if self.edits else []
        return [*kept, *lost, *(self.task.problem.remarks(self.task, self.plan) if self.plan.rows else ())]

    def changed_rows(self) -> list[tuple[Row | None, Row | None]]:
        """(before, after) for each difference from the repaired plan, paired by the key columns."""
        if self.task.baseline is None:
            return []
        places = [self.plan.columns.index(name) for name in self.task.problem.key_columns]
        added = defaultdict(list)
        for row in self.plan.without(self.task.baseline):
            added[tuple(row[at] for at in places)].append(row)
        pairs: list[tuple[Row | None, Row | None]] = []
        for row in self.task.baseline.without(self.plan):
            partners = added[tuple(row[at] for at in places)]
            pairs.append((row, partners.pop(0) if partners else None))
        return pairs + [(None, row) for rows in added.values() for row in rows]

    def to_frame(self) -> pd.DataFrame:
        return self.plan.to_frame()

    def grid_frames(self) -> dict[str, pd.DataFrame]:
        """The domain's views by title, the main one first."""
        frames, seen = {}, Counter[str]()
        for view in self.task.problem.views(self.plan):
            seen[view.title] += 1
            frames[view.title + f" ({seen[view.title]})" * (seen[view.title] > 1)] = view_frame(view)
        return frames

    def violations_frame(self) -> pd.DataFrame:
        return _frame([attrgetter(*_VIOLATION_FIELDS)(each) for each in self.violations], _VIOLATION_FIELDS)

    def progress_frame(self) -> pd.DataFrame:
        """A row for each improvement, with a column for each metric."""
        rows = [(s.seconds, s.backend, s.broken, *map(s.metrics.get, self.metrics)) for s in self.progress]
        return _frame(rows, ("seconds", "backend", "broken", *self.metrics))

    def changes_frame(self) -> pd.DataFrame:
        """After a repair: the key columns, then each other column before and after."""
        columns = self.plan.columns
        keys = [at for at, name in enumerate(columns) if name in self.task.problem.key_columns]
        rest = [at for at in range(len(columns)) if at not in keys]
        rows = [
            (*((old or new or ())[at] for at in keys), *(row[at] if row else None for at in rest for row in (old, new)))
            for old, new in self.changed_rows()
        ]
        sides = (f"{columns[at]}_{side}" for at in rest for side in ("before", "after"))
        return _frame(rows, (*(columns[at] for at in keys), *sides))

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        content: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "domain": self.task.domain,
            "status": self.status,
            "backend": self.backend,
            "seed": self.seed,
            "seconds": round(self.seconds, 4),
            "interrupted": self.interrupted,
            "objectives": list(map(str, self.task.objectives)),
            "metrics": dict(self.metrics),
            "bounds": dict(self.bounds),
            "gaps": self.gaps,
            "violations": [{name: getattr(each, name) for name in _VIOLATION_FIELDS} for each in self.violations],
            "totals": [attrs.asdict(each) for each in self.totals],
            "remarks": self.remarks,
            "claims": [claim.text for claim in self.task.claims],
            "standing_claims": [text for claim in self.task.claims for text in claim.standing],
            **self.task.reading.to_dict(),
            "progress": [attrs.asdict(step) for step in self.progress],
        }
        if details := self.task.problem.details(self.plan):
            content["details"] = dict(details)
        if self.explanation:
            content |= {
                "conflict": [attrs.asdict(clause) for clause in self.explanation.conflict],
                "conflict_minimal": self.explanation.minimal,
                "relaxation": [attrs.asdict(clause) for clause in self.explanation.relaxation],
                "relaxation_smallest": self.explanation.smallest,
            }
        if self.changes is not None:
            content |= {"changes": self.changes, "changes_proven": self.changes_proven}
        if self.edits:
            content["edits"] = [attrs.asdict(each) for each in self.edits]
        return content


def _frame(rows: Sequence[Sequence[Any]], columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(columns))
