"""XHSTT constraints as limits: one for each point of application, with one rule for each type of constraint."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TypeAlias

import attrs

from planloom.core import YES_NO, integer
from planloom.domains.timetable.school.limits import Growth, Limit, LimitRule, Part, named_after, variety
from planloom.domains.timetable.school.measures import Apart, Bookings
from planloom.domains.timetable.school.nodes import Node
from planloom.domains.timetable.school.shapes import Busy, Clashes, Idle
from planloom.domains.timetable.school.week import UNPLACED, Event, Resource
from planloom.domains.timetable.school.xhstt.instance import Instance, members

Limits: TypeAlias = Iterator[Limit]

NUMBER = integer(0, 10**9)
GROWTHS = {growth.name.capitalize(): growth for growth in Growth}
COMMON_TAGS = ("Name", "Required", "Weight", "CostFunction", "AppliesTo")


class _Constraint:
    """Each method named after a type yields its limits, with the point of application as `says`."""

    def __init__(self, instance: Instance, node: Node) -> None:
        self._instance, self._node = instance, node
        self._applies_to = next(iter(node.all("AppliesTo")), None)

    def _scope(self, *tags: str) -> Node:
        if self._applies_to is None:
            raise self._node.fault(f"has no AppliesTo; list its {' or '.join(tags)} there")
        _refuse_others(self._applies_to, tags)
        return self._applies_to

    def _events(self) -> list[Event]:
        return members(
            self._scope("Events", "EventGroups"), "Event", self._instance.events, self._instance.event_groups
        )

    def _movable_events(self) -> list[Event]:
        return [event for event in self._events() if event not in self._instance.preassigned]

    def _event_groups(self) -> dict[str, list[Event]]:
        groups = self._scope("EventGroups").all("EventGroups/EventGroup")
        return {group.reference: group.target(self._instance.event_groups) for group in groups}

    def _resources(self) -> list[Resource]:
        scope = self._scope("Resources", "ResourceGroups")
        return members(scope, "Resource", self._instance.resources, self._instance.resource_groups)

    def _times(self) -> list[int]:
        return members(self._node, "Time", self._instance.times, self._instance.time_groups)

    def _time_groups(self) -> list[list[int]]:
        return self._node.targets("TimeGroups/TimeGroup", self._instance.time_groups)

    def assign_time(self) -> Limits:
        for event in self._movable_events():
            yield Limit(event.name, [Part(Bookings([event], {UNPLACED}, by_length=True))])

    def split_events(self) -> Limits:
        (shortest, longest), (fewest, most) = _bounds(self._node, "Duration"), _bounds(self._node, "Amount")
        for event in self._events():
            wrong = {length for length in range(1, event.duration + 1) if not shortest <= length <= longest}
            parts = [Part(Bookings([event], lengths=wrong))] if wrong else []
            yield Limit(event.name, [*parts, Part(Bookings([event]), fewest, most)])

    def distribute_split_events(self) -> Limits:
        length, bounds = self._node.value("Duration", NUMBER), _bounds(self._node)
        for event in self._events():
            yield Limit(event.name, [Part(Bookings([event], lengths={length}), *bounds)])

    def prefer_times(self) -> Limits:
        others = set(self._instance.times.values()).difference(self._times())
        lengths = {self._node.value("Duration", NUMBER)} if self._node.all("Duration") else None
        for event in self._movable_events():
            if lengths is None or not lengths.isdisjoint(event.lengths):
                yield Limit(event.name, [Part(Bookings([event], others, lengths, by_length=True))])

    def spread_events(self) -> Limits:
        groups = self._node.all("TimeGroups/TimeGroup")
        spans = [(frozenset(group.target(self._instance.time_groups)), _bounds(group)) for group in groups]
        for name, events in self._event_groups().items():
            yield Limit(name, [Part(Bookings(events, times), *bounds) for times, bounds in spans])

    def link_events(self) -> Limits:
        for name, events in self._event_groups().items():
            if len(events) > 1:
                yield Limit(name, [Part(Apart(events))])

    def order_events(self) -> Limits:
        from planloom.domains.timetable.school.relations import Relations

        relations, events = Relations(self._instance.periods), self._instance.events
        for pair in self._scope("EventPairs").all("EventPairs/EventPair"):
            ends = [*pair.targets("FirstEvent", events), *pair.targets("SecondEvent", events)]
            if len(ends) != 2:
                raise pair.fault("an EventPair needs one FirstEvent and one SecondEvent")
            least, most = (pair.value(tag, integer(0, 10**4)) if pair.all(tag) else None for tag in _SEPARATION)
            first, second = ends
            yield Limit(f"{first.name} and {second.name}", [Part(relations.ordered(first, second, least or 0, most))])

    def _unfilled(self) -> list[tuple[Event, str]]:
        """The events that have the constraint's role still to fill, each with its column."""
        holders = ((event, self._instance.roles[event].get(self._node.text("Role"))) for event in self._events())
        return [(event, column) for event, column in holders if isinstance(column, str)]

    def assign_resource(self) -> Limits:
        for event, column in self._unfilled():
            lacking = Bookings([event], among={column: {None}}, by_length=True)
            yield Limit(event.name, [Part(lacking), Part(Bookings([event], {UNPLACED}, by_length=True))])

    def prefer_resources(self) -> Limits:
        preferred = members(self._node, "Resource", self._instance.resources, self._instance.resource_groups)
        others = set(self._instance.resources.values()).difference(preferred)
        for event, column in self._unfilled():
            yield Limit(event.name, [Part(Bookings([event], among={column: others}, by_length=True))])

    def avoid_split_assignments(self) -> Limits:
        for name, events in self._event_groups().items():
            holders = {self._instance.roles[event].get(self._node.text("Role")): event for event in events}
            given = {each: event for each, event in holders.items() if isinstance(each, Resource)}
            parts = [Part(Bookings([event], by_length=True), once=True) for event in given.values()]
            for column in (each for each in holders if isinstance(each, str)):
                own = [event for event in events if self._instance.roles[event].get(self._node.text("Role")) == column]
                parts = variety(own, column, but=given) + parts
            yield Limit(name, parts, most=1)

    def limit_workload(self) -> Limits:
        workloads, (least, most) = self._instance.workloads, _bounds(self._node)
        # Workloads are shared out over an event's periods, so they are counted in fractions.
        unit = math.lcm(
            *(each.duration // math.gcd(n, each.duration) for each, own in workloads.items() for n in own.values())
        )
        for resource in self._resources():
            groups = defaultdict(list)
            for event, own in workloads.items():
                for holder, workload in own.items():
                    if holder is resource or (isinstance(holder, str) and resource in event.roles[holder]):
                        groups[holder, workload * unit // event.duration].append(event)
            parts = [
                Part(
                    Bookings(events, None, None, {holder: {resource}} if isinstance(holder, str) else {}, True, factor)
                )
                for (holder, factor), events in groups.items()
                if factor
            ]
            yield Limit(resource.name, parts, least * unit, most * unit, unit=unit)

    def avoid_clashes(self) -> Limits:
        for resource in self._resources():
            yield Limit(resource.name, [Part(Clashes(resource))])

    def avoid_unavailable_times(self) -> Limits:
        times = self._times()
        for resource in self._resources():
            yield Limit(resource.name, [Part(Busy(resource, times))])

    def limit_idle_times(self) -> Limits:
        groups, bounds = self._time_groups(), _bounds(self._node)
        for resource in self._resources():
            yield Limit(resource.name, [Part(Idle(resource, times)) for times in groups], *bounds)

    def cluster_busy_times(self) -> Limits:
        groups, bounds = self._time_groups(), _bounds(self._node)
        for resource in self._resources():
            yield Limit(resource.name, [Part(Busy(resource, times), once=True) for times in groups], *bounds)

    def limit_busy_times(self) -> Limits:
        groups, bounds = self._time_groups(), _bounds(self._node)
        for resource in self._resources():
            yield Limit(resource.name, [Part(Busy(resource, times), *bounds, or_none=True) for times in groups])


_RANGE, _SPLIT = ("Minimum", "Maximum"), ("MinimumDuration", "MaximumDuration", "MinimumAmount", "MaximumAmount")
_SEPARATION = ("MinSeparation", "MaxSeparation")
# For each type: how it is read, and the elements that it may hold beside the common ones.
TYPES: dict[str, tuple[Callable[[_Constraint], Limits], tuple[str, ...]]] = {
    "AssignTime": (_Constraint.assign_time, ()),
    "SplitEvents": (_Constraint.split_events, _SPLIT),
    "DistributeSplitEvents": (_Constraint.distribute_split_events, ("Duration", *_RANGE)),
    "PreferTimes": (_Constraint.prefer_times, ("TimeGroups", "Times", "Duration")),
    "SpreadEvents": (_Constraint.spread_events, ("TimeGroups",)),
    "LinkEvents": (_Constraint.link_events, ()),
    "OrderEvents": (_Constraint.order_events, ()),
    "AssignResource": (_Constraint.assign_resource, ("Role",)),
    "PreferResources": (_Constraint.prefer_resources, ("ResourceGroups", "Resources", "Role")),
    "AvoidSplitAssignments": (_Constraint.avoid_split_assignments, ("Role",)),
    "LimitWorkload": (_Constraint.limit_workload, _RANGE),
    "AvoidClashes": (_Constraint.avoid_clashes, ()),
    "AvoidUnavailableTimes": (_Constraint.avoid_unavailable_times, ("TimeGroups", "Times")),
    "LimitIdleTimes": (_Constraint.limit_idle_times, ("TimeGroups", *_RANGE)),
    "ClusterBusyTimes": (_Constraint.cluster_busy_times, ("TimeGroups", *_RANGE)),
    "LimitBusyTimes": (_Constraint.limit_busy_times, ("TimeGroups", *_RANGE)),
}


def read_rules(instance: Instance) -> Iterator[LimitRule]:
    by_type: dict[str, list[Limit]] = defaultdict(list)
    for node in instance.node.all("Constraints/*"):
        kind = node.element.tag.removesuffix("Constraint")
        if kind not in TYPES:
            raise node.fault(f"Planloom does not take {node.element.tag}; it takes {', '.join(TYPES)}")
        by_type[kind] += _limits(instance, node, kind)
    for kind, limits in by_type.items():
        yield named_after(kind, limits)
    if instance.preassigned:
        yield LimitRule("preassigned", "An event starts at the time that the instance gives it", _fixed(instance))


def _limits(instance: Instance, node: Node, kind: str) -> list[Limit]:
    read, tags = TYPES[kind]
    _refuse_others(node, (*COMMON_TAGS, *tags))
    if (function := node.text("CostFunction")) not in GROWTHS:
        raise node.fault(f"Planloom does not take the CostFunction '{function}'; it takes {', '.join(GROWTHS)}")
    required, weight = node.value("Required", YES_NO), node.value("Weight", integer(0, 10**6))
    title = node.text("Name") or node.id
    return [
        attrs.evolve(
            each, says=f"{title}, for {each.says}", weight=None if required else weight, growth=GROWTHS[function]
        )
        for each in read(_Constraint(instance, node))
        if weight
    ]


def _fixed(instance: Instance) -> Limits:
    for event, start in instance.preassigned.items():
        elsewhere = Bookings([event], {UNPLACED, *instance.times.values()} - {start})
        yield Limit(f"{event.name} must start at {instance.periods[start].name}", [Part(elsewhere)])


def _bounds(node: Node, of: str = "") -> tuple[int, int]:
    least, most = node.value(f"Minimum{of}", NUMBER), node.value(f"Maximum{of}", NUMBER)
    if not least <= min(most, 10**4):
        raise node.fault(f"Minimum{of} '{least}': expected no more than Maximum{of}, or than 10,000")
    return least, most


def _refuse_others(node: Node, tags: tuple[str, ...]) -> None:
    for child in node.element:
        if child.tag not in tags:
            raise node.fault(f"Planloom does not take {child.tag} in {node.element.tag}; it takes {', '.join(tags)}")
