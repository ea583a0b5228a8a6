"""Depots that have no plan for a reason that counting shows."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from planloom.core import Clause, clock
from planloom.core.forms import Form, Line, Total
from planloom.core.tables.selectors import WEEKDAYS
from planloom.core.words import plural
from planloom.domains.crew.depot import WEEK, DepotData, Duty, Group
from planloom.domains.crew.lines import CycleLine, lines_of

Tables = Mapping[str, Sequence[Form]]


class _Shortage(NamedTuple):
    """Some links are too short by so many `weeks`: what is `wanted` does not fit, for the `reasons`."""

    weeks: int
    wanted: str
    reasons: Sequence[Clause] = ()


def impossibilities(depot: DepotData, tables: Tables) -> Iterator[Sequence[Clause]]:
    if all(group.weekly for group in depot.groups.values()):
        yield from _short_links(depot, tables)
        yield from _long_links(depot, tables)
    yield from _licences(depot)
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
                Clause("days_off", f"That leaves them {plural(room, 'working day')}"),
            ]


def _short_links(depot: DepotData, tables: Tables) -> Iterator[Sequence[Clause]]:
    """For all duties, and then for those of each licence with the links that hold it. The worst shortage is first."""
    for licence in dict.fromkeys([None, *(duty.licence for duty in depot.duty_rows)]):
        duties = [duty for duty in depot.duty_rows if duty.count and licence in (None, duty.licence)]
        lines = [line for line in lines_of(depot) if not licence or all(map(line.group.may_work, duties[:1]))]
        if not lines or (licence and len(lines) == len(depot.groups)):
            continue
        names = ", ".join(line.group.name for line in lines)
        held = [Clause("licence", f"The licence {licence} is held only by {names}")] if licence else []
        whose, links = (f"For the licence {licence}: ", "its links") if licence else ("", "the links")
        busiest = list(_busiest_weekday(duties, lines))
        shortages = [*busiest, *_full_weeks(depot, duties, lines, tables)]
        for shortage in sorted(shortages, key=lambda each: -each.weeks):
            message = f"{whose}{shortage.wanted}: {links} need {plural(shortage.weeks, 'more week')}"
            besides = "".join(f". {each.wanted}" for each in busiest if each is not shortage)
            yield [Clause("cover", message + besides), *held, *shortage.reasons]


def _busiest_weekday(duties: Sequence[Duty], lines: Sequence[CycleLine]) -> Iterator[_Shortage]:
    people = sum(line.group.people for line in lines)
    needs = [sum(duty.count or 0 for duty in duties if weekday in duty.days) for weekday in range(WEEK)]
    if (most := max(needs)) > people:
        wanted = f"{WEEKDAYS[needs.index(most)]} has {plural(most, 'duty')}, and there are people for only {people}"
        yield _Shortage(most - people, wanted)


def _full_weeks(
    depot: DepotData, duties: Sequence[Duty], lines: Sequence[CycleLine], tables: Tables
) -> Iterator[_Shortage]:
    """Each rule that leaves too few working days or hours. Further weeks are taken to be like the present ones."""
    run, weeks = depot.settings["max_work_days"], sum(line.group.people for line in lines)
    turns = sum((duty.count or 0) * len(duty.days) for duty in duties)
    minutes = sum(duty.work_minutes * (duty.count or 0) * len(duty.days) for duty in duties)
    rooms = {
        "days_off": sum(_working(line.group) for line in lines),
        "max_work_days": sum(line.size * run // (run + 1) if line.size > run else line.size for line in lines),
        "counts": sum(_working_days(line, tables.get("counts", ()))[1] for line in lines),
        "hours": sum(_most_minutes(line, tables.get("hours", ())) for line in lines),
    }
    reasons = {
        "days_off": "After their days off",
        "max_work_days": f"With at most {plural(run, 'working day')} in a row",
        "counts": "Within the table of counts",
        "hours": "Within the table of hours",
    }
    for rule, room in rooms.items():
        needed = minutes if rule == "hours" else turns
        if 0 < room < needed:
            wanted = f"{clock(needed)} hours of duties" if rule == "hours" else plural(needed, "duty")
            left = f"{clock(int(room))} hours" if rule == "hours" else plural(int(room), "working day")
            reason = Clause(rule, f"{reasons[rule]}, the links' {plural(weeks, 'week')} have room for {left}")
            yield _Shortage(math.ceil(needed * weeks / room) - weeks, f"A week has {wanted}", [reason])


def _long_links(depot: DepotData, tables: Tables) -> Iterator[Sequence[Clause]]:
    fewest = sum(_working_days(line, tables.get("counts", ()))[0] for line in lines_of(depot))
    yield from _idle_days(depot, fewest, "shorten the links", Clause("counts", "Within the table of counts"))


def _idle_days(depot: DepotData, working: int, remedy: str, reason: Clause) -> Iterator[Sequence[Clause]]:
    """At least so many days are `working`, and without a standby duty nothing can fill some."""
    duties, overnight = _places(depot), _places(depot, lambda duty: depot.duties[duty.name].overnight)
    if duties + overnight < working and all(duty.count is not None for duty in depot.duty_rows):
        idle = plural(working - duties - overnight, "day")
        fillers = f"Only the {overnight} that are overnight can" if overnight else "No duty is overnight, so none can"
        yield [
            Clause(
                "cover", f"The depot's {plural(duties, 'duty')} leave {idle} empty; {remedy}, or add a standby duty"
            ),
            Clause("overnight", f"{fillers} fill a second day, as '-'"),
            Clause(reason.rule, f"{reason.message}, the groups have {plural(working, 'working day')}"),
        ]


def _even_totals(line: Line, forms: Iterable[Form]) -> Iterator[tuple[Total, float]]:
    """The hard totals whose windows cover every day equally often, each with the windows that fit in the line."""
    for form in forms:
        if isinstance(form, Total) and form.weight is None and tuple(form.lines) == (line,):
            times = Counter(line.place(day) for window in form.stretches for day in window)
            if len(times) == line.size and len(set(times.values())) == 1:
                yield form, len(form.stretches) / times[0]


def _working_days(line: CycleLine, forms: Iterable[Form]) -> tuple[int, int]:
    """The fewest and the most that the forms allow."""
    fewest, most = 0.0, float(line.size)
    for form, windows in _even_totals(line, forms):
        lower, upper = (form.lower or 0) * windows, line.size if form.upper is None else form.upper * windows
        if form.measure.tables == line.working.tables:
            fewest, most = max(fewest, lower), min(most, upper)
        if form.measure.tables == line.off.tables:
            fewest, most = max(fewest, line.size - upper), min(most, line.size - lower)
    return math.ceil(fewest - 1e-9), math.floor(most + 1e-9)


def _most_minutes(line: CycleLine, forms: Iterable[Form]) -> float:
    work = line.of_duties("work", lambda duty: duty.work_minutes, timed=True)
    totals = (
        (form.upper, windows) for form, windows in _even_totals(line, forms) if form.measure.tables == work.tables
    )
    return min((upper * windows + 1e-6 for upper, windows in totals if upper is not None), default=math.inf)


def _days(depot: DepotData) -> Iterator[Sequence[Clause]]:
    groups, duties = depot.groups.values(), _places(depot)
    if duties > (working := _room(depot, groups, _working)):
        yield [
            Clause("cover", f"The depot's {plural(duties, 'duty')} need a day each"),
            Clause("days_off", f"After their days off, the groups have {plural(working, 'working day')}"),
        ]
    if all(group.days_off is not None and group.weekly == depot.has_links for group in groups):
        yield from _idle_days(depot, working, "give more days off", Clause("days_off", "After their days off"))


def _runs(depot: DepotData) -> Iterator[Sequence[Clause]]:
    most_work, most_off = depot.settings["max_work_days"], depot.settings["max_days_off"]
    for group in depot.groups.values():
        if (off := group.days_off) is not None:
            days_off = Clause("days_off", f"Group {group.name} has {plural(off, 'day')} off in {group.days}")
            if group.days > most_work and _working(group) > most_work * off:
                yield [
                    days_off,
                    Clause("max_work_days", f"At most {plural(most_work, 'working day')} may come in a row"),
                ]
            if group.days > most_off and off > most_off * _working(group):
                yield [days_off, Clause("max_days_off", f"At most {plural(most_off, 'OFF day')} may come in a row")]


def _nights(depot: DepotData) -> Iterator[Sequence[Clause]]:
    nights = _places(depot, lambda duty: duty.night)
    cover = Clause("cover", f"The depot's {plural(nights, 'night duty')} all appear")
    if nights > (room := _room(depot, depot.groups.values(), depot.most_nights)):
        yield [cover, Clause("max_night_share", f"Together the groups may have at most {plural(room, 'night duty')}")]
    if nights and not depot.settings["max_nights"]:
        yield [cover, Clause("max_nights", "No night duty is allowed")]
