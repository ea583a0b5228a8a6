"""All that a cell can hold: the rows of shifts, two of them on one day, and each of those in a role."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import attrs

from planloom.core import Record
from planloom.core.tables.selectors import Rejected, Unreadable, look_up, read_cell
from planloom.domains.nurse.horizon import DAY
from planloom.domains.nurse.reading.selectors import ANY, WORK
from planloom.domains.nurse.ward import OFF, Person, Shift


class ShiftReader:
    """`on_request` names the shifts that are given only where requests names them."""

    def __init__(self, period: int) -> None:
        self._period, self._plain = period, dict[str, Shift]()
        self.shifts, self.on_request = [Shift(OFF, working=False)], set[str]()

    def add_plain(self, record: Record) -> None:
        name, start, end = record["shift"], record["start"], record["end"]
        if name.upper() in (OFF, WORK, ANY) or name.lower().startswith("not ") or any(sign in name for sign in "|>"):
            remedy = f"{OFF}, {WORK}, {ANY}, 'not', | and > have a meaning of their own; choose another name"
            raise Rejected("shift", remedy)
        if record["on_request"] or record["leave"]:
            self.on_request.add(name)
        if record["parts"]:
            return
        if (start is None) != (end is None):
            raise Rejected("start" if start is None else "end", "give both start and end, or neither")
        if record["leave"] and record["on_call"]:
            raise Rejected("on_call", "a shift is leave or on call, not both; empty one of the two")
        if start is None and self._period < DAY:
            start, end = 0, self._period
        if start is not None and end <= start:
            end += ((start - end) // DAY + 1) * DAY
        length = 0 if start is None or record["on_call"] else end - start
        minutes, working = length if record["hours"] is None else record["hours"], not record["leave"]
        self._plain[name] = Shift(name, minutes, start, end, working and not record["on_call"], record["on_call"])
        self.shifts.append(self._plain[name])

    def add_joined(self, record: Record) -> None:
        if not record["parts"]:
            return
        for column in ("start", "end", "hours", "leave", "on_call"):
            if record[column]:
                raise Rejected(column, "a shift with parts takes this from them; empty the cell")
        parts = read_cell(record, "parts", lambda names: [look_up(name, self._plain, "plain shift") for name in names])
        if len(parts) < 2 or len(set(parts)) < len(parts):
            raise Rejected("parts", "expected two or more different shifts, such as D|C")
        timed = sorted((part for part in parts if part.start is not None), key=lambda part: part.times(self._period))
        for first, second in pairwise(timed):
            if first.times(self._period)[1] > second.times(self._period)[0]:
                raise Rejected("parts", f"{first.name} and {second.name} overlap; change their times")
        start, end = (timed[0].start, timed[-1].end) if len(timed) == len(parts) else (None, None)
        working, minutes = any(part.working for part in parts), sum(part.minutes for part in parts)
        on_call = not working and any(part.on_call for part in parts)
        self.shifts.append(Shift(record["shift"], minutes, start, end, working, on_call, parts=tuple(parts)))
        if any(part.name in self.on_request for part in parts):
            self.on_request.add(record["shift"])


def with_roles(
    shifts: Sequence[Shift], on_request: Collection[str], roles: Sequence[str], people: Sequence[Person]
) -> list[Shift]:
    """Each ordinary shift once for each role, and once without if someone has none."""
    skills = {skill: skill for person in people for skill in person.skills}
    roles = list(dict.fromkeys(look_up(role, skills, "skill among the staff called") for role in roles))
    plain = any(not set(roles) & set(person.skills) for person in people)
    result: list[Shift] = []
    for shift in shifts:
        if not (shift.working or shift.on_call) or all(piece.name in on_request for piece in shift.pieces):
            result.append(shift)
        else:
            result += [shift] * plain
            result += [
                attrs.evolve(shift, name=f"{shift.name}.{role}", role=role, parts=shift.pieces) for role in roles
            ]
    if len({shift.name for shift in result}) < len(result):
        raise Unreadable("a shift is already named SHIFT.ROLE; rename it, since that name is made from the two")
    return result
