"""Requests to stop: Ctrl-C, `kill`, and a terminal that closes."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Windows has no SIGHUP, and only Windows has SIGBREAK.
STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


def stop_as_on_ctrl_c() -> None:
    """Make every request to stop a KeyboardInterrupt, except one that is ignored on purpose, as under `nohup`."""
    terminals = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]

    def interrupt(number: int, _: object) -> None:
        if signal.Signals(number).name == "SIGHUP":
            # Printing to a terminal that has gone would fail before the plan is saved.
            for descriptor in terminals:
                os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        raise KeyboardInterrupt

    for number in STOPS:
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, interrupt)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put requests to stop off until the block has ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard: list[int] = []
    usual = {number: handler for number in STOPS if (handler := signal.getsignal(number)) is not None}
    for number in usual:
        signal.signal(number, lambda number, _: heard.append(number))
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
    for number in heard[:1]:
        signal.raise_signal(number)
