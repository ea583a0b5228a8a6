"""Serving the page on the loopback address until Ctrl-C."""

import contextlib
import functools
import gc
import os
import socket
import threading
import webbrowser
from pathlib import Path

import platformdirs
import uvicorn

from planloom.core import PlanloomError, default_registry, load
from planloom.plugins.desk import inputs
from planloom.plugins.desk.app import create_app
from planloom.plugins.desk.desk import Desk
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.warming import Warmer

LOOPBACK, USUAL_PORT = "127.0.0.1", 8470
# Drawing a large plan makes many lasting objects, which the collector would go through again and again.
COLLECTION_THRESHOLD = 100_000


def run(
    domain: str | None,
    source: Path | None,
    port: int | None,
    folder: Path | None,
    opens_browser: bool,
    warms_up: bool = False,
) -> None:
    store = _store(folder or platformdirs.user_data_path("planloom", appauthor=False) / "work")
    if source is not None and domain is None:
        domain = inputs.guess_domain(source)
    with _listen(port) as listener:
        # Without this, each answer's body waits 40 ms for the browser to acknowledge its headers.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
        key = inputs.open_path(store, domain, source) if domain else ""
        address += f"work/{key}" if key else ""
        print(f"Planloom is at {address}\nWork is saved in {store.folder}. Ctrl-C stops.", flush=True)
        if opens_browser:
            # A browser that runs in the terminal would hold up the server.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        gc.set_threshold(COLLECTION_THRESHOLD)
        desk = Desk(store, Warmer() if warms_up else None)
        _warm_up(desk, key)
        config = uvicorn.Config(
            create_app(desk), log_level="warning", ws="none", proxy_headers=False, timeout_graceful_shutdown=2
        )
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _warm_up(desk: Desk, key: str) -> None:
    """The work that was opened; or else, until some is, the example of each domain that reads tables."""
    if key:
        desk.warm_up(desk.store.read(key))
    elif desk.warmer:
        for domain in (each for each in default_registry().all("domain") if each.sheets):
            desk.warmer.add(domain.name, functools.partial(load, domain.name))


def _store(folder: Path) -> Store:
    with contextlib.suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise PlanloomError(f"{folder}: is not a folder that can be written to; choose another with --work")
    return Store(folder)


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        raise PlanloomError(f"port {port}: {os.strerror(error.errno or 0)}; choose another with --port") from None
