"""What the cooling schedule needs from the search of one kind of timetable."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from planloom.core import Plan, Task
from planloom.core.kernels import Array


class Walk(ABC):
    """One worker's state. Its `ledger` holds the totals, and the scales that the schedule sets.

    `size` counts the things that move, and `pace` the steps of one slice. `temperatures` are those for `cost`: where
    cooling starts, where its slow part starts, and where it ends. `heaviest` is the greatest weight of a wish.
    No valid plan has under `sure_changes` changes.
    """

    ledger: Array
    size: int
    pace: int
    temperatures: Sequence[float]
    change_temperatures: tuple[float, float]
    heaviest: int
    sure_changes: int

    @abstractmethod
    def __init__(self, task: Task, seed: int) -> None: ...

    @staticmethod
    @abstractmethod
    def load_kernels() -> None: ...

    @abstractmethod
    def start(self, plan: Plan) -> None:
        """Go on from this plan, completed at random."""

    @abstractmethod
    def advance(self, steps: int) -> None:
        """Try this many moves."""

    @abstractmethod
    def best_plan(self) -> Plan: ...
