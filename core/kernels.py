"""Compiled hot loops: the decorators that make them, and a random generator for them.

Importing this loads Numba, so import it only from modules that a backend loads in `prepare`.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from planloom.core.compiling import Kernel, compiled_aside

__all__ = [
    "Array",
    "bare_kernel",
    "compiled_aside",
    "inline_routine",
    "kernel",
    "new_random",
    "random_below",
    "random_fraction",
    "routine",
]

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the result for later runs."""
    return cast(Function, Kernel(function))


def bare_kernel(function: Function) -> Function:
    """A kernel that allocates no array and returns none, so that Numba need not count references in it."""
    return cast(Function, Kernel(function, _nrt=False))


def routine(function: Function, forceinline: bool = False) -> Function:
    """A part of a bare kernel."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=forceinline))


def inline_routine(function: Function) -> Function:
    """A routine that is pasted into its callers, where passing the arguments would cost more than the work."""
    return routine(function, forceinline=True)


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
