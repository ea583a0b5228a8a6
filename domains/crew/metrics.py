"""What makes one valid rotation better than another."""

import math
from collections.abc import Iterator
from fractions import Fraction

from planloom.core import Expression, Metric, total
from planloom.domains.crew.depot import DAY, WEEK, DepotData, Duty
from planloom.domains.crew.encoding import RosterModel
from planloom.domains.crew.roster import Rest, Roster
from planloom.domains.crew.rules.rests import rests_of_at_least, starts_after_off_from

# An average is exact on the model up to this scale, and beyond it good to well under the three decimals shown.
FINEST_SCALE = 10**6


def _rests(roster: Roster) -> Iterator[Rest]:
    return (rest for cycle in roster.laps for rest in cycle.rests)


class DayDutyBeforeOff(Metric):
    name = "day_duty_before_off"
    description = "Day duties directly before OFF"

    def measure(self, problem: DepotData, schedule: Roster) -> float:
        return sum(
            cycle.is_day_duty(day) and cycle.is_off(day + 1) for cycle in schedule.cycles for day in cycle.duties
        )

    def express(self, problem: DepotData, encoding: RosterModel) -> Expression:
        all_of = encoding.model.all_of
        return total(
            all_of([cycle.day_duty[day], cycle.off[day + 1]]) for cycle in encoding.cycles for day in cycle.days
        )


class Spread(Metric):
    """The highest less the lowest group average, for a day, of one of the duties' fields."""

    def __init__(self, name: str, field: str, what: str, target: float | None = None) -> None:
        self.name, self.field, self.target = name, field, target
        self.description = f"Highest less lowest group average of {what} a day"

    def amount(self, duty: Duty) -> float:
        amount: float = getattr(duty, self.field)
        return amount

    def measure(self, problem: DepotData, schedule: Roster) -> float:
        averages = [sum(map(self.amount, cycle.duties.values())) / cycle.group.full_days for cycle in schedule.cycles]
        return max(averages) - min(averages)

    def scale(self, problem: DepotData) -> int:
        amounts = {self.amount(duty) for duty in [*problem.duty_rows, *problem.duties.values()]}
        decimals = math.lcm(*(Fraction(str(amount)).denominator for amount in amounts))
        days = ((group.days * Fraction(str(group.share))).numerator for group in problem.groups.values())
        return min(FINEST_SCALE, decimals * math.lcm(*days))

    def express(self, problem: DepotData, encoding: RosterModel) -> Expression:
        model, scale, averages = encoding.model, self.scale(problem), []
        for cycle in encoding.cycles:

            def share(duty: Duty, days: float = cycle.group.full_days) -> int:
                return round(self.amount(duty) * scale / days)

            averages.append(model.define(total(cycle.amounts(share))))
        return model.max_of(averages) - model.min_of(averages)


class RestShortfall(Metric):
    name = "rest_shortfall"
    description = "Minutes of rest below the preferred rest"

    def measure(self, problem: DepotData, schedule: Roster) -> float:
        return sum(max(0, problem.settings["preferred_rest"] - rest.minutes) for rest in _rests(schedule))

    def express(self, problem: DepotData, encoding: RosterModel) -> Expression:
        return total(
            constraint.violation(encoding.model)
            for cycle in encoding.laps
            for day in cycle.days
            for constraint in rests_of_at_least(cycle, day, problem.settings["preferred_rest"])
        )


class EarlyAfterOff(Metric):
    name = "early_after_off"
    description = "Minutes of sign-on before the preferred time, after OFF"

    def measure(self, problem: DepotData, schedule: Roster) -> float:
        preferred = problem.settings["preferred_after_off"]
        return sum(max(0, preferred - rest.after.start) for rest in _rests(schedule) if rest.days_off)

    def express(self, problem: DepotData, encoding: RosterModel) -> Expression:
        return total(
            constraint.violation(encoding.model)
            for cycle in encoding.laps
            for constraint in starts_after_off_from(cycle, problem.settings["preferred_after_off"])
        )


class UnpairedDayDuties(Metric):
    name = "unpaired_day_duties"
    description = "In groups with a longest day gap, day duties with no day duty on the day before or after"

    def measure(self, problem: DepotData, schedule: Roster) -> float:
        return sum(
            cycle.is_day_duty(day) and not cycle.is_day_duty(day - 1) and not cycle.is_day_duty(day + 1)
            for cycle in schedule.cycles
            if cycle.group.max_day_gap
            for day in cycle.duties
        )

    def express(self, problem: DepotData, encoding: RosterModel) -> Expression:
        return total(
            encoding.model.all_of([~cycle.day_duty[day - 1], cycle.day_duty[day], ~cycle.day_duty[day + 1]])
            for cycle in encoding.cycles
            if cycle.group.max_day_gap
            for day in cycle.days
        )


class ShortestBreak(Metric):
    name = "shortest_break"
    description = "The shortest rest across OFF, in minutes; 0 without one"
    maximise, ideal = True, None

    def measure(self, problem: DepotData, schedule: Roster) -> float:
        return min((rest.minutes for rest in _rests(schedule) if rest.days_off), default=0)

    def express(self, problem: DepotData, encoding: RosterModel) -> Expression:
        model, never = encoding.model, (WEEK * max(group.days for group in problem.groups.values()) + 8) * DAY
        breaks = [
            (rest.minutes, model.all_of(rest.conditions))
            for cycle in encoding.laps
            for rests in cycle.breaks
            for rest in rests
        ]
        any_break = model.any_of(exists for _, exists in breaks)
        return model.min_of([never * any_break, *(minutes + never * ~exists for minutes, exists in breaks)])


SPREADS = (
    Spread("work_spread", "work_minutes", "work minutes", target=1),
    Spread("km_spread", "km", "km"),
    Spread("deadhead_spread", "deadhead_km", "deadhead km"),
    Spread("depot_spread", "depot_moves", "depot moves"),
)
METRICS = (
    DayDutyBeforeOff(),
    SPREADS[0],
    RestShortfall(),
    EarlyAfterOff(),
    *SPREADS[1:],
    UnpairedDayDuties(),
    ShortestBreak(),
)
