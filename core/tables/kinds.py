"""The types a cell or a setting can have. Each turns text into a value and says what it accepts."""

import datetime
import math
import re
from collections.abc import Callable
from typing import Any

import attrs


@attrs.frozen
class Kind:
    """`parse` raises ValueError for text it cannot read; `show` writes a value as `parse` reads it."""

    accepts: str
    parse: Callable[[str], Any]
    show: Callable[[Any], str] = str


def integer(least: int = 0, most: int = 10**9) -> Kind:
    def parse(text: str) -> int:
        if not least <= (value := int(text)) <= most:
            raise ValueError(text)
        return value

    return Kind(f"a whole number from {least:,} to {most:,}", parse)


def number(least: float = 0, most: float = 10**9) -> Kind:
    def parse(text: str) -> float:
        if not math.isfinite(value := float(text)) or not least <= value <= most:
            raise ValueError(text)
        return value

    return Kind(f"a number from {least:,} to {most:,}", parse, "{:g}".format)


def one_of(*words: str) -> Kind:
    by_folded = {word.casefold(): word for word in words}

    def parse(text: str) -> str:
        if text.casefold() not in by_folded:
            raise ValueError(text)
        return by_folded[text.casefold()]

    return Kind("one of " + ", ".join(words), parse)


def list_of(item: Kind) -> Kind:
    """Items joined by `|`, read as a tuple."""
    return Kind(
        f"a list joined by |, each {item.accepts}",
        lambda text: tuple(item.parse(part.strip()) for part in text.split("|") if part.strip()),
        lambda values: "|".join(map(item.show, values)),
    )


def clock(minutes: int) -> str:
    """Minutes as H:MM."""
    hours, rest = divmod(abs(minutes), 60)
    return f"{'-' if minutes < 0 else ''}{hours}:{rest:02}"


def _minutes(text: str) -> int:
    match = re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::00)?", text)
    if not match:
        raise ValueError(text)
    return int(match[1]) * 60 + int(match[2])


def _yes_or_no(text: str) -> bool:
    return ("no", "yes", "false", "true", "0", "1", "n", "y").index(text.casefold()) % 2 == 1


TEXT = Kind("text", str)
TIME = Kind("a time or length as H:MM, such as 8:30 or 25:10", _minutes, clock)  # read as minutes
DATE = Kind("a date such as 2027-03-31", lambda text: datetime.date.fromisoformat(text).isoformat())  # read as ISO text
YES_NO = Kind("yes or no", _yes_or_no, lambda value: "yes" if value else "no")
