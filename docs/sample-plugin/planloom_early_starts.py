"""A crew rule: nobody signs on early on two days in a row."""

from planloom.core import TIME, Setting, clock, hookimpl
from planloom.core.forms import Pattern
from planloom.domains.crew import LineRule

PLANLOOM_API = 1


class EarlyStarts(LineRule):
    name, description = "early_starts", "No two early sign-ons on consecutive days"
    settings = (Setting("early_before", TIME, note="A sign-on before this is early; the rule is off without it"),)

    def line_forms(self, depot, line):
        if (limit := depot.settings["early_before"]) is not None:
            early = line.of_duties(f"a sign-on before {clock(limit)}", lambda duty: duty.start < limit)
            yield Pattern(line, [early, early], reason=f"both sign on before {clock(limit)}")


@hookimpl
def register_rules():
    return [EarlyStarts()]
