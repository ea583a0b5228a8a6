"""What a domain declares about its input: columns, tables and settings."""

from typing import Any

import attrs

from planloom.core.tables.kinds import TEXT, Kind


@attrs.frozen(eq=False)
class Column:
    """An optional column may be missing or have empty cells, which read as `default`."""

    name: str
    kind: Kind = TEXT
    note: str = ""
    optional: bool = False
    default: Any = None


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
