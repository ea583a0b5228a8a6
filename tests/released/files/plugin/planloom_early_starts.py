"""A crew rule: nobody signs on early on two days in a row."""

from planloom.core import TIME, Requirement, Setting, Violation, clock, hookimpl
from planloom.domains.crew import CycleRule

PLANLOOM_API = 1


class EarlyStarts(CycleRule):
    name = "early_starts"
    description = "No two early sign-ons on consecutive days"
    settings = (Setting("early_before", TIME, note="A sign-on before this is early; the rule is off without it"),)

    def applies_to(self, problem):
        return super().applies_to(problem) and problem.settings["early_before"] is not None

    def check_cycle(self, depot, cycle):
        limit = depot.settings["early_before"]
        for day, duty in cycle.duties.items():
            if (following := cycle.duty(day + 1)) and max(duty.start, following.start) < limit:
                message = f"{cycle.place(day)}: {duty.name} and {following.name} both sign on before {clock(limit)}"
                yield Violation(message, rows=cycle.rows(day, day + 1))

    def constrain_cycle(self, depot, cycle):
        early = cycle.where(lambda duty: duty.start < depot.settings["early_before"])
        for day in cycle.days:
            yield Requirement(f"{cycle.place(day)} and the next are not both early", early[day] + early[day + 1] <= 1)


@hookimpl
def register_rules():
    return [EarlyStarts()]
