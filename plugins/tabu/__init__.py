"""Tabu search on any model, after Nonobe and Ibaraki."""

from collections.abc import Iterable

from planloom.core import Backend, hookimpl
from planloom.plugins.tabu.backend import Tabu

__all__ = ["Tabu"]


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [Tabu()]
