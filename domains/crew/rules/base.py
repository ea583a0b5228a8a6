"""The two ways to write a crew rule: on a cycle's line, or on its plan and its variables."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from planloom.core import Requirement, Rule, Unstated, Violation
from planloom.core.forms import Form
from planloom.core.forms.cells import LineReading
from planloom.domains.crew.depot import DepotData
from planloom.domains.crew.encoding import CycleModel, RosterModel
from planloom.domains.crew.lines import CycleLine, lines_of
from planloom.domains.crew.roster import GroupCycle, Roster


class DepotRule(Rule):
    """A rule that is `by_weekday` is applied for each weekday on which someone starts a cycle that moves on daily, if
    the duties' times differ by weekday. Otherwise it sees them summed up over the week."""

    domain = "crew"
    by_weekday = True

    def applies_to(self, problem: object) -> bool:
        return isinstance(problem, DepotData)


class CycleRule(DepotRule):
    """A crew rule that looks at one group's cycle at a time. Without `check_cycle`, the check is derived."""

    def check(self, problem: DepotData, schedule: Roster) -> Iterable[Violation]:
        cycles = schedule.laps if self.by_weekday else schedule.cycles
        return [violation for cycle in cycles for violation in self.check_cycle(problem, cycle)]

    def constrain(self, problem: DepotData, encoding: RosterModel) -> Iterable[Requirement]:
        cycles = encoding.laps if self.by_weekday else encoding.cycles
        return (requirement for cycle in cycles for requirement in self.constrain_cycle(problem, cycle))

    def check_cycle(self, depot: Any, cycle: GroupCycle) -> Iterable[Violation]:
        raise Unstated

    @abstractmethod
    def constrain_cycle(self, depot: Any, cycle: CycleModel) -> Iterable[Requirement]: ...


class LineRule(DepotRule):
    """A crew rule stated once, as forms on each group's line."""

    @abstractmethod
    def line_forms(self, depot: Any, line: CycleLine) -> Iterable[Form]: ...

    def worded(self, form: Form, line: CycleLine, day: int, value: int, texts: Sequence[str]) -> str | None:
        """The message for cells from `day` on that hold `texts` and come to `value`; None for the form's own."""
        return None

    def _forms(self, depot: DepotData) -> Iterator[tuple[CycleLine, Form]]:
        lines = (lap for line in lines_of(depot) for lap in (line.laps if self.by_weekday else [line]))
        return ((line, form) for line in lines for form in self.line_forms(depot, line))

    def forms(self, problem: DepotData) -> Iterable[Form]:
        return [form for _, form in self._forms(problem)]

    def check(self, problem: DepotData, schedule: Roster) -> Iterator[Violation]:
        reading = LineReading(schedule)
        for line, form in self._forms(problem):
            for breach in form.breaches(reading):
                texts = reading.values(line, line.known(breach.positions))
                message = self.worded(form, line, breach.positions[0], breach.value, texts)
                rows = form.rows(breach, reading)
                yield Violation(message or form.found(breach, reading), breach.amount, rows, form.weight)
