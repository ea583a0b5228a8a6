"""Compiling a function with Numba when it is first called, and keeping the result for later runs."""

import contextlib
import functools
import hashlib
import inspect
import logging
import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, get_type_hints

import numba
import numpy as np
from numba.core import event
from numba.extending import typeof_impl

from planloom.core.aside import running_aside
from planloom.core.caches import cache_folder

# A kernel of fewer parts is compiled before a second process could be of use.
MANY_PARTS = 12
_placing = threading.Lock()
_entries: dict[Any, "Kernel"] = {}
_parts: dict["Kernel", Any] = {}


class _MixedUp(Exception):
    """The cache gave code for other types, as it may after two processes have written to it at the same moment."""


class Kernel:
    """A function that runs compiled. Other kernels get a copy of its `part`; Python calls an entry. Both are cached."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        functools.update_wrapper(self, function)
        self.function, self._options = function, options | {"error_model": "numpy", "no_cfunc_wrapper": True}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        is_first, entry = "_entry" not in vars(self), self._entry
        try:
            return _with_room(entry, *arguments, **named) if is_first else entry(*arguments, **named)
        except (numba.NumbaError, TypeError):
            raise
        except Exception as error:
            if numba.config.DISABLE_JIT or not entry.stats.cache_path:
                raise
            types = _types(inspect.signature(self.function).bind(*arguments, **named).args)
            if isinstance(error, _MixedUp) or types not in entry.signatures:
                for each in (self, *self.parts):
                    each._drop_cache()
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
        _parts[self] = self._jit(self._folder and self._folder / "part", no_cpython_wrapper=True)
        return _parts[self]

    @functools.cached_property
    def _entry(self) -> Any:
        if not self.is_cached:
            _say_compiling()
        entry = self._jit(self._folder, nogil=True)
        _entries[entry] = self
        return entry

    def _jit(self, folder: Path | None, **options: bool) -> Any:
        with _placing:
            # Numba reads the place of the cache once for each function, here.
            usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                return numba.njit(self.function, cache=folder is not None, **options, **self._options)
            finally:
                numba.config.CACHE_DIR = usual

    @functools.cached_property
    def parts(self) -> list["Kernel"]:
        """Every kernel that it calls, directly or not."""
        return list(_reached(self, set()))[:-1]

    @functools.cached_property
    def _recipe(self) -> str:
        return repr(list(_ingredients(self)))

    @functools.cached_property
    def _folder(self) -> Path | None:
        """A writable folder named after all that the code depends on. Numba would miss a change in another file."""
        source = Path(self.function.__code__.co_filename)
        if numba.config.DISABLE_JIT or not source.is_file():
            return None
        recipes = [each._recipe for each in (self, *self.parts)]
        digest = hashlib.sha256("".join([numba.__version__, str(source), *recipes]).encode())
        return cache_folder(f"{self.function.__name__}-{digest.hexdigest()[:16]}", source)

    @property
    def is_cached(self) -> bool:
        return self._folder is not None and any(self._folder.glob("*/*.nbc"))

    def _drop_cache(self) -> None:
        """This run does without, and the next fills it again."""
        if folder := self._folder:
            shutil.rmtree(folder, ignore_errors=True)
        self._folder = None
        for name in ("_entry", "part"):
            vars(self).pop(name, None)
        _parts.pop(self, None)


@typeof_impl.register(Kernel)  # type: ignore[untyped-decorator]
def _type_of_kernel(kernel: Kernel, _: Any) -> Any:
    return numba.typeof(kernel.part)


def _with_room(function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
    """Python keeps its call stack in small blocks, and asks the system for one each time that a call crosses an edge.
    Numba's deep recursion loses a fifth of its time that way, unless a large frame has first claimed a large block."""
    return function(*arguments, **named)


_with_room.__code__ = _with_room.__code__.replace(co_stacksize=2**16)


def _types(arguments: Sequence[Any]) -> tuple[Any, ...]:
    return tuple(map(numba.typeof, arguments))


@functools.cache
def _say_compiling() -> None:
    logging.getLogger("planloom").info("Compiling the search for this machine. Later runs start at once.")


def _named(kernel: Kernel) -> Iterator[Any]:
    """What the kernel's code names, in the order of first use."""
    function = kernel.function
    names = [name for code in _codes(function.__code__) for name in code.co_names]
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    for each in map(function.__globals__.get, names):
        yield from map(vars(each).get, names) if isinstance(each, ModuleType) and each is not np else [each]


def _reached(kernel: Kernel, seen: set[Kernel]) -> Iterator[Kernel]:
    """The kernel's parts and then itself. Each comes after those that it calls, and the last to be called are first."""
    seen.add(kernel)
    for each in reversed(list(_named(kernel))):
        if isinstance(each, Kernel) and each not in seen:
            yield from _reached(each, seen)
    yield kernel


def _ingredients(kernel: Kernel) -> Iterator[object]:
    """The kernel's code, and the constants that Numba copies into it."""
    yield kernel._options, kernel.function.__defaults__
    for code in _codes(kernel.function.__code__):
        yield code.co_code, code.co_names, [each for each in code.co_consts if not isinstance(each, CodeType)]
    for thing in _named(kernel):
        if isinstance(thing, Kernel):
            yield thing.function.__module__, thing.function.__qualname__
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


def compiled_aside(*calls: Sequence[Any]) -> contextlib.AbstractContextManager[None]:
    """While the block runs, have another process compile these calls, each a kernel and then its arguments.

    On a first run that lets two cores share the work. The calls are not made, and failure only costs time.
    """
    wanted = [(kernel, _types(arguments)) for kernel, *arguments in calls if kernel._folder and not kernel.is_cached]
    return running_aside(_with_room, _compile_calls, wanted, wait=True) if wanted else contextlib.nullcontext()


def _compile_calls(calls: Sequence[tuple[Kernel, tuple[Any, ...]]]) -> None:
    for kernel, types in calls:
        kernel._entry.compile(types)


class _Sharing(event.Listener):  # type: ignore[misc]
    """When Numba starts on a large kernel, another process starts on its parts from the other end. The two meet in the
    cache."""

    def __init__(self) -> None:
        self._helping = contextlib.ExitStack()

    def on_start(self, started: Any) -> None:
        kernel = _entries.get(started.data["dispatcher"])
        if kernel and kernel._folder and len(kernel.parts) >= MANY_PARTS:
            helper = running_aside(_with_room, _compile_parts, kernel, started.data["args"], wait=False)
            self._helping.enter_context(helper)

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] in _entries:
            self._helping.close()
        # Numba has yet to save what it made of those parts.
        for kernel, part in list(_parts.items()):
            if set(part.stats.cache_hits) - set(part.signatures):
                kernel._drop_cache()
                raise _MixedUp


event.register("numba:compile", _Sharing())


def _compile_parts(kernel: Kernel, types: Sequence[Any]) -> None:
    """A part's argument is guessed to be a number, if so annotated, or else the kernel's own of that name."""
    known = dict(zip(inspect.signature(kernel.function).parameters, types, strict=True))
    for each in kernel.parts:
        with contextlib.suppress(KeyError, numba.NumbaError):
            hints, names = get_type_hints(each.function), inspect.signature(each.function).parameters
            samples = {name: _sample(hints[name]) for name in names}
            each.part.compile(tuple(known[name] if it is None else numba.typeof(it) for name, it in samples.items()))


def _sample(hint: Any) -> Any:
    """A number or a named tuple of numbers; None for any other kind."""
    if hasattr(hint, "_fields"):
        fields = list(map(_sample, get_type_hints(hint).values()))
        return None if None in fields else hint(*fields)
    return hint() if hint in (int, float, bool) else None
