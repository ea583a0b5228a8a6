"""A school's task as one network, of which each worker takes a copy, with the ledger for what the network lacks."""

from collections.abc import Callable
from typing import Any

import numpy as np

from planloom.core import CHANGES, Remainder, Stopped, Task
from planloom.core.kernels import Array
from planloom.core.ledger import Books
from planloom.domains.timetable.common import COST
from planloom.domains.timetable.school.choices import Choices
from planloom.domains.timetable.school.lines import SlotLine, slot_lines
from planloom.domains.timetable.school.problem import School
from planloom.domains.timetable.school.search.demands import Demands, levels, new_totals
from planloom.domains.timetable.school.search.network import (
    CELL_SIGNALS,
    CLOSE,
    HARD,
    IGNORED,
    NONE,
    PLENTY,
    listed,
    new_network,
    records,
)
from planloom.domains.timetable.school.search.numbering import Numbering
from planloom.domains.timetable.school.search.wiring import Wiring
from planloom.domains.timetable.school.week import UNPLACED

LONGEST_CHAIN = 10


class Layout:
    """`blank` are the values of the ledger's cells while nothing is placed."""

    def __init__(self, task: Task, remainder: Remainder, should_stop: Callable[[], bool] = lambda: False) -> None:
        assert isinstance(task.problem, School)
        self.task, self.school, self.levels = task, task.problem, levels(task)
        self.numbers = numbers = Numbering(self.school, Choices(self.school, task))
        self._slots = slot_lines(self.school) if remainder else []
        self.books = Books(remainder, [*self._slots, *self.school.lines.values()] if remainder else [], should_stop)
        self.blank = [line.absent for line in self._slots] + [0] * (self.books.size - len(self._slots))
        demands = Demands(task, self.school, numbers.choices, {event: bool(cut) for event, cut in numbers.cuts.items()})
        self._wiring = Wiring(numbers)
        for count, demand in enumerate(demands.limits):
            if count % 1000 == 999 and should_stop():
                raise Stopped
            self._wiring.add(demand)
        self.network = new_network(**self._arrays(demands))

    def _arrays(self, demands: Demands) -> dict[str, Any]:
        numbers, wiring = self.numbers, self._wiring
        strict = [(numbers.row(subject), periods, subject.capacity) for subject, periods in demands.strict]
        closed = [(numbers.row(subject), periods, 0) for subject, periods in demands.closed]
        watches, suspects = self._watches(), self._suspects()
        kin = [numbers.members_of(wiring.kin.get(event, ())) for event in numbers.events]
        arrays = numbers.arrays() | wiring.arrays()
        cells, events = arrays["cells"].reshape(-1, numbers.periods), arrays["events"]
        for row, periods, capacity in (*strict, *closed):
            cells["capacity"][row, periods] = np.minimum(cells["capacity"][row, periods], capacity)
        for field, by_row in (
            ("soft_capacity", wiring.soft_capacities),
            ("site_kind", wiring.site_kinds),
            ("watch", watches),
        ):
            for row, value in by_row.items():
                cells[field][row] = value
        heard = np.diff(arrays["first_listener"][wiring.first_cell_signal :: CELL_SIGNALS]) > 0
        arrays["cells"]["heard"] = heard | (arrays["cells"]["watch"] != NONE)
        events["first_kin"], events["end_kin"] = np.array(kin, int).reshape(-1, 2).T
        events["lack"] = [wiring.lacks.get(event, NONE) for event in numbers.events]
        events["paired"] = [event in wiring.paired for event in numbers.events]
        events["sited"] &= bool(wiring.site_kinds)
        events["first"] = events["last"] = events["kept_first"] = events["kept_last"] = UNPLACED
        event, role, candidate = np.array(numbers.members, int).reshape(-1, 3).T
        totals = new_totals(self.task, self.books)
        sizes = np.bincount(arrays["limits"]["level"], minlength=len(totals))
        sizes[HARD] += len(arrays["cells"])
        totals["first_broken"] = np.cumsum(sizes) - sizes
        return arrays | {
            "control": self._control(),
            "totals": totals,
            "broken": np.zeros(sizes.sum(), np.int32),
            "members": records("members", len(event), event=event, role=role, candidate=candidate),
            "mates": self._mates(events),
            "slots": self._watched_slots(events),
            "suspects": suspects,
            "lists": records("lists", max(len(arrays[name]) for name in ("pieces", "cells", "parts", "limits"))),
        }

    def _control(self) -> Array:
        wiring = self._wiring
        bonds = (sum(kind != CLOSE for kind, _ in mates.values()) for mates in wiring.mates.values())
        return records(
            "control",
            1,
            periods=self.numbers.periods,
            first_pick_signal=wiring.first_pick_signal,
            first_event_signal=wiring.first_event_signal,
            first_cell_signal=wiring.first_cell_signal,
            cost_level=self.levels[COST],
            change_level=NONE if self.task.baseline is None else self.levels[CHANGES],
            longest=LONGEST_CHAIN + 4 * max(bonds, default=0),
            best_excess=IGNORED,
            round=1,
        )

    def _watches(self) -> dict[int, Array]:
        """The ledger's cells for each row that it reads."""
        if self.books.ledger is None:
            return {}
        watched, firsts = self.books.watched, self.books.first_cells
        spans = {resource: firsts[line] + np.arange(line.size) for resource, line in self.school.lines.items()}
        return {self.numbers.row(resource): span for resource, span in spans.items() if watched[span].any()}

    def _suspects(self) -> Array:
        suspects, watched = records("suspects", self.books.size, low=-PLENTY, high=PLENTY), self.books.watched
        for cell in np.flatnonzero(watched[: len(self._slots)]):
            suspects[["first_member", "end_member"]][cell] = self.numbers.members_of([self._slots[cell].event])
        for resource, line in self.school.lines.items() if watched.any() else ():
            for period in np.flatnonzero(watched[(first := self.books.first_cells[line]) : first + line.size]):
                suspects[first + period] = (*self.numbers.members_of(resource), period, period)
        return suspects

    def _mates(self, events: Array) -> Array:
        own = [self._wiring.mates.get(event, {}) for event in self.numbers.events]
        _fill_ranges(events, "mate", [len(each) for each in own])
        numbers = self.numbers.events
        mates = (mate for each in own for mate in each.items())
        return listed(
            "mates", [{"kind": kind, "target": numbers[mate], "offset": offset} for mate, (kind, offset) in mates]
        )

    def _watched_slots(self, events: Array) -> Array:
        watched = self.books.watched
        read = {line.event for cell, line in enumerate(self._slots) if watched[cell]}
        lines: list[tuple[int, SlotLine]] = [each for each in enumerate(self._slots) if each[1].event in read]
        owners = [self.numbers.events[line.event] for _, line in lines]
        _fill_ranges(events, "slot", np.bincount(np.array(owners, int), minlength=len(events)))
        return listed("slots", [{"length": line.length, "cell": cell, "absent": line.absent} for cell, line in lines])


def _fill_ranges(events: Array, name: str, sizes: Any) -> None:
    events[f"end_{name}"] = np.cumsum(sizes)
    events[f"first_{name}"] = events[f"end_{name}"] - sizes
