"""The user's own names for sheets, headings and cells, from the sections so named in rules.toml."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from planloom.core.errors import InputError, suggest
from planloom.core.tables.kinds import TEXT
from planloom.core.tables.names import NOTE, folded
from planloom.core.tables.schema import Setting, Sheet
from planloom.core.tables.spelling import plain

MAPPING_SETTINGS = (
    Setting("sheets.*", TEXT, note="sheets.YOURS = TABLE reads a sheet or file as that table; 'note' passes it over"),
    Setting("headings.*", TEXT, note="headings.YOURS = COLUMN reads a heading as that column; 'note' passes it over"),
    Setting("cells.*", TEXT, note="cells.YOURS = VALUE reads a text in your own grid of a plan as that value"),
)


def _section(settings: Mapping[str, Any], name: str) -> dict[str, str]:
    return {key.partition(".")[2]: value for key, value in settings.items() if key.startswith(f"{name}.") and value}


def mapped_sheets(settings: Mapping[str, Any]) -> dict[str, str]:
    return {folded(own.removesuffix(".csv")): folded(table) for own, table in _section(settings, "sheets").items()}


def mapped_cells(settings: Mapping[str, Any]) -> dict[str, str]:
    return {plain(own): value for own, value in _section(settings, "cells").items()}


def with_headings(sheet: Sheet, settings: Mapping[str, Any]) -> Sheet:
    """The table as this user heads it. `headings.TABLE.HEADING` holds for one table, and wins."""
    given = _section(settings, "headings")
    scoped = {key.partition(".")[2]: name for key, name in given.items() if key.startswith(f"{sheet.name}.")}
    mapped = {folded(own): folded(name) for own, name in (*given.items(), *scoped.items())}
    return attrs.evolve(sheet, mapped=mapped) if mapped else sheet


def check_mapping(origin: str, settings: Mapping[str, Any], sheets: Sequence[Sheet]) -> None:
    """Every name that something is mapped to must exist."""
    columns = {sheet.name: [column.name for column in sheet.columns] for sheet in sheets}
    everywhere = [name for names in columns.values() for name in names]
    faults = []
    for section, what in (("sheets", "table"), ("headings", "column")):
        for own, name in _section(settings, section).items():
            known = [*(columns if section == "sheets" else columns.get(own.rpartition(".")[0], everywhere)), NOTE]
            if folded(name) not in map(folded, known):
                remedy = f"there is no such {what}; {suggest(name, known)}"
                faults.append(f"{origin}, rules or --set, key {section}.{own}: '{name[:60]}': {remedy}")
    if faults:
        raise InputError(*faults)
