"""A week's duties as weekly links for `crew`: groups for each base, with as many weeks as a roster needs."""

import math
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from planloom.core import clock, explain, load, noticing, warn, write_csv, write_text
from planloom.domains.duties.agreement import NO_BASE
from planloom.domains.duties.handover import Handover
from planloom.domains.duties.timetable import WEEKDAYS, day_after, spell_days

DAY_ENDS, WORK_DAYS, MOST_WEEKS = 28 * 60, 5, 40
# Spare weeks, as shares of the fewest that counting allows, in the order that they are tried.
SPARE = (0, 0.03, 0.08, 0.15, 0.3, 0.6)
SECONDS_FOR_A_TRY = 3
TABLES = ("duties.csv", "groups.csv", "hours.csv")
# Each minute of a week beyond the most is a point of penalty. The least is for the user to fill in.
HOURS = {"window": 7, "step": 7, "min": "", "max": "45:00", "under_weight": "", "over_weight": 1}
STANDBY_FROM, STANDBY_MINUTES = 9 * 60, 8 * 60
RULES = f"""\
# Made-up rules for weekly links: put your own agreement in their place. Times are "H:MM".

week_starts = "Mon"
day_ends = "{clock(DAY_ENDS)}"      # a duty that ends by then takes one day
min_rest = "11:00"      # from a sign-off to the next sign-on
min_break = "32:00"     # rest across one OFF day; 24:00 more for each further one
max_work_days = 6       # in a row
max_days_off = 4        # in a row
off = ["earliest_after_off", "max_nights", "rest_after_nights", "spread_tags"]
objectives = ["penalty", "rest_shortfall"]
"""


def fit_weeks(duties: Sequence[Handover], rules: str) -> int:
    """The fewest weeks among those tried for which the crew search finds a roster of one base's duties."""
    busy = Counter(
        day for duty in duties for extra in range(1 + (duty.end > DAY_ENDS)) for day in day_after(duty.days, extra)
    )
    least = max(*busy.values(), math.ceil(busy.total() / WORK_DAYS))
    tries = list(dict.fromkeys(max(least + step, math.ceil(least * (1 + share))) for step, share in enumerate(SPARE)))
    with tempfile.TemporaryDirectory() as scratch:
        write_text(Path(scratch, "rules.toml"), rules)
        for weeks in tries:
            write_links(Path(scratch), duties, {duties[0].base: weeks})
            with noticing():
                task = load("crew", scratch)
            if explain(task, time_limit=SECONDS_FOR_A_TRY).valid:
                return weeks
    warn(f"No roster was found for {duties[0].base}; `plan explain --domain crew` may say why.")
    return tries[0]


def write_links(folder: Path, duties: Sequence[Handover], weeks: Mapping[str, int]) -> None:
    """A licence keeps each duty at its base. Standby fills the days that are neither duties nor the two off."""
    licences = {base: base.replace("|", "/") * (len(weeks) > 1) for base in weeks}
    amounts = ["work_minutes", "night_minutes", "km", "deadhead_km"]
    rows: list[Sequence[object]] = [
        (
            *(duty.duty, spell_days(duty.days), clock(duty.start), clock(duty.end)),
            *(getattr(duty, name) for name in amounts),
            *(licences[duty.base], duty.kind * (duty.kind != "day"), ""),
        )
        for duty in duties
    ]
    standby = clock(STANDBY_FROM), clock(STANDBY_FROM + STANDBY_MINUTES), STANDBY_MINUTES
    rows.append(("Standby", "", *standby, 0, 0, 0, "", "standby", "any"))
    write_csv(folder / "duties.csv", ["duty", "days", "start", "end", *amounts, "licence", "tags", "count"], rows)
    write_csv(folder / "hours.csv", list(HOURS), [list(HOURS.values())])
    groups = [(*group, licences[base]) for base, count in weeks.items() for group in _groups(base, count)]
    write_csv(folder / "groups.csv", ["group", "weeks", "days_off", "licences"], groups)


def _groups(base: str, weeks: int) -> Iterator[tuple[str, int, int]]:
    count = math.ceil(weeks / MOST_WEEKS)
    for number in range(count):
        own, name = len(range(number, weeks, count)), "Link" if base == NO_BASE else base
        yield name + f" {number + 1}" * (count > 1), own, own * (len(WEEKDAYS) - WORK_DAYS)
