"""Arguments as Python callers give them: one text for a list of them, and the numbers of NumPy and pandas."""

import math
import numbers
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

from planloom.core.errors import InputError, suggest
from planloom.core.rules.metrics import Objective


def texts_of(given: Any, what: str) -> list[str]:
    if given is None or isinstance(given, str):
        return [given] if given else []
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping | bytes) else [given]
    if not all(isinstance(each, str | Objective) for each in listed):
        raise InputError(f"{what} {given!r:.60}: give a text, or a list of texts")
    return list(map(str, listed))


def _number(given: Any) -> float:
    """NaN, which lies in no range, for anything that is no number."""
    with suppress(OverflowError):
        if isinstance(given, numbers.Real) and not isinstance(given, bool):
            return float(given)
    return math.nan


def seconds(given: Any) -> float:
    if not 0 <= (value := given.total_seconds() if hasattr(given, "total_seconds") else _number(given)) <= 10**7:
        raise InputError(f"time limit {_shown(given)}: give the seconds to search as a number, such as 30")
    return value


def whole(what: str, least: int, most: int) -> Callable[[Any], int]:
    def convert(given: Any) -> int:
        if not (least <= (value := _number(given)) <= most and value.is_integer()):
            raise InputError(f"{what} {_shown(given)}: give a whole number from {least} to {most}")
        return int(given)

    return convert


def _shown(given: Any) -> str:
    return f"{given!r:.60}" if isinstance(given, str) else f"{given!s:.60}"


def require_keywords(given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise InputError(f"there is no search option '{name}'; {suggest(name, known)}")
