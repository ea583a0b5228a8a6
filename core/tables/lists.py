"""Lists typed with commas. A name may hold a comma too, so the input's other tables settle which it is."""

from collections.abc import Callable, Collection, Iterable
from typing import TypeAlias

import attrs

from planloom.core.tables.cells import Cells, trimmed
from planloom.core.tables.header import likeliest_header
from planloom.core.tables.kinds import COMMAS, split_list
from planloom.core.tables.notices import note
from planloom.core.tables.schema import Column, Sheet
from planloom.core.tables.selectors import negated, weekday_named


@attrs.frozen
class Mentions:
    """The names in some tables, in lower case. Those that are `defined` have a row of their own."""

    named: set[str] = attrs.Factory(set)
    defined: set[str] = attrs.Factory(set)

    @classmethod
    def of(cls, tables: Iterable[tuple[Sheet, Cells]]) -> "Mentions":
        found = cls()
        for sheet, cells in tables:
            header = likeliest_header(sheet, cells.rows)
            for column in (each for each in sheet.columns if each.kind.form == "text" and each.name in header.places):
                at = header.places[column.name][0]
                texts = {trimmed(row[at]).casefold() for row in cells.rows[header.index + 1 :] if at < len(row)}
                found.named.update(item for text in texts for item in split_list(negated(text)[1]))
                found.defined.update(texts if sheet.key == (column.name,) else ())
        return found

    def knows(self, name: str) -> bool:
        days = name.split("..")
        return name.casefold() in self.named or all(weekday_named(day) is not None for day in days)


# Looking through the other tables is put off until a comma is met.
Others: TypeAlias = Callable[[], Mentions]


def respell_lists(column: Column, texts: Collection[str], others: Others, origin: str) -> dict[str, str]:
    """The texts whose commas stand for |, so written. One known item shows that in a list; elsewhere it takes all."""
    respelt = {}
    for text in filter(COMMAS.search, texts):
        is_negated, rest = negated(text)
        pieces = [piece for item in split_list(rest) for piece in _pieces(item, column, others())]
        if len(pieces) > len(split_list(rest)):
            respelt[text] = "not " * is_negated + "|".join(pieces)
    if respelt:
        text = min(respelt)
        note(f"{origin}, {column.name}: commas are read as |, as in '{text[:60]}'")
    return respelt


def _pieces(item: str, column: Column, others: Mentions) -> list[str]:
    pieces = [piece for piece in map(trimmed, COMMAS.split(item)) if piece]
    enough = any if column.kind.is_list and not others.knows(item) else all
    return pieces if item.casefold() not in others.defined and enough(map(others.knows, pieces)) else [item]
