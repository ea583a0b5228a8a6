"""A plan laid out as one row of shifts for each person."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from planloom.core import Plan, Row, Violation
from planloom.domains.nurse.ward import Group, ShiftMeasure, Ward

FIRST_LETTER = 0x100


def plan_row(ward: Ward, person: int, day: int, shift: int) -> Row:
    return ward.people[person].name, ward.horizon.labels[day], ward.shifts[shift].name


class Roster:
    """`shifts[person][day]` is a shift's number. A `missing` cell reads as OFF; `faults` are rows with no place."""

    def __init__(self, ward: Ward, plan: Plan) -> None:
        self.ward = ward
        self.faults: list[Violation] = []
        cells = [[-1] * ward.horizon.length for _ in ward.people]
        people, days, shifts = ward.person_numbers, ward.horizon.by_label, ward.shift_numbers
        for row in plan:
            person, day, shift = people.get(row[0]), days.get(row[1]), shifts.get(row[2])
            if person is None or day is None or shift is None:
                column = 0 if person is None else 1 if day is None else 2
                message = f"{plan.describe(row)}: the ward has no {plan.columns[column]} '{row[column]}'"
                self.faults.append(Violation(message, rows=(row,)))
            elif cells[person][day] >= 0:
                self.faults.append(Violation(f"{row[0]} has a second row for {ward.horizon.name(day)}", rows=(row,)))
            else:
                cells[person][day] = shift
        self.missing = {
            person: [day for day, shift in enumerate(row) if shift < 0] for person, row in enumerate(cells) if -1 in row
        }
        for person, holes in self.missing.items():
            for day in holes:
                cells[person][day] = 0
        self.shifts = cells
        self._tallies: dict[tuple[Group, Sequence[int]], Counter[int]] = {}

    @cached_property
    def texts(self) -> list[str]:
        """Each person's history and row for regular expressions: the letter FIRST_LETTER + shift for each day."""
        rows = ([*person.history, *row] for person, row in zip(self.ward.people, self.shifts, strict=True))
        return ["".join(chr(FIRST_LETTER + shift) for shift in row) for row in rows]

    def total(self, who: Group, days: Sequence[int], measure: ShiftMeasure) -> int:
        if len(who.members) == len(days) == 1:
            return measure.amounts[self.shifts[who.members[0]][days[0]]]
        tally = self._tallies.get((who, days))
        if tally is None:
            tally = Counter([self.shifts[person][day] for person in who.members for day in days])
            self._tallies[who, days] = tally
        return sum([measure.amounts[shift] * tally.get(shift, 0) for shift in measure.shifts])

    def rows(self, person: int, days: Iterable[int]) -> list[Row]:
        """The plan rows of a person's days; days before the roster have none."""
        return [plan_row(self.ward, person, day, self.shifts[person][day]) for day in days if day >= 0]

    def counted_rows(self, who: Group, days: Sequence[int], measure: ShiftMeasure) -> list[Row]:
        return [
            plan_row(self.ward, person, day, shift)
            for person in who.members
            for day in days
            if measure.amounts[shift := self.shifts[person][day]]
        ]

    def weekends_worked(self, person: int, weekends: Iterable[int]) -> list[list[int]]:
        """The days that spoil each of those weekends that are worked."""
        ward, row = self.ward, self.shifts[person]
        spoilt = ([day for day in ward.weekends[at] if row[day] in ward.spoilers(day)] for at in weekends)
        return [days for days in spoilt if days]
