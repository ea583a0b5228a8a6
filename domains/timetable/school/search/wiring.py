"""Limits as arrays: which signals each part listens to, and which events go together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from planloom.domains.timetable.school.limits import Limit, Part
from planloom.domains.timetable.school.measures import Apart, Bookings, Measure, Pair, Relation
from planloom.domains.timetable.school.search import network as n
from planloom.domains.timetable.school.search.demands import Demand
from planloom.domains.timetable.school.search.network import NONE, PLENTY, listed, records
from planloom.domains.timetable.school.search.numbering import Numbering
from planloom.domains.timetable.school.shapes import Busy, Clashes, Idle, Late, Overruns, Span, Stretch, Trips
from planloom.domains.timetable.school.week import UNPLACED, Event, Subject, Track

SHAPES = {Busy: n.SUM, Idle: n.IDLE, Span: n.SPAN, Late: n.LATE, Overruns: n.OVERRUNS}
# So few events that must leave no gap between them are moved as one when they are next to each other.
MOST_NEIGHBOURS = 12


class Wiring:
    """Signals are numbered: options, candidates, events, and last the cells, whose number is known only at the end."""

    def __init__(self, numbers: Numbering) -> None:
        self._numbers, self._periods = numbers, numbers.periods
        self.first_pick_signal = numbers.option_count
        self.first_event_signal = self.first_pick_signal + numbers.candidate_count
        self.first_cell_signal = self.first_event_signal + len(numbers.events)
        self._limits, self._parts = list[dict[str, int]](), list[dict[str, int]]()
        self._signals, self._amounts, self._allowed = list[int](), list[int](), list[bool]()
        # The part and filter of each run of signals, and where it ends.
        self._runs: list[tuple[int, int, int]] = []
        self._tables: dict[Relation, int] = {}
        self.lacks: dict[Event, int] = {}
        self.paired: set[Event] = set()
        self.mates: dict[Event, dict[Event, tuple[int, int]]] = defaultdict(dict)
        self.kin: dict[Event, Sequence[Event]] = {}
        self.site_kinds: dict[int, int] = {}
        self.soft_capacities: dict[int, int] = {}

    def add(self, demand: Demand) -> None:
        limit, first = demand.limit, len(self._parts)
        for part in limit.parts:
            if demand.level == n.HARD and not (limit.most or part.most):
                self._note_musts(part.measure)
            for fields in self._wire(part):
                bounds = {"least": part.least, "most": part.most, "or_none": part.or_none, "once": part.once}
                shape = {"shape": n.SUM, "one": 0, "other": 0, "size": 0, "low": -PLENTY, "high": PLENTY}
                self._parts.append({"limit": len(self._limits)} | bounds | shape | fields)
        self._limits.append(
            {"level": demand.level, "weight": demand.weight, "first_part": first, "end_part": len(self._parts)}
            | {"least": limit.least, "most": limit.most, "growth": limit.growth, "unit": limit.unit}
            | {"steep": limit.most > 0 and all(part.once for part in limit.parts)}
        )
        self._note_kin(limit)

    def _note_musts(self, measure: Measure) -> None:
        match measure:
            case Bookings(events=[event], starts=starts) if starts == {UNPLACED}:
                self.lacks.setdefault(event, len(self._limits))
            case Idle(resource=Track(events=events, resource=None)) if len(events) <= MOST_NEIGHBOURS:
                for one, other in permutations(events, 2):
                    self.mates[one].setdefault(other, (n.CLOSE, 0))

    def _note_kin(self, limit: Limit) -> None:
        """A limit on how many different resources some events have makes them kin."""
        if limit.most and limit.parts and limit.parts[0].once:
            measure = limit.parts[0].measure
            if isinstance(measure, Bookings) and measure.among:
                events = (each.measure.events for each in limit.parts if isinstance(each.measure, Bookings))
                family = list(dict.fromkeys(event for some in events for event in some))
                self.kin |= dict.fromkeys(family, family)

    def _listen(self, signals: Iterable[int], amounts: int | Sequence[int] = 1, sieve: int = NONE) -> None:
        """For the part that is about to be added."""
        self._signals += signals
        self._amounts += [amounts] * (len(self._signals) - len(self._amounts)) if isinstance(amounts, int) else amounts
        self._runs.append((len(self._parts), sieve, len(self._signals)))

    def _cell_signals(self, subject: Subject | Event, periods: Iterable[int], kind: int) -> list[int]:
        first = self.first_cell_signal + n.CELL_SIGNALS * self._numbers.row(subject) * self._periods + kind
        return [first + n.CELL_SIGNALS * period for period in periods]

    def _blaming(self, owner: Subject | Sequence[Event], periods: Iterable[int] | None = None) -> dict[str, int]:
        first, end = self._numbers.members_of(owner)
        return {"first_member": first, "end_member": end} | (
            {"low": min(periods), "high": max(periods)} if periods else {}
        )

    def _wire(self, part: Part) -> Iterator[dict[str, int]]:
        match part.measure:
            case Bookings() as measure:
                yield self._bookings(measure)
            case Pair() as measure:
                yield self._pair(measure)
            case Stretch() as measure:
                yield self._stretch(measure) | self._blaming(measure.resource, measure.periods)
            case Clashes(resource=subject, periods=periods):
                self._listen(self._cell_signals(subject, range(self._periods) if periods is None else periods, n.CLASH))
                self.soft_capacities[self._numbers.row(subject)] = subject.capacity
                yield self._blaming(subject)
            case Apart(events=events):
                firsts = {event: self._numbers.row(event) * self._periods for event in events}
                for event in events:
                    self.mates[event] |= {other: (n.LINKED, firsts[other]) for other in events if other is not event}
                all_or_none = {"least": len(events), "most": len(events), "or_none": True, "once": True}
                for period in range(self._periods):
                    self._listen(
                        self.first_cell_signal + n.CELL_SIGNALS * (first + period) for first in firsts.values()
                    )
                    yield all_or_none | self._blaming(events, [period])

    def _stretch(self, measure: Stretch) -> dict[str, int]:
        periods = measure.periods
        if isinstance(measure, Trips):
            row = self._numbers.row(measure.resource)
            self.site_kinds[row] = n.ROOM_ITSELF if measure.by_room else n.BUILDING
            self._listen(self._cell_signals(measure.resource, periods, n.SITE))
            first = row * self._periods + periods[0]
            return {"shape": n.TRIPS, "one": first, "other": first + len(periods), "size": measure.gap}
        shape = SHAPES[type(measure)]
        amounts = 1 if shape == n.SUM else [1 << place for place in range(len(periods))]
        self._listen(self._cell_signals(measure.resource, periods, n.BUSY), amounts)
        if isinstance(measure, Overruns):
            return {"shape": n.LONG_RUNS if measure.by_run else shape, "size": min(measure.longest, len(periods))}
        return {"shape": shape}

    def _pair(self, pair: Pair) -> dict[str, int]:
        first, second, relation = pair.first, pair.second, pair.relation
        one, other = self._numbers.events[first], self._numbers.events[second]
        self._listen((self.first_event_signal + one, self.first_event_signal + other))
        self.paired |= {first, second}
        if relation.offset is not None:
            self.mates[first][second], self.mates[second][first] = (
                (n.FIXED, relation.offset),
                (n.FIXED, -relation.offset),
            )
        elif relation.close:
            self.mates[first].setdefault(second, (n.CLOSE, 0))
            self.mates[second].setdefault(first, (n.CLOSE, 0))
        table = self._tables.setdefault(relation, len(self._tables) * self._periods**2)
        return {"shape": n.PAIR, "one": one, "other": other, "size": table} | self._blaming((first, second))

    def _bookings(self, measure: Bookings) -> dict[str, int]:
        numbers, among = self._numbers, measure.among
        by_candidate = len(among) == 1 and measure.by_length and measure.lengths is None
        by_candidate = by_candidate and numbers.choices.counts_any_start(measure)
        starts = range(UNPLACED, self._periods) if measure.starts is None else measure.starts
        for event in measure.events:
            own = numbers.candidates[event]
            if any(role not in own and None not in wanted for role, wanted in among.items()):
                continue
            if by_candidate and among.keys() <= own.keys():
                ((role, wanted),) = among.items()
                counted = enumerate(own[role], self.first_pick_signal + numbers.first_candidates[event, role])
                self._listen((signal for signal, each in counted if each in wanted), measure.factor)
                continue
            sieve = len(self._allowed) if among and own else NONE
            if sieve != NONE:
                self._allowed += [role not in among or each in among[role] for role, one in own.items() for each in one]
            for length in numbers.booking_lengths(event):
                if measure.lengths is None or length in measure.lengths:
                    first = numbers.option(event, length)
                    signals = [first + start for start in starts if start != UNPLACED or not among]
                    self._listen(signals, measure.factor * (length if measure.by_length else 1), sieve)
        return self._blaming(measure.events, measure.starts) | self._holders(measure)

    def _holders(self, measure: Bookings) -> dict[str, int]:
        """A count of what one resource has taken blames only the lessons that it holds."""
        if len(measure.events) < 2 or [len(wanted) for wanted in measure.among.values()] != [1]:
            return {}
        ((role, (resource,)),) = measure.among.items()
        first, end = self._numbers.holders(measure.events, role, resource)
        return {"first_member": first, "end_member": end}

    def arrays(self) -> dict[str, Any]:
        signals = np.array(self._signals, np.int64)
        size = self.first_cell_signal + n.CELL_SIGNALS * len(self._numbers.rows) * self._periods
        order, (parts, sieves, ends) = np.argsort(signals, kind="stable"), np.array(self._runs, int).reshape(-1, 3).T
        sizes = np.diff(ends, prepend=0)
        listeners = records("listeners", len(order), amount=self._amounts)
        listeners["part"], listeners["filter"] = np.repeat(parts, sizes), np.repeat(sieves, sizes)
        return {
            "listeners": listeners[order],
            "first_listener": np.concatenate([[0], np.cumsum(np.bincount(signals, minlength=size))]),
            "allowed": self._allowed,
            "tables": np.concatenate([np.zeros(0, np.int16), *(np.ravel(each.amounts) for each in self._tables)]),
            "parts": listed("parts", self._parts),
            "limits": listed("limits", self._limits),
        }
