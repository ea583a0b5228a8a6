"""Plans in files, above all in a workbook that may have been edited on any of its sheets."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import attrs

from planloom.core.errors import InputError
from planloom.core.plans.plan import Row
from planloom.core.tables.cells import Cells, trimmed
from planloom.core.tables.columns import Context, parse_columns
from planloom.core.tables.decoding import read_bytes
from planloom.core.tables.grid_edits import Edit, grid_edits
from planloom.core.tables.imprint import IMPRINT_SHEET, Imprint, comparable, digest, texts_of, unpack_imprint
from planloom.core.tables.kinds import split_list
from planloom.core.tables.notices import note, warn
from planloom.core.tables.plans import plan_rows
from planloom.core.tables.schema import Sheet
from planloom.core.tables.table_files import table_cells
from planloom.core.tables.workbooks import Workbook, is_workbook


@attrs.frozen
class _Versions:
    written: list[Row]
    now: list[Row]


def read_plan_file(path: Path, sheet: Sheet) -> list[Row]:
    data = read_bytes(path)
    if is_workbook(data):
        return _read_workbook(Workbook(data, str(path)), sheet).now
    return plan_rows(sheet, table_cells(data, sheet, str(path)))


def read_plan_folder(folder: Path, sheet: Sheet) -> list[Row]:
    """The plan of an output folder: plan.csv, unless plan.xlsx has been edited."""
    table, book = folder / "plan.csv", folder / "plan.xlsx"
    if not (table.exists() and book.exists()):
        return read_plan_file(book if book.exists() else table, sheet)
    rows = read_plan_file(table, sheet)
    try:
        versions = _read_workbook(Workbook(read_bytes(book), str(book)), sheet)
    except InputError:
        if book.stat().st_mtime < table.stat().st_mtime:  # left over from an earlier run
            return rows
        raise
    if _same(versions.now, versions.written) or _same(versions.now, rows):
        return rows
    if not _same(versions.written, rows):
        raise InputError(f"{folder}: plan.xlsx was edited, and plan.csv has changed too; name the file to read")
    note(f"{book} was edited, so it is read in place of plan.csv")
    return versions.now


def _same(first: Iterable[Row], second: Iterable[Row]) -> bool:
    return Counter(first) == Counter(second)


def _read_workbook(book: Workbook, sheet: Sheet) -> _Versions:
    if IMPRINT_SHEET not in book.names:
        name = book.only_table(sheet)
        rows = plan_rows(sheet, book.cells(name))
        if len(book.names) > 1:
            warn(f"{book.origin}: the plan is read from the sheet {name}, and the other sheets are not read")
        return _Versions(rows, rows)
    imprint = unpack_imprint(book.cells(IMPRINT_SHEET))
    columns = tuple(column.name for column in sheet.columns)
    if imprint.plan.columns != columns:
        raise InputError(
            f"{book.origin}: holds a plan with the columns {', '.join(imprint.plan.columns)}, and this input's plans "
            f"have {', '.join(columns)}; check --domain and the input"
        )
    written = plan_rows(sheet, Cells([columns, *imprint.plan.rows], book.origin))
    plans = {name: _sheet_plan(book, name, imprint, sheet) for name in book.names if name != IMPRINT_SHEET}
    edited = [(name, rows) for name, rows in plans.items() if rows is not None and not _same(rows, written)]
    for name, rows in edited[1:]:
        if not _same(rows, edited[0][1]):
            raise _disagreement(book.origin, columns, edited[0], (name, rows))
    return _Versions(written, edited[0][1] if edited else written)


def _sheet_plan(book: Workbook, name: str, imprint: Imprint, sheet: Sheet) -> list[Row] | None:
    """The plan as this sheet has it; None if the sheet has nothing new to say."""
    cells = book.cells(name)
    first = next((text for row in cells.rows for text in map(comparable, row) if text), "")
    matches = [each for each in imprint.sheets if each.name == name] or [
        each for each in imprint.sheets if each.first == first
    ]
    if not matches:
        if first:
            warn(f"{cells.origin}: was not written with the plan, and is not read")
        return None
    drawn = matches[0]
    if drawn.role == "table":
        return plan_rows(sheet, cells)
    if drawn.grids and (edits := grid_edits(drawn, cells)):
        return plan_rows(sheet, Cells([imprint.plan.columns, *_edited_rows(imprint, edits, sheet)], cells.origin))
    if drawn.digest and digest(texts_of(cells)) != drawn.digest:
        editable = " or ".join(each.name for each in imprint.sheets if each.grids or each.role == "table")
        raise InputError(
            f"{cells.origin}: was edited, but it only shows the plan and cannot be read back; make the change on the "
            f"sheet {editable}, then undo it here or delete this sheet"
        )
    return None


def _edited_rows(imprint: Imprint, edits: Sequence[Edit], sheet: Sheet) -> list[Row]:
    """The written rows, as text, with those of each edited cell replaced where they stood."""
    replacements: dict[tuple[int, Row], list[Row]] = {}
    for edit in edits:
        at, place = imprint.plan.columns.index(edit.fills), edit.slot.place
        is_one_name = any(row[at : at + 1] == (edit.text,) for row in imprint.plan) if "|" in edit.text else False
        values = [edit.text] if is_one_name else split_list(edit.text.replace("\n", "|"))
        (parsed,) = parse_columns({sheet.columns[at]: values}, Cells([], ""), Context()).values()
        for text, remedy in parsed.remedies.items():
            raise InputError(f"{edit.where}: '{trimmed(text)[:60]}': {remedy}")
        new = [(*place[:at], value, *place[at:]) for value in values]
        if replacements.setdefault((at, place), new) != new:
            raise InputError(
                f"{edit.where}: '{edit.text[:60]}': another cell for the same place differs; make them agree"
            )
    filled, pending, rows = {at for at, _ in replacements}, dict(replacements), list[Row]()
    for row in imprint.plan:
        keys = [key for at in filled if (key := (at, row[:at] + row[at + 1 :])) in replacements]
        rows += [new for key in keys for new in pending.pop(key, ())] if keys else [row]
    return rows + [row for new in pending.values() for row in new]


def _disagreement(origin: str, columns: Sequence[str], *sides: tuple[str, list[Row]]) -> InputError:
    faults = [
        f"{origin}: the sheets {sides[0][0]} and {sides[1][0]} were both edited, and now differ; "
        "make them agree, or delete the one that should not count"
    ]
    for (name, rows), (_, others) in (sides, sides[::-1]):
        for row in list(Counter(rows) - Counter(others))[:5]:
            values = ", ".join(f"{column} {value}" for column, value in zip(columns, row, strict=True))
            faults.append(f"  only {name} has {values}")
    return InputError(*faults)
