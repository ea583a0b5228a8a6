"""Where compiled code is kept between runs."""

import contextlib
import os
import tempfile
from pathlib import Path

import platformdirs


def cache_folder(name: str, source: Path) -> Path | None:
    """A folder of this name that can be written: in the user's cache, or else beside the source file."""
    chosen = os.environ.get("PLANLOOM_CACHE") or platformdirs.user_cache_dir("planloom")
    for folder in (Path(chosen, name), source.parent / "__pycache__" / name):
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
