"""`plan import duties`: planned duties as input for `crew`, with groups for which a rotation has been found."""

import json
import math
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from planloom.core import (
    InputError,
    Sheet,
    clock,
    explain,
    importing,
    load,
    read_table,
    read_text,
    require_writable,
    warn,
    write_csv,
    write_text,
)
from planloom.core.storage.folders import require_vacant
from planloom.core.words import plural
from planloom.domains.duties.agreement import NO_BASE
from planloom.domains.duties.handover import Handover
from planloom.domains.duties.importers import links
from planloom.domains.duties.importers.output import run_command, write_rules
from planloom.domains.duties.schedule import PLAN_COLUMNS
from planloom.domains.duties.timetable import DAY

TABLES = ("duties.csv", "groups.csv")
# Two days off for five at work.
OFF_SHARE = 2 / 5
LONGEST_WORK, LONGEST_OFF, EARLIEST_AFTER_OFF = 6, 2, 7 * 60
MOST_WORKING_DAYS = 45
SECONDS_FOR_A_TRY = 4
RULES = f"""\
# The usual rules for rotations: put your own agreement in their place. Times are "H:MM".

min_rest = "9:00"              # from a sign-off to the next sign-on
min_break = "36:00"            # rest across one OFF day; 24:00 more for each further one
max_work_days = {LONGEST_WORK}              # in a row
max_days_off = {LONGEST_OFF}               # in a row
earliest_after_off = "{{earliest}}"    # earliest sign-on after OFF{{remark}}
max_nights = 2                 # night duties in a row
rest_after_nights = "24:00"    # after two or more of them
"""


def convert(result: Path, out: Path, force: bool, weekly: bool = False) -> list[str]:
    """Write the input, and return what to tell the user."""
    require_writable(out)
    duties, for_a_week = _read_duties(result)
    by_base = defaultdict(list)
    for duty in duties:
        by_base[duty.base].append(duty)
    if weekly or for_a_week:
        return list(_write_week(result, out, force, by_base))
    folders, names = {}, Counter[str]()
    for base in by_base:
        name = re.sub(r"[\W_]+", "-", base.casefold()).strip("-")[:60] or "base"
        names[name] += 1
        folders[base] = out / (name if names[name] == 1 else f"{name}_{names[name]}")
        require_vacant(folders[base], TABLES, force)
    return [line for base, folder in folders.items() for line in _write_base(result, folder, force, by_base[base])]


def _own_rules(folder: Path, force: bool) -> str | None:
    return read_text(folder / "rules.toml") if (folder / "rules.toml").exists() and not force else None


def _write_week(result: Path, out: Path, force: bool, by_base: Mapping[str, Sequence[Handover]]) -> Iterator[str]:
    require_vacant(out, links.TABLES, force)
    weeks = {base: links.fit_weeks(own, _own_rules(out, force) or links.RULES) for base, own in by_base.items()}
    with importing(out, result, force, links.TABLES) as scratch:
        links.write_links(scratch, [duty for own in by_base.values() for duty in own], weeks)
        kept = write_rules(out, links.RULES, force, scratch)
    for base, own in by_base.items():
        worked = plural(sum(len(duty.days) for duty in own), "duty")
        yield (
            f"{base}: " * (base != NO_BASE)
            + f"{worked} a week need {plural(weeks[base], 'week')}, one for each person."
        )
    yield from kept
    yield f"Put your agreement into rules.toml, then: {run_command('crew', out)}"


def _write_base(result: Path, folder: Path, force: bool, duties: Sequence[Handover]) -> Iterator[str]:
    groups, rules = _fit(duties, _own_rules(folder, force))
    with importing(folder, result, force, TABLES) as scratch:
        _write_tables(scratch, duties, groups)
        kept = write_rules(folder, rules, force, scratch)
    people = sum(days for _, days, _ in groups)
    yield f"{duties[0].base}: {plural(len(duties), 'duty')} for {people} people in {plural(len(groups), 'group')}."
    yield from kept
    yield f"  {run_command('crew', folder)}"


def _read_duties(result: Path) -> tuple[list[Handover], bool]:
    """The duties, and whether they are those of a week."""
    path = result / "result.json" if result.is_dir() else result
    try:
        saved = json.loads(read_text(path))
        duties, status = [Handover(**duty) for duty in saved["details"]["duties"]], saved["status"]
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError):
        raise InputError(f"{path}: is not a result of duties; give the --out of `plan run --domain duties`") from None
    if not duties:
        raise InputError(f"{path}: holds no duties; plan some with `plan run --domain duties`")
    if (plan := path.with_name("plan.csv")).exists():
        planned = {(row["duty"], row["base"], row["trip"]) for row in read_table(plan, Sheet("plan", PLAN_COLUMNS))}
        if planned != {(duty.duty, duty.base, trip) for duty in duties for trip in duty.trips}:
            raise InputError(
                f"{plan}: has been edited since {path.name} was written; renew that with "
                f"`plan check --domain duties INPUT {plan} --out {path.parent}`"
            )
    if status not in ("optimal", "feasible"):
        warn(f"The plan in {path.parent} breaks hard rules, so trips may lack a driver.")
    return duties, bool(saved["details"].get("weekly"))


def _fit(duties: Sequence[Handover], own_rules: str | None) -> tuple[list[tuple[str, int, int]], str]:
    """Groups and rules, tried in turn until the crew search finds a rotation."""
    working = len(duties) + sum(duty.end > DAY for duty in duties)
    tries = [(_groups(working, off), own_rules or rules) for off, rules in _choices(duties, working)]
    with tempfile.TemporaryDirectory() as scratch:
        for groups, rules in tries:
            _write_tables(Path(scratch), duties, groups)
            write_text(Path(scratch, "rules.toml"), rules)
            if explain(load("crew", scratch), time_limit=SECONDS_FOR_A_TRY).valid:
                return groups, rules
    warn(f"No rotation was found for {duties[0].base}; `plan explain --domain crew` may say why.")
    return tries[0]


def _choices(duties: Sequence[Handover], working: int) -> Iterator[tuple[int, str]]:
    """Days off in all, and rules, the most usual first."""
    least, usual = math.ceil(working / LONGEST_WORK), max(1, round(working * OFF_SHARE))
    first_start = min(duty.start for duty in duties)
    for earliest in dict.fromkeys([EARLIEST_AFTER_OFF, min(EARLIEST_AFTER_OFF, first_start)]):
        remark = "" if earliest == EARLIEST_AFTER_OFF else f"; too few duties start after {clock(EARLIEST_AFTER_OFF)}"
        # Each run of days off needs a late duty to follow it.
        most = LONGEST_OFF * sum(duty.start >= earliest for duty in duties)
        for off in dict.fromkeys([min(usual, most), (min(usual, most) + least) // 2, least, usual + working // 5 + 1]):
            if least <= off <= most:
                yield off, RULES.format(earliest=clock(earliest), remark=remark)


def _groups(working: int, off: int) -> list[tuple[str, int, int]]:
    """Name, days and days off of groups that share the working days and the days off evenly."""
    count = math.ceil(working / MOST_WORKING_DAYS)
    shares = [(len(range(number, working, count)), len(range(number, off, count))) for number in range(count)]
    return [(f"G{number}", work + free, free) for number, (work, free) in enumerate(shares, start=1)]


def _write_tables(folder: Path, duties: Sequence[Handover], groups: Sequence[tuple[str, int, int]]) -> None:
    amounts = ["work_minutes", "night_minutes", "km", "deadhead_km"]
    rows = [
        (duty.duty, clock(duty.start), clock(duty.end), *(getattr(duty, name) for name in amounts)) for duty in duties
    ]
    write_csv(folder / "duties.csv", ["duty", "start", "end", *amounts], rows)
    write_csv(folder / "groups.csv", ["group", "days", "days_off"], groups)
