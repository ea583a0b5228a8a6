"""plan.xlsx: a sheet for each section of the views, a summary, the plan's rows, and the hidden imprint."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

import attrs

from planloom.core import (
    IMPRINT_SHEET,
    Column,
    Grid,
    Imprint,
    Result,
    SheetImprint,
    Timeline,
    View,
    cells_of,
    is_editable,
)
from planloom.core.words import plural
from planloom.plugins.workbook.grids import draw_grids
from planloom.plugins.workbook.marks import Marks
from planloom.plugins.workbook.pages import (
    AS_TYPED,
    BAD,
    DATE_FORMAT,
    GOOD,
    HEADING,
    REMARK,
    TITLE,
    Book,
    Page,
    Style,
    pixels,
)
from planloom.plugins.workbook.summary import write_summary
from planloom.plugins.workbook.timelines import draw_timelines

SUMMARY, TABLE = "Summary", "Table"
_HEAD_ROWS = 3
OneView = TypeVar("OneView", Grid, Timeline)


def write_plan(result: Result, path: Path) -> None:
    book, columns = Book(SUMMARY, TABLE, IMPRINT_SHEET), result.plan.columns
    views = result.task.problem.views(result.plan)
    marks = Marks(result, views)
    sheets = [_write_section(book.page(book.free_name(name)), result, own, marks) for name, own in _sections(views)]

    summary = book.page(SUMMARY)
    # A file's name need not be valid text.
    origin = Path(result.task.origin).name.encode(errors="replace").decode()
    _write_head(summary, result, SUMMARY, f"{result.task.domain}: {origin}")
    write_summary(summary, _HEAD_ROWS, result, marks.places)
    if result.explanation:
        summary.sheet.activate()
    sheets.append(SheetImprint.of(SUMMARY, "notes", summary.texts, (), columns))

    table = book.page(TABLE)
    _write_table(table, result)
    sheets.append(SheetImprint.of(TABLE, "table", {(0, 0): columns[0]}, (), columns))

    hidden = book.page(IMPRINT_SHEET)
    for row, text in enumerate(Imprint(result.plan, sheets).packed()):
        hidden.write(row, 0, text, AS_TYPED)
    hidden.sheet.very_hidden()
    book.save(path)


def _sections(views: Sequence[View]) -> list[tuple[str, list[View]]]:
    """Grids and time lines need different columns, so they never share a sheet."""
    sections = defaultdict[tuple[str, type], list[View]](list)
    for view in views:
        if cells_of(view):
            sections[view.section or view.title, type(view)].append(view)
    return [(name, own) for (name, _), own in sections.items()]


def _write_section(page: Page, result: Result, views: Sequence[View], marks: Marks) -> SheetImprint:
    columns = result.plan.columns
    grids = [view for view in views if isinstance(view, Grid)]
    timelines = [view for view in views if isinstance(view, Timeline)]
    editable = any(is_editable(grid, cell, columns) for grid in grids for cell in cells_of(grid))
    hint = "Type over the cells, then check or repair this file." if editable else f"To edit, use the sheet {TABLE}."
    title = views[0].title if len(views) == 1 else views[0].section or views[0].title
    if len(dates := {view.subtitle for view in views} - {""}) == 1:
        timelines, grids = _without_subtitles(timelines), _without_subtitles(grids)
    _write_head(page, result, title, hint, dates.pop() if len(dates) == 1 else "")
    if grids:
        grids = draw_grids(page, _HEAD_ROWS, grids, marks, columns)
    else:
        draw_timelines(page, _HEAD_ROWS, timelines, marks)
    return SheetImprint.of(page.name, "views", page.texts, grids, columns)


def _without_subtitles(views: Sequence[OneView]) -> list[OneView]:
    return [attrs.evolve(view, subtitle="") for view in views]


def _write_head(page: Page, result: Result, title: str, hint: str, subtitle: str = "") -> None:
    figures = [f"{each.name} {result.metrics[each.name]}" for each in result.task.objectives[:3] if result.plan.rows]
    verdict = "   ·   ".join(filter(None, [subtitle, result.verdict, *figures]))
    page.write(0, 0, title.strip() or page.name, TITLE)
    page.write(1, 0, verdict, {"font_color": GOOD if result.valid else BAD, "bold": not result.valid})
    count = len(result.task.reading.warnings)
    warned = f"   ·   {plural(count, 'warning')} on the input: see {SUMMARY}." if count else ""
    page.write(2, 0, hint + warned, {**REMARK, "valign": "top", **({"font_color": BAD} if count else {})})
    page.set_height(0, 28)
    page.sheet.hide_gridlines(2)


def _write_table(page: Page, result: Result) -> None:
    columns, rows = result.task.problem.plan_columns, result.plan.rows
    styles = [_column_style(column) for column in columns]
    for at, column in enumerate(columns):
        page.write(0, at, column.name, HEADING)
        for row, values in enumerate(rows, 1):
            value = values[at]
            page.write(row, at, _as_date(value) if column.kind.form == "date" else value, styles[at])
    texts = [{column.name + "  ▼", *(str(row[at]) for row in rows)} for at, column in enumerate(columns)]
    page.set_widths([min(max(90, *map(pixels, own)), 400) for own in texts], styles)
    page.sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    page.finish(1)


def _column_style(column: Column) -> Style:
    form = column.kind.form
    return {"align": "left", **(DATE_FORMAT if form == "date" else {} if form == "number" else AS_TYPED)}


def _as_date(value: str) -> datetime.date | str:
    """The earliest dates would be read back as plain numbers."""
    return datetime.date.fromisoformat(value) if value >= "1920" else value
