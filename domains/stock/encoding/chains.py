"""Each job's predecessor as a derived variable, on which all that depends on a link is a table."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from planloom.core import AllDifferent, Constraint, Declined, Expression, Literal, Sum, Var, total
from planloom.domains.stock.encoding.cells import Cells
from planloom.domains.stock.fleet import NEVER, Inspection, Unit, Working
from planloom.domains.stock.links import Link, closing, handover, link

# The tables grow with the square of this.
MOST_JOBS = 1_200


class Chains:
    """Nodes are numbered from 1: the units' starts, then the jobs in order of departure. `before[job]` is the node that
    its unit comes from, or 0 if it has none, and `last[unit]` is where the unit's path ends."""

    def __init__(self, cells: Cells) -> None:
        fleet, model = cells.fleet, cells.model
        if len(fleet.jobs) > MOST_JOBS:
            raise Declined(f"a model of the links between more than {MOST_JOBS:,} operations and slots is too large")
        self._cells, self._fleet, self._model = cells, fleet, model
        self.jobs = sorted(fleet.jobs, key=lambda job: job.departs)
        self._nodes: list[Working | Unit] = [*fleet.units, *self.jobs]
        self._number = {node: number for number, node in enumerate(self._nodes, 1)}
        self.last = {unit: model.int_var(unit.index + 1, unit.index + 1) for unit in fleet.units}
        self.before: dict[Working, Var] = {}
        self._links: dict[Working, dict[int, Link]] = {}
        for job in self.jobs:
            number, units = self._number[job], fleet.members(cells.possible[job.index])
            self.before[job] = self._highest([0, *(self.last[u] - number * ~cells.runs(u, job) for u in units)])
            for unit in units:
                self.last[unit] = self._highest([self.last[unit], number * cells.runs(unit, job)])

    def _highest(self, terms: Sequence[Expression]) -> Var:
        highest = self._model.max_of(terms)
        return highest if isinstance(highest, Var) else self._model.define(highest)

    def links_to(self, job: Working) -> dict[int, Link]:
        """By the number of the node before."""
        if job not in self._links:
            if self._model.on_growth:
                self._model.on_growth()
            numbers = filter(None, self.before[job].domain)
            self._links[job] = {number: link(self._fleet, self._nodes[number - 1], job) for number in numbers}
        return self._links[job]

    def into(self, job: Working, amount: Callable[[Link], int]) -> Sum:
        return self.before[job].lookup({number: amount(each) for number, each in self.links_to(job).items()})

    def at_end(self, unit: Unit, amount: Callable[[Link], int]) -> Sum:
        lasts = {number: self._nodes[number - 1] for number in self.last[unit].domain}
        links = {
            n: closing(self._fleet, unit, last if isinstance(last, Working) else None) for n, last in lasts.items()
        }
        return self.last[unit].lookup({number: amount(each) for number, each in links.items()})

    def over_all(self, amount: Callable[[Link], int]) -> Sum:
        """The sum over every link of the plan."""
        ends = (self.at_end(unit, amount) for unit in self._fleet.units)
        return total([*(self.into(job, amount) for job in self.jobs), *ends])

    def where(self, job: Working, test: Callable[[Link], object]) -> Literal:
        return self.before[job].among(number for number, each in self.links_to(job).items() if test(each))

    def uses(self, unit: Unit, test: Callable[[Link], object]) -> Iterator[Literal]:
        """For each job and for the end, whether the unit gets there by such a link."""
        for job in self._cells.open_to(unit, self.jobs):
            if (found := self.where(job, test)).codes:
                yield self._model.all_of([self._cells.runs(unit, job), found])
        yield self._model.truth_of(self.at_end(unit, lambda each: bool(test(each))) >= 1)

    @cached_property
    def broken(self) -> dict[Working, Literal]:
        return {job: self.where(job, lambda each: each.slack < 0) for job in self.jobs}

    def parts(self, unit: Unit) -> Iterator[Constraint]:
        """The unit's path has no break. That it takes no two jobs at once follows, but is said for propagation."""
        cells, running = self._cells, list[Working]()
        for job in cells.open_to(unit, self.jobs):
            if self.broken[job].codes:
                yield cells.runs(unit, job) + self.broken[job] <= 1
            running = [*(each for each in running if each.ready > job.departs), job]
            if len(running) > 1:
                yield total(cells.runs(unit, each) for each in running) <= 1

    def counts(self, inspection: Inspection) -> Iterator[tuple[Working | Unit, Sum]]:
        """The count of distance on reaching each slot for the inspection, and at each unit's end."""
        after: list[Var | int] = [0, *inspection.counted]
        for job in self.jobs:
            reached = self._model.element(self.before[job], list(after)) + self.into(job, lambda each: each.distance)
            if job.inspection == inspection.name:
                yield job, reached
            after.append(0 if job.inspection == inspection.name else self._model.define(reached + job.distance))
        for unit, last in self.last.items():
            yield unit, self._model.element(last, after) + self.at_end(unit, lambda each: each.distance)

    @cached_property
    def formations(self) -> tuple[dict[int, Expression], dict[int, Expression]]:
        """For each coupled train, by its first seat: how many couplings come before it, and how many splits after."""
        model, places, joined, parted = self._model, self._fleet.places, {}, {}
        keys = {number: self._key(node) for node, number in self._number.items()}
        for train in (each for each in self._fleet.trains if each.is_coupled):
            seats = [self._fleet.jobs[seat] for seat in train.train]
            sources = [self.before[job].lookup({n: keys[n] for n in self.before[job].domain if n}) for job in seats]
            goals = [
                total(
                    keys[self._number[job]] * (self.before[job] == number)
                    for job in self.jobs
                    if self._may_follow(job, number)
                )
                + len(places) * self._cells.is_taken(seat)
                for seat, number in ((seat, self._number[seat]) for seat in seats)
            ]
            joined[train.index], parted[train.index] = (
                model.max_of([0, self._distinct(each) - 1]) for each in (sources, goals)
            )
        return joined, parted

    def _may_follow(self, job: Working, number: int) -> bool:
        return number in self.before[job].domain

    def _key(self, node: Working | Unit) -> int:
        """The same for a train's seats, and for units that start at one place."""
        places = self._fleet.places
        return 1 + (places.index(node.start) if isinstance(node, Unit) else len(places) + node.train[0])

    def _distinct(self, keys: Sequence[Sum]) -> Sum:
        """How many different keys there are, other than 0."""
        model = self._model
        named = [model.define(key) for key in keys]
        return total(
            model.all_of([model.truth_of(key >= 1), *(~model.truth_of(key == other) for other in named[:at])])
            for at, key in enumerate(named)
        )

    @cached_property
    def heirs(self) -> dict[Unit, Var]:
        """In a cyclic plan, the index of the unit whose diagram each takes over. No row tells these."""
        units = self._fleet.units
        return {u: self._model.choice([v.index for v in units if v.type == u.type], f"after {u.name}") for u in units}

    def handing_over(self, unit: Unit) -> Iterator[Constraint]:
        for heir in (self._fleet.units[index] for index in self.heirs[unit].domain):
            ready = self._handover(unit, heir, lambda ready, _: min(max(ready, -NEVER // 2), NEVER // 2))
            chosen = self.heirs[unit] == heir.index
            yield (ready <= self._leaves[heir]).only_if(chosen)
            yield (self._is_used[unit] == self._is_used[heir]).only_if(chosen)

    def taking_turns(self) -> Constraint:
        return AllDifferent(list(self.heirs.values()))

    def handovers(self, amount: Callable[[int], int]) -> Iterator[Expression]:
        """For each unit, the amount for the distance of the empty run that takes it to its next diagram."""
        for unit, chosen in self.heirs.items():
            heirs = (self._fleet.units[index] for index in chosen.domain)
            sums = [(v, self._handover(unit, v, lambda _, run: 0 if run is None else amount(run))) for v in heirs]
            yield self._model.max_of([0, *(each - each.bounds()[1] * (chosen != v.index) for v, each in sums)])

    def _handover(self, unit: Unit, heir: Unit, amount: Callable[[int, int | None], int]) -> Sum:
        ways = {n: handover(self._fleet, self._nodes[n - 1], heir.start) for n in self.last[unit].domain}
        return self.last[unit].lookup(
            {n: amount(ready, run.distance if run else None) for n, (ready, run) in ways.items()}
        )

    @cached_property
    def _is_used(self) -> dict[Unit, Sum]:
        workings = range(len(self._fleet.workings))
        return {u: total([self._model.truth_of(self._cells.count(u, workings) >= 1)]) for u in self._fleet.units}

    @cached_property
    def _leaves(self) -> dict[Unit, Sum]:
        """When each unit first moves."""
        return {
            unit: total(link(self._fleet, unit, job).leaves * (self.before[job] == unit.index + 1) for job in self.jobs)
            + NEVER // 4 * (self.last[unit] == unit.index + 1)
            for unit in self._fleet.units
        }
