"""Writing a ward's tables, for the commands that make an input."""

import json
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

from planloom.core import importing, write_csv, write_text
from planloom.domains.nurse.reading.sheets import SHEETS

Out: TypeAlias = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the tables.")]
Force: TypeAlias = Annotated[bool, typer.Option("--force", help="Move tables that are there to DIR/previous.")]


def write_ward(
    out: Path, source: Path, force: bool, tables: Mapping[str, Sequence[Mapping[str, Any]]], rules: Mapping[str, Any]
) -> None:
    """Tables get the columns that their rows use. Empty tables and settings are left out."""
    with importing(out, source, force, ["rules.toml", *(f"{sheet.name}.csv" for sheet in SHEETS)]) as folder:
        for sheet in SHEETS:
            if rows := tables.get(sheet.name):
                header = [each.name for each in sheet.columns if any(row.get(each.name, "") != "" for row in rows)]
                write_csv(folder / f"{sheet.name}.csv", header, [[row.get(key, "") for key in header] for row in rows])
        values = {key: value if isinstance(value, int) else str(value) for key, value in rules.items() if value}
        lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items())
        write_text(folder / "rules.toml", "".join(lines))
    print(f"Wrote {out}. Next: plan run --domain nurse {shlex.quote(str(out))}")
