"""What the readers of values and their messages share."""

import unicodedata
from collections.abc import Iterable

import planloom.core.words as words

LONGEST_VALUE = 64


class Unclear(ValueError):
    """A text with several readings, or a fault that needs its own words. The message is the remedy."""

    def __init__(self, remedy: str, *readings: object) -> None:
        super().__init__(remedy)
        self.readings = readings


def plain(text: str) -> str:
    """In lower case, with full-width signs and odd spaces and dashes as their ASCII counterparts."""
    if len(text) > LONGEST_VALUE:
        return ""
    if not text.isascii():
        # NFKC would turn 10² into 102.
        narrow = (sign if unicodedata.category(sign) == "No" else unicodedata.normalize("NFKC", sign) for sign in text)
        text = "".join(narrow).translate(str.maketrans("−‐–’", "---'"))
    return text.strip().lower()


def listed(names: Iterable[str], most: int = 5) -> str:
    return words.listed(list(dict.fromkeys(names)), most)


def remedy_for(error: ValueError, accepts: str) -> str:
    return str(error) if isinstance(error, Unclear) else f"expected {accepts}"
