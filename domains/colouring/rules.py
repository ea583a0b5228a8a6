"""The rules and the metric."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from planloom.core import AllDifferent, Expression, Metric, Plan, Requirement, Rule, Violation, total
from planloom.domains.colouring.encoding import ColouringEncoding
from planloom.domains.colouring.reading import Graph


class OneColour(Rule):
    name, structural = "one_colour", True
    description = "Each vertex has one colour, within the number asked for"

    def check(self, problem: Graph, schedule: Plan) -> Iterator[Violation]:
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

    def constrain(self, problem: Graph, encoding: ColouringEncoding) -> Iterable[Requirement]:
        return ()


class Edges(Rule):
    name = "edges"
    description = "The two ends of an edge have different colours"

    def check(self, problem: Graph, schedule: Plan) -> Iterator[Violation]:
        colours: Mapping[int, int] = dict(schedule.rows)
        for first, second in problem.edges:
            if first in colours and (colour := colours[first]) == colours.get(second):
                message = f"Neighbours {first} and {second} both have colour {colour}"
                yield Violation(message, rows=[(first, colour), (second, colour)])

    def constrain(self, problem: Graph, encoding: ColouringEncoding) -> Iterator[Requirement]:
        for first, second in problem.edges:
            differ = AllDifferent([encoding.colour[first], encoding.colour[second]])
            yield Requirement(f"Neighbours {first} and {second} have different colours", differ)


class Colours(Metric):
    name = "colours"
    description = "Different colours in use"

    def __init__(self, target: int | None, ideal: int) -> None:
        self.target, self.ideal = target, ideal

    def measure(self, problem: Graph, schedule: Plan) -> float:
        return len({colour for _, colour in schedule})

    def express(self, problem: Graph, encoding: ColouringEncoding) -> Expression:
        variables = encoding.colour.values()
        return total(encoding.model.any_of(each == colour for each in variables) for colour in encoding.palette)
