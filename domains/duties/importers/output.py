"""What the importers share in writing an input folder."""

import json
import shlex
from collections.abc import Iterable
from pathlib import Path

from planloom.core import InputError, write_text


def write_rules(folder: Path, text: str, force: bool, into: Path | None = None) -> list[str]:
    """Rules are edited by hand, so those in the folder stay. New ones go `into` the import's scratch folder.

    Returns what the user should know.
    """
    path = folder / "rules.toml"
    if path.exists() and not force:
        return [f"Kept {path} as it was; --force replaces it."]
    write_text((into or folder) / path.name, text)
    return []


def require_room(folder: Path, tables: Iterable[str], force: bool) -> None:
    """Refuse now, not after the work, to replace tables that may have been edited."""
    if not force and (there := [name for name in tables if (folder / name).exists()]):
        raise InputError(
            f"{folder}: holds {', '.join(there)} already; choose another --out, "
            f"or add --force to move them to {folder / 'previous'}"
        )


def toml_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def run_command(domain: str, folder: Path) -> str:
    return f"plan run --domain {domain} {shlex.quote(str(folder))}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun if number == 1 else noun[:-1] + 'ies' if noun.endswith('ty') else noun + 's'}"
