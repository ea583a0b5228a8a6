"""The settings that a plan would meet, so that a depot can start from the roster that it works now."""

import math
from collections.abc import Iterator

from planloom.core import Task, clock
from planloom.domains.crew.depot import AFTER, DepotData
from planloom.domains.crew.roster import Roster

# The rules that a setting can ease, each with the direction that does so.
TIMES = {"min_rest": -1, "min_break": -1, "earliest_after_off": -1, "rest_after_nights": -1, "max_start_change": 1}
NUMBERS = ("max_work_days", "max_days_off", "max_nights")
OTHERS = ("overnight", "max_night_share", "spread_tags")
# Fewer breaches are more likely slips in the plan than the depot's custom.
FEWEST_BREACHES = 3


def settings_met(task: Task, depot: DepotData, roster: Roster) -> Iterator[str]:
    eased = {*TIMES, *NUMBERS, *OTHERS}
    hard = (rule for rule in task.rules if rule.name in eased and task.weight(rule) is None and not roster.faults)
    amounts = {rule.name: [each.amount for each in rule.check(depot, roster)] for rule in hard}
    if sum(map(len, amounts.values())) >= FEWEST_BREACHES:
        lines = {name: _setting(name, max(found), depot, roster) for name, found in amounts.items() if found}
        off = [*(depot.settings.get("off") or ()), *(name for name, line in lines.items() if line is None)]
        listed = [line for line in lines.values() if line]
        listed += ["off = [" + ", ".join(f'"{name}"' for name in off) + "]"] * (len(listed) < len(lines))
        yield f"If this roster is the depot's custom, it meets these settings of rules.toml: {'; '.join(listed)}"


def _setting(rule: str, worst: int, depot: DepotData, roster: Roster) -> str | None:
    """The line that eases the rule just enough; None if it has to be turned off."""
    if rule in TIMES:
        minutes = depot.settings[rule] + TIMES[rule] * worst
        return f'{rule} = "{clock(minutes)}"' if minutes >= 0 else None
    if rule in NUMBERS:
        is_endless = rule == "max_nights" and any(all(map(lap.is_night, lap.days)) for lap in roster.laps)
        return None if is_endless else f"{rule} = {depot.settings[rule] + worst}"
    if rule == "max_night_share":
        share = max(sum(map(cycle.is_night, cycle.days)) / cycle.group.days for cycle in roster.cycles)
        return f"{rule} = {math.ceil(100 * share) / 100}"
    if rule == "overnight" and not any(AFTER in cycle.cells for cycle in roster.cycles):
        end = max(duty.end for cycle in roster.cycles for day, duty in cycle.duties.items() if cycle.is_off(day + 1))
        return f'day_ends = "{clock(end)}"' if end <= 48 * 60 else None
    return None
