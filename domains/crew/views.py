"""A crew plan drawn: each cycle as weeks, the people's calendar, and a sheet for each person."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import attrs

from planloom.core import Cell, Grid, GridRow, View, clock
from planloom.core.words import plural
from planloom.domains.crew.cycles import weeks
from planloom.domains.crew.depot import AFTER, OFF, SHORT_WEEKDAYS, WEEK, DepotData, Duty
from planloom.domains.crew.diary import Entry, date_words, diary, times
from planloom.domains.crew.roster import GroupCycle, Roster

QUIET, SATURDAY, LATE_FROM = "quiet", 5, 12 * 60
LEGEND = {
    "early duty": "Signs on before noon",
    "late duty": "Signs on from noon",
    "day duty": "Ends on the day of its sign-on",
    "overnight duty": "Ends on the next day",
    "night duty": "Has night work",
    "standby": "Used as often as needed",
    AFTER: "An overnight duty ends",
    OFF: "Day off",
}


def views(depot: DepotData, roster: Roster) -> list[View]:
    cycles: list[View] = [(_link if cycle.group.weekly else _cycle)(depot, cycle) for cycle in roster.cycles]
    return cycles + [_calendar(depot, roster, name) for name in dict.fromkeys(p.group for p in depot.calendar.people)]


def handouts(depot: DepotData, roster: Roster) -> list[View]:
    sheets: list[View] = []
    for person in depot.calendar.people:
        rows = []
        for _, found in groupby(diary(depot, roster, person), lambda entry: _week_of(depot, entry)):
            week = list(found)
            cells = [Cell()] * ((week[0].date.weekday() - depot.week_starts) % WEEK) + [_dated(depot, e) for e in week]
            cells += [Cell()] * (WEEK - len(cells))
            rows.append(GridRow(date_words(week[0].date), [*cells, _hours(entry.duty for entry in week)]))
        subtitle = f"Group {person.group}, from line {person.line}. {_dates(depot)}"
        sheets.append(_by_weekday(depot, Grid(person.name, "Week from", (), rows, "Sheets", subtitle=subtitle)))
    return sheets


def _week_of(depot: DepotData, entry: Entry) -> int:
    return (entry.date.toordinal() - 1 - depot.week_starts) // WEEK


def _tone(depot: DepotData, text: str | None, duty: Duty | None) -> str:
    if duty is None:
        return QUIET if text == OFF else ""
    if duty.count is None:
        return "standby"
    if duty.night or duty.overnight:
        return "night duty" if duty.night else "overnight duty"
    return "day duty" if not depot.has_links else "early duty" if duty.start < LATE_FROM else "late duty"


def _with_legend(grid: Grid) -> Grid:
    used = {word for row in grid.rows for cell in row.cells for word in (cell.tone, cell.text)}
    return attrs.evolve(grid, legend={word: meaning for word, meaning in LEGEND.items() if word in used})


def _hours(duties: Iterable[Duty | None]) -> Cell:
    return Cell(clock(sum(duty.work_minutes for duty in duties if duty)), tone=QUIET)


def _by_weekday(depot: DepotData, grid: Grid) -> Grid:
    weekdays = [(depot.week_starts + day) % WEEK for day in range(WEEK)]
    headings, shades = [SHORT_WEEKDAYS[day] for day in weekdays], ["weekend" * (day >= SATURDAY) for day in weekdays]
    return _with_legend(attrs.evolve(grid, headings=[*headings, "Hours"], shades=[*shades, ""]))


def _link(depot: DepotData, cycle: GroupCycle) -> Grid:
    def cell(day: int) -> Cell:
        text, duty = cycle.cell(day), cycle.duty(day)
        place, detail = {"group": cycle.name, "day": day + 1}, times(duty) if duty else ""
        return Cell(text or "", cycle.rows(day), place, _tone(depot, text, duty), detail=detail)

    rows = [
        GridRow(str(number), [*map(cell, days), _hours(map(cycle.duty, days))])
        for number, days in enumerate((cycle.days[first : first + WEEK] for first in cycle.days[::WEEK]), 1)
    ]
    average = clock(round(sum(duty.work_minutes for duty in cycle.duties.values()) / len(rows)))
    title, subtitle = f"Group {cycle.name}: {plural(len(rows), 'week')}", f"{average} hours a week on average"
    return _by_weekday(depot, Grid(title, "Week", (), rows, "Rotation", "duty", subtitle))


def _cycle(depot: DepotData, cycle: GroupCycle) -> Grid:
    def describe(text: str) -> tuple[str, str]:
        rows = dict.fromkeys(known[text] for known in depot.running if text in known)
        note = "; ".join(times(duty) if len(duty.days) == WEEK else f"{_weekdays(duty)} {times(duty)}" for duty in rows)
        return _tone(depot, text, depot.duties.get(text)), note

    group = cycle.group
    days_off = "" if group.days_off is None else f", {group.days_off} off"
    return _with_legend(weeks(cycle, f"Group {group.name}: {plural(group.days, 'day')}{days_off}", describe))


def _weekdays(duty: Duty) -> str:
    names = [SHORT_WEEKDAYS[day] for day in sorted(duty.days)]
    return f"{names[0]}–{names[-1]}" if 2 < len(names) == max(duty.days) - min(duty.days) + 1 else ", ".join(names)


def _dated(depot: DepotData, entry: Entry) -> Cell:
    holiday, duty = depot.calendar.holidays.get(entry.date), entry.duty
    detail = times(duty) if duty else "does not run" if entry.text in depot.duties else ""
    note = f"{holiday.name or 'Holiday'}: runs as {SHORT_WEEKDAYS[holiday.runs_as]}" if holiday else ""
    return Cell(entry.text, entry.rows, {}, _tone(depot, entry.text, duty), note, detail, "holiday" * bool(holiday))


def _dates(depot: DepotData) -> str:
    first, last = depot.calendar.dates[0], depot.calendar.dates[-1]
    return f"{date_words(first)} {first.year} to {date_words(last)} {last.year}"


def _calendar(depot: DepotData, roster: Roster, group: str) -> Grid:
    dates, holidays = depot.calendar.dates, depot.calendar.holidays
    rows = [
        GridRow(person.name, [_dated(depot, entry) for entry in diary(depot, roster, person)])
        for person in depot.calendar.people
        if person.group == group
    ]
    shades: Sequence[str] = ["holiday" if day in holidays else "weekend" * (day.weekday() >= SATURDAY) for day in dates]
    headings = list(map(date_words, dates))
    return _with_legend(
        Grid(f"Calendar of group {group}", "Person", headings, rows, "Calendar", "", _dates(depot), shades)
    )
