"""What the `anneal` backend does for a faculty."""

from planloom.core import CHANGES, Remainder, Run, Task, drive
from planloom.domains.timetable.common import COST
from planloom.domains.timetable.faculty.rules import RULES

# The search has one lecture for each that a course needs, and one place for each room and time.
NEEDS = ("lectures", "room_clash", "clash")


def remainder(task: Task) -> Remainder:
    return Remainder.of(task, [rule.name for rule in RULES], [CHANGES, COST], lambda claim: True)


def declines(task: Task) -> str | None:
    eased = (name for name in NEEDS if task.rule_weights.get(name, 0) is not None)
    return next((f"a task in which the rule '{name}' is not hard" for name in eased), remainder(task).unpriced())


def prepare(task: Task) -> None:
    from planloom.domains.timetable.faculty.search.schedule import load_kernels

    load_kernels(task, bool(remainder(task)))


def search(run: Run) -> None:
    from planloom.core.ledger import Books
    from planloom.domains.timetable.faculty.search.schedule import Annealer

    task = run.task
    books = run.shared(Books, lambda: Books(remainder(task), task.problem.cell_lines(), run.should_stop))
    drive(run, lambda driver: Annealer(driver, books.copy()))
