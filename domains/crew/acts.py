"""What happens to a cycle in use: a day has to be off, or a duty is withdrawn or retimed."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from planloom.core import TIME, InputError, Plan, clock
from planloom.core.rules.acts import Act, ActField, Effect
from planloom.domains.crew.depot import DAY, EVERY_DAY, OFF, DepotData, Duty, night_minutes
from planloom.domains.crew.sheets import WEEKDAYS

DUTY = ActField("duty", "Duty", column="duty")
ON_WEEKDAYS = ActField("days", "Weekdays, if not all", WEEKDAYS, optional=True)


class GiveDayOff(Act):
    name, label = "rest", "Give days off"
    fields = (
        ActField("group", "Group", column="group"),
        ActField("from", "From day", column="day"),
        ActField("to", "To day", column="day", optional=True, ends=True),
    )

    def effect(self, problem: DepotData, given: Mapping[str, Any], old: Plan) -> Effect:
        group, first, last = problem.groups[given["group"]], given["from"], given["to"] or given["from"]
        if not first <= last <= group.days:
            raise InputError(f"expected days from 1 to {group.days}, the earlier first")
        since, until = (group.when(day - 1, problem.week_starts if group.weekly else None) for day in (first, last))
        words = f"Group {group.name} is off " + (f"on {since}" if first == last else f"from {since} to {until}")
        return Effect(words, [{"group": group.name, "day": day, "duty": OFF} for day in range(first, last + 1)])


class Withdraw(Act):
    """The days that it frees go to a standby duty if there is one, and are further days off if not."""

    name, label = "withdraw", "A duty is withdrawn"
    fields = (DUTY, ON_WEEKDAYS)

    def effect(self, problem: DepotData, given: Mapping[str, Any], old: Plan) -> Effect:
        if given["days"] and not problem.has_links:
            raise InputError("in a cycle that moves on daily a duty has one place for all weekdays; leave out days")
        rows, groups = _altered(problem, given, lambda duty: attrs.evolve(duty, count=0)), problem.groups
        if all(duty.count is not None for duty in rows):
            groups = {name: attrs.evolve(group, days_off=None) for name, group in groups.items()}
        altered = type(problem)(rows, groups, problem.settings, problem.tables, problem.calendar)
        return Effect(f"Duty {given['duty']} is withdrawn{_on(given)}", problem=altered)


class Retime(Act):
    """Its paid work changes by as much as its length."""

    name, label = "retime", "A duty has new times"
    fields = (DUTY, ActField("start", "Sign-on", TIME), ActField("end", "Sign-off", TIME), ON_WEEKDAYS)

    def effect(self, problem: DepotData, given: Mapping[str, Any], old: Plan) -> Effect:
        start, end = given["start"], given["end"] + DAY * (given["end"] <= given["start"])
        if start >= 2 * DAY or not start < end <= 4 * DAY:
            raise InputError("expected a sign-on such as 8:30, and a sign-off after it, up to 96:00")
        night = night_minutes(start, end) >= problem.settings["night_threshold"]

        def retimed(duty: Duty) -> Duty:
            work = max(0, duty.work_minutes + (end - start) - (duty.end - duty.start))
            return attrs.evolve(duty, start=start, end=end, work_minutes=work, night=night)

        rows = _altered(problem, given, retimed)
        altered = type(problem)(rows, problem.groups, problem.settings, problem.tables, problem.calendar)
        return Effect(f"Duty {given['duty']} runs from {clock(start)} to {clock(end)}{_on(given)}", problem=altered)


def _on(given: Mapping[str, Any]) -> str:
    return f" on {WEEKDAYS.show(given['days']).replace('|', ', ')}" if given["days"] else ""


def _altered(depot: DepotData, given: Mapping[str, Any], alter: Callable[[Duty], Duty]) -> list[Duty]:
    """The depot's duties, with the named one altered on the named weekdays."""
    name, days, rows = given["duty"], given["days"] or EVERY_DAY, list[Duty]()
    if name not in depot.duties or not days & depot.duties[name].days:
        raise InputError(f"no duty {name} runs{_on(given)}; name one that does")
    for duty in depot.duty_rows:
        inside = duty.days & days if duty.name == name else frozenset()
        rows += [attrs.evolve(duty, days=duty.days - inside)] if inside != duty.days else []
        rows += [alter(attrs.evolve(duty, days=inside))] if inside else []
    return rows


ACTS = (GiveDayOff(), Withdraw(), Retime())
