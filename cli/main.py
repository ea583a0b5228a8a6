"""The entry point: the list of commands, and how errors become messages and exit codes."""

import contextlib
import gc
import logging
import os
import sys
import threading
from importlib import metadata
from typing import Annotated, NoReturn

import typer

from planloom.cli import planning, scaffold, setup
from planloom.core import PlanloomError
from planloom.core.storage.signals import stop_as_on_ctrl_c

BAD_INPUT, INTERRUPTED = 2, 130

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


class _Notices(logging.Handler):
    """Looks standard error up for each message, since the live display replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(("Warning: " if record.levelno >= logging.WARNING else "") + self.format(record), file=sys.stderr)


def main() -> NoReturn:
    # Plans and models are millions of small objects that live to the end; looking for garbage among them is wasted.
    gc.set_threshold(100_000)
    log = logging.getLogger("planloom")
    log.addHandler(_Notices())
    log.setLevel(logging.DEBUG if os.environ.get("PLANLOOM_DEBUG") else logging.INFO)
    # Names in any script must not end a run on a console with a narrow code page.
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    stop_as_on_ctrl_c()
    status = 0
    try:
        app(prog_name="plan")
    except SystemExit as ending:
        status = ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except PlanloomError as error:
        print(f"Error: {error}", file=sys.stderr)
        status = BAD_INPUT
    except KeyboardInterrupt:
        status = INTERRUPTED
    if any(thread.name.startswith("planloom") for thread in threading.enumerate()):
        # A solver that is still winding up would hold back, or crash, the interpreter's own shutdown.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    gc.freeze()
    sys.exit(status)
