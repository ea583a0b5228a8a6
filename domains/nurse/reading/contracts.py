"""What each person is to work: the rows of runs, patterns, counts, hours, weekends, fairness and prices, scaled to
contracts and leave, and with the balances from before."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import attrs

from planloom.core import TIME, Record, Records, integer, suggest
from planloom.core.forms import FormTables, Total
from planloom.core.forms.tables import excusing_history, sides
from planloom.core.tables.selectors import Rejected, look_up, read_cell
from planloom.domains.nurse.horizon import DAY
from planloom.domains.nurse.limits import Balance, Bounds, Fairness, WeekendLimit
from planloom.domains.nurse.reading.words import Words

SHIFTS_AHEAD = integer(0, 10**6)


class ContractReader:
    """`by_table` has a function for each table's records. `leave` is by person and day, and gives the shift."""

    def __init__(
        self, words: Words, run_edges: str, tables: Mapping[str, Records], leave: Mapping[int, Mapping[int, int]]
    ) -> None:
        self._words, self._select, self._ward, self._leave = words, words.select, words.select.ward, leave
        self._forms, self._balances = FormTables(words, run_edges), tables["balances"]
        self._has_contracts = any(record["fte"] is not None for record in tables["staff"])
        self._stated: dict[tuple[int, str], Record] = {}
        self._carrying: dict[tuple[int, str], Record] = {}
        self.by_table: dict[str, Callable[[Record], None]] = {
            "balances": self._balance,
            **{table: partial(self._sequences, table) for table in ("runs", "patterns")},
            **{table: partial(self._totals, table) for table in ("counts", "hours")},
            "weekends": self._weekends,
            "fairness": self._fairness,
            "prices": self._price,
        }

    def _sequences(self, table: str, record: Record) -> None:
        self._ward.limits[table] += self._forms.forms(table, record)

    def _totals(self, table: str, record: Record) -> None:
        totals = [form for form in self._forms.forms(table, record) if isinstance(form, Total)]
        if record["balance"] and any(record[column] for column in ("window", "per", "together")):
            raise Rejected("balance", "only one person's total for the whole roster carries over; empty this cell")
        if record["pro_rata"]:
            totals = [scaled for total in totals for scaled in self._scaled(total, record)]
        if record["balance"]:
            by_person: dict[int, list[Total]] = {}
            for total in totals:
                by_person.setdefault(self._ward.person_numbers[total.lines[0].name], []).append(total)
            totals = []
            for person, own in by_person.items():
                carried = self._carried(record, person, timed=table == "hours")
                totals += [attrs.evolve(total, carried=carried) for total in own]
                self._ward.balances.append(Balance(record["balance"], totals[-1], Bounds(own[0].lower, own[-1].upper)))
        self._ward.limits[table] += totals

    def _scaled(self, total: Total, record: Record) -> Iterator[Total]:
        people = [self._ward.person_numbers[line.name] for line in total.lines]
        for window in total.stretches:
            share = sum(self._share(person, window, total.measure.at(0)) for person in people) / len(people)
            lower, upper = _scaled(total.lower, total.upper, share)
            scaled = attrs.evolve(total, lower=lower, upper=upper, carried=0)
            yield from excusing_history(scaled, [window]) if record["window"] or record["per"] else [scaled]

    def _share(self, person: int, days: Sequence[int], amounts: Sequence[int] = ()) -> float:
        """The contract, times the share of the days that are not leave. Leave that is itself counted takes nothing."""
        history, leave = self._ward.people[person].history, self._leave.get(person, {})
        shifts = (history[day] if -len(history) <= day < 0 else leave.get(day, 0) for day in days)
        away = sum(self._ward.shifts[shift].is_leave and not (amounts and amounts[shift]) for shift in shifts)
        return self._ward.people[person].fte * (1 - away / max(len(days), 1))

    def _weekends(self, record: Record) -> None:
        ward, who = self._ward, read_cell(record, "who", self._select.employees)
        sides(record)
        if ward.horizon.period > DAY:
            raise Rejected("max", "weekends need periods of a day or less; remove this row")
        if record["balance"] and record["window"]:
            raise Rejected("balance", "only the total for the whole roster carries over; empty this cell or window")
        days = [day for weekend in ward.weekends for day in weekend]
        for person in who.members:
            lower, upper = _scaled(record["min"], record["max"], self._share(person, days) if record["pro_rata"] else 1)
            bounds = Bounds(lower, upper, record["under_weight"], record["over_weight"])
            for weekends, before in self._weekend_windows(person, record["window"]):
                # What was already too much is not this roster's fault.
                carried = before if upper is None else min(before, upper)
                carried += self._carried(record, person, timed=False) if record["balance"] else 0
                ward.limits["weekends"].append(limit := WeekendLimit(person, weekends, bounds, carried))
                ward.balances += [Balance(record["balance"], limit, bounds)] if record["balance"] else []

    def _weekend_windows(self, person: int, window: int | None) -> Iterator[tuple[range, int]]:
        """The roster's weekends in each window that are still open, and how many of its others the history worked."""
        ward, history, count = self._ward, self._ward.people[person].history, len(self._ward.weekends)
        known = ward.weekends_in(range(-len(history), ward.horizon.length))
        past = len(known) - count
        worked = [any(day < 0 and history[day] in ward.spoilers(day) for day in days) for days in known]
        if (
            window is None
            and count
            and any(day < 0 and ward.horizon.weekday(day) in ward.weekend for day in known[past])
        ):
            worked[past] = False  # The last roster counted it.
        length = count if window is None else min(window, len(known))
        for first in range(0 if window is None else -min(past, length - 1), count - length + 1 if count else 0):
            yield range(max(first, worked[past]), first + length), sum(worked[past + first : past + first + length])

    def _fairness(self, record: Record) -> None:
        select, shifts, hours = self._select, record["spread"], record["hours_spread"]
        if shifts is not None and hours is not None:
            raise Rejected("spread", "give spread or hours_spread; use two rows for both")
        who, days = read_cell(record, "who", select.employees), read_cell(record, "when", select.days)
        if not who.members:
            raise Rejected("who", "everyone is agency staff, whom an empty cell leaves out; write agency here")
        measure = read_cell(record, "shift", select.shifts if hours is None else self._words.plain_hours)
        shares = [1] * len(who.members)
        if self._has_contracts if record["pro_rata"] is None else record["pro_rata"]:
            shares = [round(100 * self._share(person, days, measure.amounts)) for person in who.members]
        carried = [self._carried(record, at, measure.timed) if record["balance"] else 0 for at in who.members]
        spread = next(each for each in (hours, shifts, 1) if each is not None)
        unit = math.gcd(*shares)
        in_units = tuple(share // unit if unit else 1 for share in shares)
        limit = Fairness(who, days, measure, spread, record["weight"], in_units, tuple(carried))
        self._ward.limits["fairness"].append(limit)
        self._ward.balances += [Balance(record["balance"], limit)] if record["balance"] else []

    def _price(self, record: Record) -> None:
        select, price, free = self._select, record["price"], record["beyond"]
        who, measure = read_cell(record, "who", select.who), read_cell(record, "shift", select.shifts)
        windows = [read_cell(record, "when", select.days)] if record["when"] else None
        reason = f"pays {price} for each shift of {measure.name}" + (f" beyond {free}" if free else "")
        self._ward.limits["prices"] += [
            Total(
                self._ward.lines[person],
                measure,
                windows=windows,
                upper=free,
                weight=price,
                reason=f"the ward {reason}",
            )
            for person in who.members
        ]

    def _balance(self, record: Record) -> None:
        person = read_cell(record, "staff", lambda name: look_up(name, self._ward.person_numbers, "person"))
        self._stated[person, record["balance"]] = record

    def _carried(self, record: Record, person: int, timed: bool) -> int:
        key = person, record["balance"]
        if self._carrying.setdefault(key, record) is not record:
            raise Rejected("balance", f"another row carries this for {self._ward.people[person].name}; rename one")
        if (stated := self._stated.get(key)) is None:
            return 0
        size = stated["amount"].lstrip("+-−－ ")
        try:
            amount: int = (TIME if timed else SHIFTS_AHEAD).parse(size)
        except ValueError:
            self._balances.reject(stated, "amount", f"expected {'hours such as -7:30' if timed else 'a whole number'}")
            return 0
        return -amount if stated["amount"][0] in "-−－" else amount

    def reject_unused_balances(self) -> None:
        for (person, name), record in self._stated.items():
            if (person, name) not in self._carrying:
                names = [each for owner, each in self._carrying if owner == person]
                remedy = suggest(name, names) if names else "name it in the balance column of their rule"
                self._balances.reject(record, "balance", f"no row carries this for {record['staff']}; {remedy}")


def _scaled(lower: int | None, upper: int | None, share: float) -> tuple[int | None, int | None]:
    """Rounded outwards."""
    return lower and math.floor(lower * share + 1e-6), upper and math.ceil(upper * share - 1e-6)
