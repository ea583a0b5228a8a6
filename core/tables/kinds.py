"""The types a cell or a setting can have. Each turns text into a value and says what it accepts."""

import re
from collections.abc import Callable
from typing import Any, Literal

import attrs

from planloom.core.tables.cells import trimmed
from planloom.core.tables.dates import parse_date
from planloom.core.tables.names import folded
from planloom.core.tables.numbers import parse_number
from planloom.core.tables.spelling import plain
from planloom.core.tables.times import clock as clock
from planloom.core.tables.times import parse_time

COMMAS = re.compile("[,;、，；\n]")
_YES = ("yes", "y", "true", "1", "1.0", "ja", "wahr", "oui", "vrai", "はい", "○", "〇", "✓")
_NO = ("no", "n", "false", "0", "0.0", "nein", "falsch", "non", "faux", "いいえ")


@attrs.frozen
class Kind:
    """`parse` raises ValueError for text it cannot read; `show` writes a value as `parse` reads it.

    `form` lets a column's cells settle each other's spelling, and with `choices` it shapes the template's cells.
    """

    accepts: str
    parse: Callable[[str], Any]
    show: Callable[[Any], str] = str
    form: Literal["text", "number", "date", "time"] = "text"
    choices: tuple[str, ...] = ()
    is_list: bool = False


def integer(least: int = 0, most: int = 10**9) -> Kind:
    def parse(text: str) -> int:
        value = int(text) if text.isdecimal() else parse_number(text, whole=True)
        if not least <= value <= most or value != int(value):
            raise ValueError(text)
        return int(value)

    return Kind(f"a whole number from {least:,} to {most:,}", parse, form="number")


def number(least: float = 0, most: float = 10**9) -> Kind:
    def parse(text: str) -> float:
        share = most <= 1 and plain(text).endswith("%")
        value = float(parse_number(text[:-1]) / 100 if share else parse_number(text))
        if not least <= value <= most or abs(value) == float("inf"):
            raise ValueError(text)
        return value

    return Kind(f"a number from {least:,} to {most:,}", parse, "{:.15g}".format, "number")


def one_of(*words: str) -> Kind:
    def key(text: str) -> str:
        return folded(text) if text[:1].isalpha() and text.rstrip(".")[-1].isalpha() else plain(text)

    by_key = {key(word): word for word in words}

    def parse(text: str) -> str:
        if text not in words and key(text) not in by_key:
            raise ValueError(text)
        return text if text in words else by_key[key(text)]

    return Kind("one of " + ", ".join(words), parse, choices=words)


def split_list(text: str) -> list[str]:
    return [item for item in map(trimmed, re.split("[|｜]", text)) if item]


def list_of(item: Kind) -> Kind:
    """Items joined by `|`, read as a tuple. Commas will do, where they cannot be part of an item."""

    def parse(text: str) -> tuple[Any, ...]:
        try:
            return tuple(map(item.parse, split_list(text)))
        except ValueError:
            return tuple(map(item.parse, split_list(COMMAS.sub("|", text))))

    accepts = f"a list joined by |, each {item.accepts}"
    return Kind(accepts, parse, lambda values: "|".join(map(item.show, values)), is_list=True)


def _word(text: str) -> str:
    if COMMAS.search(text):
        raise ValueError(text)
    return text


def _yes_or_no(text: str) -> bool:
    if (word := plain(text).removesuffix(".")) not in _YES + _NO:
        raise ValueError(text)
    return word in _YES


TEXT = Kind("text", str)
WORD = Kind("a name", _word)
TIME = Kind("a time or length as H:MM, such as 8:30 or 25:10", parse_time, clock, "time")  # read as minutes
DATE = Kind("a date such as 2027-03-31", parse_date, form="date")  # read as ISO text
YES_NO = Kind("yes or no", _yes_or_no, lambda value: "yes" if value else "no", choices=("yes", "no"))
