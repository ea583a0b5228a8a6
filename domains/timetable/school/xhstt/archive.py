"""A school read from an XHSTT archive, and its solutions read and written in that format."""

import copy
import datetime
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from planloom.core import TEXT, Plan, Result, Row, Setting, Writer, integer, note, suggest, write_text
from planloom.domains.timetable.school.frame import NO_ROOM
from planloom.domains.timetable.school.nodes import Node, is_xml, read_xml
from planloom.domains.timetable.school.problem import School
from planloom.domains.timetable.school.week import UNPLACED
from planloom.domains.timetable.school.xhstt.constraints import read_rules
from planloom.domains.timetable.school.xhstt.instance import Instance

ARCHIVE = "HighSchoolTimetableArchive"
SETTINGS = (
    Setting("xhstt.instance", TEXT, note="The Id of the instance to plan, in an XHSTT file that has several"),
    Setting("xhstt.solution", integer(1), note="Which solution of an XHSTT file to read, from 1; empty for the last"),
)


class XhsttSchool(School):
    def __init__(self, archive: Node, settings: Mapping[str, Any]) -> None:
        self.instance = found = Instance(_chosen_instance(archive, settings["xhstt.instance"]))
        resources = list(found.resources.values())
        super().__init__(archive.place, found.periods, resources, found.events.values(), read_rules(found))

    def read_foreign_plan(self, path: Path) -> Plan | None:
        if not is_xml(path):
            return None
        archive, name = read_xml(path, ARCHIVE), self.instance.node.id
        solutions = [each for each in archive.all("SolutionGroups/SolutionGroup/Solution") if each.reference == name]
        if not solutions:
            raise archive.fault(f"holds no Solution whose Reference is '{name}'; give a solution of this instance")
        number = self.settings["xhstt.solution"] or len(solutions)
        if number > len(solutions):
            raise archive.fault(f"xhstt.solution '{number}': expected a number from 1 to {len(solutions)}")
        if len(solutions) > 1 and not self.settings["xhstt.solution"]:
            note(f"{path} holds {number} solutions; this is the last. Choose another with --set xhstt.solution=N.")
        return self.plan(self._rows(solutions[number - 1]))

    def _rows(self, solution: Node) -> Iterable[Row]:
        fixed = {event: self.periods[start].name for event, start in self.instance.preassigned.items()}
        unseen = dict(fixed)
        for node in solution.all("Events/Event"):
            event = node.target(self.events)
            length = node.value("Duration", integer(1, 10**4)) if node.all("Duration") else event.duration
            times = [self.periods[start].name for start in node.targets("Time", self.numbers)]
            unseen.pop(event, None)
            if time := next(iter(times), fixed.get(event)):
                chosen = dict.fromkeys(self.roles, NO_ROOM)
                for each in node.all("Resources/Resource"):
                    resource, holder = (
                        each.target(self.instance.resources),
                        self.instance.roles[event].get(each.text("Role")),
                    )
                    if isinstance(holder, str):
                        chosen[holder] = resource.name
                    elif resource not in event.resources:
                        raise node.fault(
                            f"{event.name} has no role '{each.text('Role')}' to assign; take {resource.name} out"
                        )
                yield event.name, time, length, *chosen.values()
        yield from ((event.name, time, event.duration, *[NO_ROOM] * len(self.roles)) for event, time in unseen.items())


def _chosen_instance(archive: Node, wanted: str | None) -> Node:
    instances = archive.by_id("Instances/Instance")
    if not instances:
        raise archive.fault("holds no Instance; give the file that describes the school")
    if wanted is None and len(instances) == 1:
        return next(iter(instances.values()))
    if wanted is None or wanted not in instances:
        raise archive.fault(
            f"choose one of its instances with --set xhstt.instance=ID; {suggest(wanted or '', instances)}"
        )
    return instances[wanted]


class SolutionXml(Writer):
    name = "xhstt"
    description = "solution.xml: the XHSTT instance with the plan as its solution"
    domain = "timetable"
    files = ("solution.xml",)

    def applies_to(self, result: Result) -> bool:
        return isinstance(result.task.problem, XhsttSchool)

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        from xml.etree.ElementTree import Element, SubElement, indent, tostring

        school = result.task.problem
        assert isinstance(school, XhsttSchool)
        archive = Element(ARCHIVE)
        SubElement(archive, "Instances").append(copy.deepcopy(school.instance.node.element))
        group = SubElement(SubElement(archive, "SolutionGroups"), "SolutionGroup", Id="Planloom")
        about = SubElement(group, "MetaData")
        SubElement(about, "Contributor").text = "Planloom"
        SubElement(about, "Date").text = datetime.date.today().isoformat()
        SubElement(about, "Description").text = f"Backend {result.backend}, seed {result.seed}"
        events = SubElement(SubElement(group, "Solution", Reference=school.instance.node.id), "Events")
        for bookings in school.arrange(result.plan).bookings.values():
            for booking in bookings:
                element = SubElement(events, "Event", Reference=booking.event.name)
                SubElement(element, "Duration").text = str(booking.length)
                if booking.start != UNPLACED:
                    SubElement(element, "Time", Reference=school.periods[booking.start].name)
                roles = school.instance.roles[booking.event].items()
                if picks := [
                    (role, pick) for role, each in roles if isinstance(each, str) and (pick := booking.pick(each))
                ]:
                    resources = SubElement(element, "Resources")
                    for role, pick in picks:
                        SubElement(SubElement(resources, "Resource", Reference=pick.name), "Role").text = role
        indent(archive)
        write_text(path := folder / "solution.xml", tostring(archive, encoding="unicode") + "\n")
        return [path]
