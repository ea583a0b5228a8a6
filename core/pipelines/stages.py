"""What a stage of a pipeline may say, and reading that from TOML."""

from __future__ import annotations

import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from planloom.core.errors import InputError, suggest
from planloom.core.planning.arguments import texts_of
from planloom.core.tables.decoding import read_text
from planloom.core.tables.settings import mapping_entries

FORMAT_VERSION = 1


def _flat(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {entry.key: entry.text for entry in mapping_entries(settings, "set")}


def _texts(given: Any) -> Any:
    """A copy, in which one text stands for a list of it."""
    return given if given is None or isinstance(given, tuple) else texts_of(given, "a stage's list")


@attrs.frozen(kw_only=True)
class Stage:
    """One step of a pipeline. What it changes lasts until a later stage restores it.

    `objectives` default to the task's; those given a target here are held in later stages unless `hold` is false.
    `off`, `soft` and `set` drop rules, weight them and change settings; `restore` undoes these by name, one search for
    each. With `repair`, which `claims` imply, the fewest changes to the current plan come first.
    """

    name: str = ""
    objectives: Sequence[str] | None = attrs.field(default=None, converter=_texts)
    hold: bool = True
    off: Sequence[str] = attrs.field(default=(), converter=_texts)
    soft: Mapping[str, int] = attrs.Factory(dict)
    set: Mapping[str, Any] = attrs.field(factory=dict, converter=_flat)
    restore: Sequence[str] = attrs.field(default=(), converter=_texts)
    claims: Sequence[str] = attrs.field(default=(), converter=_texts)
    repair: bool | None = None
    backend: str | None = None
    time_limit: float | None = None
    iterations: int | None = None

    @property
    def repairs(self) -> bool:
        return bool(self.claims) if self.repair is None else self.repair

    def parts(self, number: int) -> Iterator[Stage]:
        """The named searches that the stage comes to. They share its time."""
        whole = attrs.evolve(self, name=self.name or f"stage {number}")
        if len(self.restore) < 2:
            yield whole
            return
        seconds = self.time_limit and self.time_limit / len(self.restore)
        for place, name in enumerate(self.restore):
            claims = () if place else self.claims
            yield attrs.evolve(
                whole,
                name=f"{whole.name} ({name})",
                restore=[name],
                claims=claims,
                repair=self.repairs,
                time_limit=seconds,
            )


def _is_texts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _is_weights(value: Any) -> bool:
    return isinstance(value, dict) and all(type(weight) is int and 0 <= weight <= 10**6 for weight in value.values())


_ACCEPTED: dict[str, tuple[Callable[[Any], bool], str]] = {
    **dict.fromkeys(["name", "backend"], (lambda value: isinstance(value, str), "text in quotes")),
    **dict.fromkeys(["objectives", "off", "restore", "claims"], (_is_texts, 'a list of texts, such as ["a", "b"]')),
    **dict.fromkeys(["hold", "repair"], (lambda value: isinstance(value, bool), "true or false")),
    "soft": (_is_weights, "whole weights by rule, such as { min_rest = 5 }"),
    "set": (lambda value: isinstance(value, dict), 'values by key, such as { min_rest = "8:00" }'),
    "time_limit": (lambda value: type(value) in (int, float), "a number of seconds"),
    "iterations": (lambda value: type(value) is int, "a whole number"),
}


def read_stages(path: Path) -> list[Stage]:
    try:
        content = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: {error}; a pipeline is TOML, with a [[stage]] table for each stage") from None
    if content.pop("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"{path}: this Planloom reads format_version {FORMAT_VERSION}; upgrade it")
    tables = content.pop("stage", None)
    if content or not tables or not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
        found = f"'{next(iter(content))}' is not a stage" if content else "has no stage"
        raise InputError(f"{path}: {found}; begin each stage with the line [[stage]]")
    faults = []
    for number, table in enumerate(tables, 1):
        for key, value in table.items():
            if key not in _ACCEPTED:
                faults.append(f"{path}, stage {number}: unknown key '{key}'; {suggest(key, _ACCEPTED)}")
            elif not _ACCEPTED[key][0](value):
                faults.append(f"{path}, stage {number}, key {key}: {value!r}: expected {_ACCEPTED[key][1]}")
    if faults:
        raise InputError(*faults)
    return [Stage(**table) for table in tables]
