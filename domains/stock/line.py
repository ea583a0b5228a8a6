"""The plan's cells as the ledger sees them."""

from collections.abc import Iterable, Sequence

from planloom.core import Line, Row, Var
from planloom.domains.stock.encoding import StockModel
from planloom.domains.stock.fleet import Fleet
from planloom.domains.stock.schedule import Schedule


class Jobs(Line):
    """A cell for each job, by its index. It holds the name of the job's unit, or None."""

    name = "The operations"

    def __init__(self, fleet: Fleet) -> None:
        self._jobs, self.size, self.values = fleet.jobs, len(fleet.jobs), (*fleet.unit_named, None)

    def read(self, schedule: Schedule) -> Sequence[int]:
        return [unit.index if unit else len(self.values) - 1 for unit in schedule.holders]

    def variables(self, encoding: StockModel) -> Sequence[Var]:
        return encoding.holder_of

    def rows(self, schedule: Schedule, positions: Iterable[int]) -> Sequence[Row]:
        return [self._jobs[at].row(unit) for at in positions if (unit := schedule.holders[at])]

    def stretch(self, first: int, last: int) -> str:
        return f"at {self._jobs[first]}" if first == last else f"from {self._jobs[first]} to {self._jobs[last]}"
