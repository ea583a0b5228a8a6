"""The times, resources and events of an XHSTT instance, with their groups."""

from collections.abc import Mapping
from typing import TypeVar

from planloom.core import integer
from planloom.domains.timetable.school.week import Event, Period, Resource
from planloom.domains.timetable.school.xhstt.nodes import Node

Member = TypeVar("Member")


class Instance:
    """Everything by Id. `preassigned` holds the start of each event that the instance has fixed."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self._read_times()
        self._read_resources()
        self._read_events()

    def _read_times(self) -> None:
        times, groups = self.node.by_id("Times/Time"), self.node.by_id("Times/TimeGroups/*")
        if not times:
            raise self.node.fault("has no Time; list the periods of the week under Times")
        self.times = {name: number for number, name in enumerate(times)}
        self.time_groups: dict[str, list[int]] = {name: [] for name in groups}
        days = {name: day.text("Name") or name for name, day in groups.items() if day.element.tag == "Day"}
        if len(set(days.values())) < len(days):
            days = {name: name for name in days}
        self.periods = []
        for number, (name, time) in enumerate(times.items()):
            _join(time, ("Day", "Week", "TimeGroups/TimeGroup"), self.time_groups, number)
            day = next((days.get(each.reference, each.reference) for each in time.all("Day")), "Week")
            self.periods.append(Period(name, day, runs_on=number + 1 < len(times)))

    def _read_resources(self) -> None:
        kinds = {name: name.casefold() for name in self.node.by_id("Resources/ResourceTypes/ResourceType")}
        groups = self.node.by_id("Resources/ResourceGroups/ResourceGroup")
        self.resource_groups: dict[str, list[Resource]] = {name: [] for name in groups}
        self.resources = {}
        for name, node in self.node.by_id("Resources/Resource").items():
            self.resources[name] = Resource(name, next(iter(node.targets("ResourceType", kinds)), "resource"))
            _join(node, ("ResourceGroups/ResourceGroup",), self.resource_groups, self.resources[name])

    def _read_events(self) -> None:
        self.event_groups: dict[str, list[Event]] = {name: [] for name in self.node.by_id("Events/EventGroups/*")}
        self.events, self.preassigned = dict[str, Event](), dict[Event, int]()
        for name, node in self.node.by_id("Events/Event").items():
            for wanted in (each for each in node.all("Resources/Resource") if not each.reference):
                raise node.fault(
                    f"its resource in the role '{wanted.text('Role')}' is still to be assigned, and Planloom assigns "
                    "only times; give that Resource a Reference"
                )
            resources = members(node, "Resource", self.resources, self.resource_groups)
            duration, fixed = node.value("Duration", integer(1, 1000)), node.targets("Time", self.times)
            lengths = (duration,) if fixed else range(1, min(duration, len(self.times)) + 1)
            self.events[name] = event = Event(name, duration, lengths, tuple(resources))
            if fixed:
                if fixed[0] + duration > len(self.times):
                    raise node.fault(f"Duration '{duration}': runs past the last Time; shorten it or start it earlier")
                self.preassigned[event] = fixed[0]
            _join(node, ("Course", "EventGroups/EventGroup"), self.event_groups, event)


def _join(node: Node, paths: tuple[str, ...], groups: Mapping[str, list[Member]], member: Member) -> None:
    for path in paths:
        for group in node.targets(path, groups):
            if group[-1:] != [member]:
                group.append(member)


def members(node: Node, tag: str, single: Mapping[str, Member], groups: Mapping[str, list[Member]]) -> list[Member]:
    """What the node lists one by one or by group, each once. `tag` is Time, Resource or Event."""
    grouped = [member for group in node.targets(f"{tag}Groups/{tag}Group", groups) for member in group]
    return list(dict.fromkeys([*node.targets(f"{tag}s/{tag}", single), *grouped]))
