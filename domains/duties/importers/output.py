"""What the importers share in writing an input folder."""

import json
import shlex
from pathlib import Path

from planloom.core import write_text


def write_rules(folder: Path, text: str, force: bool, into: Path | None = None) -> list[str]:
    """Rules are edited by hand, so those in the folder stay. New ones go `into` the import's scratch folder.

    Returns what the user should know.
    """
    path = folder / "rules.toml"
    if path.exists() and not force:
        return [f"Kept {path} as it was; --force replaces it."]
    write_text((into or folder) / path.name, text)
    return []


def toml_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def run_command(domain: str, folder: Path) -> str:
    return f"plan run --domain {domain} {shlex.quote(str(folder))}"
