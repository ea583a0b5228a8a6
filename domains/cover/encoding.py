"""The variables that rules are stated on."""

from planloom.core import Encoding, Model
from planloom.domains.cover.reading import Matrix


class CoverEncoding(Encoding):
    """`chosen[column]` is a Boolean."""

    def __init__(self, model: Model, problem: Matrix) -> None:
        super().__init__(model)
        self.chosen = {column: model.bool_var(f"column {column}") for column in problem.costs}
        for column, variable in self.chosen.items():
            self.bind(variable, 1, (column,))
