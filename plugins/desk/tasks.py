"""From saved work to tasks and results. Inputs and plans never change once saved, so these can be cached."""

import functools
import os
from pathlib import Path

import attrs

from planloom.core import CHANGES, Claim, InputError, Plan, Result, Task, check, load
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.work import Objection, Setup, Work
from planloom.plugins.report.drawing import Drawing
from planloom.plugins.report.findings import Findings


@attrs.frozen
class Bench:
    """One work in its store. Plans are named by their outcome files, and "" is no plan."""

    store: Store
    key: str
    domain: str
    title: str

    @classmethod
    def of(cls, store: Store, work: Work) -> "Bench":
        return cls(store, work.key, work.domain, work.title)

    def plan(self, outcome: str) -> Plan | None:
        return self.store.outcome(self.key, outcome).plan if outcome else None

    def given(self, source: str, repairing: str = "") -> Task:
        """The task as the input states it."""
        return _given(self, source, repairing)

    def claim(self, source: str, objection: Objection, repairing: str = "") -> Claim:
        return _claim(self, source, objection, repairing)

    def task(self, setup: Setup, repairing: str = "") -> Task:
        task = self.given(setup.input, repairing).with_weights(dict(setup.weights))
        if setup.objectives:
            # Some objectives, such as the number of changes, exist only in a repair.
            known = task.known_objectives
            chosen = [(known[name], target) for name, target in setup.objectives if name in known]
            if chosen[:1] == [(known.get(CHANGES), None)]:
                del chosen[0]  # it leads of itself, even before the penalty of a softened rule
            task = task.with_objectives(str(attrs.evolve(each, target=target)) for each, target in chosen)
        return attrs.evolve(task, claims=tuple(self.claim(setup.input, each, repairing) for each in setup.claims))


@functools.lru_cache(maxsize=4)
def _loaded(domain: str, path: Path, title: str) -> Task:
    try:
        return attrs.evolve(load(domain, path), origin=title)
    except InputError as error:
        copy = path if path.is_dir() else path.parent
        faults = (fault.replace(f"{copy}{os.sep}", "").replace(str(copy), title) for fault in error.faults)
        raise InputError(*faults) from None


@functools.lru_cache(maxsize=8)
def _given(bench: Bench, source: str, repairing: str) -> Task:
    task = _loaded(bench.domain, bench.store.home(bench.key) / source, bench.title)
    return task if (old := bench.plan(repairing)) is None else task.repairing(old)


@functools.lru_cache(maxsize=512)
def _claim(bench: Bench, source: str, objection: Objection, repairing: str) -> Claim:
    """One claim for the whole objection, so that a conflict names it once and in the planner's words."""
    parts = bench.given(source, repairing).with_claims(objection.texts, bench.plan(objection.about)).claims
    return Claim(
        objection.words,
        tuple(pattern for part in parts for pattern in part.required),
        tuple(pattern for part in parts for pattern in part.forbidden),
        next((part.limit for part in parts if part.limit), None),
        tuple(text for part in parts for text in part.standing),
    )


@attrs.frozen(eq=False)
class Shown:
    """The current plan under the rules now in force. `stamp` changes whenever its cells may have."""

    stamp: str
    result: Result
    drawing: Drawing
    findings: Findings


def shown(store: Store, work: Work) -> Shown | None:
    version = work.version
    if not version.outcome or version.parent is None:
        return None
    # New claims are not held against the plan: they are what the next repair is for.
    older = tuple(claim for claim in version.draft.claims if claim in version.setup.claims)
    setup = attrs.evolve(version.draft, claims=older)
    before = work.versions[version.parent].outcome
    return _shown(Bench.of(store, work), version.outcome, before, version.is_repair, setup, setup == version.setup)


@functools.lru_cache(maxsize=3)
def _shown(bench: Bench, name: str, before: str, is_repair: bool, setup: Setup, proofs_hold: bool) -> Shown:
    outcome = bench.store.outcome(bench.key, name)
    result = check(bench.task(setup, before if is_repair else ""), outcome.plan)
    reported = attrs.asdict(outcome, recurse=False)
    if not (proofs_hold and result.valid):
        reported |= {"status": result.status, "bounds": {}}
    result = attrs.evolve(result, **reported)
    drawing = Drawing(result)
    stamp = f"{name}:{hash((setup.input, setup.weights, setup.claims))}"
    return Shown(stamp, result, drawing, Findings(result, drawing, bench.plan(before)))


def summary(result: Result) -> str:
    """A few words for the list of versions."""
    if not result.valid:
        return f"hard violations {sum(violation.hard for violation in result.violations)}"
    return ", ".join(f"{each.name} {result.metrics[each.name]}" for each in result.task.objectives[:2])
