"""The text format of the Curtois and Qu benchmark."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

import attrs

from planloom.core import InputError, read_text, suggest
from planloom.core.forms import Pattern, Runs, Total
from planloom.domains.nurse.horizon import Horizon
from planloom.domains.nurse.limits import Bounds, Count, WeekendLimit
from planloom.domains.nurse.ward import OFF, Person, Shift, Ward, require_size

REQUEST = ("staff", "day", "shift", "weight")
CONTRACT = ("most minutes", "least minutes", "longest run", "shortest run", "shortest run off", "most weekends")
FIELDS = {
    "SECTION_HORIZON": ("days",),
    "SECTION_SHIFTS": ("shift", "minutes", "shifts that cannot follow"),
    "SECTION_STAFF": ("staff", "most shifts", *CONTRACT),
    "SECTION_DAYS_OFF": None,
    "SECTION_SHIFT_ON_REQUESTS": REQUEST,
    "SECTION_SHIFT_OFF_REQUESTS": REQUEST,
    "SECTION_COVER": ("day", "shift", "people", "weight for under", "weight for over"),
}
LARGEST = 10**7


@attrs.frozen
class Line:
    path: Path
    number: int
    fields: list[str]

    def fault(self, text: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {text}")

    def whole(self, text: str, what: str, most: int = LARGEST) -> int:
        try:
            if 0 <= (value := int(text)) <= most:
                return value
        except ValueError:
            pass
        raise self.fault(f"{what} '{text[:60]}': expected a whole number from 0 to {most:,}")

    def known(self, text: str, what: str, numbers: Mapping[str, int]) -> int:
        if text not in numbers:
            raise self.fault(f"there is no {what} '{text[:60]}'; {suggest(text, numbers)}")
        return numbers[text]


def read_benchmark(path: Path) -> Ward:
    sections = _sections(path)
    if len(horizons := sections["SECTION_HORIZON"]) != 1:
        raise InputError(f"{path}: SECTION_HORIZON has {len(horizons)} lines; it needs one, with the number of days")
    days = horizons[0].whole(horizons[0].fields[0], "days")
    staff, shift_lines = sections["SECTION_STAFF"], sections["SECTION_SHIFTS"]
    require_size(str(path), len(staff), days, len(shift_lines))
    _require_new_names(staff, set())
    _require_new_names(shift_lines, {OFF})
    shifts = [Shift(OFF, working=False)]
    shifts += [Shift(line.fields[0], line.whole(line.fields[1], "minutes")) for line in shift_lines]
    ward = Ward(Horizon(days, first_number=0), [Person(line.fields[0]) for line in staff], shifts)
    reader = _Reader(ward)
    for shift, line in enumerate(shift_lines, 1):
        reader.succession(shift, line)
    for person, line in enumerate(staff):
        reader.contract(person, line)
    for line in sections["SECTION_DAYS_OFF"]:
        reader.days_off(line)
    for section, wanted in (("SECTION_SHIFT_ON_REQUESTS", True), ("SECTION_SHIFT_OFF_REQUESTS", False)):
        for line in sections[section]:
            reader.request(line, wanted)
    for line in sections["SECTION_COVER"]:
        reader.cover(line)
    return ward


def _sections(path: Path) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = defaultdict(list)
    section = None
    for number, text in enumerate(map(str.strip, read_text(path).split("\n")), 1):
        if not text or text.startswith("#"):
            continue
        line = Line(path, number, [field.strip() for field in text.split(",")])
        if text.startswith("SECTION_"):
            if (section := line.fields[0]) not in FIELDS:
                raise line.fault(f"the section '{section[:60]}' is not supported; {suggest(section, FIELDS)}")
        elif section is None:
            raise line.fault(f"'{text[:60]}': expected SECTION_HORIZON, as in a Curtois and Qu file")
        elif (names := FIELDS[section]) and (len(line.fields) < len(names) or any(line.fields[len(names) :])):
            raise line.fault(f"'{text[:60]}': a line of {section} holds {', '.join(names)}")
        else:
            sections[section].append(line)
    return sections


def _require_new_names(lines: list[Line], taken: set[str]) -> None:
    for line in lines:
        if not (name := line.fields[0]) or name in taken:
            raise line.fault(f"the name '{name}' is empty or taken; choose another")
        taken.add(name)


def _items(text: str) -> Iterator[str]:
    return filter(None, map(str.strip, text.split("|")))


class _Reader:
    """Turns lines into the ward's limits."""

    def __init__(self, ward: Ward) -> None:
        self.ward, self.limits = ward, ward.limits
        self.shifts = {name: shift for name, shift in ward.shift_numbers.items() if shift}
        self.only = [ward.counting(name, [shift]) for name, shift in ward.shift_numbers.items()]
        self.other = [ward.counting(f"not {only.name}", ward.all_shifts - only.shifts) for only in self.only]
        self.minutes = ward.timing(ward.work)

    def day(self, line: Line, text: str) -> tuple[int]:
        return (line.whole(text, "day", self.ward.horizon.length - 1),)

    def succession(self, shift: int, line: Line) -> None:
        if barred := frozenset(line.known(name, "shift", self.shifts) for name in _items(line.fields[2])):
            reason = f"{line.fields[2]} may not follow {line.fields[0]}"
            steps = self.only[shift], self.ward.counting(line.fields[2], barred)
            self.limits["successions"] += [Pattern(each, steps, reason=reason) for each in self.ward.lines]

    def contract(self, person: int, line: Line) -> None:
        ward, own, days = self.ward, self.ward.lines[person], self.ward.horizon.days
        for cap in _items(line.fields[1]):
            name, _, text = map(str.strip, cap.partition("="))
            measure = self.only[line.known(name, "shift", self.shifts)]
            if (most := line.whole(text, f"most shifts of {name}")) < len(days):
                self.limits["counts"].append(Total(own, measure, upper=most))
        most, least, longest, shortest, shortest_off, weekends = map(line.whole, line.fields[2:], CONTRACT)
        if least > most or shortest > longest:
            raise line.fault("a minimum lies above its maximum; the most minutes and the longest run come first")
        self.limits["hours"].append(Total(own, self.minutes, lower=least, upper=most))
        self.limits["runs"] += [
            Runs(own, ward.work, lower=shortest, once=True),
            Runs(own, ward.work, upper=longest),
            Runs(own, self.only[0], lower=shortest_off, once=True),
        ]
        self.limits["weekends"].append(WeekendLimit(person, range(len(ward.weekends)), Bounds(upper=weekends)))

    def days_off(self, line: Line) -> None:
        who = self.ward.alone[line.known(line.fields[0], "staff", self.ward.person_numbers)]
        days = [self.day(line, text) for text in line.fields[1:] if text]
        self.limits["fixed"] += [Count(who, day, self.only[0], Bounds(1)) for day in days]

    def request(self, line: Line, wanted: bool) -> None:
        name, day, shift, weight = line.fields[:4]
        who = self.ward.alone[line.known(name, "staff", self.ward.person_numbers)]
        measure = (self.only if wanted else self.other)[line.known(shift, "shift", self.shifts)]
        bounds = Bounds(1, under=line.whole(weight, "weight"))
        self.limits["requests"].append(Count(who, self.day(line, day), measure, bounds))

    def cover(self, line: Line) -> None:
        day, shift, people, under, over = line.fields[:5]
        wanted, measure = line.whole(people, "people"), self.only[line.known(shift, "shift", self.shifts)]
        bounds = Bounds(wanted, wanted, line.whole(under, "weight for under"), line.whole(over, "weight for over"))
        self.limits["cover"].append(Count(self.ward.everyone, self.day(line, day), measure, bounds))
