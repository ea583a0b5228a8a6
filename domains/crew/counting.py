"""Depots that have no plan for a reason that counting shows."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from planloom.core import Clause, clock
from planloom.core.forms import Form, Line, Total
from planloom.core.tables.selectors import WEEKDAYS
from planloom.domains.crew.cycles import count
from planloom.domains.crew.depot import WEEK, DepotData, Duty, Group
from planloom.domains.crew.lines import CycleLine, lines_of


class _Shortage(NamedTuple):
    """The links are too short by so many `weeks`, for the reason that the clauses give."""

    weeks: int
    clauses: list[Clause]


def impossibilities(depot: DepotData, tables: Mapping[str, Sequence[Form]]) -> Iterator[Sequence[Clause]]:
    yield from _licences(depot)
    if all(group.weekly for group in depot.groups.values()):
        shortages = [*_busy_weekdays(depot), *_full_weeks(depot, tables)]
        for weeks, (first, *others) in sorted(shortages, key=lambda each: -each.weeks):
            remedy = f"the links need {count(weeks, 'more week')}"
            yield [Clause(first.rule, f"{first.message}: {remedy}"), *others]
    yield from _days(depot)
    yield from _runs(depot)
    yield from _nights(depot)


def _places(depot: DepotData, test: Callable[[Duty], object] = lambda duty: True) -> int:
    """The cells that such duties fill. Beside weekly links, a cell of a daily cycle counts for each weekday."""
    if depot.has_links:
        return sum((duty.count or 0) * len(duty.days) for duty in depot.duty_rows if test(duty))
    return sum(duty.count or 0 for duty in depot.duties.values() if test(duty))


def _room(depot: DepotData, groups: Iterable[Group], cells: Callable[[Group], int]) -> int:
    return sum(cells(group) * (WEEK // group.step if depot.has_links else 1) for group in groups)


def _working(group: Group) -> int:
    return group.days - (group.days_off or 0)


def _licences(depot: DepotData) -> Iterator[Sequence[Clause]]:
    needing = {duty.licence: duty for duty in reversed(depot.duty_rows) if duty.licence and duty.count}
    for licence, duty in reversed(needing.items()):
        holders = [group for group in depot.groups.values() if group.may_work(duty)]
        places, room = _places(depot, lambda each, own=licence: each.licence == own), _room(depot, holders, _working)  # type: ignore[misc]
        if not holders:
            yield [
                Clause("cover", f"Duty {duty.name} has to be worked"),
                Clause("licence", f"No group holds the licence {licence} that {duty.name} needs"),
            ]
        elif places > room and len(holders) < len(depot.groups):
            yield [
                Clause("cover", f"All {places} duties that need the licence {licence} appear"),
                Clause("licence", f"The licence {licence} is held only by {', '.join(g.name for g in holders)}"),
                Clause("days_off", f"That leaves them {count(room, 'working day')}"),
            ]


def _busy_weekdays(depot: DepotData) -> Iterator[_Shortage]:
    people = depot.days // WEEK
    for weekday, running in zip(WEEKDAYS, depot.running, strict=True):
        if (needed := sum(duty.count or 0 for duty in running.values())) > people:
            message = f"{weekday} has {count(needed, 'duty')}, and there are people for only {people}"
            yield _Shortage(needed - people, [Clause("cover", message)])


def _full_weeks(depot: DepotData, tables: Mapping[str, Sequence[Form]]) -> Iterator[_Shortage]:
    """Each rule that leaves too few working days or hours. Further weeks are taken to be like the present ones."""
    lines, turns, run = lines_of(depot), _places(depot), depot.settings["max_work_days"]
    minutes = sum(duty.work_minutes * (duty.count or 0) * len(duty.days) for duty in depot.duty_rows)
    rooms = {
        "days_off": sum(_working(line.group) for line in lines),
        "max_work_days": sum(line.size * run // (run + 1) if line.size > run else line.size for line in lines),
        "counts": sum(_most_working_days(line, tables.get("counts", ())) for line in lines),
        "hours": sum(_most_minutes(line, tables.get("hours", ())) for line in lines),
    }
    reasons = {
        "days_off": "After their days off",
        "max_work_days": f"With at most {count(run, 'working day')} in a row",
        "counts": "Within the table of counts",
        "hours": "Within the table of hours",
    }
    for rule, room in rooms.items():
        needed, weeks = minutes if rule == "hours" else turns, depot.days // WEEK
        if 0 < room < needed:
            wanted = f"{clock(needed)} hours of duties" if rule == "hours" else count(needed, "duty")
            left = f"{clock(int(room))} hours" if rule == "hours" else count(int(room), "working day")
            clauses = [
                Clause("cover", f"A week has {wanted}"),
                Clause(rule, f"{reasons[rule]}, the links' {count(weeks, 'week')} have room for {left}"),
            ]
            yield _Shortage(math.ceil(needed * weeks / room) - weeks, clauses)


def _even_totals(line: Line, forms: Iterable[Form]) -> Iterator[tuple[Total, float]]:
    """The hard totals whose windows cover every day equally often, each with the windows that fit in the line."""
    for form in forms:
        if isinstance(form, Total) and form.weight is None and tuple(form.lines) == (line,):
            times = Counter(line.place(day) for window in form.stretches for day in window)
            if len(times) == line.size and len(set(times.values())) == 1:
                yield form, len(form.stretches) / times[0]


def _most_working_days(line: CycleLine, forms: Iterable[Form]) -> float:
    bounds: list[float] = [line.size]
    for form, windows in _even_totals(line, forms):
        if form.upper is not None and form.measure.tables == line.working.tables:
            bounds.append(form.upper * windows)
        if form.lower is not None and form.measure.tables == line.off.tables:
            bounds.append(line.size - form.lower * windows)
    return math.floor(min(bounds) + 1e-9)


def _most_minutes(line: CycleLine, forms: Iterable[Form]) -> float:
    work = line.of_duties("work", lambda duty: duty.work_minutes, timed=True)
    totals = (
        (form.upper, windows) for form, windows in _even_totals(line, forms) if form.measure.tables == work.tables
    )
    return min((upper * windows + 1e-6 for upper, windows in totals if upper is not None), default=math.inf)


def _days(depot: DepotData) -> Iterator[Sequence[Clause]]:
    groups, duties = depot.groups.values(), _places(depot)
    working, overnight = _room(depot, groups, _working), _places(depot, lambda duty: depot.duties[duty.name].overnight)
    days_off = Clause("days_off", f"After their days off, the groups have {count(working, 'working day')}")
    if duties > working:
        yield [Clause("cover", f"The depot's {count(duties, 'duty')} need a day each"), days_off]
    is_fixed = all(group.days_off is not None for group in groups) and all(d.count is not None for d in depot.duty_rows)
    is_mixed = depot.has_links and not all(group.weekly for group in groups)
    if is_fixed and not is_mixed and duties + overnight < working:
        remedy = f"add {count(working - duties - overnight, 'day')} off, or a standby duty"
        yield [
            Clause("cover", f"The depot has only {count(duties, 'duty')}, and each appears once; {remedy}"),
            Clause("overnight", f"Only the {overnight} that are overnight can fill a second day, as '-'"),
            days_off,
        ]


def _runs(depot: DepotData) -> Iterator[Sequence[Clause]]:
    most_work, most_off = depot.settings["max_work_days"], depot.settings["max_days_off"]
    for group in depot.groups.values():
        if (off := group.days_off) is not None:
            days_off = Clause("days_off", f"Group {group.name} has {count(off, 'day')} off in {group.days}")
            if group.days > most_work and _working(group) > most_work * off:
                yield [
                    days_off,
                    Clause("max_work_days", f"At most {count(most_work, 'working day')} may come in a row"),
                ]
            if group.days > most_off and off > most_off * _working(group):
                yield [days_off, Clause("max_days_off", f"At most {count(most_off, 'OFF day')} may come in a row")]


def _nights(depot: DepotData) -> Iterator[Sequence[Clause]]:
    nights = _places(depot, lambda duty: duty.night)
    cover = Clause("cover", f"The depot's {count(nights, 'night duty')} all appear")
    if nights > (room := _room(depot, depot.groups.values(), depot.most_nights)):
        yield [cover, Clause("max_night_share", f"Together the groups may have at most {count(room, 'night duty')}")]
    if nights and not depot.settings["max_nights"]:
        yield [cover, Clause("max_nights", "No night duty is allowed")]
