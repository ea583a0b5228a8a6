"""The texts of a column become values. Where a cell alone is ambiguous, the other cells may settle it."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import attrs

from planloom.core.tables.cells import Cells, Failure, Stored
from planloom.core.tables.dates import respell_dates
from planloom.core.tables.lists import Others, respell_lists
from planloom.core.tables.numbers import decimal_marks, readings, unclear_number
from planloom.core.tables.schema import Column
from planloom.core.tables.spelling import Unclear, plain, remedy_for
from planloom.core.tables.times import respell_times

# As they are left in a text file that a spreadsheet has saved.
_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)|Err:\d{3}")


@attrs.frozen
class Parsed:
    """Each different text of a column is in one of the two."""

    values: dict[str, Any] = attrs.Factory(dict)
    remedies: dict[str, str] = attrs.Factory(dict)


@attrs.frozen
class Context:
    """What the rest of an input settles. `dates` gathers those of all its tables so far."""

    dates: set[str] = attrs.Factory(set)
    others: Others | None = None


def parse_columns(
    texts: Mapping[Column, Collection[str]], cells: Cells, context: Context, key: Collection[str] = ()
) -> dict[str, Parsed]:
    context.dates.update(text for column, own in texts.items() if column.kind.form == "date" for text in own)
    marks = {column: decimal_marks(_typed(own)) for column, own in texts.items() if column.kind.form == "number"}
    parsed = {}
    for column, own in texts.items():
        respelt: Mapping[str, str | Unclear] = {}
        if column.kind.form == "date":
            respelt = respell_dates(own, context.dates, cells.day_zero)
        elif column.kind.form == "time":
            respelt = respell_times(own)
        elif column.kind.form == "number":
            respelt = _respell_numbers(column, own, marks[column] or set().union(*marks.values()), cells)
        elif context.others and tuple(key) != (column.name,):
            respelt = respell_lists(column, own, context.others, cells.origin)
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
    failure = text.value if isinstance(text, Stored) and isinstance(text.value, Failure) else None
    if failure and not failure.calculated:
        raise Unclear("a formula with no stored result; open the workbook in a spreadsheet program and save it")
    if failure or (text.startswith(("#", "Err:")) and _ERROR.fullmatch(text)):
        raise Unclear(f"a spreadsheet's error in place of {column.kind.accepts}; mend the formula")
    if not text and not column.optional:
        raise ValueError(text)
    return column.kind.parse(str(text)) if text else column.default


def _typed(texts: Collection[str]) -> list[str]:
    """The cells that were saved as text. Only they tell how their author writes a number."""
    return [text for text in texts if not isinstance(text, Stored)]


def _respell_numbers(column: Column, texts: Collection[str], marks: set[str], cells: Cells) -> dict[str, str | Unclear]:
    respelt: dict[str, str | Unclear] = {}
    for text in texts:
        if isinstance(text, Stored) and isinstance(text.value, float):
            respelt[text] = f"{text.value:.15g}"
        if isinstance(text, Stored) or text.isdigit():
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
