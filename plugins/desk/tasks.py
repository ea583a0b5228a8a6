"""From saved work to tasks. Inputs and plans never change once saved, so these can be cached."""

import functools
import os
from collections.abc import Sequence
from pathlib import Path

import attrs

from planloom.core import CHANGES, Claim, Fault, InputError, Plan, Reading, Task, load, noticing, open_source
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.work import Objection, Setup, Work

# Holds the rules' values once they are edited, also beside an input that is a single file.
RULES_FILE = "rules.csv"


@attrs.frozen
class Loaded:
    """An input has a `task`, or else `faults`."""

    task: Task | None
    faults: Sequence[Fault]
    reading: Reading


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

    def loaded(self, source: str) -> Loaded:
        return _loaded(self.domain, self.store.home(self.key) / source, self.title)

    def given(self, source: str) -> Task:
        """The task as the input states it."""
        loaded = self.loaded(source)
        if loaded.task is None:
            raise InputError(*loaded.faults)
        return loaded.task

    def task(self, setup: Setup, repairing: str = "") -> Task:
        verbs = {act.name for act in self.given(setup.input).problem.acts()}
        acts = tuple(each for each in setup.claims if each.verb in verbs)
        task, performed = _after(self, setup.input, acts)
        if (old := self.plan(repairing)) is not None:
            task = task.repairing(old)
        task = task.with_weights(dict(setup.weights))
        if setup.objectives:
            # Some objectives, such as the number of changes, exist only in a repair.
            known = task.known_objectives
            chosen = [(known[name], target) for name, target in setup.objectives if name in known]
            if chosen[:1] == [(known.get(CHANGES), None)]:
                del chosen[0]  # it leads of itself, even before the penalty of a softened rule
            task = task.with_objectives(str(attrs.evolve(each, target=target)) for each, target in chosen)
        claims = tuple(performed.get(each) or _claim(self, setup.input, each, repairing) for each in setup.claims)
        task = attrs.evolve(task, claims=claims)
        # This adds the claim that keeps the past.
        return task.with_claims([], self.plan(repairing or acts[-1].about)) if acts else task


@functools.lru_cache(maxsize=6)
def _loaded(domain: str, path: Path, title: str) -> Loaded:
    copy = path if path.is_dir() else path.parent

    def as_uploaded(message: str) -> str:
        return message.replace(f"{copy}{os.sep}", "").replace(str(copy), title)

    task, faults = None, []
    with noticing(quiet=True) as reading:
        try:
            beside = open_source(copy).entries() if path.is_file() and (copy / RULES_FILE).exists() else ()
            task = load(domain, path, settings={entry.key: entry.text for entry in beside})
        except InputError as error:
            placed = (each if isinstance(each, Fault) else Fault(each) for each in error.faults)
            faults = [Fault.at(as_uploaded(each), each.table, each.row, each.column) for each in placed]
    reading.notices = [attrs.evolve(each, message=as_uploaded(each.message)) for each in reading.notices]
    return Loaded(task and attrs.evolve(task, origin=title, reading=reading), faults, reading)


@functools.lru_cache(maxsize=8)
def _after(bench: Bench, source: str, acts: tuple[Objection, ...]) -> tuple[Task, dict[Objection, Claim]]:
    """The task as everyday acts leave it, since one may waive a rule, and the claim that each makes."""
    task, claims = bench.given(source), {}
    for act in acts:
        task = attrs.evolve(task, claims=()).with_claims(act.texts, bench.plan(act.about))
        claims[act] = attrs.evolve(task.claims[-1], text=act.words)
    return attrs.evolve(task, claims=()), claims


@functools.lru_cache(maxsize=512)
def _claim(bench: Bench, source: str, objection: Objection, repairing: str) -> Claim:
    """One claim for the whole objection, so that a conflict names it once and in the planner's words."""
    task, old = bench.given(source), bench.plan(repairing)
    task = task if old is None or objection.verb != "limit" else task.repairing(old)
    parts = task.with_claims(objection.texts, bench.plan(objection.about or repairing)).claims
    return Claim(
        objection.words,
        tuple(pattern for part in parts for pattern in part.required),
        tuple(pattern for part in parts for pattern in part.forbidden),
        next((part.limit for part in parts if part.limit), None),
        tuple(text for part in parts for text in part.standing),
    )
