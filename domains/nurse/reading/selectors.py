"""The small language in which cells choose people, shifts and days."""

import functools
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from planloom.core import possible_dates
from planloom.core.tables.selectors import Unreadable, items, look_up, negated, weekday_named, weekdays
from planloom.domains.nurse.ward import Group, Shift, ShiftMeasure, Ward

WORK, ANY, AGENCY = "WORK", "ANY", "agency"
HOLIDAY = ("holiday", "holidays", "祝", "祝日")
# A shift's number, and one of its pieces.
Piece: TypeAlias = tuple[int, Shift]


def precedence(when: str | None) -> int:
    """Dates and holidays (2) are more particular than weekdays (1), and those than every day (0)."""
    return max((1 + (weekday_named(item.partition("..")[0]) is None) for item in items(when or "")), default=0)


class Selectors:
    """Equal texts give the very same object, which lets a check count each group once."""

    def __init__(self, ward: Ward) -> None:
        self.ward = ward
        self._people: dict[str, set[int]] = defaultdict(set)
        for number, person in enumerate(ward.people):
            for name in filter(None, (person.name, person.team, *person.skills, AGENCY * person.agency)):
                self._people[name].add(number)
        self._pieces: dict[str, set[Piece]] = defaultdict(set, {WORK: set()})
        for number, shift in enumerate(ward.shifts):
            for piece in shift.pieces:
                in_role = f"{piece.name}.{shift.role}" if shift.role else ""
                for name in filter(None, (shift.name, shift.base, piece.name, in_role, ANY, WORK * piece.working)):
                    self._pieces[name].add((number, piece))
        self._roles = {shift.role.casefold(): shift.role for shift in ward.shifts if shift.role}
        self._employees = Group("", tuple(number for number, person in enumerate(ward.people) if not person.agency))
        self.who, self.shifts = functools.cache(self._who), functools.cache(self._measure)
        self.days, self.placed = functools.cache(self._days), functools.cache(self._placed)

    def employees(self, text: str | None) -> Group:
        """As `who`, but an empty cell leaves agency staff out."""
        return self._employees if text is None else self.who(text)

    def pieces(self, text: str) -> set[Piece]:
        is_negated, listed = negated(text)
        named = set[Piece]().union(*(look_up(name, self._pieces, "shift") for name in items(listed) or [listed]))
        return self._pieces[ANY] - named if is_negated else named

    def named(self, text: str | None) -> set[Piece]:
        """What a cell names one by one, not through `not`, WORK or ANY."""
        names = [] if not text or negated(text)[0] else [n for n in items(text) if n.upper() not in (WORK, ANY)]
        return set[Piece]().union(*map(self.pieces, names))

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
            is_negated, name = negated(term.strip())
            named = look_up(name, self._people, "person, team or skill")
            members = members - named if is_negated else members & named
        return members

    def _measure(self, text: str) -> ShiftMeasure:
        is_negated, listed = negated(text)
        named = {shift for shift, _ in self.pieces(listed)}
        if not (shifts := self.ward.all_shifts - named if is_negated else named):
            raise Unreadable("this leaves no shift; name at least one")
        return self.ward.counting({WORK: "work", ANY: "all shifts"}.get(text.upper(), text), shifts)

    def _placed(self, shifts: str, who: str | None) -> ShiftMeasure:
        """The shifts as cover counts them: where `who` asks for a role, only those worked in that role."""
        measure, choices = self.shifts(shifts), items(who or "")
        terms = [{term.strip().casefold() for term in choice.split("&")} & self._roles.keys() for choice in choices]
        if not any(terms):
            return measure
        if any(len(each) != 1 for each in terms):
            raise Unreadable("a person fills one role on a shift; name one role in each choice, or write more rows")
        roles, every = {self._roles[role] for each in terms for role in each}, self.ward.shifts
        with_roles = {shift.base for shift in every if shift.role}
        kept = [at for at in measure.shifts if every[at].role in roles or every[at].base not in with_roles]
        return self.ward.counting(measure.name, kept)

    def _days(self, text: str | None) -> Sequence[int]:
        horizon = self.ward.horizon
        if text is None:
            return horizon.days
        chosen = set[int]()
        for item in items(text) or [text]:
            first, _, last = item.partition("..")
            if item.casefold() in HOLIDAY:
                chosen |= horizon.holidays
                continue
            if weekday_named(first) is not None:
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
