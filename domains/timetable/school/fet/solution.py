"""`solution.fet`: the input with every activity locked where the plan has it."""

import copy
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from planloom.core import Result, Writer, write_text
from planloom.domains.timetable.school.fet.entries import Entry, file_text
from planloom.domains.timetable.school.fet.problem import ROOM_LOCK, TIME_LOCK, FetSchool

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


class SolutionFet(Writer):
    name = "fet"
    description = "solution.fet: the FET file with its activities locked as in the plan"
    domain = "timetable"
    files = ("solution.fet",)

    def applies_to(self, result: Result) -> bool:
        return isinstance(result.task.problem, FetSchool)

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        from xml.etree.ElementTree import SubElement, indent

        school = result.task.problem
        assert isinstance(school, FetSchool)
        root = copy.deepcopy(school.root.element)
        for table in ("Time_Constraints_List", "Space_Constraints_List"):
            if root.find(table) is None:
                SubElement(root, table)
        present = {_key(each) for kind in (TIME_LOCK, ROOM_LOCK) for each in root.iter(kind)}

        def lock(table: str, kind: str, *fields: tuple[str, str]) -> None:
            parent = root.findall(table)[0]
            element = SubElement(parent, kind)
            for tag, text in (
                ("Weight_Percentage", "100"),
                *fields,
                ("Permanently_Locked", "false"),
                ("Active", "true"),
            ):
                SubElement(element, tag).text = text
            if _key(element) in present:
                del parent[-1]

        for event, (booking, *_) in school.arrange(result.plan).bookings.items():
            if booking.periods:
                period, activity = school.periods[booking.start], ("Activity_Id", event.name)
                lock(
                    "Time_Constraints_List",
                    TIME_LOCK,
                    activity,
                    ("Preferred_Day", period.day),
                    ("Preferred_Hour", period.hour),
                )
                if (room := booking.room) is not None:
                    real = [
                        ("Number_of_Real_Rooms", str(len(room.parts))),
                        *(("Real_Room", each.name) for each in room.parts),
                    ]
                    lock("Space_Constraints_List", ROOM_LOCK, activity, ("Room", room.name), *real * bool(room.parts))
        indent(root, "\t")
        write_text(path := folder / "solution.fet", file_text(root))
        return [path]


def _key(lock: "Element") -> tuple[object, ...]:
    """What makes two locks the same."""
    entry = Entry(lock, "")
    fields = (
        tuple(entry.texts(tag)) for tag in ("Activity_Id", "Preferred_Day", "Preferred_Hour", "Room", "Real_Room")
    )
    return lock.tag, entry.text("Weight_Percentage").strip(), entry.text("Active").strip() != "false", *fields
