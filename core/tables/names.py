"""Recognising the names of columns, sheets and files as people write them."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from planloom.core.tables.notices import note
from planloom.core.tables.vocabulary import HINTS, NOTES, words

LONGEST_NAME = 200
# What a heading or sheet is mapped to when it is there for people alone.
NOTE = "note"
_SHORTEST_WITH_A_SLIP = 5
_NOTE_MARK = re.compile(r"^[#＃]|[(\[（](note|メモ|備考)[)\]）]$", re.IGNORECASE)

# Known names, each with the other words for it.
Names: TypeAlias = Mapping[str, Sequence[str]]


@functools.lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """The same for "work_minutes", "Work minutes" and "ＷＯＲＫ－ＭＩＮＵＴＥＳ"."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name[:LONGEST_NAME]).casefold())


def _without_remarks(name: str) -> str:
    """Drops the unit in "km (total)", and the workbook in "depot - duties", as sheets are exported."""
    plain = unicodedata.normalize("NFKC", name[:LONGEST_NAME])
    return folded(re.sub(r"\(.*\)|\[.*\]|^.* - ", "", plain))


def is_slip(found: str, name: str) -> bool:
    """A plural, or one letter wrong, missing, extra or out of order."""
    if found + "s" == name or name + "s" == found:
        return True
    same = next((at for at, sign in enumerate(name) if found[at : at + 1] != sign), len(name))
    rest, wanted = found[same:], name[same:]
    if len(name) < _SHORTEST_WITH_A_SLIP or rest[:1].isdigit() or wanted[:1].isdigit():
        return False
    return wanted[1:] in (rest, rest[1:]) or wanted in (rest[1:], rest[1::-1] + rest[2:])


def is_note(text: str, mapped: Mapping[str, str]) -> bool:
    """Whether a heading or sheet is marked, named or mapped as one for people alone."""
    named = _without_remarks(text) in words(NOTES)
    return named or bool(_NOTE_MARK.search(text)) or mapped.get(folded(text)) == NOTE


def match_names(
    wanted: Names, found: Sequence[str], mapped: Mapping[str, str], needed: Iterable[str] = ()
) -> dict[str, list[int]]:
    """For each wanted name, where it is among those found. Closer spellings are served first.

    `mapped` has the user's own words, folded. Text marked as a note serves only for a name that is `needed`.
    """
    spellings = {at: (folded(text), _without_remarks(text)) for at, text in enumerate(found) if text}
    places: dict[str, list[int]] = {}
    free = {at: forms for at, forms in spellings.items() if not _NOTE_MARK.search(found[at])}

    def serve(name: str, fits: Callable[[str, str], bool], word: str, form: int) -> None:
        if name not in places and (fitting := [at for at, forms in free.items() if fits(forms[form], folded(word))]):
            places[name] = fitting
            for at in fitting:
                del free[at]

    for name in wanted if mapped else ():
        serve(name, lambda text, key: folded(mapped.get(text, "")) == key, name, 0)
    free = {at: forms for at, forms in free.items() if mapped.get(forms[0]) != NOTE}
    for form in (0, 1):
        for name in wanted:
            serve(name, str.__eq__, name, form)
    for name in wanted:
        serve(name, is_slip, name, 1)
    for name, others in wanted.items():
        for word in others if name not in places else ():
            serve(name, str.__eq__, word, 1)
    # Some programs start the header itself with #.
    free = {at: forms for at, forms in spellings.items() if found[at].startswith("#")}
    for name in needed:
        serve(name, str.__eq__, name, 0)
    return places


def is_guess(name: str, found: str) -> bool:
    return folded(name) not in (folded(found), _without_remarks(found))


def report_guess(origin: str, name: str, found: str) -> None:
    if is_guess(name, found):
        note(f"{origin}: '{found[:60]}' is read as {name}")


def looks_like(found: str, name: str) -> bool:
    return difflib.SequenceMatcher(None, folded(found), folded(name)).ratio() >= 0.8


def nearest_name(found: str, known: Names, unlikely: Iterable[str] = ()) -> str:
    """The known name most like the text. Some are `unlikely` to be meant, such as those already there."""
    key, unlikely = folded(found), set(unlikely)
    parts = {key, *map(folded, re.split(r"[\W_]+", found[:LONGEST_NAME]))}

    def likeness(name: str) -> float:
        others = [folded(word) for word in (*known[name], *words(HINTS.get(name, "")))]
        score = difflib.SequenceMatcher(None, key, folded(name)).ratio()
        if key in others:
            score = 1
        elif any(word in parts or (word in key and (len(word) > 4 or not word.isascii())) for word in (name, *others)):
            score = 0.9 if folded(name) in key else 0.8
        return score - 0.15 * (name in unlikely)

    return max(known, key=likeness, default="")
