"""The commands around planning: example inputs, the list of plugins, and commands that plugins bring."""

import copy
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from planloom.cli import options
from planloom.core import InputError, Setting, default_registry, importing, suggest, write_text
from planloom.core.storage.folders import files_of


def init(
    domain: options.Domain,
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new folder, or a workbook such as depot.xlsx.")],
    example: Annotated[str | None, typer.Option(metavar="NAME", help="Another of the domain's examples.")] = None,
) -> None:
    """Write a made-up example input to edit."""
    registry = default_registry()
    chosen = registry.domain(domain)
    if example is not None:
        if example not in chosen.examples:
            raise InputError(f"--example {example}: {domain} has no such example; {suggest(example, chosen.examples)}")
        chosen = copy.copy(chosen)
        chosen.example = chosen.examples[example]
    if path.exists() and not (path.is_dir() and not any(path.iterdir())):
        raise InputError(f"{path}: is there already; choose a new name, so that nothing is overwritten")
    writer = next((each for each in registry.all("writer", domain) if f".{each.name}" == path.suffix.lower()), None)
    if writer is not None:
        if not writer.write_template(chosen, path):
            raise InputError(f"{path}: {domain} has no {path.suffix} template; give the name of a folder")
    else:
        with importing(path, chosen.example, force=False) as scratch:
            for file in files_of(chosen.example):
                (scratch / file.name).write_bytes(file.read_bytes())
            owners = [*registry.all("rule", domain), *registry.all("metric", domain)]
            added = [setting for owner in owners for setting in getattr(owner, "settings", ())]
            if added and chosen.example.is_dir():
                _add_settings(scratch / "rules.toml", added)
        path = path if chosen.example.is_dir() else path / chosen.example.name
    print(f"Wrote {path}. Edit it, then: plan run --domain {domain} {path}")


def _add_settings(rules: Path, settings: Iterable[Setting]) -> None:
    """As comments, and first in the file: a key that came after a [table] would belong to that."""
    lines = ["# Settings of the installed plugins. Remove the # before a key to set it."]
    for each in settings:
        lines += [f"# {line}" for line in each.note.splitlines()]
        lines.append(f"# {each.name} = {json.dumps(each.default or '', ensure_ascii=False)}")
    write_text(rules, "\n".join([*lines, "", rules.read_text(encoding="utf-8") if rules.exists() else ""]))


def plugins(as_json: options.Json = False) -> None:
    """List what is installed, and from which package."""
    registry = default_registry()
    entries = [
        {
            "kind": each.kind,
            "name": each.name,
            "domain": each.domain,
            "package": each.package,
            "description": each.thing.description,
        }
        for each in sorted(registry.provided, key=lambda each: (each.kind, each.domain, each.name))
    ]
    if as_json:
        print(json.dumps({"plugins": entries, "failures": registry.failures}, indent=1))
    else:
        from planloom.cli.printing import print_table

        print_table(["Kind", "Name", "Domain", "Package", "What it does"], [entry.values() for entry in entries])


def plugin_command(context: typer.Context) -> None:
    """Hand the arguments to the plugins' commands whose names start with the word that was typed."""
    word = context.info_name or ""
    commands = [each for each in default_registry().all("command") if each.name.split()[0] == word]
    if not commands:
        raise InputError(f"no installed plugin provides `plan {word}`; `plan plugins` shows what failed to load")
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    if commands[0].name != word:
        app.callback(help=context.command.help, no_args_is_help=True)(lambda: None)
    for command in commands:
        app.command(command.name.split()[-1])(command.function)
    app(context.args, prog_name=f"plan {word}")
