"""The colouring problem: its variables, rules, metric and view."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, islice

from planloom.core import (
    AllDifferent,
    Cell,
    Column,
    Encoding,
    Expression,
    Grid,
    GridRow,
    Metric,
    Model,
    Plan,
    Problem,
    Requirement,
    Rule,
    Task,
    Turn,
    View,
    Violation,
    integer,
    total,
)


class Colouring(Problem):
    """Vertices count from 1. `limit` is the number of colours asked for, if any. Rules see the plan itself."""

    plan_columns = (Column("vertex", integer()), Column("colour", integer(), optional=True))
    key_columns = ("vertex",)

    def __init__(self, size: int, edges: Sequence[tuple[int, int]], limit: int | None) -> None:
        self.vertices, self.edges, self.limit = range(1, size + 1), edges, limit
        self.neighbours: dict[int, set[int]] = {vertex: set() for vertex in self.vertices}
        for first, second in edges:
            self.neighbours[first].add(second)
            self.neighbours[second].add(first)

    def rules(self) -> Iterable[Rule]:
        return [OneColour(), Edges()]

    def metrics(self) -> Iterable[Metric]:
        return [Colours(self.limit, min(len(self.vertices), 2 if self.edges else 1))]

    def encode(self, model: Model) -> Encoding:
        return ColouringEncoding(model, self, self._palette(set(), self._enough()))

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> Encoding:
        named = {colour for plan in (task.baseline, candidate) for _, colour in plan or ()}
        for pattern in (*task.required, *task.forbidden):
            if pattern.accepted[1] is not None:
                named.update(colour for colour in self.known_values("colour") if pattern.accepts(1, colour))
        # Only a colour for each vertex is sure to suffice for a plugin's rule.
        foreign = task.beyond([Edges.name], task.known_objectives, row_claims=True)
        return ColouringEncoding(model, self, self._palette(named, len(self.vertices) if foreign else self._enough()))

    def _enough(self) -> int:
        return len({colour for _, colour in self.first_plan()})

    def _palette(self, named: set[int], spare: int) -> Sequence[int]:
        """The colours that claims and plans name, and spare ones for all that they do not."""
        if self.limit is not None:
            return self.allowed_colours(named)[: max(named, default=0) + spare + 1]
        return [*named, *islice((colour for colour in count(1) if colour not in named), spare)]

    def allowed_colours(self, used: Iterable[int]) -> range:
        """Colours count from 1, or from 0 in a plan that uses 0."""
        first = int(0 not in used)
        return range(first, first + (self.limit or 10**9))

    def known_values(self, column: str) -> Sequence[int]:
        return self.vertices if column == "vertex" else range(1 + (self.limit or len(self.vertices)))

    def first_plan(self) -> Plan:
        """The lowest free colour for each vertex, those with most neighbours first."""
        colours: dict[int, int] = {}
        for vertex in sorted(self.vertices, key=lambda each: -len(self.neighbours[each])):
            taken = {colours.get(other) for other in self.neighbours[vertex]}
            colours[vertex] = next(colour for colour in count(1) if colour not in taken)
        return self.plan(sorted(colours.items()))

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        first = [Turn("cpsat", seconds=0.5), Turn("tabu", share=0.9), Turn("cpsat")]
        second = [Turn("tabu", share=0.1), Turn("cpsat")]
        return [first, second] if task.baseline is None else ()

    def views(self, plan: Plan) -> Sequence[View]:
        classes = defaultdict(list)
        for vertex, colour in sorted(plan):
            classes[colour].append(Cell(str(vertex), [(vertex, colour)], {"colour": colour}, tone=str(colour)))
        width = max(map(len, classes.values()), default=0)
        rows = [
            GridRow(str(colour), cells + [Cell()] * (width - len(cells))) for colour, cells in sorted(classes.items())
        ]
        return [Grid("Vertices of each colour", "colour", [str(place + 1) for place in range(width)], rows)]


class ColouringEncoding(Encoding):
    """`colour[vertex]` takes a colour of the `palette`."""

    def __init__(self, model: Model, problem: Colouring, palette: Sequence[int]) -> None:
        super().__init__(model)
        self.palette = palette
        self.colour = {
            vertex: self.choose({colour: (vertex, colour) for colour in palette}, f"colour of {vertex}")
            for vertex in problem.vertices
        }


class OneColour(Rule):
    name, structural = "one_colour", True
    description = "Each vertex has one colour, within the number asked for"

    def check(self, problem: Colouring, schedule: Plan) -> Iterator[Violation]:
        times, allowed = (
            Counter(vertex for vertex, _ in schedule),
            problem.allowed_colours(dict(schedule.rows).values()),
        )
        for vertex in problem.vertices:
            if times[vertex] != 1:
                yield Violation(f"Vertex {vertex} has {times[vertex]} colours, not one")
        for vertex, colour in schedule:
            if vertex not in problem.vertices:
                yield Violation(f"There is no vertex {vertex}", rows=[(vertex, colour)])
            elif colour not in allowed:
                message = f"Vertex {vertex} has colour {colour}, outside {allowed[0]} to {allowed[-1]}"
                yield Violation(message, rows=[(vertex, colour)])

    def constrain(self, problem: Colouring, encoding: ColouringEncoding) -> Iterable[Requirement]:
        return ()


class Edges(Rule):
    name = "edges"
    description = "The two ends of an edge have different colours"

    def check(self, problem: Colouring, schedule: Plan) -> Iterator[Violation]:
        colours: Mapping[int, int] = dict(schedule.rows)
        for first, second in problem.edges:
            if first in colours and (colour := colours[first]) == colours.get(second):
                message = f"Neighbours {first} and {second} both have colour {colour}"
                yield Violation(message, rows=[(first, colour), (second, colour)])

    def constrain(self, problem: Colouring, encoding: ColouringEncoding) -> Iterator[Requirement]:
        for first, second in problem.edges:
            differ = AllDifferent([encoding.colour[first], encoding.colour[second]])
            yield Requirement(f"Neighbours {first} and {second} have different colours", differ)


class Colours(Metric):
    name = "colours"
    description = "Different colours in use"

    def __init__(self, target: int | None, ideal: int) -> None:
        self.target, self.ideal = target, ideal

    def measure(self, problem: Colouring, schedule: Plan) -> float:
        return len({colour for _, colour in schedule})

    def express(self, problem: Colouring, encoding: ColouringEncoding) -> Expression:
        variables = encoding.colour.values()
        return total(encoding.model.any_of(each == colour for each in variables) for colour in encoding.palette)
