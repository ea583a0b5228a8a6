"""What users pass as numbers, values and lists, checked and turned into codes.

Inside a model every value is an integer *code*. An integer is its own code; a name has one code in the whole model.
An assignment is a sequence of codes indexed by `Var.index`.
"""

from __future__ import annotations

import difflib
import logging
import operator
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Number
from typing import Any, TypeAlias

from planloom.core.errors import ModelError, suggest

Codes: TypeAlias = Sequence[int]


def as_whole(value: Any) -> int | None:
    """2 for 2, 2.0 and NumPy's kinds of these; None for anything else."""
    if type(value) is int:
        return value
    if isinstance(value, str):
        return None
    if (dtype := getattr(value, "dtype", None)) is not None:
        return as_whole(value.item()) if value.shape == () and dtype.kind in "biuf" else None
    try:
        if not isinstance(value, Number):
            return operator.index(value)
        number: Any = value
        return int(number) if int(number) == number else None
    except (TypeError, ValueError, OverflowError):
        return None


def whole(value: Any) -> int:
    if (number := as_whole(value)) is not None:
        return number
    refuse_missing(value)
    if getattr(value, "ndim", 0) or isinstance(value, list | tuple):
        remedy = "add it up with total(...), or use array(...) to work on each element"
        raise ModelError(f"A whole {type(value).__name__} stands where one number is wanted: {remedy}.")
    remedy = "scale all amounts up, as from hours to minutes" if isinstance(value, Number) else "models hold no others"
    raise ModelError(f"{value!r} is not a whole number: {remedy}.")


def refuse_missing(value: Any) -> None:
    """NaN and pandas' NA and NaT come from empty cells. They equal nothing, not even themselves."""
    if type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, Number) and value != value):
        raise ModelError(f"{value!r} is a missing value: fill or drop it first, as with fillna or dropna.")


def members(items: Any, taker: str) -> Iterable[Any]:
    """The variables or numbers in a collection, an array of any shape, or a dictionary by their labels."""
    if type(items) is list:
        return items
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise ModelError(f"{taker} takes a list, not {items!r}: put it in brackets.")
    if isinstance(items, Mapping) and not any(isinstance(key, Values) for key in items):
        return items.values()
    flat: Iterable[Any] = getattr(items.to_numpy() if hasattr(items, "to_numpy") else items, "flat", items)
    return flat


def is_misspelt(name: Any, known: Iterable[Any]) -> bool:
    """Whether it is close to a known name. Names that differ only in digits are neighbours in a series, not slips."""
    if not isinstance(name, str):
        return False
    stems = {re.sub(r"\d", "", each) for each in known if isinstance(each, str)}
    stem = re.sub(r"\d", "", name)
    return stem not in stems and bool(difflib.get_close_matches(stem.casefold(), map(str.casefold, stems), 1, 0.75))


class Names(dict[Hashable, int]):
    """The code of each name in a model. If `strict`, naming a value that no variable has is an error.

    A domain's model is not strict, since a rule may well name what this input lacks.
    """

    def __init__(self, strict: bool = True) -> None:
        self.strict, self.doubted = strict, set[Hashable]()


class Values:
    """A variable's values. `domain` holds their codes in rising order; `names` maps them back when they are names."""

    __slots__ = ("_codes", "_known", "domain", "index", "name", "names")

    def __init__(
        self,
        index: int,
        name: str,
        domain: Sequence[int],
        names: Mapping[int, Hashable] | None,
        known: Names | None = None,
    ) -> None:
        self.index, self.name, self.domain, self.names, self._known = index, name, domain, names, known
        self._codes = None if names is None else {value: code for code, value in names.items()}

    def code(self, value: Any) -> int | None:
        """The code of a value, or None when the variable cannot take it."""
        if self._codes is not None:
            return self._codes.get(value)
        number = value if type(value) is int else as_whole(value)
        return number if number is not None and number in self.domain else None

    def checked_code(self, value: Any, in_data: bool = False) -> int | None:
        """`code`, but a slip is an error. Values `in_data`, such as a price list's, may go beyond the model's."""
        try:
            code = self.code(value)
        except TypeError:
            raise ModelError(f"{self.name} takes one value at a time: for {value!r} use among([...]).") from None
        if code is None and self._known is not None and self._known.strict:
            refuse_missing(value)
            if self.names is None:
                if not isinstance(value, Number) and as_whole(value) is None:
                    remedy = (
                        "among([...])" if isinstance(value, Iterable) and not isinstance(value, str) else "a number"
                    )
                    raise ModelError(f"{self.name} holds numbers, and is never {value!r}: use {remedy}.")
            elif value not in self._known and (not in_data or is_misspelt(value, self.values)):
                raise ModelError(f"{self.name} has no value {value!r}; {suggest(value, self.values)}")
        return code

    def _doubt(self, value: Any) -> None:
        """Warn of what would be an error in a strict model, if it looks like a slip."""
        known = self._known
        if known is not None and isinstance(value, str) and value not in known and value not in known.doubted:
            known.doubted.add(value)
            if self.names is not None and is_misspelt(value, self.values):
                hint = suggest(value, self.values)
                logging.getLogger("planloom").warning("A rule names %r, which no cell can hold; %s", value, hint)

    def decode(self, code: int) -> Any:
        return int(code) if self.names is None else self.names[code]

    def value(self, codes: Codes) -> Any:
        return self.decode(codes[self.index])

    @property
    def values(self) -> Sequence[Any]:
        return self.domain if self.names is None else [self.names[code] for code in self.domain]

    @property
    def is_boolean(self) -> bool:
        return self.names is None and 0 <= self.domain[0] <= self.domain[-1] <= 1

    def __repr__(self) -> str:
        return self.name
