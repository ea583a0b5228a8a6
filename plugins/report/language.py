"""The language of the page and the report, from the gettext catalogues in locale/.

A catalogue has the page's own words, and under the context "built-in" the headings and names that domains bring.
Those may hold {0}, {1}, … for the parts that vary.
"""

import functools
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import attrs

LOCALE = Path(__file__).with_name("locale")
ENGLISH, BUILT_IN = "en", "built-in"
LANGUAGES = (ENGLISH, *sorted(path.stem for path in LOCALE.glob("*.po")))
_PLACE = re.compile(r"\{\d\}")
_DATE = re.compile(r"((?:Mo|Tu|We|Th|Fr|Sa|Su)[a-z]?) ([\d-]+)(?: ([A-Z][a-z]{2})(?: (\d{4}))?)?")
_SHORT_DATE = re.compile(r"(\d\d?) ([A-Z][a-z]{2})(?=,|$)")
_DATES = re.compile(r"((?:\w{3} )?\d[\w -]{0,12}\d) to ((?:\w{3} )?\d[\w -]{0,12}\d)")

_language = ContextVar("language", default=ENGLISH)


@attrs.frozen
class _Catalogue:
    """`own` has each message's plural forms, or its only one."""

    own: Mapping[str, tuple[str, ...]] = attrs.Factory(dict)
    built_in: Mapping[str, str] = attrs.Factory(dict)
    patterns: Mapping[re.Pattern[str], str] = attrs.Factory(dict)


def language() -> str:
    return _language.get()


@contextmanager
def speaking(accepted: str) -> Iterator[None]:
    """Use the most wanted language of an Accept-Language header that has a catalogue."""
    asked = re.findall(r"(?:^|,)\s*([a-z]+)[a-z\d-]*\s*(?:;\s*q=(\d(?:\.\d+)?))?", accepted[:500].lower())
    known = {name: float(weight or 1) for name, weight in reversed(asked) if name in LANGUAGES}
    wanted = [name for name, _weight in asked if known.get(name)]
    token = _language.set(max(wanted, key=known.__getitem__, default=ENGLISH))
    try:
        yield
    finally:
        _language.reset(token)


def _(message: str, **values: Any) -> str:
    text = _catalogue(language()).own.get(message, (message,))[0]
    return text.format(**values) if values else text


def N_(message: str) -> str:
    """Marks a message for the catalogue that is translated later, where it is shown."""
    return message


def ngettext(one: str, several: str, number: int, **values: Any) -> str:
    """`{n}` stands for the number."""
    forms = _catalogue(language()).own.get(one, (one, several))
    return forms[0 if number == 1 else -1].format(n=f"{number:,}", **values)


def built_in(text: str) -> str:
    """A heading or sentence of a domain, translated if the catalogue has it."""
    return text if language() == ENGLISH else _built_in(language(), text)


def dated(text: str) -> str:
    """Translated only if it is a date or begins with one, for a place that mostly holds the user's names."""
    if language() != ENGLISH and (short := _SHORT_DATE.match(text)) and (month := built_in(short[2])) != short[2]:
        return _("{day} {month}", day=short[1], month=month) + text[short.end() :]
    return built_in(text) if _DATE.fullmatch(text) else text


def label(name: str) -> str:
    """The name of a rule, metric, column or setting in a planner's words: "Min rest" for min_rest."""
    words = re.sub("[_.]", " ", name)
    return built_in(words[:1].upper() + words[1:])


def domain_label(name: str) -> str:
    """Apart from other labels, since a domain may share its name with a table."""
    return _catalogue(language()).built_in.get(f"Domain {name}") or name.capitalize()


def noun(name: str) -> str:
    """A label inside a sentence."""
    return label(name).lower()


@functools.lru_cache(maxsize=8192)
def _built_in(name: str, text: str) -> str:
    catalogue = _catalogue(name)
    if text in catalogue.built_in:
        return catalogue.built_in[text]
    if " · " in text:
        return " · ".join(_built_in(name, part) for part in text.split(" · "))
    if (date := _DATE.fullmatch(text)) and all(part in catalogue.built_in for part in date.group(1, 3) if part):
        weekday, day, month, year = date.groups()
        weekday, month = (catalogue.built_in.get(part, "") for part in (weekday, month))
        if year:
            return _("{weekday} {day} {month} {year}", weekday=weekday, day=day, month=month, year=year)
        if month:
            return _("{weekday} {day} {month}", weekday=weekday, day=day, month=month)
        return _("{weekday} {day}", weekday=weekday, day=day)
    if days := _DATES.fullmatch(text):
        return _("{first} to {last}", first=_built_in(name, days[1]), last=_built_in(name, days[2]))
    for pattern, translation in catalogue.patterns.items():
        if match := pattern.fullmatch(text):
            return translation.format(*(_built_in(name, part) for part in match.groups()))
    return text


@functools.cache
def _catalogue(name: str) -> _Catalogue:
    if name == ENGLISH:
        return _Catalogue()
    from babel.messages.pofile import read_po

    own, fixed, patterns = {}, {}, {}
    with (LOCALE / f"{name}.po").open("rb") as file:
        for message in read_po(file):
            (key, *_plural), forms = _forms(message.id), _forms(message.string)
            if not (key and all(forms)):
                continue
            if message.context != BUILT_IN:
                own[key] = forms
            elif _PLACE.search(key):
                patterns[re.compile("(.{1,80}?)".join(map(re.escape, _PLACE.split(key))))] = forms[0]
            else:
                fixed[key] = forms[0]
    return _Catalogue(own, fixed, patterns)


def _forms(text: Any) -> tuple[str, ...]:
    return tuple(text) if isinstance(text, list | tuple) else (text or "",)
