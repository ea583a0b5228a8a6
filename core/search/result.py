"""The outcome of a run, check, repair or explanation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import attrs

from planloom.core.plans.plan import Plan, Row
from planloom.core.rules.metrics import CHANGES
from planloom.core.rules.rule import Clause, Violation
from planloom.core.rules.task import Task

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1

Status: TypeAlias = Literal["optimal", "feasible", "violated", "unknown", "infeasible"]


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


@attrs.frozen(eq=False)
class Result:
    """A checked plan. A bound on an objective holds among plans that are best, or on target, in those before it."""

    task: Task = attrs.field(repr=False)
    status: Status
    plan: Plan = attrs.field(repr=False)
    metrics: Mapping[str, float]
    violations: Sequence[Violation] = attrs.field(repr=False)
    backend: str = ""
    seed: int = 0
    seconds: float = 0.0
    bounds: Mapping[str, float] = attrs.Factory(dict)
    explanation: Explanation | None = None
    progress: Sequence[Step] = attrs.field(default=(), repr=False)
    interrupted: bool = False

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
        return list(self.task.problem.remarks(self.task, self.plan)) if self.plan.rows else []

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
            "violations": [
                {
                    "rule": each.rule,
                    "hard": each.hard,
                    "amount": each.amount,
                    "cost": each.cost,
                    "message": each.message,
                }
                for each in self.violations
            ],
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
        return content
