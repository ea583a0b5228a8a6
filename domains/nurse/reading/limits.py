"""The rows of a ward's rule tables become limits."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import attrs

from planloom.core import Record, clock
from planloom.domains.nurse.horizon import DAY
from planloom.domains.nurse.reading.selectors import Selectors, Unreadable, weekdays
from planloom.domains.nurse.ward import Bounds, Count, Fairness, Group, Measure, RunLimit, Sequel, WeekendLimit

Value = TypeVar("Value")
LONGEST_PATTERN, LONGEST_REST = 60, 7 * DAY


class Rejected(Exception):
    """A record cannot be used. The arguments are the column and the remedy."""


def read_cell(record: Record, column: str, read: Callable[[Any], Value]) -> Value:
    try:
        return read(record[column])
    except Unreadable as fault:
        raise Rejected(column, str(fault)) from None


def _bounds(record: Record) -> Bounds:
    lower, upper = record["min"], record["max"]
    if lower is None and upper is None:
        raise Rejected("min", "give min, max or both")
    if lower is not None and upper is not None and lower > upper:
        raise Rejected("min", f"is above the max of {record.texts['max']}; lower it")
    return Bounds(lower, upper, record["under_weight"], record["over_weight"])


class LimitReader:
    """`by_table` has a function for each table's records, in the order in which the tables are to be read."""

    def __init__(self, selectors: Selectors, run_edges: str) -> None:
        self._select, self._run_edges = selectors, run_edges
        self._ward, self._limits = selectors.ward, selectors.ward.limits
        self._asked: dict[tuple[int, int], set[int]] = defaultdict(set)
        self._covers: dict[tuple[str, frozenset[int], int], tuple[int, Record, int]] = {}
        self.by_table: dict[str, Callable[[Record], None]] = {
            "cover": self._cover,
            "requests": self._request,
            "shifts": self._eligibility,
            "runs": self._run,
            "successions": self._succession,
            "patterns": self._pattern,
            "rest": self._rest,
            "counts": lambda record: self._count("counts", record, self._shifts(record)),
            "hours": lambda record: self._count("hours", record, self._hours(record)),
            "weekends": self._weekends,
            "fairness": self._fairness,
        }

    def _who(self, record: Record, column: str = "who") -> Group:
        return read_cell(record, column, self._select.who)

    def _shifts(self, record: Record, column: str = "shift") -> Measure:
        return read_cell(record, column, self._select.shifts)

    def _days(self, record: Record) -> Sequence[int]:
        return read_cell(record, "when", self._select.days)

    def _hours(self, record: Record) -> Measure:
        if not (measure := self._ward.timing(self._shifts(record))).shifts:
            raise Rejected("shift", "none of these shifts has any hours; give them times or hours among the shifts")
        return measure

    def _cover(self, record: Record) -> None:
        who, measure, days, bounds = self._who(record), self._shifts(record), self._days(record), _bounds(record)
        counts = self._limits["cover"]
        for day in days:
            key = (who.name, measure.shifts, day)
            breadth, rival, place = self._covers.get(key, (self._ward.horizon.length + 1, record, len(counts)))
            if breadth == len(days):
                raise Rejected(
                    "when", f"row {rival.row} sets the same cover on {self._ward.horizon.name(day)}; keep one"
                )
            if breadth > len(days):
                self._covers[key] = len(days), record, place
                counts[place : place + 1] = [Count(who, (day,), measure, bounds)]

    def _request(self, record: Record) -> None:
        who, measure, days = self._who(record, "staff"), self._shifts(record), self._days(record)
        bounds = Bounds(1, under=record["weight"])
        for person in who.members:
            wishes = [Count(self._ward.alone[person], (day,), measure, bounds) for day in days]
            self._limits["fixed" if record["weight"] is None else "requests"] += wishes
            for shift in self._select.named_shifts(record["shift"]):
                self._asked[person, shift].update(days)

    def _eligibility(self, record: Record) -> None:
        ward, allowed = self._ward, set(self._who(record).members)
        shift = ward.shift_numbers[record["shift"]]
        unasked = ward.counting(f"{record['shift']} without asking for it", [shift])
        for person, who in enumerate(ward.alone):
            if person not in allowed:
                self._limits["eligibility"].append(Count(who, ward.horizon.days, self._shifts(record), Bounds(upper=0)))
            elif record["on_request"] or record["leave"]:
                days = tuple(day for day in ward.horizon.days if day not in self._asked[person, shift])
                self._limits["eligibility"] += [Count(who, days, unasked, Bounds(upper=0))] * bool(days)

    def _run(self, record: Record) -> None:
        edges = record["edges"] or self._run_edges
        open_start, open_end = edges in ("open", "open_start"), edges in ("open", "open_end")
        limit = RunLimit(self._who(record), self._shifts(record), _bounds(record), open_start, open_end)
        self._limits["runs"].append(limit)

    def _succession(self, record: Record) -> None:
        who, first, allowed = self._who(record), self._shifts(record), self._shifts(record, "next")
        if barred := self._ward.all_shifts - allowed.shifts:
            reason = f"only {allowed.name} may follow {first.name}"
            self._limits["successions"].append(Sequel(who, (first.shifts, barred), reason, record["weight"]))

    def _pattern(self, record: Record) -> None:
        def steps(text: str) -> tuple[frozenset[int], ...]:
            parts = [part.strip() for part in text.split(">")]
            if not all(parts) or len(parts) > LONGEST_PATTERN:
                raise Unreadable(f"expected up to {LONGEST_PATTERN} days joined by >, such as N > OFF > D")
            return tuple(self._select.shifts(part).shifts for part in parts)

        starts = frozenset(read_cell(record, "starts", weekdays)) if record["starts"] else None
        reason = f"{record['pattern']} is forbidden" + (f" from {record['starts']}" if starts else "")
        limit = Sequel(self._who(record), read_cell(record, "pattern", steps), reason, record["weight"], starts)
        self._limits["patterns"].append(limit)

    def _rest(self, record: Record) -> None:
        """Two shifts that would be too close, with any number of free days between, are a forbidden pattern."""
        ward, who, least, period = self._ward, self._who(record), record["min"], self._ward.horizon.period
        if least > LONGEST_REST:
            raise Rejected("min", f"expected at most {clock(LONGEST_REST)}")
        timed = {
            at: (s.start, s.end) for at, s in enumerate(ward.shifts) if s.working and s.start is not None and s.end
        }
        if not timed:
            raise Rejected("min", "rest needs shifts with a start and an end; give those among the shifts")
        after = self._shifts(record, "after").shifts if record["after"] else ward.all_shifts
        before = ward.all_shifts - after if record["after"] else ward.all_shifts
        before = self._shifts(record, "before").shifts if record["before"] else before
        free = ward.all_shifts.difference(timed)
        for shift in sorted(after & timed.keys()):
            reason = f"{clock(least)} of rest is due after {ward.shifts[shift].name}"
            for gap in range(min((least + timed[shift][1]) // period, ward.horizon.length + LONGEST_PATTERN)):
                rests = {each: (gap + 1) * period + timed[each][0] - timed[shift][1] for each in before & timed.keys()}
                # With periods shorter than a day, work that goes straight on is one stretch.
                if early := frozenset(each for each, rest in rests.items() if rest < least and (rest or period >= DAY)):
                    steps = (frozenset([shift]), *[free] * gap, early)
                    self._limits["rest"].append(Sequel(who, steps, reason, record["weight"]))

    def _count(self, rule: str, record: Record, measure: Measure) -> None:
        who, days, bounds = self._who(record), self._days(record), _bounds(record)
        for group in [who] if record["together"] else [self._ward.alone[person] for person in who.members]:
            if record["window"] is None:
                self._limits[rule].append(Count(group, days, measure, bounds))
            else:
                self._limits[rule] += self._windows(Count(group, days, measure, bounds), record)

    def _windows(self, whole: Count, record: Record) -> Iterator[Count]:
        """Windows reach back into history. One that the roster's end cuts short keeps only its maximum."""
        window, step, length = record["window"], record["step"], self._ward.horizon.length
        histories = [self._ward.people[person].history for person in whole.who.members]
        back = 0 if record["when"] else min(window - 1, *map(len, histories)) // step * step
        chosen = set(whole.days)
        for first in range(-back, length, step):
            bounds = whole.bounds if first + window <= length else attrs.evolve(whole.bounds, lower=None)
            carried = sum(whole.measure.amounts[history[day]] for history in histories for day in range(first, 0))
            # What was already too much is not this roster's fault.
            carried = carried if bounds.upper is None else min(carried, bounds.upper)
            if days := tuple(day for day in range(max(first, 0), min(first + window, length)) if day in chosen):
                yield Count(whole.who, days, whole.measure, bounds, carried)
            if first + window >= length:
                return

    def _weekends(self, record: Record) -> None:
        who, bounds = self._who(record), _bounds(record)
        if self._ward.horizon.period > DAY:
            raise Rejected("max", "weekends need periods of a day or less; remove this row")
        count = len(self._ward.weekends)
        window = min(record["window"] or count, count)
        for first in range(count - window + 1 if count else 0):
            self._limits["weekends"] += [WeekendLimit(at, range(first, first + window), bounds) for at in who.members]

    def _fairness(self, record: Record) -> None:
        shifts, hours = record["spread"], record["hours_spread"]
        if shifts is not None and hours is not None:
            raise Rejected("spread", "give spread or hours_spread; use two rows for both")
        measure, spread = (self._shifts(record), shifts) if hours is None else (self._hours(record), hours)
        limit = Fairness(
            self._who(record), self._days(record), measure, 1 if spread is None else spread, record["weight"]
        )
        self._limits["fairness"].append(limit)
