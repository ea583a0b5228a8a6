"""The domain, and the problem that joins its input to its rules, variables and view."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count, islice
from pathlib import Path
from typing import Any

from planloom.core import (
    Column,
    Domain,
    Encoding,
    Metric,
    Model,
    Plan,
    Problem,
    Rule,
    Setting,
    Source,
    Task,
    Turn,
    View,
    integer,
)
from planloom.domains.colouring.encoding import ColouringEncoding
from planloom.domains.colouring.reading import MOST_VERTICES, Graph, read_graph
from planloom.domains.colouring.rules import Colours, Edges, OneColour
from planloom.domains.colouring.views import views


class Colouring(Graph, Problem):
    """Rules see the plan itself."""

    plan_columns = (Column("vertex", integer()), Column("colour", integer(), optional=True))
    key_columns = ("vertex",)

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
        return views(plan)


class ColouringDomain(Domain):
    name = "colouring"
    description = "Graph colouring, from a DIMACS .col file"
    example = Path(__file__).with_name("exams.col")
    settings = (
        Setting("colours", integer(1, MOST_VERTICES), note="Colours to use at most; as few as can be if unset"),
    )

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        return Colouring(*read_graph(source), settings["colours"])
