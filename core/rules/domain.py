"""A planning domain: what its input holds, and how that is read into a problem."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any

from planloom.core.rules.task import Problem
from planloom.core.tables.documents import Document
from planloom.core.tables.schema import Setting, Sheet
from planloom.core.tables.source import Source


class Domain(ABC):
    """`example` is a bundled input, a folder or a file. `sheets` and `settings` also describe the template.

    `examples` holds further bundled inputs by name, for `plan init --example NAME`. `sample_rule` is the module
    that `plan new-plugin` starts from: one rule, which is off unless the whole-number setting of its own name is
    given, and which 0 makes too strict for the example.
    """

    name: str
    description: str = ""
    example: Path
    examples: Mapping[str, Path] = MappingProxyType({})
    sample_rule: Path | None = None
    sheets: Sequence[Sheet] = ()
    settings: Sequence[Setting] = ()

    @abstractmethod
    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        """Raise InputError for bad input."""

    def document(self, path: Path) -> Document | None:
        """An input that is a single file, as tables for the page. None if its format offers none."""
        return None
