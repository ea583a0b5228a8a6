"""`plan new-plugin`: a package to start from."""

import re
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from planloom.cli import options
from planloom.core import InputError, default_registry, write_text

TEMPLATES = Path(__file__).with_name("plugin_template")


def new_plugin(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The package's name, such as depot-rules.")],
    domain: options.Domain = "crew",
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
    sample = default_registry().domain(domain).sample_rule or TEMPLATES / "plugin.py.template"
    files = {
        TEMPLATES / "pyproject.toml.template": "pyproject.toml",
        TEMPLATES / "README.md.template": "README.md",
        sample: f"{module}.py",
        TEMPLATES / "test.py.template": f"tests/test_{stem}.py",
    }
    rule = re.findall(r'^    name = "(\w+)"', sample.read_text(encoding="utf-8"), re.MULTILINE)[0]
    words = {"package": module.replace("_", "-"), "module": module, "domain": domain, "rule": rule}
    for source, target in files.items():
        write_text(folder / target, Template(source.read_text(encoding="utf-8")).substitute(words))
    print(f"Wrote {folder}. Next: cd {folder} && pip install -e '.[test]' && pytest")
