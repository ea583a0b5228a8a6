"""From cycles to people: who does what on which date."""

import datetime
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from planloom.core import Row, Task, clock
from planloom.core.words import listed
from planloom.domains.crew.depot import DAY, SHORT_WEEKDAYS, WEEK, DepotData, Duty, Person
from planloom.domains.crew.roster import Roster

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MOST_CLASHES_NAMED = 5


class Entry(NamedTuple):
    """`text` is the cycle's cell. `duty` is None if none signs on, as when the cell's does not run that day."""

    date: datetime.date
    rows: list[Row]
    text: str
    duty: Duty | None


def date_words(date: datetime.date) -> str:
    return f"{SHORT_WEEKDAYS[date.weekday()]} {date.day} {MONTHS[date.month - 1]}"


def times(duty: Duty) -> str:
    return f"{clock(duty.start)}–{clock(duty.end)}"


def runs_as(depot: DepotData, date: datetime.date) -> int:
    holiday = depot.calendar.holidays.get(date)
    return holiday.runs_as if holiday else date.weekday()


def day_in_cycle(depot: DepotData, person: Person, date: datetime.date) -> int:
    """On a holiday, people in a weekly link work the day of their week that it runs as, which covers its duties."""
    group, first = depot.groups[person.group], depot.calendar.dates[0]
    if not group.weekly:
        return (person.line - 1 + (date - first).days) % group.days
    weeks = ((date - first).days + (first.weekday() - depot.week_starts) % WEEK) // WEEK
    return ((person.line - 1 + weeks) * WEEK + (runs_as(depot, date) - depot.week_starts) % WEEK) % group.days


def diary(depot: DepotData, roster: Roster, person: Person) -> list[Entry]:
    cycle, entries = next(each for each in roster.cycles if each.name == person.group), []
    for date in depot.calendar.dates:
        text = cycle.cell(day := day_in_cycle(depot, person, date)) or ""
        entries.append(Entry(date, cycle.rows(day), text, depot.running[runs_as(depot, date)].get(text)))
    return entries


def affected(depot: DepotData, row: Row) -> Iterator[tuple[str, str, str]]:
    """Without dates, a line of the link stands for whoever is on it."""
    name, day, text = row
    if (group := depot.groups.get(name)) is None or not 1 <= day <= group.days:
        return
    if not depot.calendar.dates:
        yield f"Group {name}", group.when(day - 1, depot.week_starts if group.weekly else None), text
    on_line = {person.line: person for person in depot.calendar.people if person.group == name}
    for date in depot.calendar.dates:
        lines, apart = divmod((day - 1 - day_in_cycle(depot, Person("", name, 1), date)) % group.days, group.step)
        if not apart and (person := on_line.get(lines + 1)):
            duty = depot.running[runs_as(depot, date)].get(text)
            yield person.name, date_words(date), f"{text} {times(duty)}" if duty else text


def holiday_clashes(task: Task, depot: DepotData, roster: Roster) -> Iterator[str]:
    """A holiday takes people out of the cycle's order, which the rules do not see."""
    holidays, least, short = depot.calendar.holidays, depot.settings["min_rest"], []
    for person in depot.calendar.people if holidays and "min_rest" in task.rule_weights else ():
        for before, after in pairwise(diary(depot, roster, person)):
            if before.duty and after.duty and (before.date in holidays or after.date in holidays):
                rest = DAY + after.duty.start - before.duty.end
                if rest < least:
                    short.append(f"{person.name} has {clock(max(rest, 0))} before {date_words(after.date)}")
    if short:
        named = listed(short, MOST_CLASHES_NAMED, "; ")
        yield f"Around holidays some rests are under {clock(least)}, and need a swap for that date: {named}."
