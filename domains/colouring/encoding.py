"""The variables that rules are stated on."""

from collections.abc import Sequence

from planloom.core import Encoding, Model
from planloom.domains.colouring.reading import Graph


class ColouringEncoding(Encoding):
    """`colour[vertex]` takes a colour of the `palette`."""

    def __init__(self, model: Model, problem: Graph, palette: Sequence[int]) -> None:
        super().__init__(model)
        self.palette = palette
        self.colour = {
            vertex: self.choose({colour: (vertex, colour) for colour in palette}, f"colour of {vertex}")
            for vertex in problem.vertices
        }
