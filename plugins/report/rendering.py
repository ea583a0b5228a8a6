"""Filling the templates. Everything that goes into one is escaped, and the report may run only its own script."""

import base64
import hashlib
import os
from collections.abc import Mapping
from pathlib import Path

import jinja2

from planloom.core import Result
from planloom.plugins.report.drawing import Drawing
from planloom.plugins.report.findings import Findings
from planloom.plugins.report.panels import GridPanel, panels

STATIC = Path(__file__).with_name("static")


def environment(*folders: Path) -> jinja2.Environment:
    """The report's templates, and any in these folders."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([*folders, Path(__file__).with_name("templates")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"panels": panels, "figure": _figure, "seconds": _seconds, "counted": _counted}
    templates.tests["grid"] = lambda panel: isinstance(panel, GridPanel)
    return templates


def colour_rules(colours: Mapping[str, str]) -> str:
    return "".join(f".{name}{{--fill:{fill}}}" for name, fill in colours.items())


def render_report(result: Result) -> str:
    drawing = Drawing(result)
    style = (STATIC / "plan.css").read_text("utf-8") + colour_rules(drawing.colours)
    script = (STATIC / "links.js").read_text("utf-8")
    policy = (
        f"default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; "
        f"style-src {_fingerprint(style)}; script-src {_fingerprint(script)}"
    )
    template = environment().get_template("report.html")
    findings = Findings(result, drawing)
    origin = result.task.origin
    title = Path(origin).resolve().name if os.path.exists(origin) else origin  # noqa: PTH110 (any text is allowed)
    return template.render(title=title, drawing=drawing, findings=findings, style=style, script=script, policy=policy)


def _fingerprint(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _figure(value: float | None) -> str:
    return "" if value is None else f"{value:,.3f}".rstrip("0").rstrip(".")


def _seconds(value: float) -> str:
    return f"{value:.{2 if value < 1 else 1}f} s"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
