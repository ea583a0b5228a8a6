"""The keys of rules.toml and `--set`, checked against what the installed plugins declare."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

from planloom.core.errors import InputError, suggest
from planloom.core.tables.schema import Setting


@attrs.frozen
class Entry:
    """A setting as the user wrote it, and where."""

    key: str
    text: str
    origin: str


def toml_entries(text: str, origin: str) -> list[Entry]:
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f'{origin}: {error}; write each rule as key = value, with times quoted: "9:00"') from None
    return list(mapping_entries(content, origin))


def mapping_entries(content: Mapping[str, Any], origin: str, prefix: str = "") -> Iterator[Entry]:
    for key, value in content.items():
        if isinstance(value, Mapping):
            yield from mapping_entries(value, origin, f"{prefix}{key}.")
        else:
            text = "|".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
            yield Entry(prefix + key, "" if value is None else text, origin)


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
    values, faults = dict(defaults), []
    for entry in entries:
        setting = known.get(entry.key) or known.get(entry.key.partition(".")[0] + ".*")
        if setting is None:
            faults.append(f"{entry.origin}: unknown key '{entry.key}'; {suggest(entry.key, known)}")
            continue
        try:
            text = entry.text.strip()
            values[entry.key] = setting.kind.parse(text) if text else defaults.get(entry.key)
        except ValueError:
            faults.append(f"{entry.origin}, key {entry.key}: '{entry.text}': expected {setting.kind.accepts}")
    if faults:
        raise InputError(*faults)
    return values
