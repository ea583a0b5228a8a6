"""Taking inputs and plans into the store, from the command line or from an upload."""

import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path

import attrs

from planloom.core import Domain, InputError, PlanloomError, Repair, default_registry, load, noticing, read_bytes
from planloom.plugins.desk.moves import add_by_hand
from planloom.plugins.desk.store import Store, make_key
from planloom.plugins.desk.tables import faults_of
from planloom.plugins.desk.tasks import Bench
from planloom.plugins.desk.work import Objection, Setup, Version, Work
from planloom.plugins.report.language import _, built_in

TABLE_SUFFIXES = (".csv", ".tsv", ".toml")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


def plain_name(given: str) -> str:
    """An uploaded file's name, which tells its table and format, with nothing left that could act as a path."""
    name = re.sub(r"[^\w .()-]", "_", re.split(r"[/\\]", given)[-1])[-60:].strip(" .")
    return name or "upload"


def guess_domain(path: Path) -> str:
    """The only domain that can read the input."""
    names = [domain.name for domain in default_registry().all("domain")]
    readers = []
    for name in names:
        try:
            with noticing(quiet=True):
                readers.append(load(name, path).domain)
        except PlanloomError:
            continue
    if len(readers) != 1:
        raise InputError(
            f"{path}: say what kind of input this is, with --domain and one of {', '.join(readers or names)}"
        )
    return readers[0]


def open_path(store: Store, name: str, path: Path | None, example: str = "") -> str:
    """Resume the work on an input or on one of the domain's examples, taking in any changes to its files, or else
    begin it."""
    domain = default_registry().domain(name)
    if example and example not in domain.examples:
        raise InputError(_("There is no such example."))
    source = path or domain.examples.get(example, domain.example)
    load(name, source)  # so that a fault is reported with the original's path, not the copy's
    source = source.resolve()
    files = {file.name: read_bytes(file) for file in (_tables(domain, source) if source.is_dir() else [source])}
    key = make_key(f"{name}:{source if path else example}")
    if not store.has(key):
        title = source.name if path else _("Made-up example") + f" ({built_in(example)})" * bool(example)
        return _begin(store, key, name, title, files, source.is_dir())
    copy = store.add_input(key, files, source.is_dir())
    with store.editing(key) as work:
        if copy != work.opened:
            _change_input(store, work, copy)
            work.opened = copy
    return key


def open_upload(store: Store, name: str, files: Mapping[str, bytes], *, mend: bool = False) -> str:
    """With `mend`, tables that have faults are taken too, to be put right on the page."""
    default_registry().domain(name)
    first, *others = files
    title = _("Uploaded tables") if others else first
    return _begin(store, make_key(), name, title, files, _are_tables(files), mend=mend)


def replace_input(store: Store, work: Work, files: Mapping[str, bytes], *, mend: bool = False) -> None:
    """Go on with a newer input. Tables that are not among the files stay as they were."""
    present = store.home(work.key) / work.input
    if (is_folder := _are_tables(files)) and present.is_dir():
        replaced = {Path(name).stem.casefold() for name in files}
        kept = {file.name: file.read_bytes() for file in present.iterdir() if file.stem.casefold() not in replaced}
        files = {**kept, **files}
    source = store.add_input(work.key, files, is_folder)
    if mend:
        _require_mendable(Bench.of(store, work), source)
        take_edit(store, work, source, "Loaded a newer input")
    else:
        _change_input(store, work, source)


def take_edit(store: Store, work: Work, source: str, label: str) -> None:
    """An input without faults makes a new version, which has the plan of the one before."""
    if source == work.input:
        return
    if faults_of(Bench.of(store, work), source):
        work.mending.append(source)
        return
    if work.is_unread:
        work.version.setup = work.version.draft = Setup(source)
    elif source != work.version.draft.input:
        waiting = work.version.new_claims
        work.add(label, work.version.outcome, "")
        _change_input(store, work, source)
        older = tuple(claim for claim in work.version.draft.claims if claim not in waiting)
        work.version.setup = attrs.evolve(work.version.draft, claims=older)
    work.mending.clear()


def add_plan(store: Store, work: Work, files: Mapping[str, bytes]) -> None:
    """Make a new version of a plan from a file, whose cells that were edited by hand are held like dropped ones."""
    (name, content), *others = files.items()
    if others:
        raise InputError(_("Choose one file: plan.csv or plan.xlsx."))
    task = Bench.of(store, work).task(work.version.draft)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / name).write_bytes(content)
        try:
            given = Repair.of(attrs.evolve(task, claims=()), path)
        except InputError as error:
            raise InputError(*(fault.replace(folder + os.sep, "") for fault in error.faults)) from None
    edits = [Objection(built_in(edit.words), (edit.text,)) for edit in given.wished]
    add_by_hand(store, work, f"Loaded {name}", given.task.baseline or task.problem.plan(()), edits, is_repair=False)
    unread = [each.message for each in given.task.reading.warnings if each not in task.reading.warnings]
    work.version.notice = " ".join(unread).replace(folder + os.sep, "")


def _tables(domain: Domain, folder: Path) -> list[Path]:
    """The files of an input folder that could be tables. Those that are not read are named on the page."""
    names = ["rules", *(sheet.name for sheet in domain.sheets)]
    files = [file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~"))]
    named = [file for file in files if any(name in file.stem.casefold() for name in names)]
    tables = [file for file in files if file in named or file.suffix.lower() in TABLE_SUFFIXES + WORKBOOK_SUFFIXES]
    return tables if tables and domain.sheets else files


def _are_tables(files: Mapping[str, bytes]) -> bool:
    return len(files) > 1 or all(name.lower().endswith(TABLE_SUFFIXES) for name in files)


def _begin(
    store: Store, key: str, domain: str, title: str, files: Mapping[str, bytes], is_folder: bool, *, mend: bool = False
) -> str:
    setup = Setup(store.add_input(key, files, is_folder))
    work = Work(key, domain, title, setup.input, [Version("Opened the input", setup, setup)])
    bench = Bench.of(store, work)
    try:
        if mend and bench.loaded(setup.input).task is None:
            _require_mendable(bench, setup.input)
            work.mending.append(setup.input)
        else:
            bench.task(setup)
    except PlanloomError:
        store.delete(key)
        raise
    store.write(work)
    return key


def _require_mendable(bench: Bench, source: str) -> None:
    """The page can mend faults that have a place in some table."""
    loaded = bench.loaded(source)
    if loaded.task is None and not any(fault.table for fault in faults_of(bench, source)):
        raise InputError(*loaded.faults)


def _change_input(store: Store, work: Work, source: str) -> None:
    bench, version = Bench.of(store, work), work.version
    rules = bench.given(source).rule_weights

    def still_fits(claim: Objection) -> bool:
        try:
            bench.task(Setup(source, claims=(claim,)), version.outcome)
        except InputError:
            return False
        return True

    lost = [claim for claim in version.draft.claims if not still_fits(claim)]
    version.revise(
        input=source,
        weights=tuple((name, weight) for name, weight in version.draft.weights if name in rules),
        claims=tuple(claim for claim in version.draft.claims if claim not in lost),
    )
    work.mending.clear()
    version.notice = _("The input has changed.")
    if lost:
        words = "; ".join(each.words for each in lost)
        version.notice += " " + _("These claims no longer fit it, and were withdrawn: {claims}", claims=words)
