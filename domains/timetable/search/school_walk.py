"""A school's search state, loaded from plans and read back as plans."""

import random
from typing import TypeAlias

import numpy as np

from planloom.core import CHANGES, Plan, Task
from planloom.domains.timetable.common import COST
from planloom.domains.timetable.school.problem import School
from planloom.domains.timetable.school.week import UNPLACED, Booking, Event
from planloom.domains.timetable.search.ledger import ENTRY, LEVELS, levels
from planloom.domains.timetable.search.school_layout import Layout
from planloom.domains.timetable.search.school_moves import advance
from planloom.domains.timetable.search.school_network import NONE, new_network
from planloom.domains.timetable.search.walk import Walk

# The price of a hard violation in temperatures, before what the objectives and its own history add.
HARD_SCALE = 4.0
# The share of moves that start from a piece that breaks a rule or has left its old place.
FOCUS, REPAIR_FOCUS = 0.25, 0.7

_Place: TypeAlias = tuple[int, int, int, int, bool]


class SchoolWalk(Walk):
    pace = 20_000
    change_temperatures = (0.7, 0.2)

    def __init__(self, task: Task, seed: int) -> None:
        assert isinstance(task.problem, School)
        self._school, self._rng = task.problem, random.Random(seed)
        self._layout = layout = Layout(task, task.problem, seed)
        self._net = net = layout.network
        self.ledger, self.size = net.ledger, len(net.pieces)
        weights = net.limits["weight"][net.limits["level"] == levels(task)[COST]].tolist() or [1]
        self._lightest, self.heaviest, self._levels, self._slices = min(weights), max(weights), levels(task), 0
        warm = max(self._lightest, 0.3 * min(self.heaviest, 10 * self._lightest))
        self.temperatures = (max(2 * warm, 0.2 * self.heaviest), warm, 0.17 * self._lightest)
        old = (self._school.booking(row) for row in task.baseline or ())
        self.sure_changes = sum(isinstance(each, str) or not layout.choices.is_open(each) for each in old)
        net.control["focus"] = REPAIR_FOCUS if self._levels[CHANGES] == 1 else FOCUS
        if task.baseline is not None:
            net.pieces["home"] = [start for start, *_ in self._places(task.baseline)]

    @staticmethod
    def load_kernels() -> None:
        ledger = np.zeros(LEVELS, ENTRY).view(np.recarray)
        advance(new_network(ledger, 0, events=0, pieces=0, options=0, cells=0, parts=0, limits=0), 0)

    def start(self, plan: Plan) -> None:
        net = self._net
        for array, fields in (
            (net.cells, ("load", "occupant")),
            (net.parts, ("count", "worth")),
            (net.limits, ("worth", "amount")),
            (net.ledger, ("total",)),
        ):
            for field in fields:
                array[field] = 0
        net.now[:] = (UNPLACED, 0, NONE, UNPLACED, True)
        net.tried[:] = self._places(plan)
        # With everything staged and touched, the next pricing counts it all afresh.
        net.pieces["staged"], net.parts["touched"], net.limits["touched"] = True, True, True
        for field, tally, array in (
            ("piece", "staged", net.pieces),
            ("part", "parts", net.parts),
            ("limit", "limits", net.limits),
        ):
            net.lists[field][: len(array)], net.control[tally] = np.arange(len(array)), len(array)
        advance(net, 1)

    def _places(self, plan: Plan) -> list[_Place]:
        week = self._school.arrange(plan)
        return [place for event, held in week.bookings.items() for place in self._event_places(event, held)]

    def _event_places(self, event: Event, bookings: list[Booking]) -> list[_Place]:
        """Where the event's pieces are in a plan. Those that it lacks go anywhere."""
        layout, placed = self._layout, [booking for booking in bookings if booking.start != UNPLACED]
        joins = {}
        if layout.cuts[event] is None or set(layout.lengths[event]) == {1}:
            ends = {booking.start + booking.length for booking in placed}
            joins = {booking.start: booking.start not in ends for booking in placed}
            placed = [booking._replace(start=period, length=1) for booking in placed for period in booking.periods]
        places = []
        for length in layout.lengths[event]:
            if (booking := next((each for each in placed if each.length == length), None)) is not None:
                placed.remove(booking)
            else:
                booking = self._anywhere(event, length)
            room = event.rooms.index(booking.room)
            places.append((booking.start, room, layout.option(booking), booking.start, joins.get(booking.start, True)))
        return places

    def _anywhere(self, event: Event, length: int) -> Booking:
        landings = [] if self._layout.choices.is_optional(event) else self._layout.landings(event, length)
        start, room = self._rng.choice(landings or [(UNPLACED, 0)])
        return Booking(event, start, length, event.rooms[room])

    def advance(self, steps: int) -> None:
        control, scales = self._net.control[0], self.ledger["scale"]
        self._slices += 1
        if scales.any():
            # A limit that the objectives pay to break gets dearer and dearer, until it holds.
            pull = max(1.5 * self._lightest * scales[self._levels[COST]], 2 * scales[self._levels[CHANGES]])
            control.hard_scale, control.kempe = HARD_SCALE + pull, 0.5
            control.boost, control.growth, control.fade = 0.02, 0.02, 0.998
        else:
            # With hard rules alone, prices stay bounded and go through short coolings of their own.
            control.hard_scale, control.kempe = HARD_SCALE + 0.25 * (self._slices % 16), 0.2
            control.boost, control.growth, control.fade = 0.05, 0.0, 0.98
        advance(self._net, steps)

    def best_plan(self) -> Plan:
        net, events, bookings = self._net, self._layout.events, []
        periods = len(self._school.periods)
        for number, (start, room, option, _, _) in zip(net.pieces["event"].tolist(), net.best.tolist(), strict=True):
            if start != UNPLACED and option != NONE:
                event = events[number]
                single = Booking(event, start, 1, event.rooms[room])
                longer = (option - self._layout.option(single)) // (len(event.rooms) * (periods + 1))
                bookings.append((number, start, single._replace(length=1 + longer)))
        return self._school.plan(
            self._school.row(booking) for *_, booking in sorted(bookings, key=lambda each: each[:2])
        )
