"""The keys of rules.toml, the rules sheet and `--set`, checked against what the installed plugins declare."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

import attrs

from planloom.core.errors import Fault, InputError, suggest
from planloom.core.tables.cells import Cells, trimmed
from planloom.core.tables.frames import cell_of
from planloom.core.tables.header import COLUMNS_SEARCHED, ROWS_SEARCHED
from planloom.core.tables.names import folded, match_names
from planloom.core.tables.records import MOST_FAULTS_SHOWN
from planloom.core.tables.schema import Column, Setting, Sheet
from planloom.core.tables.spelling import remedy_for
from planloom.core.tables.toml import parse_toml

RULES = Sheet("rules", (Column("key"), Column("value")))
_DEEPEST = 10


@attrs.frozen
class Entry:
    """A setting as the user wrote it, and where."""

    key: str
    text: str
    origin: str


def toml_entries(data: bytes, origin: str) -> list[Entry]:
    return _once_each(mapping_entries(parse_toml(data, origin), origin))


def mapping_entries(content: Mapping[str, Any], origin: str, prefix: str = "") -> Iterator[Entry]:
    if prefix.count(".") > _DEEPEST:
        raise InputError(f"{origin}: unknown key '{prefix[:60]}…'; write each rule as key = value")
    for key, value in content.items():
        if isinstance(value, Mapping):
            yield from mapping_entries(value, origin, f"{prefix}{key}.")
        else:
            yield Entry(f"{prefix}{key}", cell_of(value), origin)


def sheet_entries(cells: Cells) -> list[Entry]:
    """Keys with their values. Without a header, they are the first two columns in use."""
    rows = {number: list(map(trimmed, row)) for number, row in enumerate(cells.rows, 1) if any(map(trimmed, row))}
    header, key_at, value_at = _find_columns(rows)
    entries = []
    for number, row in rows.items():
        key, text = ("".join(row[at : at + 1]) for at in (key_at, value_at))
        if number > header and (key or text) and not key.startswith("#"):
            entries.append(Entry(key, text.strip('"“”'), f"{cells.origin}, row {number}"))
    return _once_each(entries)


def _find_columns(rows: Mapping[int, list[str]]) -> tuple[int, int, int]:
    for number, row in islice(rows.items(), ROWS_SEARCHED):
        if len(places := match_names(RULES.headings, row[:COLUMNS_SEARCHED], {})) == len(RULES.columns):
            return number, places["key"][0], places["value"][0]
    first = min((next(at for at, text in enumerate(row) if text) for row in rows.values()), default=0)
    return 0, first, first + 1


def _once_each(entries: Iterable[Entry]) -> list[Entry]:
    seen: dict[str, Entry] = {}
    entries = list(entries)
    for entry in (each for each in entries if each.text):
        section, _, name = entry.key.partition(".")
        if (first := seen.setdefault(f"{folded(section)}.{name}", entry)).text != entry.text:
            raise InputError(f"{entry.origin}, key {entry.key}: '{entry.text}': it is also '{first.text}'; keep one")
    # An empty value must not unset what another row of the same file sets.
    return sorted(entries, key=lambda entry: bool(entry.text))


def resolve_settings(declared: Iterable[Setting], entries: Iterable[Entry]) -> dict[str, Any]:
    """A value for every declared key: the last entry for it, else its default, else None.

    A declared name that ends in `.*` takes any key with that beginning. An empty text unsets a key.
    """
    known = {setting.name: setting for setting in declared}
    defaults = {
        name: None if setting.default is None else setting.kind.parse(setting.default)
        for name, setting in known.items()
        if not name.endswith(".*")
    }
    by_folded = {folded(name): name for name in defaults}
    values, faults = dict(defaults), []
    for entry in entries:
        section, dot, rest = entry.key.partition(".")
        family = known.get(f"{section.strip().lower()}.*") if dot else None
        key = entry.key if entry.key in known else by_folded.get(folded(entry.key), f"{section.strip().lower()}.{rest}")
        if (setting := known.get(key, family)) is None:
            message = f"{entry.origin}: unknown key '{entry.key[:60]}'; {suggest(entry.key[:60], known)}"
            faults.append(Fault.at(message, RULES.name, column=entry.key))
        else:
            try:
                text = trimmed(entry.text)
                values[key] = setting.kind.parse(text) if text else defaults.get(key)
            except ValueError as error:
                remedy = remedy_for(error, setting.kind.accepts)
                message = f"{entry.origin}, key {entry.key}: '{entry.text[:60]}': {remedy}"
                faults.append(Fault.at(message, RULES.name, column=key))
        if len(faults) == MOST_FAULTS_SHOWN:
            break
    if faults:
        raise InputError(*faults)
    return {key: value for key, value in values.items() if value is not None or key in defaults}
