"""Compiling a function with Numba when it is first called, and keeping the result for later runs."""

import contextlib
import functools
import hashlib
import inspect
import logging
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.extending import typeof_impl

from planloom.core.cores import usable_cores

_placing = threading.Lock()


class Kernel:
    """A function that runs compiled. Other kernels get a copy of its code; Python calls an entry that is cached."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        functools.update_wrapper(self, function)
        self.function, self._options = function, options | {"error_model": "numpy", "no_cfunc_wrapper": True}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        entry = self._entry
        try:
            return entry(*arguments, **named)
        except (numba.NumbaError, TypeError):
            raise
        except Exception as error:
            if numba.config.DISABLE_JIT or not entry.stats.cache_path:
                raise
            if _types(inspect.signature(self.function).bind(*arguments, **named).args) not in entry.signatures:
                self._drop_cache()
            elif not isinstance(error, OSError):
                raise
        # The cache was damaged, or the code is compiled and could not be saved, as on a full disk.
        return self(*arguments, **named)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    @functools.cached_property
    def part(self) -> Any:
        """For other kernels to call. Leaving out the way in from Python saves most of the time that compiling takes."""
        _say_compiling()
        return numba.njit(self.function, no_cpython_wrapper=True, **self._options)

    @functools.cached_property
    def _entry(self) -> Any:
        if not self.is_cached:
            _say_compiling()
        with _placing:
            # Numba reads the place of the cache once for each function, here.
            usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self._folder)
            try:
                return numba.njit(self.function, nogil=True, cache=self._folder is not None, **self._options)
            finally:
                numba.config.CACHE_DIR = usual

    @functools.cached_property
    def _folder(self) -> Path | None:
        """A writable folder named after all that the code depends on. Numba would miss a change in another file."""
        source = Path(self.function.__code__.co_filename)
        if numba.config.DISABLE_JIT or not source.is_file():
            return None
        digest = hashlib.sha256(repr([numba.__version__, str(source), *_ingredients(self, set())]).encode())
        chosen = os.environ.get("PLANLOOM_CACHE") or platformdirs.user_cache_dir("planloom")
        for root in (Path(chosen), source.parent / "__pycache__"):
            with contextlib.suppress(OSError):
                folder = root / f"{self.function.__name__}-{digest.hexdigest()[:16]}"
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        return None

    @property
    def is_cached(self) -> bool:
        return self._folder is not None and any(self._folder.glob("*/*.nbc"))

    def _drop_cache(self) -> None:
        """This run does without, and the next fills it again."""
        if folder := self._folder:
            shutil.rmtree(folder, ignore_errors=True)
        self._folder = None
        vars(self).pop("_entry", None)


@typeof_impl.register(Kernel)  # type: ignore[untyped-decorator]
def _type_of_kernel(kernel: Kernel, _: Any) -> Any:
    return numba.typeof(kernel.part)


def _types(arguments: Sequence[Any]) -> tuple[Any, ...]:
    return tuple(map(numba.typeof, arguments))


@functools.cache
def _say_compiling() -> None:
    logging.getLogger("planloom").info("Compiling the search for this machine. Later runs start at once.")


def _ingredients(thing: Any, seen: set[Kernel], names: Sequence[str] = ()) -> Iterator[object]:
    """The code of a kernel, and of the kernels and constants that it names, which Numba copies into it."""
    if isinstance(thing, Kernel) and thing not in seen:
        seen.add(thing)
        function = thing.function
        codes = list(_codes(function.__code__))
        names = [name for code in codes for name in code.co_names]
        yield thing._options, function.__defaults__, names
        yield [(code.co_code, [each for each in code.co_consts if not isinstance(each, CodeType)]) for code in codes]
        closed = [cell.cell_contents for cell in function.__closure__ or ()]
        for each in (*closed, *map(function.__globals__.get, names)):
            yield from _ingredients(each, seen, names)
    elif isinstance(thing, ModuleType) and thing is not np:
        for each in map(vars(thing).get, names):
            yield from _ingredients(each, seen)
    elif isinstance(thing, np.ndarray):
        yield thing.dtype, thing.shape, thing.tobytes()
    elif isinstance(thing, int | float | str | tuple | np.generic | np.dtype):
        yield thing
    elif isinstance(thing, type):
        yield getattr(thing, "_fields", None), getattr(thing, "__members__", None)


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _codes(each)


@contextlib.contextmanager
def compiled_aside(*calls: Sequence[Any]) -> Iterator[None]:
    """While the block runs, have another process compile these calls, each a kernel and then its arguments.

    On a first run that lets two cores share the work. The calls are not made, and failure only costs time.
    """
    wanted = [(kernel, _types(arguments)) for kernel, *arguments in calls if kernel._folder and not kernel.is_cached]
    with contextlib.ExitStack() as stack:
        process = None
        if wanted and usable_cores() > 1:
            with contextlib.suppress(OSError, pickle.PicklingError):
                order = stack.enter_context(tempfile.TemporaryFile())
                pickle.dump(wanted, order)
                order.seek(0)
                command = [sys.executable, "-P", "-c", f"import {__name__} as module; module._compile_order()"]
                process = subprocess.Popen(command, stdin=order, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                stack.callback(process.kill)
        yield
        if process:
            process.wait()


def _compile_order() -> None:
    for kernel, types in pickle.load(sys.stdin.buffer):
        kernel._entry.compile(types)
