"""The texts of a column become values. Where a cell alone is ambiguous, the other cells may settle it."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import attrs

from planloom.core.tables.cells import UNCALCULATED, Cells
from planloom.core.tables.dates import respell_dates
from planloom.core.tables.numbers import decimal_marks, readings, unclear_number
from planloom.core.tables.schema import Column
from planloom.core.tables.spelling import Unclear, plain, remedy_for
from planloom.core.tables.times import respell_times

_ERRORS = frozenset(("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"))


@attrs.frozen
class Parsed:
    """Each different text of a column is in one of the two."""

    values: dict[str, Any] = attrs.Factory(dict)
    remedies: dict[str, str] = attrs.Factory(dict)


def parse_columns(texts: Mapping[Column, Collection[str]], cells: Cells, dates: set[str]) -> dict[str, Parsed]:
    """`dates` gathers the dates of all the tables of an input, since those of one may settle those of the next."""
    dates.update(text for column, own in texts.items() if column.kind.form == "date" for text in own)
    marks = {column: decimal_marks(own) for column, own in texts.items() if column.kind.form == "number"}
    parsed = {}
    for column, own in texts.items():
        respelt: Mapping[str, str | Unclear] = {}
        if column.kind.form == "date":
            respelt = respell_dates(own, dates)
        elif column.kind.form == "time":
            respelt = respell_times(own)
        elif column.kind.form == "number":
            respelt = _respell_numbers(column, own, marks[column] or set().union(*marks.values()), cells)
        parsed[column.name] = _parse(column, own, respelt)
    return parsed


def _parse(column: Column, texts: Collection[str], respelt: Mapping[str, str | Unclear]) -> Parsed:
    parsed = Parsed()
    for text in texts:
        try:
            parsed.values[text] = _value(column, respelt.get(text, text))
        except ValueError as error:
            parsed.remedies[text] = remedy_for(error, column.kind.accepts)
    return parsed


def _value(column: Column, text: str | Unclear) -> Any:
    if isinstance(text, Unclear):
        raise text
    if text == UNCALCULATED:
        raise Unclear("a formula with no stored result; open the workbook in a spreadsheet program and save it")
    if text in _ERRORS:
        raise Unclear(f"a spreadsheet's error in place of {column.kind.accepts}; mend the formula")
    if not text and not column.optional:
        raise ValueError(text)
    return column.kind.parse(text) if text else column.default


def _respell_numbers(column: Column, texts: Collection[str], marks: set[str], cells: Cells) -> dict[str, str | Unclear]:
    respelt: dict[str, str | Unclear] = {}
    for text in texts:
        if text.isdigit() or text in cells.exact:
            continue
        bare = _without_unit(text, column)
        values = readings(bare)
        if len(set(values.values())) < 2:
            respelt[text] = bare
        elif len(marks) == 1:
            respelt[text] = f"{values[min(marks)]:e}"
        elif not marks and cells.separator == ";" and "," in bare:  # semicolons go with decimal commas
            respelt[text] = f"{values[',']:e}"
        else:
            respelt[text] = unclear_number(values.values()) if marks or cells.separator == ";" else bare
    return respelt


def _without_unit(text: str, column: Column) -> str:
    """Drops the unit from "18 km", if the column's name has it too."""
    match = re.fullmatch(r"(.*\d) ?([a-z]{2,}?)s?\.?", plain(text))
    named = match and any(word.startswith(match[2]) for word in column.name.split("_"))
    return match[1] if match and named else text
