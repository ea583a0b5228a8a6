"""`plan new-plugin`: a package to start from."""

import re
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from planloom.core import InputError, write_text

TEMPLATES = Path(__file__).with_name("plugin_template")


def new_plugin(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The package's name, such as depot-rules.")],
) -> None:
    """Write an installable plugin with one rule and its tests."""
    folder = Path(name)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", folder.name):
        raise InputError(f"'{folder.name}' cannot name a package; use letters, digits and hyphens, as in depot-rules")
    if folder.exists():
        raise InputError(f"{folder}: is there already; choose a new name, so that nothing is overwritten")
    stem = folder.name.lower().replace("-", "_")
    # The prefix keeps the module from hiding another, as a plugin called "calendar" would.
    module = stem if stem.startswith("planloom_") else f"planloom_{stem}"
    files = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        "plugin.py": f"{module}.py",
        "test.py": f"tests/test_{stem}.py",
    }
    for source, target in files.items():
        template = Template((TEMPLATES / f"{source}.template").read_text(encoding="utf-8"))
        write_text(folder / target, template.substitute(package=module.replace("_", "-"), module=module))
    print(f"Wrote {folder}. Next: cd {folder} && pip install -e '.[test]' && pytest")
