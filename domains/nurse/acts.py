"""What happens to a roster in use: someone falls sick."""

import copy
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs

from planloom.core import YES_NO, InputError, Plan, Problem
from planloom.core.forms import Form, Pattern, Runs, Tally, Total
from planloom.core.rules.acts import Act, ActField, Effect
from planloom.domains.nurse.limits import Bounds, Count, Fairness, WeekendLimit
from planloom.domains.nurse.roster import Roster
from planloom.domains.nurse.ward import OFF, StaffLine, Ward

# Sickness excuses none of these.
KEPT = ("cover", "eligibility", "overlap", "rest", "weekly_rest", "pairs", "prices")


class Sick(Act):
    """`problem_of` makes the problem for an altered ward."""

    name, label = "sick", "Someone is sick"
    fields = (
        ActField("staff", "Who", column="staff"),
        ActField("from", "First day", column="day"),
        ActField("to", "Last day", column="day", optional=True, ends=True),
        ActField("refill", "Refill the cover", YES_NO, optional=True),
    )

    def __init__(self, problem_of: Callable[[Ward], Problem]) -> None:
        self._problem_of = problem_of

    def effect(self, problem: Any, given: Mapping[str, Any], old: Plan) -> Effect:
        ward: Ward = problem.ward
        name, horizon = given["staff"], ward.horizon
        first, last = (horizon.by_label[given["from"] if given[key] is None else given[key]] for key in ("from", "to"))
        if last < first:
            raise InputError(f"to={given['to']} lies before from={given['from']}; swap them")
        line, days, roster = ward.lines[ward.person_numbers[name]], range(first, last + 1), Roster(ward, old)
        # Leave that was booked stays leave.
        booked = [each for each in ward.limits["fixed"] if each.who.members == (line.person,) and each.days[0] in days]
        leave = {each.days[0] for each in booked if not each.measure.shifts & ward.work.shifts}
        duties = [shift.name for shift in ward.shifts if shift.working or shift.on_call]
        altered = copy.copy(ward)
        altered.limits = defaultdict(list, {rule: list(limits) for rule, limits in ward.limits.items()})
        for rule in ward.limits.keys() - KEPT:
            altered.limits[rule] = [each for limit in ward.limits[rule] for each in _excused(ward, limit, line, days)]
        altered.limits["fixed"] += [each for each in booked if each.days[0] in leave]
        if given["refill"] is not False:
            altered.limits["cover"] += _floors(roster, line.person, days)
        return Effect(
            f"{name} is sick {horizon.stretch(first, last)}",
            required=[{"staff": name, "day": horizon.labels[day], "shift": OFF} for day in days if day not in leave],
            forbidden=[{"staff": name, "day": horizon.labels[day], "shift": duties} for day in leave],
            past=[row for row in old if horizon.by_label.get(row[1], first) < first],
            problem=self._problem_of(altered),
        )


def _floors(roster: Roster, sick: int, days: range) -> Iterator[Count]:
    """Weighted cover may not fall below the old roster's, while enough people are left. Cover by team or skill within
    a wider row stays a matter of cost."""
    ward, by_day = roster.ward, defaultdict[int, list[Count]](list)
    away = {
        (each.who.members[0], each.days[0])
        for each in ward.limits["fixed"]
        if each.measure.shifts.isdisjoint(ward.work.shifts)
    }
    away |= {(sick, day) for day in days}
    for count in ward.limits["cover"]:
        if count.bounds.lower and count.days[0] >= days.start:
            by_day[count.days[0]].append(count)
    for day, counts in by_day.items():
        for count in counts:
            members = set(count.who.members)
            narrow = any(
                each.measure.shifts == count.measure.shifts and members < set(each.who.members) for each in counts
            )
            left = sum((person, day) not in away for person in members)
            level = min(count.bounds.lower or 0, roster.total(count.who, count.days, count.measure), left)
            if level and count.bounds.under is not None and not narrow:
                yield attrs.evolve(count, bounds=Bounds(level))


def _excused(ward: Ward, limit: Any, line: StaffLine, days: range) -> Iterator[Any]:
    """The limit, less whatever the days of sickness could break."""
    if isinstance(limit, Count):
        if limit.who.members != (line.person,) or limit.days[0] not in days:
            yield limit
    elif isinstance(limit, WeekendLimit) and limit.person == line.person and limit.bounds.lower:
        lost = sum(any(day in days for day in ward.weekends[at]) for at in limit.weekends)
        yield attrs.evolve(limit, bounds=attrs.evolve(limit.bounds, lower=max(0, limit.bounds.lower - lost)))
    elif isinstance(limit, Fairness) and line.person in limit.who.members:
        rest = [at for at, person in enumerate(limit.who.members) if person != line.person]
        members, shares, carried = (
            tuple(each[at] for at in rest) for each in (limit.who.members, limit.shares, limit.carried)
        )
        if any(shares):
            yield attrs.evolve(limit, who=attrs.evolve(limit.who, members=members), shares=shares, carried=carried)
    elif isinstance(limit, Form) and line in limit.lines:
        yield from _excused_form(limit, line, days)
    else:
        yield limit


def _excused_form(form: Form, line: StaffLine, days: range) -> Iterator[Form]:
    if isinstance(form, Total):
        for window in form.stretches:
            lost = [each.at(day) for each, inside in form.parts(line, window) for day in inside if day in days]
            lower = form.lower and max(0, form.lower - sum(max(amounts) - amounts[0] for amounts in lost))
            upper = None if form.upper is None else form.upper + sum(amounts[0] for amounts in lost)
            yield attrs.evolve(form, windows=form.windows and [window], lower=lower, upper=upper)
    elif isinstance(form, Tally):
        untouched = [window for window in form.stretches if not set(window) & set(days)]
        yield from [attrs.evolve(form, windows=untouched)] if untouched else []
    elif isinstance(form, Runs):
        yield from (each for pattern in _as_patterns(form) for each in _excused_form(pattern, line, days))
    elif isinstance(form, Pattern):
        clear = [first for first in form.firsts if first >= days.stop or first + len(form.steps) <= days.start]
        takes_off = any(step is None or step.at(0)[0] for step in form.steps)
        yield attrs.evolve(form, starts=clear) if takes_off else form


def _as_patterns(runs: Runs) -> Iterator[Pattern]:
    """The same demand and cost as patterns, which unlike runs can be waived day by day."""
    line, inside = runs.line, runs.kind
    outside = attrs.evolve(inside, tables=[tuple(int(not amount) for amount in inside.at(0))])
    reason = runs.wanted().removeprefix(f"{line.name} ")
    if runs.upper is not None and runs.upper < line.size - line.first:
        yield Pattern(line, [inside] * (runs.upper + 1), weight=runs.weight, reason=reason)
    for length in range(1, min(runs.lower or 0, line.size + 1)):
        run, weight = [inside] * length, runs.weight and runs.weight * runs.miss(length)
        yield Pattern(line, [outside, *run, outside], weight=weight, reason=reason)
        if not runs.open_start:
            yield Pattern(line, [*run, outside], starts=[line.first], weight=weight, reason=reason)
        if not runs.open_end:
            yield Pattern(line, [outside, *run], starts=[line.size - length - 1], weight=weight, reason=reason)
