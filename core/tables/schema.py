"""What a domain declares about its input: columns, tables and settings."""

from collections.abc import Mapping
from typing import Any

import attrs

from planloom.core.tables.kinds import TEXT, Kind
from planloom.core.tables.vocabulary import COLUMNS, TABLES, words

MOST_ROWS = 2_000_000


@attrs.frozen(eq=False)
class Column:
    """An optional column may be missing or have empty cells, which read as `default`. `aliases` are other headings."""

    name: str
    kind: Kind = TEXT
    note: str = ""
    optional: bool = False
    default: Any = None
    aliases: tuple[str, ...] = ()


@attrs.frozen
class Sheet:
    """One input table: NAME.csv in a folder, or a sheet of a workbook. No two rows share the `key` columns."""

    name: str
    columns: tuple[Column, ...]
    note: str = ""
    key: tuple[str, ...] = ()
    optional: bool = False
    # Whether the header has to name the optional columns too.
    complete: bool = False
    aliases: tuple[str, ...] = ()
    most_rows: int = MOST_ROWS
    # Whether the domain reads further columns from `Record.texts`, so that none counts as unused.
    more_columns: bool = False
    # The user's own headings, folded, each with the column that it stands for.
    mapped: Mapping[str, str] = attrs.field(factory=dict, eq=False, kw_only=True)

    @property
    def other_names(self) -> list[str]:
        return [*self.aliases, *words(TABLES.get(self.name, ""))]

    @property
    def headings(self) -> dict[str, list[str]]:
        """Each column with the other words that may head it."""
        listed = {each: (COLUMNS.get(each.name), COLUMNS.get(f"{self.name}.{each.name}")) for each in self.columns}
        return {each.name: [*each.aliases, *words(", ".join(filter(None, own)))] for each, own in listed.items()}

    @property
    def needed(self) -> list[str]:
        return [column.name for column in self.columns if self.complete or not column.optional]


@attrs.frozen
class Setting:
    """A key of rules.toml; `night.cost` is `cost` under `[night]`. `default` is written as a user would."""

    name: str
    kind: Kind
    default: str | None = None
    note: str = ""
