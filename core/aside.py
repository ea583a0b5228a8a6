"""Work for a second process, whose only effect is to fill a cache. Its failure therefore only costs time."""

import contextlib
import gc
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

from planloom.core.cores import usable_cores


@contextlib.contextmanager
def running_aside(function: Callable[..., None], *arguments: Any, wait: bool) -> Iterator[None]:
    """While the block runs, call the function in another process, if there is a core for it. Unless the block is to
    `wait` for it, the process gives way to other work and ends with the block."""
    with contextlib.ExitStack() as stack:
        process = None
        if usable_cores() > 1:
            with contextlib.suppress(OSError, pickle.PicklingError):
                order = stack.enter_context(tempfile.TemporaryFile())
                pickle.dump((function, arguments), order)
                order.seek(0)
                command = [sys.executable, "-P", "-c", f"import {__name__} as module; module._obey({wait})"]
                process = subprocess.Popen(command, stdin=order, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                stack.callback(process.wait)
                stack.callback(process.kill)
        yield
        if process and wait:
            process.wait()


def _obey(is_awaited: bool) -> None:
    if not is_awaited and sys.platform != "win32":
        os.nice(10)
    gc.disable()
    function, arguments = pickle.load(sys.stdin.buffer)
    function(*arguments)
    os._exit(0)
