"""The page's templates, which build on the report's."""

import datetime
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from planloom.plugins.desk.guard import MOST_UPLOADED
from planloom.plugins.report.language import label
from planloom.plugins.report.panels import text_length
from planloom.plugins.report.rendering import colour_rules, environment


def render(template: str, **values: Any) -> str:
    return _templates.get_template(f"{template}.html").render(values)


def blocks(template: str, names: Iterable[str], values: dict[str, Any]) -> dict[str, str]:
    loaded = _templates.get_template(f"{template}.html")
    context = loaded.new_context(values)
    return {name: "".join(loaded.blocks[name](context)) for name in names}


def _local(time: str) -> str:
    return f"{datetime.datetime.fromisoformat(time).astimezone():%Y-%m-%d %H:%M}"


def _in_words(summary: str) -> str:
    """A version's summary is saved as "NAME VALUE, NAME VALUE"."""
    pairs = (each.rpartition(" ") for each in summary.split(", ") if each)
    return " · ".join(f"{label(name)} {value}" for name, _space, value in pairs)


_templates = environment(Path(__file__).with_name("templates"))
_templates.globals["most_uploaded"] = MOST_UPLOADED
_templates.filters |= {"local": _local, "text_length": text_length, "in_words": _in_words, "colour_rules": colour_rules}
