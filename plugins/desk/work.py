"""A planner's work on one input, and its saved form. Every later release must open what this one writes."""

from __future__ import annotations

import datetime
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import attrs

from planloom.core import Clause, Explanation, Plan, Result, Step

FORMAT_VERSION = 2


def now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


@attrs.frozen
class Objection:
    """Claims that are made and withdrawn as one. `keep`, `swap` and acts refer to the plan in the outcome `about`.

    One that is `by_hand` holds a dropped cell in place, until another drop moves that cell.
    """

    words: str
    texts: tuple[str, ...]
    about: str = ""
    by_hand: bool = False

    @property
    def verb(self) -> str:
        return "".join("".join(self.texts[:1]).casefold().split()[:1])

    def told_apart(self, others: Collection[Objection]) -> Objection:
        """Claims are known by their words, which different choices of many cells can share."""
        if any(each.words == self.words for each in others):
            return attrs.evolve(self, words=f"{self.words} (again)").told_apart(others)
        return self


@attrs.frozen
class Setup:
    """What a search is asked. `input` is a path within the work's folder.

    `objectives` pairs names with targets, and is empty for the input's own. `weights` holds only the changed ones.
    """

    input: str
    objectives: tuple[tuple[str, float | None], ...] = ()
    weights: tuple[tuple[str, int | None], ...] = ()
    claims: tuple[Objection, ...] = ()

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> Setup:
        return cls(
            saved["input"],
            tuple((name, target) for name, target in saved["objectives"]),
            tuple((name, weight) for name, weight in saved["weights"]),
            tuple(Objection(**{**claim, "texts": tuple(claim["texts"])}) for claim in saved["claims"]),
        )


@attrs.define
class Version:
    """A plan as `setup` gave it, and the `draft` that the planner has made of that setup since.

    `outcome` names the file with the plan; the first version has none. `conflict` and `notice` tell why the last
    search from here gave no new version. One of several repairs has the numbers of them all in `choices`, and the
    people whom it touches in `affected`.
    """

    label: str
    setup: Setup
    draft: Setup
    outcome: str = ""
    parent: int | None = None
    is_repair: bool = False
    summary: str = ""
    made: str = attrs.Factory(now)
    conflict: Explanation | None = None
    notice: str = ""
    choices: Sequence[int] = attrs.Factory(list)
    affected: Sequence[str] = attrs.Factory(list)

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> Version:
        setups = {name: Setup.from_saved(saved[name]) for name in ("setup", "draft")}
        conflict = saved["conflict"] and _explanation(saved["conflict"])
        return cls(**{**saved, **setups, "conflict": conflict})

    @property
    def new_claims(self) -> list[Objection]:
        return [claim for claim in self.draft.claims if claim not in self.setup.claims]

    def revise(self, **changes: Any) -> None:
        self.draft, self.conflict, self.notice = attrs.evolve(self.draft, **changes), None, ""

    def withdraw(self, words: str) -> None:
        self.revise(claims=tuple(claim for claim in self.draft.claims if claim.words != words))


@attrs.define
class Work:
    """`opened` is the copy of the input as it was when last opened. `seconds` is the time limit of a search.

    `mending` lists edited inputs that have faults, and so are not in force. `published` lists versions, the last
    marked last.
    """

    key: str
    domain: str
    title: str
    opened: str
    versions: list[Version]
    current: int = 0
    seconds: float = 10
    saved: str = attrs.Factory(now)
    mending: list[str] = attrs.Factory(list)
    published: list[int] = attrs.Factory(list)

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> Work:
        work = cls(**{**saved, "versions": [Version.from_saved(each) for each in saved["versions"]]})
        if not 0 <= work.current < len(work.versions):
            raise ValueError(work.current)
        return work

    @property
    def version(self) -> Version:
        return self.versions[self.current]

    @property
    def input(self) -> str:
        """The input that the planner is editing."""
        return self.mending[-1] if self.mending else self.version.draft.input

    @property
    def is_unread(self) -> bool:
        """Whether the input has had faults ever since it was uploaded."""
        return self.mending[:1] == [self.version.draft.input]

    @property
    def following(self) -> int | None:
        """The latest version that was made from the current one."""
        latest = max((at for at, each in enumerate(self.versions) if each.parent == self.current), default=None)
        return latest and min(self.versions[latest].choices, default=latest)

    def add(self, label: str, outcome: str, summary: str, *, is_repair: bool = False) -> None:
        """New claims move on to the new version, so that stepping back undoes them too."""
        parent = self.version
        self.versions.append(Version(label, parent.draft, parent.draft, outcome, self.current, is_repair, summary))
        parent.revise(claims=tuple(claim for claim in parent.draft.claims if claim not in parent.new_claims))
        self.current = len(self.versions) - 1

    def add_choices(self, outcomes: Sequence[tuple[str, str]], affected: Iterable[Iterable[str]]) -> None:
        """Each outcome comes with its summary. The first is the current version's, and the others become its twins."""
        first, choices = self.version, list(range(self.current, self.current + len(outcomes)))
        self.versions[self.current :] = [
            attrs.evolve(first, outcome=outcome, summary=summary, choices=choices, affected=list(people))
            for (outcome, summary), people in zip(outcomes, affected, strict=True)
        ]

    def undo(self) -> None:
        if self.mending:
            del self.mending[max(len(self.mending) - 1, self.is_unread) :]
        elif claims := self.version.new_claims:
            self.version.withdraw(claims[-1].words)
        else:
            self.current = self.version.parent or 0


@attrs.frozen
class Outcome:
    """A plan and what its search reported. Metrics and violations are not saved: the plan is checked again."""

    plan: Plan
    status: str
    backend: str
    seed: int
    seconds: float
    bounds: Mapping[str, float]
    progress: tuple[Step, ...]
    interrupted: bool

    @classmethod
    def of(cls, result: Result) -> Outcome:
        return cls(**{field.name: getattr(result, field.name) for field in attrs.fields(cls)})

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> Outcome:
        plan = Plan(tuple(saved["plan"]["columns"]), tuple(map(tuple, saved["plan"]["rows"])))
        return cls(**{**saved, "plan": plan, "progress": tuple(Step(**step) for step in saved["progress"])})


def _explanation(saved: Mapping[str, Any]) -> Explanation:
    conflict, relaxation = (tuple(Clause(**each) for each in saved[name]) for name in ("conflict", "relaxation"))
    return Explanation(conflict, saved["minimal"], relaxation, saved["smallest"])
