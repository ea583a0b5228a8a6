"""Kernels that only other kernels call."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def inner_kernel(function: Function) -> Function:
    """It gets no entry point for Python, which for arguments of dozens of arrays is most of the compile time."""
    return cast(Function, register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function))


def pasted_kernel(function: Function) -> Function:
    """An inner kernel for hot loops, where a call would copy all those arrays' descriptions."""
    options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, register_jitable(**options)(function))
