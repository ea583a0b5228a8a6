"""A model's variables: making them, and telling them from another model's."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

from planloom.core.errors import ModelError
from planloom.core.model.expressions import Sum, Var
from planloom.core.model.values import Names, as_whole, refuse_missing, whole

# Backends add and subtract a few such numbers in 64 bits.
LARGEST = 2**60
BOOLEAN = range(2)


class Variables:
    """The ground floor of `Model`."""

    def __init__(self, strict: bool = True) -> None:
        self.variables: list[Var] = []
        self.names = Names(strict)
        # Called for each new variable, so that whoever waits for a huge model can end its building with an exception.
        self.on_growth: Callable[[], None] | None = None

    def int_var(self, lower: int, upper: int, name: str = "") -> Var:
        """A whole number from `lower` to `upper`, both included."""
        if type(lower) is not int or type(upper) is not int:
            lower, upper = whole(lower), whole(upper)
        return self._variable(_span(lower, upper), None, name)

    def bool_var(self, name: str = "") -> Var:
        return self._variable(BOOLEAN, None, name)

    def choice(self, values: Iterable[Hashable], name: str = "") -> Var:
        """One of the values: whole numbers, or names (anything hashable)."""
        if isinstance(values, range) and values.step == 1:
            return self._variable(values, None, name)
        distinct = _distinct(values)
        numbers = sorted(number for value in distinct if (number := as_whole(value)) is not None)
        if len(numbers) == len(distinct):
            unbroken = numbers and numbers[-1] - numbers[0] + 1 == len(numbers)
            return self._variable(range(numbers[0], numbers[-1] + 1) if unbroken else tuple(numbers), None, name)
        for value in distinct:
            if value not in self.names:
                refuse_missing(value)
        names = {self.names.setdefault(value, len(self.names)): value for value in distinct}
        return self._variable(tuple(sorted(names)), names, name)

    def another(self, like: Var, name: str = "") -> Var:
        """A new variable with the same values. It takes no time or memory for each of them."""
        self.require_own([like])
        variable = self._variable(like.domain, None, name)
        variable.names, variable._codes = like.names, like._codes
        return variable

    def _variable(self, domain: Sequence[int], names: Mapping[int, Hashable] | None, name: Any) -> Var:
        if self.on_growth:
            self.on_growth()
        index = len(self.variables)
        name = f"x{index}" if name is None or name == "" else str(name)
        if not domain:
            raise ModelError(f"Variable {name} has no value to take.")
        if domain[0] < -LARGEST or domain[-1] > LARGEST:
            raise ModelError(f"Variable {name} reaches beyond 2**60, too large for 64-bit arithmetic: scale it down.")
        self.variables.append(variable := Var(index, name, domain, names, self.names))
        return variable

    def require_own(self, variables: Iterable[Var]) -> None:
        require_among(variables, self.variables)

    def _reach(self, terms: Sum) -> tuple[int, int]:
        """The bounds of a sum, after making sure that it is this model's and that no partial sum can overflow."""
        require_among(terms.factors, self.variables)
        if terms.tables:
            require_among(terms.tables, self.variables)
        low, high, size = terms.extent()
        if size > LARGEST:
            names = ", ".join(variable.name for variable in terms.variables[:4])
            raise ModelError(f"A sum over {names} can pass 2**60, too large for 64-bit arithmetic: scale it down.")
        return low, high


@functools.lru_cache(maxsize=1024)
def _span(lower: int, upper: int) -> range:
    """Shared, since a large model has many variables with the same limits."""
    return range(lower, upper + 1)


def require_among(variables: Iterable[Var], known: Sequence[Var]) -> None:
    count = len(known)
    for variable in variables:
        if variable.index >= count or known[variable.index] is not variable:
            raise ModelError(f"{variable.name} is a variable of another model: use this model's own.")


def _distinct(values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ModelError(f"choice takes a list of values, not {values!r}: put them in brackets.")
    if getattr(values, "ndim", 1) > 1:
        raise ModelError("choice takes a list of values, not a table: give one of its columns.")
    try:
        # NumPy's own strings and numbers would show their type wherever they are printed.
        return list(dict.fromkeys(values.tolist() if hasattr(values, "flat") and values.dtype.kind != "M" else values))  # type: ignore[attr-defined]
    except TypeError as error:
        raise ModelError(f"A variable's values must be numbers, text or tuples of these; found {error}.") from None
