"""A workbook to fill in: the domain's example, with a note on each column and rule."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from planloom.core import Column, Domain, Kind, Sheet, Source, declared_settings, default_registry, load, open_source
from planloom.plugins.workbook.pages import (
    ACCENT,
    AS_TYPED,
    BOX,
    DATE_FORMAT,
    HEADING,
    LABEL,
    REMARK,
    SUBTITLE,
    TITLE,
    Book,
    Page,
    Style,
    pixels,
    wrapped_height,
)

_STYLES: dict[str, Style] = {"text": AS_TYPED, "number": {}, "date": DATE_FORMAT, "time": {"num_format": "[h]:mm"}}
_OPTIONAL: Style = {**HEADING, "bg_color": "#dce8f5", "font_color": ACCENT}
_PROSE: Style = {**BOX, "text_wrap": True}
_LAST_ROW_WITH_CHOICES = 5000


def write_template(domain: Domain, path: Path) -> None:
    book, example = Book(), open_source(domain.example)
    _write_guide(book.page("Guide"), domain)
    for sheet in domain.sheets:
        _write_table(book.page(sheet.name), sheet, example)
    _write_rules(book.page("rules"), domain, example)
    book.save(path)


def _write_guide(page: Page, domain: Domain) -> None:
    page.set_widths(widths := (150, 430, 330))
    page.write(0, 0, domain.description or domain.name, TITLE)
    page.set_height(0, 30)
    page.write(
        1, 0, "The data is made up. Put your own in its place. Start the heading of a column of your own with #.", {}
    )
    page.write(2, 0, f"Then make a plan with:  plan run --domain {domain.name} WORKBOOK.xlsx", {})
    page.write(3, 0, "Columns with a pale heading may be left empty. The sheet 'rules' explains each rule.", REMARK)
    row, blocks = 4, []
    for sheet in domain.sheets:
        page.write(row, 0, sheet.name + " (may be left empty)" * sheet.optional, SUBTITLE)
        page.set_height(row, 36)
        page.write_across(row + 1, range(len(widths)), sheet.note, {"text_wrap": True})
        page.set_height(row + 1, wrapped_height(sheet.note, sum(widths)))
        for at, column in enumerate(sheet.columns, row + 2):
            _write_line(page, at, (column.name, column.note, column.kind.accepts), widths, _heading_style(column))
        blocks.append(range(row, row := row + 2 + len(sheet.columns)))
    page.sheet.hide_gridlines(2)
    page.finish(blocks=blocks)


def _write_line(page: Page, row: int, texts: Sequence[str], widths: Sequence[int], first: Style) -> None:
    for column, text in enumerate(texts):
        page.write(row, column, text, {**(_PROSE if column else first), **AS_TYPED})
    page.set_height(row, max(map(wrapped_height, texts, widths)))


def _heading_style(column: Column) -> Style:
    return _OPTIONAL if column.optional else HEADING


def _write_table(page: Page, sheet: Sheet, example: Source) -> None:
    records, widths = example.read(sheet), []
    styles = [{**_STYLES[column.kind.form], "align": "left"} for column in sheet.columns]
    for at, column in enumerate(sheet.columns):
        page.write(0, at, column.name, _heading_style(column))
        need = "May be empty" if column.optional else "Required"
        page.comment(0, at, f"{column.note or column.name}.\n{need}: {column.kind.accepts}.")
        texts = [record.texts.get(column.name, "") for record in records]
        for row, text in enumerate(texts, 1):
            page.write(row, at, _typed(text, column.kind), styles[at])
        widths.append(min(max(80, pixels(column.name) + 16, *map(pixels, texts)), 360))
        _offer_choices(page, range(1, _LAST_ROW_WITH_CHOICES), at, column.kind)
    page.set_widths(widths, styles)
    page.finish(1, 1)


def _typed(text: str, kind: Kind) -> str | float | datetime.date:
    """Numbers, times and dates go in as such, so that they can be sorted and summed."""
    with suppress(ValueError, TypeError):
        if kind.form == "number":
            return float(text)
        if kind.form == "time":
            return float(kind.parse(text) / (24 * 60))
        if kind.form == "date":
            return datetime.date.fromisoformat(text)
    return text


def _offer_choices(page: Page, rows: range, column: int, kind: Kind) -> None:
    if 0 < len(",".join(kind.choices)) <= 255:  # Excel's limit
        page.sheet.data_validation(
            rows[0], column, rows[-1], column, {"validate": "list", "source": list(kind.choices)}
        )


def _write_rules(page: Page, domain: Domain, example: Source) -> None:
    given = {entry.key: entry.text for entry in example.entries()}
    lines = [(key, given.pop(key, ""), *notes) for key, *notes in _rule_notes(domain)]
    lines += [(key, text, "", "", "") for key, text in given.items()]
    widths = (max(pixels(line[0]) for line in lines) + 16, 200, 90, 420, 260)
    page.set_widths(widths, [AS_TYPED] * len(widths))
    for column, heading in enumerate(("key", "value", "if empty", "note", "accepts")):
        page.write(0, column, heading, HEADING)
    for row, line in enumerate(lines, 1):
        _write_line(page, row, line, widths, LABEL)
        page.write(row, 1, line[1], {**_PROSE, **AS_TYPED, "bg_color": "#fffbe6"})
    page.finish(1, 1)


def _rule_notes(domain: Domain) -> Iterator[tuple[str, str, str, str]]:
    """Each key with its default, its meaning and what it accepts. Those that tune a search come last."""
    registry = default_registry()
    tuning = {setting.name for backend in registry.all("backend", domain.name) for setting in backend.settings}
    for setting in sorted(declared_settings(domain, registry), key=lambda each: each.name in tuning):
        if setting.name == "soft.*":
            for rule in (rule for rule in load(domain.name).problem.rules() if not rule.structural):
                note = f"{rule.description or rule.name}. A number here is the price of breaking it"
                yield f"soft.{rule.name}", str(rule.weight or "hard"), note, setting.kind.accepts
        else:
            key = f"# {setting.name}" if setting.name.endswith(".*") else setting.name
            yield key, setting.default or "", setting.note, setting.kind.accepts
