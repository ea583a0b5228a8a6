"""The small language in which cells choose people, shifts and days."""

import functools
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeVar

from planloom.core import TEXT, list_of, possible_dates, suggest
from planloom.domains.nurse.horizon import WEEKDAYS
from planloom.domains.nurse.ward import Group, Measure, Ward

WORK, ANY = "WORK", "ANY"
JAPANESE_WEEKDAYS = "月火水木金土日"
Value = TypeVar("Value")
items = list_of(TEXT).parse


class Unreadable(Exception):
    """A cell that cannot be used. The text says what would be accepted."""


def look_up(name: str, known: Mapping[str, Value], what: str) -> Value:
    if name in known:
        return known[name]
    alike = [value for key, value in known.items() if key.casefold() == name.casefold()]
    if len(alike) != 1:
        raise Unreadable(f"there is no {what} '{name}'; {suggest(name, known)}")
    return alike[0]


def weekdays(text: str) -> tuple[int, ...]:
    """Weekdays in the order given; a range may wrap round, as Sat..Mon does."""
    found = []
    for item in items(text) or [text]:
        first, _, last = item.partition("..")
        start, end = _weekday(first), _weekday(last or first)
        if start is None or end is None:
            raise Unreadable("expected weekdays such as Sat|Sun or Mon..Fri")
        found += [(start + offset) % 7 for offset in range((end - start) % 7 + 1)]
    return tuple(found)


def _weekday(text: str) -> int | None:
    word = text.strip().rstrip(".").casefold()
    for number, (name, sign) in enumerate(zip(WEEKDAYS, JAPANESE_WEEKDAYS, strict=True)):
        if (len(word) >= 2 and name.casefold().startswith(word)) or word in (sign, f"{sign}曜", f"{sign}曜日"):
            return number
    return None


def _negated(text: str) -> tuple[bool, str]:
    match = re.fullmatch(r"not\s+(.+)", text, re.IGNORECASE | re.DOTALL)
    return (True, match[1]) if match else (False, text)


class Selectors:
    """Equal texts give the very same object, which lets a check count each group once."""

    def __init__(self, ward: Ward) -> None:
        self.ward = ward
        self._people: dict[str, set[int]] = defaultdict(set)
        for number, person in enumerate(ward.people):
            for name in filter(None, (person.name, person.team, *person.skills)):
                self._people[name].add(number)
        self._shifts = {name: frozenset([number]) for name, number in ward.shift_numbers.items()}
        self._shifts |= {WORK: ward.work.shifts, ANY: ward.all_shifts}
        self.who, self.shifts = functools.cache(self._who), functools.cache(self._measure)
        self.days = functools.cache(self._days)

    def named_shifts(self, text: str) -> list[int]:
        """The shifts that a cell names one by one, not through `not`, WORK or ANY."""
        names = [] if _negated(text)[0] else [name for name in items(text) if name.upper() not in (WORK, ANY)]
        return [look_up(name, self.ward.shift_numbers, "shift") for name in names]

    def _who(self, text: str | None) -> Group:
        if text is None:
            return self.ward.everyone
        members = self._people.get(text) or set().union(*map(self._all_of, items(text)))
        if not members:
            raise Unreadable("nobody on the staff fits; name people, teams or skills, or leave the cell empty")
        return Group(text, tuple(sorted(members)))

    def _all_of(self, text: str) -> set[int]:
        members = set(self.ward.everyone.members)
        for term in [text] if text in self._people else text.split("&"):
            negated, name = _negated(term.strip())
            named = look_up(name, self._people, "person, team or skill")
            members = members - named if negated else members & named
        return members

    def _measure(self, text: str) -> Measure:
        negated, listed = _negated(text)
        named = frozenset[int]().union(*(look_up(name, self._shifts, "shift") for name in items(listed) or [listed]))
        if not (shifts := self.ward.all_shifts - named if negated else named):
            raise Unreadable("this leaves no shift; name at least one")
        return self.ward.counting({WORK: "work", ANY: "all shifts"}.get(text.upper(), text), shifts)

    def _days(self, text: str | None) -> Sequence[int]:
        horizon = self.ward.horizon
        if text is None:
            return horizon.days
        chosen = set[int]()
        for item in items(text) or [text]:
            first, _, last = item.partition("..")
            if _weekday(first) is not None:
                named = weekdays(item)
                chosen.update(day for day in horizon.days if horizon.weekday(day) in named)
                continue
            start, end = self._place(first.strip()).start, self._place((last or first).strip()).stop
            if start >= end:
                raise Unreadable(f"the range runs backwards; write {last}..{first}")
            if end <= 0 or start >= horizon.length:
                raise Unreadable(f"{item} is not in the roster, which runs {horizon.stretch(0, horizon.length - 1)}")
            chosen.update(range(max(start, 0), min(end, horizon.length)))
        return tuple(sorted(chosen))

    def _place(self, text: str) -> range:
        """The periods of a number or a date, even outside the roster."""
        if match := re.fullmatch(r"(\d{1,4})(\.0+)?", text):
            return range(int(match[1]) - 1, int(match[1]))
        horizon, dates = self.ward.horizon, possible_dates(text)
        if not dates:
            raise Unreadable("expected dates as YYYY-MM-DD, day numbers or weekdays, such as 3|5..9 or Mon..Fri")
        if horizon.start is None:
            raise Unreadable("a date needs the key start in the rules; give that, or a day's number")
        places = list(map(horizon.periods_of, dates))
        places = [place for place in places if place.stop > 0 and place.start < horizon.length] or places
        if len(places) > 1:
            raise Unreadable(f"could be {' or '.join(dates)}; write dates as YYYY-MM-DD")
        return places[0]
