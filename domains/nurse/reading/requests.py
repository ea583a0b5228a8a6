"""Who may work what, when and with whom: the rows of requests, shifts, successions and pairs."""

from collections import defaultdict
from collections.abc import Iterator

from planloom.core import Record, Records, clock
from planloom.core.forms import Measure, Pattern, Total
from planloom.core.forms.cells import LineReading
from planloom.core.forms.form import Breach
from planloom.core.tables.selectors import Rejected, read_cell
from planloom.domains.nurse.horizon import DAY
from planloom.domains.nurse.limits import Bounds, Count, Pairing
from planloom.domains.nurse.reading.selectors import Piece, Selectors
from planloom.domains.nurse.ward import OFF, Group


class RequestReader:
    """`leave` gathers each person's fixed days of leave, with the shift."""

    def __init__(self, select: Selectors, shifts: Records) -> None:
        self._select, self._ward = select, select.ward
        self._rows = {record["shift"]: record for record in shifts}
        self._roles = {shift.role for shift in select.ward.shifts} - {""}
        self._asked = defaultdict[tuple[int, str], set[int]](set)
        self.leave = defaultdict[int, dict[int, int]](dict)

    def add(self, record: Record) -> None:
        select, ward = self._select, self._ward
        who, days = read_cell(record, "staff", select.who), read_cell(record, "when", select.days)
        measure = read_cell(record, "shift", select.shifts)
        if record["start"] is not None or record["end"] is not None:
            ward.limits["times"] += [form for day in days for form in self._by_the_clock(record, who, day)]
            return
        if record["per_minute"]:
            raise Rejected("per_minute", "needs a start and an end; give them, or empty this cell")
        whole_leave = [shift for shift in measure.shifts if ward.shifts[shift].is_leave]
        is_leave = (
            record["weight"] is None
            and whole_leave
            and all(piece.is_leave for _, piece in select.pieces(record["shift"]))
        )
        bounds, named = Bounds(1, under=record["weight"]), {piece.name for _, piece in select.named(record["shift"])}
        named |= {name for name in self._rows if name == record["shift"]}
        for person in who.members:
            wishes = [Count(ward.alone[person], (day,), measure, bounds) for day in days]
            ward.limits["fixed" if record["weight"] is None else "requests"] += wishes
            self.leave[person] |= dict.fromkeys(days, whole_leave[0]) if is_leave else {}
            for name in named:
                self._asked[person, name].update(days)

    def _by_the_clock(self, record: Record, who: Group, day: int) -> Iterator[Total]:
        """A wish that allows OFF is to be away from the other shifts; any other is to be on one of its own."""
        ward, start, end, by_minute = self._ward, record["start"], record["end"], record["per_minute"]
        if start is None or end is None:
            raise Rejected("start" if start is None else "end", "give both start and end, or neither")
        if ward.horizon.period != DAY or max(start, end - 1) >= 2 * DAY:
            raise Rejected("start", "times need a roster of whole days, and end by 48:00")
        end += ((start - end) // DAY + 1) * DAY if end <= start else 0
        wanted = self._select.pieces(record["shift"])
        if any(piece.is_leave for _, piece in self._select.named(record["shift"])):
            raise Rejected("shift", f"leave takes a whole day; for some hours away write {OFF}")
        away = any(shift == 0 for shift, _ in wanted)
        duties = {each for each in self._select.pieces("ANY") if each[1].working or each[1].on_call}
        counted = duties - wanted if away else duties & wanted
        minutes = {at: self._minutes(counted, at, day, start, end) for at in range(day - 2, day + 3)}
        length = ward.horizon.instant(day, end) - ward.horizon.instant(day, start)
        if not by_minute:
            minutes = {at: tuple(int(n > 0 if away else n >= length) for n in each) for at, each in minutes.items()}
        days = [at for at, each in minutes.items() if any(each) and at < ward.horizon.length and (at >= 0 or not away)]
        if not (days or away):
            raise Rejected("start", f"none of {record['shift']} lasts from {clock(start)} to {clock(end)}")
        tables = [minutes[at] for at in sorted(minutes, key=lambda at: at % len(minutes))]
        verb = "must be" if record["weight"] is None else "asks to be"
        place = ("away" if len(wanted) == 1 else f"on {record['shift']}") if away else f"on {record['shift']}"
        reason = f"{verb} {place} from {clock(start)} to {clock(end)} on {ward.horizon.name(day)}"
        lower, upper = (None, 0) if away else (length if by_minute else 1, None)
        for person in who.members if days else ():
            yield AtTimes(
                ward.lines[person],
                Measure(record["shift"], tables, by_minute),
                windows=[days],
                lower=lower,
                upper=upper,
                weight=record["weight"],
                reason=reason,
            )

    def _minutes(self, pieces: set[Piece], at: int, day: int, start: int, end: int) -> tuple[int, ...]:
        """How long each shift on the day `at` overlaps the times. One without times may do so all day."""
        instant, minutes = self._ward.horizon.instant, [0] * len(self._ward.shifts)
        for shift, piece in pieces:
            begins, ends = (instant(at, time) for time in piece.times(DAY))
            minutes[shift] += max(0, min(ends, instant(day, end)) - max(begins, instant(day, start)))
        return tuple(minutes)

    def restrict(self, record: Record) -> None:
        """Bar a row of shifts, in each role, to those who may not work it."""
        ward, name, days = self._ward, record["shift"], self._ward.horizon.days
        allowed = set(read_cell(record, "who", self._select.who).members)
        measure, never = self._select.shifts(name), Bounds(upper=0)
        unasked = ward.counting(f"{name} without asking for it", measure.shifts)
        variants = [(each, ward.counting(each.name, [at])) for at, each in enumerate(ward.shifts) if each.base == name]
        for number, (person, who) in enumerate(zip(ward.people, ward.alone, strict=True)):
            if number not in allowed:
                ward.limits["eligibility"].append(Count(who, days, measure, never))
                continue
            if record["on_request"] or record["leave"]:
                others = tuple(day for day in days if day not in self._asked[number, name])
                ward.limits["eligibility"] += [Count(who, others, unasked, never)] * bool(others)
            if any(shift.role for shift, _ in variants):
                roles = self._roles.intersection(person.skills) or {""}
                barred = [only for shift, only in variants if shift.role not in roles]
                ward.limits["eligibility"] += [Count(who, days, only, never) for only in barred]


class AtTimes(Total):
    def wanted(self, positions: object = ()) -> str:
        return f"{self.lines[0].name} {self.reason}"

    def found(self, breach: Breach, reading: LineReading) -> str:
        held = " > ".join(map(str, reading.values(self.lines[0], self.lines[0].known(breach.positions))))
        return f"{self.wanted()}, and has {held} {self._where(breach.positions)}"


def read_succession(select: Selectors, record: Record) -> None:
    ward, who = select.ward, read_cell(record, "who", select.who)
    first, allowed = read_cell(record, "shift", select.shifts), read_cell(record, "next", select.shifts)
    if barred := ward.all_shifts - allowed.shifts:
        steps, reason = (first, ward.counting("", barred)), f"only {allowed.name} may follow {first.name}"
        ward.limits["successions"] += [
            Pattern(ward.lines[person], steps, reason=reason, weight=record["weight"]) for person in who.members
        ]


def read_pair(select: Selectors, record: Record) -> None:
    ward, who, together = select.ward, read_cell(record, "staff", select.who), record["kind"] == "together"
    others = read_cell(record, "with", select.who) if record["with"] else who if together else None
    if len({*who.members, *(others.members if others else ())}) < 2:
        raise Rejected("with", "names nobody else; give the other people")
    pieces = {piece.name for _, piece in read_cell(record, "shift", select.pieces)}
    shifts = [select.shifts(name) for name in sorted(pieces)]
    days = read_cell(record, "when", select.days)
    ward.limits["pairs"].append(Pairing(who, others, together, days, shifts, record["weight"]))
