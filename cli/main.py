"""The entry point: how the process is set up, and how errors become messages and exit codes."""

import atexit
import contextlib
import gc
import logging
import os
import sys
import threading
from typing import NoReturn

BAD_INPUT, INTERRUPTED = 2, 130


class _Notices(logging.Handler):
    """Looks standard error up for each message, since the live display replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(("Warning: " if record.levelno >= logging.WARNING else "") + self.format(record), file=sys.stderr)


def main() -> NoReturn:
    # Modules, plans and models are millions of small objects that live to the end; looking for garbage among them is
    # wasted. Hence the imports come after this.
    gc.set_threshold(1_000_000)
    # No product of matrices here is worth sharing, and NumPy's idle threads would spin on the search's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The first to be registered runs last, so libraries and plugins still tidy up.
    atexit.register(_leave, ended := list[int]())
    from planloom.cli.commands import app
    from planloom.core import PlanloomError
    from planloom.core.storage.signals import stop_as_on_ctrl_c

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
        _leave([status])
    ended.append(status)
    sys.exit(status)


def _leave(ended: list[int]) -> None:
    """End the process without taking every module apart, which lasts longer than a small search."""
    for status in ended:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
