"""Numbering a school's task, and filling its network."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from planloom.core import CHANGES, Pattern, Task
from planloom.core.kernels import Array
from planloom.domains.timetable.common import COST
from planloom.domains.timetable.school.choices import Choices
from planloom.domains.timetable.school.limits import Limit, Part, limits_in_force
from planloom.domains.timetable.school.measures import Apart, Bookings, Busy, Clashes, Idle
from planloom.domains.timetable.school.problem import School
from planloom.domains.timetable.school.week import UNPLACED, Booking, Event, Resource, unplaced
from planloom.domains.timetable.search.ledger import HARD, levels, listeners, new_ledger, records
from planloom.domains.timetable.search.school_network import NONE, Int, Network, new_network

MOST_KINDS = 30
# A part, the signals that it listens to, and what each adds to its count.
_Listening: TypeAlias = tuple[Part, list[int], list[int]]


class Layout:
    """The numbers of a school's events, pieces, resources and possible bookings (*options*), and their network."""

    def __init__(self, task: Task, school: School, seed: int) -> None:
        self._school, self.choices, self._periods = school, Choices(school, task), len(school.periods)
        self.events = list(school.events.values())
        self.cuts = {event: self.choices.cut(event) for event in self.events}
        limits = list(_weighted_limits(task, school))
        self._mates: dict[Event, dict[Event, None]] = defaultdict(dict)
        for measure in (part.measure for limit, _, _ in limits for part in limit.parts):
            if isinstance(measure, Apart):
                for event in measure.events:
                    self._mates[event] |= dict.fromkeys(measure.events)
        # A linked event has a row of cells like a resource, which shows when it runs.
        subjects: list[Resource | Event] = [*school.resources, *self._mates]
        self._rows = {subject: number for number, subject in enumerate(subjects)}
        sizes = [max(self._lengths(event)) * len(event.rooms) * (self._periods + 1) for event in self.events]
        self._first_options = dict(zip(self.events, np.cumsum([0, *sizes]).tolist(), strict=False))
        cells = len(self._rows) * self._periods
        self._first_clash_signal, self._first_option_signal = cells, cells + len(self._rows)
        parts = [(number, each) for number, (limit, _, _) in enumerate(limits) for each in self._parts(limit)]
        self.lengths = {event: cut or [1] * event.duration for event, cut in self.cuts.items()}
        net = new_network(
            new_ledger(task),
            seed,
            events=len(self.events),
            pieces=sum(map(len, self.lengths.values())),
            options=sum(sizes),
            cells=cells,
            parts=len(parts),
            limits=len(limits),
        )
        net.control["periods"], net.control["first_option_signal"] = self._periods, self._first_option_signal
        net.control["change_level"] = NONE if task.baseline is None else levels(task)[CHANGES]
        _fill_limits(net, limits, parts)
        self._fill_options(net)
        first_listener, heard = self._listeners([each for _, each in parts], self._first_option_signal + sum(sizes))
        self.network = net._replace(
            uses=self._fill_events(net, self._fill_cells(net)), first_listener=first_listener, listeners=heard
        )

    def _lengths(self, event: Event) -> Iterable[int]:
        return dict.fromkeys(self.cuts[event] or range(1, event.duration + 1))

    def _first_period(self, event: Event, length: int, room: int) -> int:
        """The option with this length and room that starts in period 0. UNPLACED is the one before it."""
        return int(self._first_options[event] + ((length - 1) * len(event.rooms) + room) * (self._periods + 1) + 1)

    def option(self, booking: Booking) -> int:
        return (
            self._first_period(booking.event, booking.length, booking.event.rooms.index(booking.room)) + booking.start
        )

    def _fill_options(self, net: Network) -> None:
        is_open, lands = list[int](), list[int]()
        for event, cut in self.cuts.items():
            for length in cut or event.lengths:
                bookings = self.choices.open(event, length)
                is_open += (options := list(map(self.option, bookings)))
                if cut:
                    lands += options
                else:
                    firsts = [self.option(booking._replace(length=1)) for booking in bookings]
                    lands += [first + offset for first in firsts for offset in range(length)]
            if self.choices.is_optional(event):
                lands += [self.option(unplaced(event, length)) for length in cut or [1]]
        net.options["open"][is_open], net.options["lands"][lands] = True, True

    def landings(self, event: Event, length: int) -> list[tuple[int, int]]:
        """The starts and rooms that a piece can move to."""
        firsts = [self._first_period(event, length, room) for room in range(len(event.rooms))]
        lands = self.network.options["lands"]
        return [
            (start, room)
            for room, first in enumerate(firsts)
            for start in lands[first : first + self._periods].nonzero()[0].tolist()
        ]

    def _fill_cells(self, net: Network) -> dict[Resource, int]:
        """Returns the bit of its kind for each resource whose clashes the moves avoid."""
        kinds = list(dict.fromkeys(resource.kind for resource in self._school.resources))
        bits = {resource: 1 << kinds.index(resource.kind) % MOST_KINDS for resource in self.choices.exclusive}
        rows = [(each.capacity, bits.get(each, 0)) if isinstance(each, Resource) else (1, 0) for each in self._rows]
        net.cells["capacity"] = np.repeat([capacity for capacity, _ in rows], self._periods)
        net.cells["kind"] = np.repeat([bit for _, bit in rows], self._periods)
        net.cells["clash_signal"] = self._first_clash_signal + np.arange(len(net.cells)) // self._periods
        return bits

    def _fill_events(self, net: Network, bits: dict[Resource, int]) -> Array:
        """Returns `uses`: for each event the first cells of its resources, of its rooms and of its linked events."""
        loads = Counter[Resource]()
        for event in self.events:
            for resource in filter(None, (*event.resources, *event.rooms)):
                loads[resource] += event.duration if resource in event.resources else event.duration // len(event.rooms)
        uses, rows, pieces = list[int](), [], 0
        for event, lengths in self.lengths.items():
            mates = [other for other in self._mates.get(event, ()) if other is not event]
            ends = [len(uses)]
            own: list[Resource | Event | None] = [*event.resources, *[event] * (event in self._mates)]
            for subjects in (own, event.rooms, mates):
                uses += [NONE if each is None else self._rows[each] * self._periods for each in subjects]
                ends.append(len(uses))
            followed = [each for each in (*event.resources, *event.rooms) if each is not None and each in bits]
            tightest = bits[max(followed, key=loads.__getitem__)] if followed else 0
            flags = (self.cuts[event] is None, self.choices.is_optional(event), False)
            rows.append((pieces, pieces := pieces + len(lengths), *ends, self._first_options[event], tightest, *flags))
        net.events[:] = rows
        net.pieces["event"] = np.repeat(np.arange(len(rows)), [len(each) for each in self.lengths.values()])
        net.pieces["length"] = [length for lengths in self.lengths.values() for length in lengths]
        return np.array(uses, Int)

    def _parts(self, limit: Limit) -> Iterator[_Listening]:
        for part in limit.parts:
            match part.measure:
                case Bookings() as measure:
                    yield part, *self._booking_signals(measure)
                case Busy(resource=resource, periods=periods):
                    yield part, [self._cell(resource, each) for each in periods], [1] * len(periods)
                case Idle(resource=resource, periods=periods):
                    yield part, [self._cell(resource, each) for each in periods], [1 << n for n in range(len(periods))]
                case Clashes(resource=resource):
                    yield part, [self._first_clash_signal + self._rows[resource]], [1]
                case Apart(events=events):
                    all_or_none = Part(part.measure, len(events), len(events), or_none=True, once=True)
                    for period in range(self._periods):
                        yield all_or_none, [self._cell(event, period) for event in events], [1] * len(events)

    def _cell(self, subject: Resource | Event, period: int) -> int:
        return self._rows[subject] * self._periods + period

    def _booking_signals(self, measure: Bookings) -> tuple[list[int], list[int]]:
        signals, amounts = list[int](), list[int]()
        starts = range(UNPLACED, self._periods) if measure.starts is None else measure.starts
        for event in measure.events:
            rooms = [at for at, room in enumerate(event.rooms) if measure.rooms is None or room in measure.rooms]
            for length in self._lengths(event):
                for room in rooms if measure.lengths is None or length in measure.lengths else ():
                    first = self._first_option_signal + self._first_period(event, length, room)
                    signals += [first + start for start in starts]
                    amounts += [length if measure.by_length else 1] * len(starts)
        return signals, amounts

    def _listeners(self, parts: list[_Listening], size: int) -> tuple[Array, Array]:
        order, first = listeners(np.array([signal for _, signals, _ in parts for signal in signals], Int), size)
        heard = records(len(order), amount=Int, part=Int)
        heard["amount"] = np.array([amount for _, _, amounts in parts for amount in amounts], Int)[order]
        heard["part"] = np.repeat(np.arange(len(parts)), [len(signals) for _, signals, _ in parts])[order]
        return first, heard


def _fill_limits(net: Network, limits: list[tuple[Limit, int, int]], parts: list[tuple[int, _Listening]]) -> None:
    for field in ("least", "most", "growth"):
        net.limits[field] = [getattr(limit, field) for limit, _, _ in limits]
    net.limits["level"], net.limits["weight"] = [level for _, level, _ in limits], [n for _, _, n in limits]
    for field in ("least", "most", "or_none", "once"):
        net.parts[field] = [getattr(part, field) for _, (part, _, _) in parts]
    net.parts["idle"] = [isinstance(part.measure, Idle) for _, (part, _, _) in parts]
    net.parts["limit"] = [number for number, _ in parts]


def _weighted_limits(task: Task, school: School) -> Iterator[tuple[Limit, int, int]]:
    """The rules, claims and old rows as limits, each with its level in the ledger and its weight."""
    level, plenty = levels(task), 10**9
    for _, limit, weight in limits_in_force(task):
        yield (limit, HARD, 1) if weight is None else (limit, level[COST], weight)
    for patterns, least, most in ((task.required, 1, plenty), (task.forbidden, 0, 0)):
        for pattern in patterns:
            yield Limit("", [Part(school.matching(pattern), least, most)]), HARD, 1
    for row, times in Counter(task.baseline or ()).items():
        kept = Bookings([]) if isinstance(school.booking(row), str) else school.matching(Pattern.exactly(row))
        yield Limit("", [Part(kept, times, plenty)]), level[CHANGES], 1
