"""The live line on a terminal: elapsed time and the best values so far."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from planloom.core import Step, Task


@contextmanager
def showing_progress(task: Task) -> Iterator[Callable[[Step], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        line = display.add_task("Looking for a first plan. Ctrl-C stops and keeps the best so far.")

        def show(step: Step) -> None:
            values = [
                f"{each.name} {step.metrics[each.name]}" for each in task.objectives[:3] if each.name in step.metrics
            ]
            state = [f"{step.broken} hard violations"] if step.broken else values or ["valid"]
            display.update(line, description=f"Best so far ({step.backend}): {', '.join(state)}")

        yield show
