"""From files to a task or a plan, and from a result to files."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from planloom.core.errors import InputError, PlanloomError
from planloom.core.planning.arguments import texts_of
from planloom.core.plans.plan import Plan
from planloom.core.registry.registry import Registry, default_registry
from planloom.core.rules.domain import Domain
from planloom.core.rules.task import Problem, Task
from planloom.core.search.result import FORMAT_VERSION, Result
from planloom.core.tables.decoding import read_text
from planloom.core.tables.frames import frame_cells, snapshot
from planloom.core.tables.kinds import WORD, YES_NO, integer, list_of
from planloom.core.tables.mapping import MAPPING_SETTINGS, check_mapping, with_headings
from planloom.core.tables.notices import noticing
from planloom.core.tables.opening import open_source
from planloom.core.tables.own_grids.shape import GridShape
from planloom.core.tables.plan_files import PlanLayout, read_plan_cells, read_plan_file, read_plan_folder
from planloom.core.tables.plans import plan_sheet
from planloom.core.tables.schema import Setting
from planloom.core.tables.settings import mapping_entries, resolve_settings
from planloom.core.tables.source import Source
from planloom.core.tables.workbooks import WORKBOOK_SUFFIXES

COMMON_SETTINGS = (
    Setting("objectives", list_of(WORD), note="Metrics to improve, most important first, as NAME or NAME<=TARGET"),
    Setting("off", list_of(WORD), note="Rules to turn off"),
    Setting("hard", list_of(WORD), note="Soft rules to make hard"),
    Setting("soft.*", integer(0, 10**6), note="soft.RULE = WEIGHT makes a rule soft, or changes its weight"),
    *MAPPING_SETTINGS,
    Setting("strict", YES_NO, "no", "Refuse an input that gives warnings"),
)


def declared_settings(domain: Domain, registry: Registry) -> list[Setting]:
    """Every key that rules.toml may hold for the domain."""
    owners = [domain, *registry.all("rule", domain.name), *registry.all("backend", domain.name)]
    return [*(setting for owner in owners for setting in owner.settings), *COMMON_SETTINGS]


def load(
    domain: str,
    source: str | Path | Mapping[str, Any] | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    objectives: str | Sequence[str] | None = None,
    registry: Registry | None = None,
) -> Task:
    """Read an input: a path, DataFrames by table name, or None for the domain's example.

    `settings` overrides keys of rules.toml, written as they are there.
    """
    registry = registry or default_registry()
    reader = registry.domain(domain)
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings {settings!r:.60}: give a dictionary, such as {{'min_rest': '10:00'}}")
    # Later stages read the input again, by when the caller may have edited it.
    source, overrides = snapshot(source) if isinstance(source, Mapping) else source, snapshot(settings or {})
    with noticing() as reading:
        opened = open_source(reader.example if source is None else source)
        problem = _read_problem(reader, opened, overrides, registry)
    values = problem.settings
    if values["strict"]:
        reading.raise_warnings()

    added_rules = [rule for rule in registry.all("rule", domain) if rule.applies_to(problem)]
    rules = _joined("rule", problem.rules(), added_rules)
    if faults := [f"{opened.origin}, rules or --set: {fault}" for rule in rules for fault in rule.validate(problem)]:
        raise InputError(*faults)
    metrics = _joined("metric", problem.metrics(), registry.all("metric", domain))
    origin = "the made-up example" if source is None else opened.origin
    task = Task(domain, problem, rules, metrics, origin=origin, source=source, overrides=overrides, reading=reading)
    weights = {key.removeprefix("soft."): n for key, n in values.items() if key.startswith("soft.") and n is not None}
    try:
        task = task.with_weights(weights | dict.fromkeys(values["hard"] or ())).without_rules(values["off"] or ())
    except InputError as error:
        raise InputError(f"{opened.origin}, rules or --set (keys soft, hard and off): {error}") from None
    return task.with_objectives(
        texts_of(objectives, "objectives") or values["objectives"] or problem.default_objectives()
    )


def _read_problem(domain: Domain, source: Source, overrides: Mapping[str, Any], registry: Registry) -> Problem:
    source.expect(domain.sheets)
    entries = [*source.entries(), *mapping_entries(overrides, "--set")]
    settings = resolve_settings(declared := declared_settings(domain, registry), entries)
    source.expect(settings=settings)
    for setting in (each for each in declared if each.kind.is_list and settings.get(each.name)):
        text = setting.kind.show(settings[setting.name])
        if (respelt := source.respelt(setting, text)) != text:
            settings[setting.name] = setting.kind.parse(respelt)
    if domain.sheets:
        check_mapping(source.origin, settings, domain.sheets)
    try:
        problem = domain.read(source, settings)
    except InputError:
        # A sheet under another name is the likely cause of a missing table or an unknown name.
        source.report_unused(complete=False)
        raise
    source.report_unused()
    problem.settings = settings
    return problem


def _joined(kind: str, own: Iterable[Any], added: Sequence[Any]) -> tuple[Any, ...]:
    own = tuple(own)
    for each in added:
        if any(each.name == other.name for other in own):
            raise PlanloomError(
                f"The {kind} '{each.name}' from {type(each).__module__} has the name of one of the domain's own; "
                "rename it, or uninstall that plugin."
            )
    return (*own, *added)


def read_plan(task: Task, given: str | Path | Plan | Result | Any) -> Plan:
    """A plan from a file, an output folder, a DataFrame or a result."""
    return read_given(task, given).plan


class Given(NamedTuple):
    """`task` knows what reading the plan gave notice of. `written` is the plan before any edits by hand."""

    task: Task
    plan: Plan
    written: Plan


def read_given(task: Task, given: Any) -> Given:
    if isinstance(given, Result | Plan):
        plan, wanted = given.plan if isinstance(given, Result) else given, task.problem.plan(()).columns
        if tuple(plan.columns) != wanted:
            raise InputError(
                f"the plan has the columns {', '.join(plan.columns)}, and this task's plans have {', '.join(wanted)}; "
                "give a plan for this task"
            )
        return Given(task, plan, plan)
    with noticing() as reading:
        plan, written = _read_plans(task.problem, given)
    if task.settings.get("strict"):
        reading.raise_warnings()
    return Given(attrs.evolve(task, reading=task.reading.joined(reading)) if reading.notices else task, plan, written)


def _read_plans(problem: Problem, given: Any) -> tuple[Plan, Plan]:
    layout = PlanLayout(
        with_headings(plan_sheet(problem.plan_columns, problem.known_values), problem.settings),
        lambda: GridShape.of(problem.views(problem.plan(())), problem.known_values, problem.settings),
    )
    if not isinstance(given, str | os.PathLike):
        versions = read_plan_cells(frame_cells(given, "the plan", layout.sheet, labelled=True), layout)
    elif (path := Path(given)).is_dir():
        versions = read_plan_folder(path, layout)
    elif path.suffix.lower() not in WORKBOOK_SUFFIXES and (foreign := problem.read_foreign_plan(path)) is not None:
        return foreign, foreign
    else:
        versions = read_plan_file(path, layout)
    return problem.plan(versions.now), problem.plan(versions.written)


def read_claims(path: str | Path) -> list[str]:
    """Claims from a text file, one on each line, or those saved in a result.json or its folder."""
    path = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    text = read_text(path)
    if not text.lstrip().startswith("{"):
        return [line for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]
    try:
        saved = json.loads(text)
        if saved["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path}: was written by a later Planloom; upgrade to read it")
        return [claim.strip() for claim in saved["standing_claims"]]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path}: is not a result.json; give one, or a text file with a claim on each line") from None
