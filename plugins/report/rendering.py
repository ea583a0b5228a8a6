"""Filling the templates. Everything that goes into one is escaped, and the report may run only its own script."""

import base64
import contextlib
import hashlib
import os
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import jinja2

from planloom.core import Result, View, conflict_lines, conflict_sentence
from planloom.core.caches import cache_folder
from planloom.plugins.report.drawing import Drawing, Section
from planloom.plugins.report.findings import Findings
from planloom.plugins.report.language import _, built_in, dated, domain_label, label, language, ngettext, noun
from planloom.plugins.report.panels import GridPanel, panels
from planloom.plugins.report.wording import described, plain

STATIC = Path(__file__).with_name("static")


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """Compiling the templates takes longer than filling them. A damaged cache or a full disk only costs that time."""

    def load_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with contextlib.suppress(Exception):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with contextlib.suppress(OSError):
            super().dump_bytecode(bucket)


def environment(*folders: Path) -> jinja2.Environment:
    """The report's templates, and any in these folders."""
    # Jinja notices a change in a template, but not in the options below.
    here = Path(__file__)
    cache = cache_folder(f"templates-{zlib.crc32(here.read_bytes())}-{jinja2.__version__}", here)
    templates = jinja2.Environment(
        bytecode_cache=_CompiledTemplates(str(cache)) if cache else None,
        loader=jinja2.FileSystemLoader([*folders, Path(__file__).with_name("templates")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "panels": panels,
        "figure": _figure,
        "seconds": _seconds,
        "plain": plain,
        "described": described,
    }
    templates.filters |= {
        each.__name__: each for each in (built_in, dated, domain_label, label, noun, conflict_lines, conflict_sentence)
    }
    templates.globals |= {"_": _, "ngettext": ngettext, "language": language}
    templates.tests["grid"] = lambda panel: isinstance(panel, GridPanel)
    return templates


def colour_rules(colours: Mapping[str, str]) -> str:
    return "".join(f".{name}{{--fill:{fill}}}" for name, fill in colours.items())


def render_report(result: Result) -> str:
    drawing = Drawing(result)
    return _document("report", result, drawing, findings=Findings(result, drawing))


def render_sheets(result: Result, views: Sequence[View]) -> str:
    drawing = clean_drawing(result, views)
    return _document("sheets", result, drawing, sheets=one_to_a_page(drawing))


def clean_drawing(result: Result, views: Sequence[View] | None = None) -> Drawing:
    """For those who work the plan, and have no use for its changes and violations."""
    return Drawing(attrs.evolve(result, task=attrs.evolve(result.task, baseline=None), violations=()), views)


def one_to_a_page(drawing: Drawing) -> list[Section]:
    return [Section(figure.view.title, [figure]) for section in drawing.sections for figure in section.figures]


def _document(name: str, result: Result, drawing: Drawing, **values: Any) -> str:
    style = (STATIC / "plan.css").read_text("utf-8") + colour_rules(drawing.colours)
    script = (STATIC / "links.js").read_text("utf-8")
    policy = (
        f"default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; "
        f"style-src {_fingerprint(style)}; script-src {_fingerprint(script)}"
    )
    origin = result.task.origin
    title = Path(origin).resolve().name if os.path.exists(origin) else origin  # noqa: PTH110 (any text is allowed)
    template = environment().get_template(f"{name}.html")
    return template.render(
        values, result=result, title=title, drawing=drawing, style=style, script=script, policy=policy
    )


def _fingerprint(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _figure(value: float | None) -> str:
    return "" if value is None else f"{value:,.3f}".rstrip("0").rstrip(".")


def _seconds(value: float) -> str:
    shown = f"{value:.{2 if value < 1 else 1}f}"
    return _("{seconds} s", seconds=shown)
