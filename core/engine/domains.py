"""What Python code sees of the domains: in a propagator, and in a variable or value order."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Any, Protocol

from planloom.core.errors import ModelError
from planloom.core.model.expressions import Var


class Codings(Protocol):
    """The codes that variables can still take, as the store keeps them."""

    @property
    def failed(self) -> bool: ...
    def size(self, variable: Var) -> int: ...
    def bounds(self, of: Var) -> tuple[int, int]: ...
    def codes(self, variable: Var) -> Sequence[int]: ...
    def narrow(self, of: Var, low: int | None, high: int | None) -> None: ...
    def remove(self, variable: Var, code: int) -> None: ...
    def keep(self, variable: Var, codes: Collection[int]) -> None: ...


class Emptied(Exception):
    """Ends a Python propagator that has left a variable no value."""


class Domains:
    """The values that variables can still take. A change that leaves none ends the propagator, as a dead end."""

    def __init__(self, store: Codings) -> None:
        self._store = store

    def values(self, variable: Var) -> Sequence[Any]:
        """Numbers come in rising order, and as a `range` when there is no hole."""
        codes = self._store.codes(variable)
        return codes if variable.names is None else [variable.names[code] for code in codes]

    def size(self, variable: Var) -> int:
        return self._store.size(variable)

    def is_fixed(self, variable: Var) -> bool:
        return self.size(variable) == 1

    def value(self, variable: Var) -> Any:
        """The value of a fixed variable."""
        if not self.is_fixed(variable):
            raise ModelError(f"{variable.name} still has {self.size(variable)} values: ask is_fixed first.")
        return variable.decode(self._store.bounds(variable)[0])

    def low(self, variable: Var) -> int:
        return self._store.bounds(_numeric(variable))[0]

    def high(self, variable: Var) -> int:
        return self._store.bounds(_numeric(variable))[1]

    def at_least(self, variable: Var, low: int) -> None:
        self._store.narrow(_numeric(variable), low, None)
        self._check()

    def at_most(self, variable: Var, high: int) -> None:
        self._store.narrow(_numeric(variable), None, high)
        self._check()

    def remove(self, variable: Var, value: Any) -> None:
        if (code := variable.code(value)) is not None:
            self._store.remove(variable, code)
            self._check()

    def keep(self, variable: Var, values: Iterable[Any]) -> None:
        """Remove every other value."""
        self._store.keep(variable, variable.among(values).codes)
        self._check()

    def fix(self, variable: Var, value: Any) -> None:
        self.keep(variable, [value])

    def _check(self) -> None:
        if self._store.failed:
            raise Emptied


def _numeric(variable: Var) -> Var:
    if variable.names is not None:
        raise ModelError(f"{variable.name} holds names, which have no bounds: use values, remove or keep.")
    return variable
