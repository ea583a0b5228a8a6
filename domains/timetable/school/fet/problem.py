"""A school read from a FET file, whose plan names activities, days, hours and rooms as the file does."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from planloom.core import TEXT, Column, Kind, Plan, Row, Setting, list_of, suggest
from planloom.domains.timetable.school.fet.entries import SCALE, Entry, plain
from planloom.domains.timetable.school.fet.institution import Institution
from planloom.domains.timetable.school.fet.virtual import with_real_rooms
from planloom.domains.timetable.school.nodes import Node, is_xml, read_xml
from planloom.domains.timetable.school.problem import School
from planloom.domains.timetable.school.week import ROOM, Resource

ROOT, REAL_ROOMS = "fet", "real_rooms"
SETTINGS = (Setting("fet.drop", list_of(TEXT), note="Kinds of constraint in a FET file to plan without"),)
TIME_LOCK, ROOM_LOCK = "ConstraintActivityPreferredStartingTime", "ConstraintActivityPreferredRoom"


class FetSchool(School):
    """With virtual rooms, the plan has one more column for the real rooms behind them."""

    penalty_scale = SCALE

    def __init__(self, root: Node, settings: Mapping[str, Any]) -> None:
        from planloom.domains.timetable.school.fet.context import Context
        from planloom.domains.timetable.school.fet.rules import kept_constraints, read_rules

        _require_official(root)
        self.root, self.title = root, root.text("Institution_Name")
        self._institution = found = Institution(Entry(root.element, root.place))
        constraints = kept_constraints(found, root.place, settings["fet.drop"] or ())
        context = Context(found, constraints)
        rooms = [each for variants in found.rooms.values() for each in variants]
        self._has_virtual = any(room.parts for event in context.events.values() for room in event.rooms if room)
        resources = [*context.students.all.values(), *found.teachers.values(), *rooms]
        super().__init__(
            root.place, found.periods, resources, context.events.values(), read_rules(context, constraints)
        )
        self.roles = [ROOM]

    def columns(self) -> Sequence[Column]:
        found = self._institution
        return (
            Column("activity", note="Its Id"),
            Column("day", _exact(found.days), optional=True),
            Column("hour", _exact(found.hours), "Its first hour", optional=True),
            Column(ROOM, _exact(found.rooms), "Empty for none", optional=True, default=""),
            *[Column(REAL_ROOMS, note="Those that make up a virtual room", optional=True, default="")]
            * self._has_virtual,
        )

    def when(self, start: int) -> dict[str, Any]:
        return {"day": self.periods[start].day, "hour": self.periods[start].hour}

    def start_of(self, cells: dict[str, Any]) -> int | str:
        days, hours = self._institution.days, self._institution.hours
        for column, known in (("day", days), ("hour", hours)):
            if cells[column] not in known:
                return f"there is no {column} '{cells[column] or ''}'; {suggest(cells[column] or '', known)}"
        return days[cells["day"]] * len(hours) + hours[cells["hour"]]

    def shown(self, role: str, resource: Resource | None) -> dict[str, Any]:
        cells = {ROOM: "" if resource is None else resource.name}
        return (
            cells | {REAL_ROOMS: _joined(part.name for part in resource.parts) if resource else ""}
            if self._has_virtual
            else cells
        )

    def plan(self, rows: Iterable[Row]) -> Plan:
        """Real rooms are found for the virtual rooms that have none."""
        return super().plan(with_real_rooms(self, list(rows)) if self._has_virtual else rows)

    def read_foreign_plan(self, path: Path) -> Plan | None:
        """From a FET file in which activities are locked, or from FET's `_activities.xml`."""
        if not is_xml(path):
            return None
        root, places = read_xml(path, ROOT, "Activities_Timetable"), dict[str, dict[str, Any]]()
        if root.element.tag == ROOT:
            locks = [Entry(each, root.place) for kind in (TIME_LOCK, ROOM_LOCK) for each in root.element.iter(kind)]
            for lock in (each for each in locks if each.weight is None and each.flag("Active", True)):
                cells = {"day": lock.text("Preferred_Day"), "hour": lock.text("Preferred_Hour")}
                cells |= {ROOM: lock.text("Room"), REAL_ROOMS: _joined(lock.texts("Real_Room"))}
                places.setdefault(lock.text("Activity_Id").strip(), {}).update(
                    each for each in cells.items() if each[1]
                )
        for entry in (Entry(each, root.place) for each in root.element.findall("Activity")):
            cells = {column: entry.text(column.capitalize()) for column in ("day", "hour", ROOM)}
            places[entry.text("Id").strip()] = cells | {REAL_ROOMS: _joined(entry.texts("Real_Room"))}
        inactive = self._institution.activities.keys() - self.events.keys()
        rows = [
            (name, *(cells.get(column.name, "") for column in self.plan_columns[1:]))
            for name, cells in places.items()
            if cells.get("day") and cells.get("hour") and name not in inactive
        ]
        if not rows:
            raise root.fault(
                "no activity has a time in it; give solution.fet, or FET's file that ends in _data_and_timetable.fet"
            )
        return self.plan(rows)


def _require_official(root: Node) -> None:
    version, mode = root.element.get("version", ""), root.text("Mode") or "Official"
    if not re.fullmatch(r"[56]\.\d+(\.\d+)?(-snapshot.*)?", version):
        raise root.fault(
            f"version '{version[:40]}': expected a file of the official FET 5 or 6; save it with one of those"
        )
    if mode != "Official":
        raise root.fault(f"Mode '{mode[:40]}': Planloom takes only the mode Official")


def _joined(names: Iterable[str]) -> str:
    return "|".join(sorted(map(plain, names)))


def _exact(names: Iterable[str]) -> Kind:
    """Text that reads as the file's own spelling of a name, with any stray spaces that it has there."""
    spellings = {plain(name): name for name in names} | {name: name for name in names}
    return Kind(TEXT.accepts, lambda text: spellings.get(text) or spellings.get(plain(text), text))
