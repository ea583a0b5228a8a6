"""Taking inputs and plans into the store, from the command line or from an upload."""

import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path

from planloom.core import Domain, InputError, PlanloomError, check, default_registry, load, read_bytes
from planloom.plugins.desk.store import Store, make_key
from planloom.plugins.desk.tasks import Bench, summary
from planloom.plugins.desk.work import Objection, Setup, Version, Work

EXAMPLE_TITLE = "Made-up example"
TABLE_SUFFIXES = (".csv", ".tsv", ".toml")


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
            readers.append(load(name, path).domain)
        except PlanloomError:
            continue
    if len(readers) != 1:
        raise InputError(
            f"{path}: say what kind of input this is, with --domain and one of {', '.join(readers or names)}"
        )
    return readers[0]


def open_path(store: Store, name: str, path: Path | None) -> str:
    """Resume the work on an input or on the domain's example, taking in any changes to its files, or else begin it."""
    domain = default_registry().domain(name)
    load(name, path)  # so that a fault is reported with the original's path, not the copy's
    source = (path or domain.example).resolve()
    files = {file.name: read_bytes(file) for file in (_tables(domain, source) if source.is_dir() else [source])}
    key = make_key(f"{name}:{source if path else ''}")
    if not store.has(key):
        return _begin(store, key, name, source.name if path else EXAMPLE_TITLE, files, source.is_dir())
    copy = store.add_input(key, files, source.is_dir())
    with store.editing(key) as work:
        if copy != work.opened:
            _change_input(store, work, copy)
            work.opened = copy
    return key


def open_upload(store: Store, name: str, files: Mapping[str, bytes]) -> str:
    default_registry().domain(name)
    first, *others = files
    title = "Uploaded tables" if others else first
    return _begin(store, make_key(), name, title, files, _are_tables(files))


def replace_input(store: Store, work: Work, files: Mapping[str, bytes]) -> None:
    """Go on with a newer input. Tables that are not among the files stay as they were."""
    present = store.home(work.key) / work.version.draft.input
    if (is_folder := _are_tables(files)) and present.is_dir():
        replaced = {Path(name).stem.casefold() for name in files}
        kept = {file.name: file.read_bytes() for file in present.iterdir() if file.stem.casefold() not in replaced}
        files = {**kept, **files}
    _change_input(store, work, store.add_input(work.key, files, is_folder))


def add_plan(store: Store, work: Work, files: Mapping[str, bytes]) -> None:
    """Make a new version of a plan from a file, such as one edited by hand."""
    (name, content), *others = files.items()
    if others:
        raise InputError("Choose one file: plan.csv or plan.xlsx.")
    task = Bench.of(store, work).task(work.version.draft)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / name).write_bytes(content)
        try:
            result = check(task, path)
        except InputError as error:
            raise InputError(*(fault.replace(folder + os.sep, "") for fault in error.faults)) from None
    work.add(f"Loaded {name}", store.add_outcome(work.key, result), summary(result))


def _tables(domain: Domain, folder: Path) -> list[Path]:
    """The files of an input folder, less those that have nothing to do with the domain's tables."""
    names = ["rules", *(sheet.name for sheet in domain.sheets)]
    files = [file for file in folder.iterdir() if file.is_file() and not file.name.startswith(".")]
    named = [file for file in files if any(name in file.stem.casefold() for name in names)]
    return named if named and domain.sheets else files


def _are_tables(files: Mapping[str, bytes]) -> bool:
    return len(files) > 1 or all(name.lower().endswith(TABLE_SUFFIXES) for name in files)


def _begin(store: Store, key: str, domain: str, title: str, files: Mapping[str, bytes], is_folder: bool) -> str:
    setup = Setup(store.add_input(key, files, is_folder))
    work = Work(key, domain, title, setup.input, [Version("Opened the input", setup, setup)])
    try:
        Bench.of(store, work).task(setup)
    except PlanloomError:
        store.delete(key)
        raise
    store.write(work)
    return key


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
    version.notice = "The input has changed."
    if lost:
        version.notice += (
            f" These claims no longer fit it, and were withdrawn: {'; '.join(each.words for each in lost)}"
        )
