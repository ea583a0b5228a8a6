"""The times, resources and events of an XHSTT instance, with their groups."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import count
from typing import TypeVar

from planloom.core import integer
from planloom.domains.timetable.school.frame import require_size
from planloom.domains.timetable.school.nodes import Node
from planloom.domains.timetable.school.week import Event, Period, Resource

Member = TypeVar("Member")


class Instance:
    """Everything by Id. `preassigned` holds the start of each event that the instance has fixed.

    `roles[event][role]` is the plan column of a role that is to be filled, or the resource that it has already.
    `workloads[event]` has the workload of each of those columns and of each resource.
    """

    def __init__(self, node: Node) -> None:
        self.node = node
        self._read_times()
        self._read_resources()
        self._read_events()

    def _read_times(self) -> None:
        times, groups = self.node.by_id("Times/Time"), self.node.by_id("Times/TimeGroups/*")
        if not times:
            raise self.node.fault("has no Time; list the periods of the week under Times")
        require_size(self.node.place, len(times))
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
        self._kinds = kinds = {
            name: name.casefold() for name in self.node.by_id("Resources/ResourceTypes/ResourceType")
        }
        groups = self.node.by_id("Resources/ResourceGroups/ResourceGroup")
        self.resource_groups: dict[str, list[Resource]] = {name: [] for name in groups}
        self.resources = {}
        for name, node in self.node.by_id("Resources/Resource").items():
            self.resources[name] = Resource(name, next(iter(node.targets("ResourceType", kinds)), "resource"))
            _join(node, ("ResourceGroups/ResourceGroup",), self.resource_groups, self.resources[name])

    def _read_events(self) -> None:
        self.event_groups: dict[str, list[Event]] = {name: [] for name in self.node.by_id("Events/EventGroups/*")}
        self.events, self.preassigned = dict[str, Event](), dict[Event, int]()
        self.roles: dict[Event, dict[str, str | Resource]] = {}
        self.workloads: dict[Event, dict[str | Resource, int]] = {}
        nodes = self.node.by_id("Events/Event")
        require_size(self.node.place, len(self.times), len(nodes))
        columns = _columns([self._open_roles(node) for node in nodes.values()])
        kinds = {kind: (*(each for each in self.resources.values() if each.kind == kind), None) for _, kind in columns}
        for name, node in nodes.items():
            duration, fixed = node.value("Duration", integer(1, 1000)), node.targets("Time", self.times)
            wanted = {role: (columns[role, kind], kind) for role, kind in self._open_roles(node)}
            usual, roles, workloads = (
                _workload(node, duration),
                dict[str, str | Resource](),
                dict[str | Resource, int](),
            )
            for each in node.all("Resources/Resource"):
                holder = each.target(self.resources) if each.reference else wanted[each.text("Role")][0]
                roles[each.text("Role")], workloads[holder] = holder, _workload(each, usual)
            for group in node.targets("ResourceGroups/ResourceGroup", self.resource_groups):
                workloads = dict[str | Resource, int](dict.fromkeys(group, usual)) | workloads
            resources = tuple(each for each in workloads if isinstance(each, Resource))
            lengths = (duration,) if fixed else range(1, min(duration, len(self.times)) + 1)
            choices = {column: kinds[kind] for column, kind in wanted.values()}
            self.events[name] = event = Event(name, duration, lengths, resources, roles=choices)
            self.roles[event], self.workloads[event] = roles, workloads
            if fixed:
                if fixed[0] + duration > len(self.times):
                    raise node.fault(f"Duration '{duration}': runs past the last Time; shorten it or start it earlier")
                self.preassigned[event] = fixed[0]
            _join(node, ("Course", "EventGroups/EventGroup"), self.event_groups, event)

    def _open_roles(self, event: Node) -> list[tuple[str, str]]:
        """The roles that are still to be filled, each with its kind of resource."""
        found = {}
        for each in (each for each in event.all("Resources/Resource") if not each.reference):
            role, kinds = each.text("Role"), each.targets("ResourceType", self._kinds)
            if not role or not kinds or role in found:
                raise event.fault(f"the role '{role}' is to be assigned; give it a Role of its own and a ResourceType")
            found[role] = kinds[0]
        return list(found.items())


def _workload(node: Node, usual: int) -> int:
    return node.value("Workload", integer(0, 10**4)) if node.all("Workload") else usual


def _columns(events: list[list[tuple[str, str]]]) -> dict[tuple[str, str], str]:
    """A plan column for each role, named after its kind. Roles that no event has together share one."""
    rivals, columns = defaultdict[tuple[str, str], set[tuple[str, str]]](set), dict[tuple[str, str], str]()
    for roles in events:
        for each in roles:
            rivals[each].update(roles)
    for (role, kind), others in rivals.items():
        names = (f"chosen_{kind}" + f"_{number}" * (number > 1) for number in count(1))
        columns[role, kind] = next(name for name in names if name not in map(columns.get, others))
    return columns


def _join(node: Node, paths: tuple[str, ...], groups: Mapping[str, list[Member]], member: Member) -> None:
    for path in paths:
        for group in node.targets(path, groups):
            if group[-1:] != [member]:
                group.append(member)


def members(node: Node, tag: str, single: Mapping[str, Member], groups: Mapping[str, list[Member]]) -> list[Member]:
    """What the node lists one by one or by group, each once. `tag` is Time, Resource or Event."""
    grouped = [member for group in node.targets(f"{tag}Groups/{tag}Group", groups) for member in group]
    return list(dict.fromkeys([*node.targets(f"{tag}s/{tag}", single), *grouped]))
