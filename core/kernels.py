"""Compiled hot loops: the `kernel` decorator, its cache, and a random generator for kernels.

Importing this loads Numba, so import it only from modules that a backend loads in `prepare`.
"""

import contextlib
import functools
import hashlib
import logging
import os
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numpy.typing import NDArray

__all__ = [
    "Array",
    "bare_kernel",
    "inline_routine",
    "kernel",
    "new_random",
    "random_below",
    "random_fraction",
    "routine",
]

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# These are compiled into the kernels of other packages.
SHARED_ROUTINES = (
    "ledger/arrays.py",
    "ledger/moves.py",
    "ledger/scans.py",
    "ledger/audit.py",
    "ledger/trouble.py",
    "lowering/rows.py",
)

_decorating = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the result for later runs."""
    return _compiled(function)


def bare_kernel(function: Function) -> Function:
    """A kernel that allocates no array and returns none, so that Numba need not count references in it."""
    return _compiled(function, _nrt=False)


def routine(function: Function, forceinline: bool = False) -> Function:
    """A part of a bare kernel. It must not be called from Python: leaving that entry out saves most of the compile
    time when the arguments hold dozens of arrays."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, numba.njit(function, forceinline=forceinline, **options))


def inline_routine(function: Function) -> Function:
    """A routine that is pasted into its callers, where passing the arguments would cost more than the work."""
    return routine(function, forceinline=True)


def _compiled(function: Function, **options: Any) -> Function:
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    if (folder := _cache_folder(Path(function.__code__.co_filename).parent)) and not numba.config.DISABLE_JIT:
        with _decorating:
            # Numba reads the place of the cache once for each function, here.
            usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                compiled._cache = _QuickCache(function)
            finally:
                numba.config.CACHE_DIR = usual
    return cast(Function, compiled)


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Numba's own cache sets up its whole compiler before it loads anything, which takes longer than most searches.
    Finished code needs only the runtime. This uses Numba's internals, so its version is pinned."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


@functools.cache
def _cache_folder(package: Path) -> Path | None:
    """A writable folder named after the kernels' source. Numba alone would miss a change in another file."""
    sources = [path.read_bytes() for path in [Path(__file__), *sorted(package.glob("*.py"))]]
    sources = [text for text in sources if b"core.kernels" in text or b"numba" in text]
    if any(b"core.ledger" in text or b"core.lowering" in text for text in sources):
        sources += [(Path(__file__).parent / name).read_bytes() for name in SHARED_ROUTINES]
    digest = hashlib.sha256(b"".join(sources))
    chosen = os.environ.get("PLANLOOM_CACHE") or platformdirs.user_cache_dir("planloom")
    for root in (Path(chosen), package / "__pycache__"):
        with contextlib.suppress(OSError):
            folder = root / f"{package.name}-{digest.hexdigest()[:16]}"
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


class _CompileNotice(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, _: Any) -> None:
        if not self.said:
            self.said = True
            logging.getLogger("planloom").info("Compiling the search for this machine. Later runs start at once.")

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


def new_random(seed: int) -> Array:
    """The state of a generator. Each search owns one, so threads do not disturb each other."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)


@inline_routine
def _random_bits(state: Array) -> int:
    """32 bits from a 64-bit xorshift generator."""
    bits = state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    state[0] = bits
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@bare_kernel
def random_below(state: Array, limit: int) -> int:
    """A whole number from 0 to `limit - 1`, for a limit below 2**31."""
    return (_random_bits(state) * limit) >> 32


@bare_kernel
def random_fraction(state: Array) -> float:
    """A number strictly between 0 and 1."""
    return (_random_bits(state) + 0.5) / 4294967296.0
