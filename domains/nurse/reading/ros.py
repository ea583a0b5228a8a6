"""`plan import ros`: a ward in the XML format of the Nottingham rostering benchmarks (version 2) becomes tables."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planloom.core import InputError, read_bytes
from planloom.domains.nurse.horizon import Horizon
from planloom.domains.nurse.reading.selectors import ANY, WORK
from planloom.domains.nurse.reading.writing import Force, Out, write_ward
from planloom.domains.nurse.ward import MOST_DAYS, OFF, Shift, Ward

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

OTHER_DUTY = "OTHER"
SIGNS = {"": OFF, "-": OFF, "*": ANY, "$": WORK, "+": OTHER_DUTY}
# Contract elements that are one number: the table, the shifts and the bound.
SIMPLE = {
    "MinConsecutiveWorkingDays": ("runs", WORK, "min"),
    "MaxConsecutiveWorkingDays": ("runs", WORK, "max"),
    "MinConsecutiveFreeDays": ("runs", OFF, "min"),
    "MaxConsecutiveFreeDays": ("runs", OFF, "max"),
    "MinDaysOff": ("counts", OFF, "min"),
    "MaxDaysOff": ("counts", OFF, "max"),
    "MinNumAssignments": ("counts", WORK, "min"),
    "MaxNumAssignments": ("counts", WORK, "max"),
}
LONGEST_GAP = "MaxDaysBetweenShiftSeries"
# Those that list a number for each shift. The days between two series of a shift are a run of everything else.
BY_SHIFT = {
    "MinConsecutiveShiftTypes": ("runs", "{}", "min"),
    "MaxConsecutiveShiftTypes": ("runs", "{}", "max"),
    "MinDaysBetweenShiftSeries": ("runs", "not {}", "min"),
    LONGEST_GAP: ("patterns", "{}", "max"),
    "MinShiftTypes": ("counts", "{}", "min"),
    "MaxShiftTypes": ("counts", "{}", "max"),
}
WEIGHT_COLUMNS = {"min": "under_weight", "max": "over_weight"}
REQUESTS = {"DayOffRequests": OFF, "DayOnRequests": WORK, "ShiftOnRequests": "{}", "ShiftOffRequests": "not {}"}
SECTIONS = (
    *("StartDate", "EndDate", "Skills", "SkillGroups", "ShiftTypes", "Contracts", "Employees", "CoverRequirements"),
    *("MasterWeights", "SchedulingHistory", *REQUESTS),
)
LABELS = ("Label", "Name", "Description", "Colour", "Color")
# These repeat what PreviousAssignments says.
SUMMARIES = (
    *("PreviousConsecutiveWorkingDays", "PreviousConsecutiveWorkingDaysAndHoliday", "PreviousConsecutiveFreeDays"),
    *("PreviousConsecutiveShifts", "DaysSinceShifts"),
)


def import_ros(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="A .ros file.")],
    out: Out,
    force: Force = False,
) -> None:
    """Turn a .ros ward into the tables of the nurse domain."""
    ward = _Translation(source)
    rules = {"start": ward.horizon.start, "days": ward.horizon.length, "weekend_eve": "|".join(ward.overnight)}
    write_ward(out, source, force, ward.tables, rules)


def _parse(path: Path) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, fromstring

    try:
        root = fromstring(read_bytes(path))
    except (ParseError, DefusedXmlException, LookupError, ValueError) as error:
        raise InputError(f"{path}: is not plain XML ({error}); give a .ros file") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "SchedulingPeriod":
        raise InputError(f"{path}: holds <{root.tag}>; a .ros file holds <SchedulingPeriod>")
    return root


def _text(element: Element) -> str:
    return (element.text or "").strip()


class _Translation:
    """`tables` holds each table's rows. Whatever it does not understand is refused by name, all at once."""

    def __init__(self, path: Path) -> None:
        self._path, self._root = path, _parse(path)
        self._refused: dict[str, None] = {}
        self.tables: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._only(self._root, SECTIONS)
        start, end = self._date(self._root, "StartDate"), self._date(self._root, "EndDate")
        if not 0 <= (end - start).days < MOST_DAYS:
            raise InputError(f"{path}: runs from {start} to {end}; expected 1 to {MOST_DAYS:,} days")
        self.horizon = Horizon((end - start).days + 1, start)
        self.overnight: list[str] = []
        self._shifts()
        self._staff()
        self._contracts()
        self._cover()
        self._requests()
        self._history()
        if self._refused:
            raise InputError(
                *(f"{path}: {each} is not supported; remove it, and state it in the tables" for each in self._refused)
            )

    def _only(self, element: Element, tags: Collection[str], attributes: Collection[str] | None = None) -> None:
        for child in element:
            if child.tag not in (*tags, *LABELS) and (len(child) or _text(child) or child.attrib):
                self._refused[f"<{child.tag}> in <{element.tag}>"] = None
        for name in element.attrib if attributes is not None else ():
            if name not in (attributes or ()):
                self._refused[f"the attribute {name} of <{element.tag}>"] = None

    def _child(self, element: Element, tag: str) -> Element:
        if (child := element.find(tag)) is None:
            raise InputError(f"{self._path}: a <{element.tag}> lacks its <{tag}>; add it")
        return child

    def _whole(self, text: str, what: str) -> int:
        if not text.isascii() or not text.isdigit() or len(text) > 6:
            raise InputError(f"{self._path}: {what} is '{text[:60]}'; expected a whole number below 1,000,000")
        return int(text)

    def _number(self, element: Element) -> int:
        return self._whole(_text(element), f"<{element.tag}>")

    def _date(self, element: Element, tag: str) -> datetime.date:
        try:
            return datetime.date.fromisoformat(text := _text(self._child(element, tag)))
        except ValueError:
            raise InputError(f"{self._path}: <{tag}> is '{text[:60]}'; expected a date such as 2027-03-31") from None

    def _weight(self, master: str, *elements: Element) -> int:
        """The first weight that the elements give, or else the master weight."""
        own = [element.attrib["weight"].strip() for element in elements if "weight" in element.attrib]
        if own:
            return self._whole(own[0], f"the weight of <{elements[0].tag}>")
        return self._number(self._child(self._child(self._root, "MasterWeights"), master))

    def _known(self, name: str, table: str, column: str) -> str:
        if not any(row[column] == name for row in self.tables[table]):
            raise InputError(
                f"{self._path}: names the {column} '{name[:60]}', which it does not list; add or correct it"
            )
        return name

    def _shift(self, element: Element) -> str:
        if _text(element) == "+":
            self._allow_other_duty()
        return SIGNS.get(_text(element)) or self._known(_text(element), "shifts", "shift")

    def _allow_other_duty(self) -> None:
        if (row := {"shift": OTHER_DUTY, "on_request": "yes"}) not in self.tables["shifts"]:
            self.tables["shifts"].append(row)

    def _shifts(self) -> None:
        for shift in self._child(self._root, "ShiftTypes"):
            self._only(shift, ("StartTime", "EndTime"))
            start, end = (_text(self._child(shift, tag)).zfill(8)[:5] for tag in ("StartTime", "EndTime"))
            self.tables["shifts"].append({"shift": shift.get("ID", ""), "start": start, "end": end})
            self.overnight += [shift.get("ID", "")] * ("00:00" < end <= start)

    def _staff(self) -> None:
        """A skill group becomes one more skill of those who have any of its skills. Only skills with cover are kept."""
        groups = {group.get("ID", ""): set(map(_text, group)) for group in self._root.iterfind("SkillGroups/*")}
        used = [_text(each) for each in self._root.iterfind("CoverRequirements/*/Cover/*") if "Skill" in each.tag]
        for person in self._child(self._root, "Employees"):
            self._only(person, ("ContractID", "Skills"))
            own = set(map(_text, person.iterfind("Skills/Skill")))
            skills = [name for name in dict.fromkeys(used) if own & groups.get(name, {name})]
            self.tables["staff"].append({"staff": person.get("ID", ""), "skills": "|".join(skills)})

    def _contracts(self) -> None:
        """Equal rows of different contracts become one row that names all their people."""
        contracts = {each.get("ID", ""): list(self._terms(each)) for each in self._root.iterfind("Contracts/*")}
        holders: dict[tuple[str, tuple[tuple[str, Any], ...]], list[str]] = defaultdict(list)
        for person in self._root.iterfind("Employees/*"):
            for name in map(_text, person.iterfind("ContractID")):
                if name not in contracts:
                    raise InputError(f"{self._path}: names the contract '{name[:60]}', which it does not list; add it")
                for table, row in contracts[name]:
                    holders[table, tuple(row.items())].append(person.get("ID", ""))
        for (table, cells), names in holders.items():
            everyone = len(set(names)) == len(self.tables["staff"])
            self.tables[table].append(dict(cells) | ({} if everyone else {"who": "|".join(names)}))

    def _terms(self, contract: Element) -> Iterator[tuple[str, dict[str, Any]]]:
        for term in contract:
            if term.tag in LABELS or term.get("on") in ("0", "false") or _text(term) == "false":
                continue
            if term.tag in SIMPLE:
                self._only(term, (), ("on", "weight"))
                yield from self._bound(*SIMPLE[term.tag], self._number(term), self._weight(term.tag, term))
            elif term.tag in BY_SHIFT:
                table, shifts, side = BY_SHIFT[term.tag]
                for each in term:
                    self._only(each, ("ShiftType", "Value"), ("weight",))
                    if each.find("ShiftType") is not None:
                        shift, level = (
                            self._shift(self._child(each, "ShiftType")),
                            self._number(self._child(each, "Value")),
                        )
                        yield from self._bound(
                            table, shifts.format(shift), side, level, self._weight(term.tag, each, term)
                        )
            elif term.tag == "MaxWeekendsOff":
                least = len(Ward(self.horizon, (), [Shift(WORK)]).weekends) - self._number(term)
                yield from self._bound("weekends", "", "min", max(least, 0), self._weight(term.tag, term))
            elif term.tag == "BadPatterns":
                for pattern in term:
                    self._only(pattern, ("Shift",), ("weight",))
                    steps = " > ".join(map(self._shift, pattern.iterfind("Shift")))
                    yield "patterns", {"pattern": steps, "weight": self._weight(term.tag, pattern, term)}
            elif term.tag != "MaxShiftsPerDay" or _text(term) != "1":
                self._refused[f"<{term.tag}> in <{contract.tag}>"] = None

    def _bound(
        self, table: str, shift: str, side: str, level: int, weight: int
    ) -> Iterator[tuple[str, dict[str, Any]]]:
        if weight and table == "patterns":
            # Not a longest run, because the days before a person's first known shift lie between nothing.
            gap = [f"not {shift}"] * (min(level, MOST_DAYS) + 1)
            yield table, {"pattern": " > ".join([shift, *gap]), "weight": weight}
        elif weight and (level or side == "max"):
            # A longest run of 0 is a count of 0.
            yield table if level else "counts", {"shift": shift, side: level, WEIGHT_COLUMNS[side]: weight}

    def _cover(self) -> None:
        for section in self._root.iterfind("CoverRequirements"):
            self._only(section, ("DateSpecificCover", "DayOfWeekCover"))
        for tag, key in (("DayOfWeekCover", "Day"), ("DateSpecificCover", "Date")):
            for day in self._root.iterfind(f"CoverRequirements/{tag}"):
                self._only(day, (key, "Cover"))
                when = _text(self._child(day, key))
                self.tables["cover"] += [self._demand(cover) | {"when": when} for cover in day.iterfind("Cover")]

    def _demand(self, cover: Element) -> dict[str, Any]:
        self._only(cover, ("Shift", "Skill", "SkillGroup", "Min", "Max"), ())
        row: dict[str, Any] = {"shift": "|".join(map(self._shift, cover.iterfind("Shift")))}
        row["who"] = "&".join(_text(each) for each in cover if "Skill" in each.tag)
        for side, master in (("min", "MinUnderStaffing"), ("max", "MaxOverStaffing")):
            if (bound := cover.find(side.title())) is not None:
                row |= {side: self._number(bound), WEIGHT_COLUMNS[side]: self._weight(master, bound)}
        return row

    def _requests(self) -> None:
        for section, wanted in REQUESTS.items():
            for request in self._root.iterfind(f"{section}/*"):
                self._only(request, ("EmployeeID", "Date", "ShiftTypeID"), ("weight", "holiday", "working"))
                shift = wanted.format("|".join(map(self._shift, request.iterfind("ShiftTypeID"))))
                if request.get("working") in ("true", "1"):
                    self._allow_other_duty()
                    shift = OTHER_DUTY
                person = self._known(_text(self._child(request, "EmployeeID")), "staff", "staff")
                when, weight = self._date(request, "Date"), self._weight(section, request)
                self.tables["requests"].append({"staff": person, "when": when, "shift": shift, "weight": weight})

    def _history(self) -> None:
        for history in self._root.iterfind("SchedulingHistory/*"):
            days = history.findall("PreviousAssignments/Day")
            self._only(history, ("PreviousAssignments", *SUMMARIES) if days else ())
            if days:
                shifts = "|".join(self._shift(day[0]) if len(day) else OFF for day in days)
                person = self._known(history.get("EmployeeID", ""), "staff", "staff")
                self.tables["history"].append({"staff": person, "shifts": shifts})
