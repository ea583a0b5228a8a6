"""The school's side of the `anneal` backend. Numba is loaded only when a search is prepared."""

from planloom.core import CHANGES, Remainder, Run, Task, drive
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.limits import LimitRule, limits_in_force
from planloom.domains.timetable.school.shapes import Idle, Late, Overruns, Span

# The search keeps the periods of a day as the bits of one number.
LONGEST_DAY = 60


def remainder(task: Task) -> Remainder:
    """What the search leaves to the ledger."""
    own = [rule.name for rule in task.rules if isinstance(rule, LimitRule)]
    return Remainder.of(task, own, [CHANGES], lambda claim: True)


def declines(task: Task) -> str | None:
    for rule, limit, _ in limits_in_force(task):
        for part in limit.parts:
            if isinstance(part.measure, Idle | Late | Overruns | Span) and len(part.measure.periods) > LONGEST_DAY:
                return f"the rule '{rule.name}' on more than {LONGEST_DAY} periods in a row"
    return remainder(task).unpriced()


def prepare(task: Task) -> None:
    from planloom.domains.timetable.school.search.walk import load_kernels

    assert isinstance(task.problem, Frame)
    load_kernels(task.problem, with_ledger=bool(remainder(task)))


def search(run: Run) -> None:
    from planloom.domains.timetable.school.search.layout import Layout
    from planloom.domains.timetable.school.search.schedule import Annealer

    layout = run.shared(Layout, lambda: Layout(run.task, remainder(run.task), run.should_stop))
    drive(run, lambda driver: Annealer(driver, layout))
