"""What a search method provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Protocol

from planloom.core.model.expressions import Codes, Var
from planloom.core.model.model import Model
from planloom.core.rules.task import Task
from planloom.core.search.run import Run
from planloom.core.tables.schema import Setting


class Backend(ABC):
    """A search. It honours every rule and claim of a task, or declines; it never drops one.

    One object serves many threads, so it keeps no state. `domain` is "" for a general backend. Names in `settings`
    start with the backend's own, as in `tabu.tenure`. A `compiled` backend is prepared before the clock starts.
    """

    name: str
    description: str = ""
    domain: str = ""
    settings: Sequence[Setting] = ()
    compiled: bool = False

    def declines(self, task: Task) -> str | None:
        """What it cannot honour, such as "the rule 'x'". If only the model shows that, raise Declined in `search`."""
        return None

    def joins_auto(self, task: Task) -> bool:
        """Whether `auto` should give it a lane although the domain does not ask for it."""
        return False

    def prepare(self, task: Task, registry: Any) -> None:  # noqa: B027
        """Import libraries and load or compile kernels, off the clock. Do no work on the problem here.

        `registry` is the `Registry`, and an override may say so.
        """

    @abstractmethod
    def search(self, run: Run) -> None:
        """Solve `run.task` from `run.candidate`: offer plans and report proofs until `run.should_stop()`."""

    def oracle(self, model: Model, guards: Sequence[Var], should_stop: Callable[[], bool]) -> Oracle | None:
        """Exact answers about a model whose Boolean guards switch requirements on; None if it cannot give them."""
        return None


class Oracle(Protocol):
    def is_possible(self, assumed: Collection[Var], seconds: float) -> bool | None:
        """Whether there is a solution with these guards true; None if time ran out."""

    def satisfy_most(self, start: Mapping[Var, int], seconds: float) -> tuple[Codes, bool] | None:
        """A solution with as many guards true as can be found, and whether that count is proven."""
