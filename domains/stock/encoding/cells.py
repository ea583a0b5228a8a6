"""A variable for each job, whose value is its unit. All that is made for a pair of the two is made when asked for."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from planloom.core import Codes, Encoding, Literal, Model, Row, Sum, Var, total
from planloom.domains.stock.fleet import Fleet, Unit, Working
from planloom.domains.stock.sieve import Possibilities


class Cells(Encoding):
    """`unit_of[job.index]` takes a unit's name, or None while the job has none.

    With a `narrowing`, the model counts on the rules behind it, and leaves out the pairs that it has ruled out.
    """

    def __init__(self, model: Model, fleet: Fleet, narrowing: Possibilities | None, covered: bool) -> None:
        super().__init__(model)
        self.fleet, self.narrowing = fleet, narrowing
        self.possible = narrowing.possible if narrowing else [fleet.all_units] * len(fleet.jobs)
        self.holder_of: list[Var] = []
        samples: dict[tuple[int, bool], Var] = {}
        for job, units in zip(fleet.jobs, self.possible, strict=False):
            if (kind := (units, bool(job.inspection) or not covered)) in samples:
                self.holder_of.append(model.another(samples[kind], str(job)))
            else:
                samples[kind] = model.choice(
                    [*(unit.name for unit in fleet.members(units)), *[None] * kind[1]], str(job)
                )
                self.holder_of.append(samples[kind])
        self.unit_of = self.holder_of[: len(fleet.workings)]
        self._job_of = dict(zip(self.holder_of, fleet.jobs, strict=True))
        # A name has one code in the whole model.
        self._codes = {name: frozenset([code]) for x in samples.values() for code, name in (x.names or {}).items()}

    def runs(self, unit: Unit, working: Working) -> Literal:
        may = self.possible[working.index] >> unit.index & 1
        return Literal(self.holder_of[working.index], self._codes[unit.name] if may else frozenset())

    def is_taken(self, job: Working) -> Literal:
        return ~self.holder_of[job.index].among([None])

    def open_to(self, unit: Unit, jobs: Iterable[Working]) -> list[Working]:
        return [job for job in jobs if self.possible[job.index] >> unit.index & 1]

    def count(self, unit: Unit, workings: Iterable[int]) -> Sum:
        """How many of the jobs, given by index, the unit takes."""
        return total(self.runs(unit, job) for job in self.open_to(unit, map(self.fleet.jobs.__getitem__, workings)))

    def is_bound(self, variable: Var) -> bool:
        return variable in self._job_of

    def rows_of(self, variable: Var, code: int) -> Sequence[Row]:
        if (job := self._job_of.get(variable)) is None or (name := variable.decode(code)) is None:
            return ()
        return [(job.date, job.operation, name)]

    @property
    def possible_rows(self) -> Collection[Row]:
        return dict.fromkeys(row for x in self.holder_of for code in x.domain for row in self.rows_of(x, code)).keys()

    def _seats(self, row: Row) -> list[Var]:
        train = self.fleet.working_named.get((row[0], row[1]))
        return [x for x in map(self.holder_of.__getitem__, train.train if train else ()) if x.code(row[2]) is not None]

    def holding(self, rows: Iterable[Row]) -> list[Literal]:
        names: dict[Var, list[str]] = {}
        for row in rows:
            for variable in self._seats(row):
                names.setdefault(variable, []).append(row[2])
        return [variable.among(held) for variable, held in names.items()]

    def matching(self, wanted: Any) -> list[Literal]:
        names = [unit.name for unit in self.fleet.units if wanted.accepts(2, unit.name)]
        jobs = (job for job in self.fleet.jobs if wanted.accepts(0, job.date) and wanted.accepts(1, job.operation))
        return [each for each in (self.holder_of[job.index].among(names) for job in jobs) if each.codes]

    def decode(self, codes: Codes) -> list[Row]:
        return [row for variable in self.holder_of for row in self.rows_of(variable, codes[variable.index])]

    def assign(self, rows: Iterable[Row]) -> dict[Var, int]:
        assigned: dict[Var, int] = {}
        for row in rows:
            if free := [variable for variable in self._seats(row) if variable not in assigned]:
                (assigned[free[0]],) = self._codes[row[2]]
        unfilled = ((variable, variable.code(None)) for variable in self.holder_of if variable not in assigned)
        return assigned | {variable: code for variable, code in unfilled if code is not None}
