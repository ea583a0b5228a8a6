"""`plan next`: the next period's input, from this one's and its roster."""

import calendar
import datetime
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

from planloom.core import InputError, Record, Sheet, Task, check, clock, load, note, noticing, open_source
from planloom.core.forms.cells import LineReading
from planloom.core.tables.selectors import Unreadable, items
from planloom.core.words import listed
from planloom.domains.nurse.horizon import DAY, Horizon
from planloom.domains.nurse.limits import Balance, Bounds, Fairness, WeekendLimit
from planloom.domains.nurse.reading.selectors import Selectors
from planloom.domains.nurse.reading.sheets import SHEETS
from planloom.domains.nurse.reading.writing import Force, Out, write_ward
from planloom.domains.nurse.roster import Roster
from planloom.domains.nurse.rules.sharing import standings
from planloom.domains.nurse.ward import MOST_DAYS, Ward

# History always holds so many days, which is a whole month, and more if a window reaches further.
LEAST_HISTORY = 35


def write_next(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="This period's tables.")],
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="Its roster, as it was worked.")],
    out: Out,
    days: Annotated[int | None, typer.Option(min=1, max=MOST_DAYS, help="The next period's length.")] = None,
    force: Force = False,
) -> None:
    """Write the input for a ward's next period: the same rules, with this roster's history and balances."""
    if (opened := open_source(source)).file:
        raise InputError(f"{source}: is a single file; give a ward's folder or workbook")
    task = load("nurse", source)
    roster: Roster = task.problem.arrange(check(task, plan).plan)
    if roster.faults or roster.missing:
        raise InputError(f"{plan}: has unknown or missing rows, which `plan check` lists; mend those first")
    ward, horizon = roster.ward, _next_horizon(task, roster.ward.horizon, days)
    with noticing(quiet=True):
        opened.expect(SHEETS, task.settings)
        read = {sheet.name: list(opened.read(sheet)) for sheet in SHEETS}
    later = Selectors(Ward(horizon, ward.people, ward.shifts))
    tables = {sheet.name: list(_still_due(sheet, read[sheet.name], later)) for sheet in SHEETS}
    kept = _reach(read, ward.horizon)
    tables["history"] = [
        {"staff": person.name, "shifts": "|".join(ward.shift_names[shift] for shift in [*person.history, *row][-kept:])}
        for person, row in zip(ward.people, roster.shifts, strict=True)
    ]
    tables["balances"] = [row for balance in ward.balances for row in _balances(roster, balance)]
    own = ("sheets.", "headings.")
    rules = {each.key: each.text for each in opened.entries() if not each.key.startswith(own)}
    length = horizon.length * horizon.period // DAY
    write_ward(out, source, force, tables, rules | {"start": horizon.start, "days": length})


def _next_horizon(task: Task, horizon: Horizon, days: int | None) -> Horizon:
    """After a roster that is a calendar month, or the rest of one, comes a month; after any other, one as long."""
    length = horizon.length * horizon.period // DAY
    if horizon.start is None and length % 7:
        raise InputError(f"{task.origin}: an undated roster begins on a Monday, and the next would not; give start")
    start = horizon.start and horizon.start + datetime.timedelta(length)
    if start and horizon.start and start.day == 1 and (horizon.start.day == 1 or task.settings["days"] is None):
        length = calendar.monthrange(start.year, start.month)[1] if length <= 31 else length
    following = attrs.evolve(horizon, start=start, length=(days or length) * DAY // horizon.period)
    holidays = (day for date in task.settings["holidays"] or () for day in following.periods_of(date))
    return attrs.evolve(following, holidays=frozenset(holidays))


def _still_due(sheet: Sheet, records: list[Record], later: Selectors) -> Iterator[dict[str, Any]]:
    """The rows, less the days that belong to the period that is over."""
    over = []
    for record in records:
        values = {column: record[column.name] for column in sheet.columns if record.texts.get(column.name)}
        row = {column.name: column.kind.show(value) for column, value in values.items() if value is not None}
        if when := row.get("when"):
            row["when"] = "|".join(item for item in items(when) if _recurs(item, later, sheet.name != "requests"))
            if not row["when"]:
                over.append(str(record.row))
                continue
        yield row
    if over:
        note(f"{sheet.name}: left out as past: row {listed(over, 12)}")


def _recurs(item: str, later: Selectors, by_number: bool) -> bool:
    """Weekdays do, and dates that lie ahead. Day numbers do in a rule, but not in a request."""
    try:
        later.days(item)
    except Unreadable:
        return False
    return by_number or not item.partition("..")[0].strip().replace(".", "", 1).isdigit()


def _reach(read: Mapping[str, list[Record]], horizon: Horizon) -> int:
    days = [LEAST_HISTORY, *(7 * (record["window"] or 0) for record in read["weekends"])]
    periods = [record["window"] or 0 for table in ("hours", "counts", "patterns") for record in read[table]]
    periods += [max(record["min"] or 0, record["max"] or 0) + 1 for record in read["runs"]]
    return max([*periods, max(days) * DAY // horizon.period, 1])


def _balances(roster: Roster, balance: Balance) -> Iterator[dict[str, Any]]:
    ward, limit = roster.ward, balance.limit
    if isinstance(limit, Fairness):
        ahead = [round(own - due) for own, due in standings(roster, limit)]
        amounts = {ward.people[person].name: n for person, n in zip(limit.who.members, ahead, strict=True)}
    elif isinstance(limit, WeekendLimit):
        worked = limit.carried + len(roster.weekends_worked(limit.person, limit.weekends))
        amounts = {ward.people[limit.person].name: _ahead(worked, balance.bounds)}
    else:
        amounts = {limit.lines[0].name: _ahead(limit.carried + sum(limit.sums(LineReading(roster))), balance.bounds)}
    timed = not isinstance(limit, WeekendLimit) and limit.measure.timed
    for name, amount in amounts.items():
        if amount:
            shown = "-" * (amount < 0) + clock(abs(amount)) if timed else amount
            yield {"staff": name, "balance": balance.name, "amount": shown}


def _ahead(total: int, bounds: Bounds) -> int:
    """Of the middle of two bounds; with one, only what misses it counts."""
    if bounds.lower is not None and bounds.upper is not None:
        return int(total - (bounds.lower + bounds.upper) / 2)
    return total - missed[1] if (missed := bounds.missed(total)) else 0
