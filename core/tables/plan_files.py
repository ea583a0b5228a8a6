"""Plans in files, above all in a workbook that may have been edited on any of its sheets."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import attrs

from planloom.core.errors import InputError
from planloom.core.plans.plan import Row
from planloom.core.tables.cells import Cells, trimmed
from planloom.core.tables.columns import Context, parse_columns
from planloom.core.tables.decoding import read_bytes
from planloom.core.tables.grid_edits import Edit, grid_edits
from planloom.core.tables.header import find_header, likeliest_header
from planloom.core.tables.imprint import IMPRINT_SHEET, Imprint, comparable, digest, texts_of, unpack_imprint
from planloom.core.tables.kinds import split_list
from planloom.core.tables.names import is_note
from planloom.core.tables.notices import note, warn
from planloom.core.tables.own_grids.reading import own_grid_rows
from planloom.core.tables.own_grids.shape import GridShape
from planloom.core.tables.plans import plan_rows
from planloom.core.tables.schema import Sheet
from planloom.core.tables.table_files import table_cells
from planloom.core.tables.workbooks import Workbook, is_workbook


@attrs.frozen
class PlanLayout:
    """The plan's table, and the shape of its grid if it has one. That is worked out only when it is needed."""

    sheet: Sheet
    shape: Callable[[], GridShape | None]


@attrs.frozen
class Versions:
    """They differ where a workbook was edited after it was written."""

    written: list[Row]
    now: list[Row]


def read_plan_file(path: Path, layout: PlanLayout) -> Versions:
    data = read_bytes(path)
    if is_workbook(data):
        return _read_workbook(Workbook(data, str(path)), layout)
    return read_plan_cells(table_cells(data, layout.sheet, str(path)), layout, path.stem)


def read_plan_cells(cells: Cells, layout: PlanLayout, name: str = "") -> Versions:
    return _read_plain({name: cells}, cells, layout)


def _read_plain(sheets: Mapping[str, Cells], likeliest: Cells, layout: PlanLayout) -> Versions:
    """A table with the plan's columns, or else the planner's own grids."""
    lacks_header = likeliest_header(layout.sheet, likeliest.rows).missing(layout.sheet)
    if lacks_header and not all(cells.is_blank for cells in sheets.values()) and (shape := layout.shape()):
        if (rows := own_grid_rows(sheets, shape, layout.sheet)) is not None:
            return Versions(rows, rows)
        try:
            find_header(layout.sheet, likeliest)
        except InputError as error:
            days = shape.all_times
            raise InputError(
                *error.faults,
                f"Nor is it a grid, which has a row for each {shape.line} and a column for each {shape.time} from "
                f"{days[0]} to {days[-1]}, or a row for each week under the weekdays",
            ) from None
    rows = plan_rows(layout.sheet, likeliest)
    for name, cells in sheets.items():
        if cells is not likeliest and not cells.is_blank and not is_note(name, {}):
            warn(f"{cells.origin}: is not read; the plan is read from {likeliest.origin}", unused="table", name=name)
    return Versions(rows, rows)


def read_plan_folder(folder: Path, layout: PlanLayout) -> Versions:
    """The plan of an output folder: plan.csv, unless plan.xlsx has been edited."""
    table, book = folder / "plan.csv", folder / "plan.xlsx"
    if not (table.exists() and book.exists()):
        return read_plan_file(book if book.exists() else table, layout)
    plain = read_plan_file(table, layout)
    try:
        versions = _read_workbook(Workbook(read_bytes(book), str(book)), layout)
    except InputError:
        if book.stat().st_mtime < table.stat().st_mtime:  # left over from an earlier run
            return plain
        raise
    if _same(versions.now, versions.written):
        return plain
    if _same(versions.now, plain.now):
        return Versions(versions.written, plain.now)
    if not _same(versions.written, plain.now):
        raise InputError(f"{folder}: plan.xlsx was edited, and plan.csv has changed too; name the file to read")
    note(f"{book} was edited, so it is read in place of plan.csv")
    return versions


def _same(first: Iterable[Row], second: Iterable[Row]) -> bool:
    return Counter(first) == Counter(second)


def _read_workbook(book: Workbook, layout: PlanLayout) -> Versions:
    sheet = layout.sheet
    if IMPRINT_SHEET not in book.names:
        return _read_plain({name: book.cells(name) for name in book.names}, book.cells(book.only_table(sheet)), layout)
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
    return Versions(written, edited[0][1] if edited else written)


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
