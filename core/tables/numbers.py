"""Numbers with decimal points or commas, and with or without marks between the thousands."""

import re
from collections.abc import Iterable
from decimal import Decimal

from planloom.core.tables.spelling import Unclear, plain


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d{{1,3}})?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(text: str) -> dict[str, Decimal]:
    """The text's value under each decimal mark that it can be read with."""
    text = plain(text)
    return {
        mark: Decimal(re.sub(rf"[^-+\de{mark}]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that the texts prove to be in use: 1,5 proves a comma, and 1,500 proves nothing."""
    found = (readings(text) for text in texts if not text.isdigit())
    return {mark for values in found if len(values) == 1 for mark in values}


def unclear_number(values: Iterable[Decimal]) -> Unclear:
    low, high = sorted(values, key=abs)
    return Unclear(
        f"could be {high:f} or {low.normalize():f}, and the other cells do not settle it; write {high:f} without a "
        f"mark between the thousands, or {low:f}0 with a fourth decimal"
    )


def parse_number(text: str, *, whole: bool = False) -> Decimal:
    """On its own, 1.500 has a decimal point, and 1,500 is clear only where a whole number is wanted."""
    values = readings(text)
    if not values:
        raise ValueError(text)
    if len(set(values.values())) > 1 and "," in plain(text) and not whole:
        raise unclear_number(values.values())
    return values["."] if "." in values else values[","]
