"""The list of commands."""

from importlib import metadata
from typing import Annotated

import typer

from planloom.cli import planning, scaffold, setup

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    planning.run,
    planning.check,
    planning.repair,
    planning.explain,
    setup.init,
    setup.plugins,
    scaffold.new_plugin,
):
    app.command()(command)
# Plugins provide these; they parse their own arguments, so that `plan --help` need not load any.
for name, summary in {
    "import": "Turn outside data, such as a GTFS feed, into input tables.",
    "next": "Write a ward's input for the next period, with history and balances.",
    "sweep": "Run a grid of settings, seeds or inputs, and compare the results.",
    "serve": "Open the planner's page.",
}.items():
    passing = {"allow_extra_args": True, "ignore_unknown_options": True}
    app.command(name, help=summary, context_settings=passing, add_help_option=False)(setup.plugin_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"planloom {metadata.version('planloom')}")
        raise typer.Exit


@app.callback()
def plan(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Make, check and repair rosters and timetables. Try: plan run --domain crew"""
