"""The input's own page: its tables as grids, its rules as fields, and each fault at its place."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from planloom.core import Domain, Fault, InputError, Kind, Notice, declared_settings, default_registry
from planloom.plugins.desk import inputs
from planloom.plugins.desk.desk import Asked, Desk, field
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.tables import MOST_COLUMNS, Input, Table, faults_of, opened
from planloom.plugins.desk.tasks import Bench
from planloom.plugins.desk.work import Work
from planloom.plugins.report.language import _

RULES = "rules"
# The last is in characters.
ROWS_SHOWN, BLANK_ROWS, WIDTH_SHOWN = 100, 2, 200


@attrs.frozen
class RuleField:
    """One that is not `usual` tunes a search, or is better set elsewhere on the page."""

    key: str
    value: str
    usual: bool = True
    default: str = ""
    note: str = ""
    kind: Kind | None = None


@attrs.frozen
class Mark:
    """A fault, with the name of its table on the page and the id of its field, as far as those are known."""

    message: str
    table: str = ""
    row: int = 0
    field: str = ""


def current_input(store: Store, work: Work) -> Input:
    return opened(Bench.of(store, work), work.input)


def edit_table(desk: Desk, key: str, asked: Asked) -> None:
    """`cells` lists [row, column, text], and `deleted` rows. Both count from 0."""
    cells, deleted = field(asked, "cells", list), field(asked, "deleted", list)
    with desk.editing(key) as work:
        given = current_input(desk.store, work)
        table = given.table(field(asked, "table", str))
        most_rows = len(table.rows) + len(cells) + BLANK_ROWS
        fits = all(_is_cell(cell, most_rows) for cell in cells) and all(type(row) is int for row in deleted)
        if not fits:
            raise InputError(_("There is no such cell; reload the page."))
        _take(desk.store, work, given, given.files_after(table, map(tuple, cells), deleted), table.name)


def edit_rule(desk: Desk, key: str, asked: Asked) -> None:
    """An empty `value` brings back the default."""
    name, value = field(asked, "key", str), field(asked, "value", str).strip()
    with desk.editing(key) as work:
        given = current_input(desk.store, work)
        rules = {each: text for each, text in {**given.rules, name: value}.items() if text}
        _take(desk.store, work, given, given.files_with(rules=rules), RULES)


def _is_cell(cell: Any, most_rows: int) -> bool:
    is_triple = isinstance(cell, list) and list(map(type, cell)) == [int, int, str]
    return is_triple and 0 <= cell[0] < most_rows and 0 <= cell[1] < MOST_COLUMNS


def _take(store: Store, work: Work, given: Input, files: Mapping[str, bytes], what: str) -> None:
    inputs.take_edit(store, work, store.add_input(work.key, files, not given.is_one_file), f"Edited {what}")


def view(store: Store, work: Work, query: Mapping[str, str]) -> dict[str, Any]:
    """What the template shows. The query has the `table`, a `row` to show, and words to `find`."""
    given, loaded = current_input(store, work), Bench.of(store, work).loaded(work.input)
    marks = [_mark(fault, given) for fault in faults_of(Bench.of(store, work), work.input)]
    unknown = [each for each in loaded.reading.warnings if each.unused == "column"]
    names = [*(each.name for each in given.tables), RULES]
    troubled = [*(mark.table for mark in marks), *(_table_of(each, given) for each in unknown)]
    name = next(each for each in (query.get("table"), *troubled, *names) if each in names)
    domain = default_registry().domain(work.domain)
    shown = {"given": given, "loaded": loaded, "marks": marks, "name": name, "sheets": domain.sheets}
    # A format's many kinds of constraint have a tab only once they are used.
    kinds = [each for each in given.tables if given.document and each.sheet and each.sheet.optional]
    shown["plain"] = [each for each in given.tables if each not in kinds]
    shown["kinds"] = [each for each in kinds if each.part or each.name == name]
    shown["unused_kinds"] = [each for each in kinds if not each.part]
    shown["faults"] = {mark.field: mark.message for mark in marks if mark.table == name}
    if name == RULES:
        return shown | {"table": None, "fields": _fields(domain, given)}
    table = given.table(name)
    return shown | {"table": table, **_window(table, query)}


def _window(table: Table, query: Mapping[str, str]) -> dict[str, Any]:
    body, wanted = range(table.header + 1, len(table.rows)), query.get("find", "").strip().casefold()

    def has_wanted(row: Sequence[str]) -> bool:
        return any(wanted in text.casefold() for text in (*row, table.remark(row)))

    rows = [at for at in body if not wanted or has_wanted(table.rows[at])]
    row = int(text) if (text := query.get("row", "")).isdecimal() and len(text) < 10 else 0
    first = max(0, min(sum(at < row for at in rows), len(rows) - 1)) // ROWS_SHOWN * ROWS_SHOWN
    end = first + ROWS_SHOWN
    blank = range(len(table.rows), len(table.rows) + BLANK_ROWS) if end >= len(rows) else ()
    width = min(max(map(len, table.rows), default=0), MOST_COLUMNS)

    def texts(at: int) -> list[str]:
        return [*(table.rows[at] if at < len(table.rows) else ()), *[""] * width][:width]

    return {
        "headings": texts(table.header),
        "has_own_headings": texts(table.header) != [each.name for _at, each in sorted(table.columns.items())],
        "rows": [(at, texts(at)) for at in (*rows[first:end], *blank)],
        "widest": max(20, WIDTH_SHOWN // max(1, width)),
        "earlier": rows[first - 1] if first else None,
        "later": rows[end] if end < len(rows) else None,
        "count": len(rows),
    }


def _table_of(notice: Notice, given: Input) -> str:
    return next((each.name for each in given.tables if each.sheet and each.sheet.name == notice.table), "")


def _mark(fault: Fault, given: Input) -> Mark:
    if fault.table == RULES:
        return Mark(fault, RULES, field=f"rule-{fault.column}")
    parts = [each for each in given.tables if each.sheet and each.sheet.name == fault.table]
    if (
        table := next((each for each in parts if each.name in fault.partition(":")[0]), next(iter(parts), None))
    ) is None:
        return Mark(fault)
    column = next((at for at, each in table.columns.items() if each.name == fault.column), 0)
    return Mark(fault, table.name, max(0, fault.row - 1), f"cell-{fault.row - 1}-{column}" if fault.row else "")


def _fields(domain: Domain, given: Input) -> list[RuleField]:
    registry, rules = default_registry(), given.rules
    usual = {each.name for owner in (domain, *registry.all("rule", domain.name)) for each in owner.settings}
    declared = {each.name: each for each in declared_settings(domain, registry) if not each.name.endswith(".*")}
    if given.document:
        foreign = {each.name for each in domain.settings} - {each.name for each in given.document.settings}
        declared = {key: each for key, each in declared.items() if key not in foreign}
    fields = [
        RuleField(key, rules.get(key, ""), key in usual, each.default or "", each.note, each.kind)
        for key, each in declared.items()
    ]
    return fields + [RuleField(key, value) for key, value in rules.items() if key not in declared]
