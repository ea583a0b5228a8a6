"""One activity, room or constraint of a FET file, which remembers what has been read of it."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypeVar

from planloom.core import YES_NO, InputError, integer, number, suggest

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

Found = TypeVar("Found")

# A weight of 100% would be this many units of cost. It stands for a hard rule.
SCALE = 10_000
NUMBER, PERCENTAGE = integer(0, 10**9), number(0, 100)
# Counts of what follows, and notes for FET's own windows.
UNNEEDED = ("Number_of_", "Comments", "Permanently_Locked")


def plain(name: str) -> str:
    """A name as it is once it has been through a table's cell."""
    return " ".join(unicodedata.normalize("NFKC", name).split())


def file_text(root: "Element") -> str:
    from xml.etree.ElementTree import tostring

    return f'<?xml version="1.0" encoding="UTF-8"?>\n\n{tostring(root, "unicode", short_empty_elements=False)}\n'


class Entry:
    """Names are taken exactly as they stand, since FET tells them apart by their spaces too."""

    def __init__(self, element: "Element", place: str) -> None:
        self.element, self.place, self._read = element, place, set[str]()

    def fault(self, text: str) -> InputError:
        return InputError(f"{self.place}: {text}")

    def children(self, tag: str) -> list["Entry"]:
        self._read.add(tag)
        return [Entry(each, self.place) for each in self.element.findall(tag)]

    def texts(self, tag: str) -> list[str]:
        self._read.add(tag)
        return [each.text or "" for each in self.element.findall(tag)]

    def text(self, *tags: str) -> str:
        """That of the first of these tags which is there."""
        self._read.update(tags)
        return next((text for tag in tags if (text := self.element.findtext(tag)) is not None), "")

    def number(self, *tags: str, default: int | None = None) -> int:
        if not (text := self.text(*tags).strip()) and default is not None:
            return default
        try:
            return int(NUMBER.parse(text))
        except ValueError:
            raise self.fault(f"{tags[0]} '{text[:60]}': expected {NUMBER.accepts}") from None

    def flag(self, tag: str, default: bool = False) -> bool:
        try:
            return bool(YES_NO.parse(text)) if (text := self.text(tag).strip()) else default
        except ValueError:
            raise self.fault(f"{tag} '{text[:60]}': expected true or false") from None

    @property
    def weight(self) -> int | None:
        text = self.text("Weight_Percentage").strip()
        try:
            percentage = PERCENTAGE.parse(text) if text != "100" else 100
        except ValueError:
            raise self.fault(f"Weight_Percentage '{text[:60]}': expected {PERCENTAGE.accepts}") from None
        return None if percentage == 100 else round(percentage * SCALE / 100)

    def known(self, name: str, names: Mapping[str, Found], what: str) -> Found:
        if name not in names:
            raise self.fault(f"there is no {what} '{name[:60]}'; {suggest(name, names)}")
        return names[name]

    def unread(self) -> Iterable[str]:
        return {each.tag for each in self.element if each.tag not in self._read and not each.tag.startswith(UNNEEDED)}
