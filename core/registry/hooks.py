"""The hooks that plugins implement, and the small things that some of them return."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs
import pluggy

from planloom.core.rules.domain import Domain
from planloom.core.rules.metrics import Metric
from planloom.core.rules.rule import Rule
from planloom.core.search.backend import Backend
from planloom.core.search.result import Result

PROJECT = "planloom"

# A plugin module may state the version it was written for: `PLANLOOM_API = 1`.
API_VERSION = 1

hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


class Writer(ABC):
    """An output format; `name` is its word in `--formats`. `domain` is "" when it serves every domain.

    `files` names the files and folders that it writes, so that they are cleared away once they show an older plan.
    """

    name: str
    description: str = ""
    domain: str = ""
    files: Sequence[str] = ()

    def applies_to(self, result: Result) -> bool:
        return True

    @abstractmethod
    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        """Write into the folder, atomically, and return the paths."""

    def write_template(self, domain: Domain, path: Path) -> bool:
        """Write the domain's example for `plan init PATH`, if the path ends in `.NAME`; False if it cannot."""
        return False


@attrs.frozen
class Command:
    """A subcommand such as "import gtfs". `function` has Typer annotations, and its docstring is the help."""

    name: str
    function: Callable[..., Any]
    description: str = ""
    domain: str = ""


class Hooks:
    """Each returns the things that the plugin adds. Import slow libraries later, where they are used."""

    @_hookspec
    def register_domains(self) -> Iterable[Domain]:
        return ()

    @_hookspec
    def register_backends(self) -> Iterable[Backend]:
        return ()

    @_hookspec
    def register_rules(self) -> Iterable[Rule]:
        return ()

    @_hookspec
    def register_metrics(self) -> Iterable[Metric]:
        return ()

    @_hookspec
    def register_writers(self) -> Iterable[Writer]:
        return ()

    @_hookspec
    def register_commands(self) -> Iterable[Command]:
        return ()
