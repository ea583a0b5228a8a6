"""The references between the tables: each name that one of them uses has to mean something in another."""

import datetime
import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from planloom.core import DATE, Record, Records, clock, suggest
from planloom.core.words import plural
from planloom.domains.stock.fleet import DAY

# Patterns that say by their name that nothing runs.
NO_SERVICE = ("none", "closed", "no service", "運休")
# Looking for a likely slip takes time, so only this many names get it.
MOST_HINTS = 50


class Tables(NamedTuple):
    units: Records
    calendar: Records
    operations: Records
    restrictions: Records
    inspections: Records
    inspected: Records
    empty_runs: Records
    places: Records


def ending(start: int, end: int) -> int:
    return end + DAY * (end <= start)


def daily_operations(calendar: Records, operations: Records) -> list[list[Record]]:
    """For each date, the operations of its pattern and its extra runs."""
    patterns = {record["pattern"]: record for record in reversed(calendar.rows)}
    by_pattern: dict[str, list[Record]] = defaultdict(list)
    extras: dict[str, list[Record]] = defaultdict(list)
    for record in operations:
        if ending(record["departs"], record["arrives"]) <= record["departs"]:
            operations.reject(record, "arrives", f"it must come after the departure at {clock(record['departs'])}")
        if "|" in record["operation"]:
            operations.reject(record, "operation", "| joins lists, so a name cannot hold it")
        date = None if record["pattern"] in patterns else _as_date(record["pattern"])
        (extras[date] if date else by_pattern[record["pattern"]]).append(record)
    _check_patterns(calendar, patterns, operations, by_pattern)
    for date in sorted(extras.keys() - {record["date"] for record in calendar}):
        operations.warn(extras[date][0], "pattern", "the calendar does not have this date, so it is not planned")
    daily = []
    for record in calendar:
        usual, extra = by_pattern.get(record["pattern"], []), extras.get(record["date"], [])
        taken = {each["operation"] for each in usual} if extra else set()
        for each in extra:
            if each["operation"] in taken:
                operations.reject(each, "operation", f"it already runs on {record['date']}; rename the extra run")
            taken.add(each["operation"])
        daily.append(usual + extra if extra else usual)
    return daily


def _check_patterns(
    calendar: Records, dated: dict[str, Record], operations: Records, by_pattern: dict[str, list[Record]]
) -> None:
    """A pattern may be in only one table, as on a day of closure, but not when it looks like a slip for another."""
    idle = [name for name in dated if name not in by_pattern and name.casefold() not in NO_SERVICE]
    for at, name in enumerate(idle):
        if at < MOST_HINTS and (meant := _misspelt(name, by_pattern)):
            calendar.reject(dated[name], "pattern", f"no operation has this pattern; did you mean '{meant}'?")
        else:
            calendar.warn(dated[name], "pattern", "no operation has this pattern; write 'none' if nothing is to run")
    for at, name in enumerate(name for name in by_pattern if name not in dated):
        first, left_out = by_pattern[name][0], plural(len(by_pattern[name]), "operation")
        if at < MOST_HINTS and (meant := _misspelt(name, dated)):
            operations.reject(first, "pattern", f"no date of the calendar has this pattern; did you mean '{meant}'?")
        else:
            operations.warn(first, "pattern", f"no date of the calendar has this pattern, which leaves out {left_out}")


def _as_date(text: str) -> str | None:
    try:
        return str(DATE.parse(text))
    except ValueError:
        return None


def _misspelt(name: str, known: Collection[str]) -> str | None:
    """A known name that is nearly the same. Numbers and lone letters tell names apart on purpose."""

    def marks(text: str) -> list[str]:
        return re.findall(r"\d|(?<![^\W_])[a-z](?![^\W_])", text.casefold())

    own = marks(name)
    alike = {each.casefold(): each for each in known if each != name and marks(each) == own}
    return next((alike[each] for each in difflib.get_close_matches(name.casefold(), alike, 1, 0.8)), None)


def check_names(tables: Tables, cyclic: bool) -> None:
    units, calendar, operations, restrictions, inspections, inspected, *_ = tables
    names = [record["unit"] for record in units]
    if not any("operations" in record.texts for record in restrictions):
        for record in [each for each in restrictions if each["kind"] != "away"][:1]:
            restrictions.reject(record, "kind", "it needs the column operations, even if that stays empty")
    restrictions.require_known("unit", names, "unit")
    restrictions.require_known("operations", (record["operation"] for record in operations), "operation")
    inspections.require_known("patterns", (record["pattern"] for record in (*calendar, *operations)), "pattern")
    inspected.require_known("unit", names, "unit")
    inspected.require_known("inspection", (record["inspection"] for record in inspections), "inspection")
    for record in [each for each in units if cyclic and each["end"]][:1]:
        units.reject(record, "end", "in a cyclic plan units end where others start; empty this column")
    for earlier, record in pairwise(calendar):
        days = datetime.date.fromisoformat(record["date"]) - datetime.date.fromisoformat(earlier["date"])
        if days.days > 1:
            calendar.warn(
                record, "date", f"it counts as the day after {earlier['date']}; add the dates between as 'none'"
            )
    _check_types(units, operations)
    _check_places(tables)


def _check_types(units: Records, operations: Records) -> None:
    """An operation that no unit may run is explained by the search, with its place and date."""
    types = {record["type"] for record in units} - {""}
    unknown = {name: record for record in reversed(operations.rows) for name in record["types"] if name not in types}
    for name, record in list(unknown.items())[:MOST_HINTS]:
        if meant := _misspelt(name, types):
            operations.reject(record, "types", f"no unit has the type '{name}'; did you mean '{meant}'?")
        else:
            operations.warn(record, "types", f"no unit has the type '{name}'")


def _check_places(tables: Tables) -> None:
    units, operations, empty_runs = tables.units, tables.operations, tables.empty_runs
    served = Counter(record[end] for record in operations for end in ("from", "to"))
    reached = {record[end] for record in empty_runs for end in ("from", "to")}
    known = dict.fromkeys([*served, *(record["start"] for record in units), *sorted(reached)])
    tables.inspections.require_known("places", known, "place")
    tables.places.require_known("place", known, "place")
    workshops = {place for record in tables.inspections for place in record["places"]}
    for record in tables.places:
        if record["tracks"] and record["place"] not in workshops:
            tables.places.warn(record, "tracks", "no inspection is done here, so this has no effect")
    lone = [(record, end) for record in operations for end in ("from", "to") if served[record[end]] == 1]
    for record, end in lone[:MOST_HINTS] if len(served) <= MOST_HINTS**2 else ():
        if meant := _misspelt(record[end], served):
            operations.warn(record, end, f"no other operation is at this place; did you mean '{meant}'?")
    apart = [(each, end) for each in units for end in ("start", "end") if each[end] and each[end] not in served]
    for record, end in [(each, end) for each, end in apart if each[end] not in reached][:MOST_HINTS]:
        units.warn(record, end, f"no operation or empty run is at this place; {suggest(record[end], served)}")
    needed = {*served, *workshops, *(record[end] for record in units for end in ("start", "end") if record[end])}
    unused: dict[str, tuple[Record, str]] = {}
    for record in empty_runs:
        if record["from"] == record["to"]:
            empty_runs.warn(record, "to", "a unit needs no run to stay where it is, so this has no effect")
        for end in ("from", "to"):
            if record[end] not in needed:
                unused.setdefault(record[end], (record, end))
    for at, (place, (record, end)) in enumerate(unused.items()):
        hint = f"; did you mean '{meant}'?" if at < MOST_HINTS and (meant := _misspelt(place, needed)) else ""
        empty_runs.warn(
            record, end, f"no operation, unit or inspection is at this place, so its runs are not used{hint}"
        )
