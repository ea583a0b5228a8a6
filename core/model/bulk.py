"""Making very many small objects at once."""

import contextlib
import gc
from collections.abc import Iterator

MANY = 50_000


@contextlib.contextmanager
def in_bulk() -> Iterator[None]:
    """Pause Python's search for reference cycles, which would go over the new objects again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            if gc.get_count()[0] > MANY and not gc.get_freeze_count():
                # This counts them as old at once; otherwise they are searched on entering each generation.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
