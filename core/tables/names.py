"""Recognising the names of columns, sheets and files as people write them."""

import difflib
import logging
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

log = logging.getLogger(__name__)

LONGEST_NAME = 200
_SHORTEST_WITH_A_SLIP = 5


def folded(name: str) -> str:
    """The same for "work_minutes", "Work minutes" and "ＷＯＲＫ－ＭＩＮＵＴＥＳ"."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name[:LONGEST_NAME]).casefold())


def _without_remarks(name: str) -> str:
    """Drops the unit in "km (total)", and the workbook in "depot - duties", as sheets are exported."""
    plain = unicodedata.normalize("NFKC", name[:LONGEST_NAME])
    return folded(re.sub(r"\(.*\)|\[.*\]|^.* - ", "", plain))


def _is_slip(found: str, name: str) -> bool:
    """A plural, or one letter wrong, missing, extra or out of order."""
    if found + "s" == name or name + "s" == found:
        return True
    same = next((at for at, sign in enumerate(name) if found[at : at + 1] != sign), len(name))
    rest, wanted = found[same:], name[same:]
    if len(name) < _SHORTEST_WITH_A_SLIP or rest[:1].isdigit() or wanted[:1].isdigit():
        return False
    return wanted[1:] in (rest, rest[1:]) or wanted in (rest[1:], rest[1::-1] + rest[2:])


def match_names(wanted: Iterable[str], found: Sequence[str]) -> dict[str, list[int]]:
    """For each wanted name, where it is among those found. Closer spellings are served first."""
    wanted = list(wanted)
    free = {at: (folded(text), _without_remarks(text)) for at, text in enumerate(found) if text}
    tests: Sequence[Callable[[str, str, str], bool]] = (
        lambda name, whole, bare: whole == name,
        lambda name, whole, bare: bare == name,
        lambda name, whole, bare: _is_slip(bare, name),
    )
    places: dict[str, list[int]] = {}
    for test in tests:
        for name in wanted:
            key = folded(name)
            if name not in places and (fitting := [at for at, forms in free.items() if test(key, *forms)]):
                places[name] = fitting
                free = {at: forms for at, forms in free.items() if at not in fitting}
    return places


def report_guess(origin: str, name: str, found: str) -> None:
    if folded(name) not in (folded(found), _without_remarks(found)):
        log.info("%s: '%s' is read as %s", origin, found, name)


def warn_of_lookalike(origin: str, name: str, unused: Iterable[str]) -> None:
    """Something optional is absent; say so if a name that nothing reads seems meant for it."""
    by_folded = {folded(text): text for text in unused}
    for key in difflib.get_close_matches(folded(name), by_folded, n=1, cutoff=0.8):
        log.warning("%s: '%s' is ignored; if it is meant as %s, give it that name", origin, by_folded[key], name)
