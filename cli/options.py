"""The arguments and options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from planloom.core import InputError

Domain = Annotated[
    str, Option("--domain", "-d", metavar="NAME", help="The kind of problem; `plan plugins` lists them.")
]
Input = Annotated[Path, Argument(metavar="INPUT", help="A folder of tables, a workbook, or a file in a public format.")]
OptionalInput = Annotated[
    Path | None, Argument(metavar="[INPUT]", help="A folder, workbook or file. Without it, a made-up example.")
]
PlanFile = Annotated[Path, Argument(metavar="PLAN", help="plan.csv, plan.xlsx, or the folder that holds them.")]
Backend = Annotated[str, Option(metavar="NAME", help="The search method.")]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="For reading, model building and search.  [default: 30]")
]
Seed = Annotated[int, Option(metavar="N", help="The random seed.")]
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use.  [default: all]")]
Iterations = Annotated[
    int | None, Option(metavar="N", help="Stop after this much work. With one worker, a seed then fixes the plan.")
]
Objectives = Annotated[
    list[str] | None,
    Option("--objective", metavar="NAME[<=TARGET]", help="A metric to improve. Repeat it, most important first."),
]
Pipeline = Annotated[Path | None, Option(metavar="FILE", help="Run the stages in this TOML file.")]
Settings = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Override a key of rules.toml.")]
Claims = Annotated[
    list[str] | None, Option("--claim", metavar="TEXT", help="An objection, such as 'forbid group=A duty=D012'.")
]
ClaimsFile = Annotated[
    Path | None, Option("--claims", metavar="FILE", help="Claims, one on each line, or an earlier result.json.")
]
Out = Annotated[Path, Option(metavar="DIR", help="Where to write the results.")]
OptionalOut = Annotated[Path | None, Option(metavar="DIR", help="Also write the results here.")]
Formats = Annotated[str | None, Option(metavar="LIST", help="What to write, such as csv,json.  [default: all]")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Strict = Annotated[bool, Option("--strict", help="Refuse an input that gives warnings, such as an unused column.")]
KeepEdits = Annotated[bool, Option(help="Hold on to the cells that were edited by hand in plan.xlsx.")]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster, which you must trust.")]


def key_values(texts: Iterable[str] | None, option: str = "--set") -> dict[str, str]:
    values = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{option} '{text}': write KEY=VALUE, such as min_rest=10:00")
        values[key.strip()] = value.strip().strip("\"'")
    return values
