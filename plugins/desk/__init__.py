"""`plan serve`: the planner's page, for making a plan and arguing with it."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from planloom.core import Command, hookimpl


def serve(
    source: Annotated[
        Path | None, Argument(metavar="[INPUT]", help="A folder, workbook or file to open, or to go on with.")
    ] = None,
    domain: Annotated[
        str | None, Option("--domain", "-d", metavar="NAME", help="The kind of problem. Without INPUT, its example.")
    ] = None,
    port: Annotated[
        int | None, Option(metavar="N", min=0, max=65535, help="0 takes any.  [default: 8470, or any if that is taken]")
    ] = None,
    work: Annotated[
        Path | None, Option(metavar="DIR", help="Where work is saved.  [default: your application data folder]")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    no_warm_up: Annotated[
        bool,
        Option("--no-warm-up", envvar="PLANLOOM_NO_WARM_UP", help="Compile nothing until a search needs it."),
    ] = False,
) -> None:
    """Open the planner's page, on this computer only."""
    from planloom.plugins.desk.server import run

    run(domain, source, port, work, opens_browser=not no_browser, warms_up=not no_warm_up)


@hookimpl
def register_commands() -> Iterable[Command]:
    return [Command("serve", serve, "The planner's page")]
