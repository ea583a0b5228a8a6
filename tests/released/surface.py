"""The names, arguments, flags and routes of the installed Planloom. Run by a release, it prints surface.json."""

import importlib
import inspect
import json
import re
import subprocess
import sys

DOMAINS = ("crew", "stock", "duties", "nurse", "timetable", "colouring", "assignment", "cover")
MODULES = (
    *(f"planloom.core{part}" for part in ("", ".engine", ".kernels", ".master", ".testing")),
    *(f"planloom.plugins.{name}" for name in ("sweep", "python_constraint")),
    *(f"planloom.domains.{name}" for name in DOMAINS),
)
COMMANDS = (
    "run",
    "check",
    "repair",
    "explain",
    "init",
    "plugins",
    "new-plugin",
    "sweep",
    "serve",
    "import gtfs",
    "import duties",
    "import ros",
)


def arguments(thing):
    """Each as its name, its kind, and whether it must be given."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[each.name, each.kind.name, each.default is each.empty] for each in parameters]


def members(kind):
    """The public ones that Planloom's own classes declare."""
    ours = [each for each in kind.__mro__ if each.__module__.startswith("planloom")]
    names = {name for each in ours for name in (*vars(each), *inspect.get_annotations(each))}
    return sorted(name for name in names if not name.startswith("_"))


def names():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in getattr(module, "__all__", ()):
            thing = getattr(module, name)
            is_ours = getattr(thing, "__module__", "").startswith("planloom")
            found[f"{module.__name__}:{name}"] = arguments(thing) if is_ours else None
            for member in members(thing) if is_ours and inspect.isclass(thing) else ():
                method = getattr(thing, member, None)
                found[f"{module.__name__}:{name}.{member}"] = arguments(method) if inspect.isroutine(method) else None
    return found


def flags(command):
    program = [sys.executable, "-c", "from planloom.cli.main import main; main()", *command.split(), "--help"]
    shown = subprocess.run(program, capture_output=True, text=True, check=True).stdout
    return sorted(set(re.findall(r"(?:^  |, |/ )(--?[a-z][a-z-]*)", shown.partition("Options:")[2], re.MULTILINE)))


if __name__ == "__main__":
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in names().items()]
    lines += [f'"plan {command}": {json.dumps(flags(command))}' for command in COMMANDS]
    print("{\n" + ",\n".join(lines) + "\n}")
