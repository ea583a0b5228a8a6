"""Seeded random models that use every primitive, small enough for `brute_force`."""

from __future__ import annotations

import random
from collections.abc import Callable

from planloom.core.model.constraints import AllDifferent, Automaton, Circuit, Element, Predicate, Table
from planloom.core.model.expressions import Constraint, Literal, Sum, Var, between, total
from planloom.core.model.model import Model

NAMES = ("early", "late", "night", "off")


def random_model(seed: int) -> Model:
    """A few decisions, derived variables, constraints and up to two goals. Some seeds have no solution."""
    maker = ModelMaker(seed)
    rng, model = maker.rng, maker.model
    for _ in range(rng.randint(0, 3)):
        maker.derive()
    for number in range(rng.randint(1, 3)):
        constraint = rng.choice(maker.primitives)()
        model.add(constraint.only_if(maker.literal()) if rng.random() < 0.2 else constraint, f"rule_{number}")
    for _ in range(rng.randint(0, 2)):
        rng.choice([model.minimize, model.maximize])(maker.sum())
    return model


class ModelMaker:
    """Random parts over one model. Its variables have ranges, holes, negative values and names."""

    def __init__(self, seed: int) -> None:
        self.rng, self.model = random.Random(seed), Model()
        self.nodes = [self.model.int_var(0, self.rng.randint(2, 3)) for _ in range(3)]
        self.numbers = [*self.nodes, self.model.choice(self.rng.sample(range(-3, 6), self.rng.randint(1, 4)))]
        self.named = [self.model.choice(self.rng.sample(NAMES, self.rng.randint(2, 3))) for _ in range(2)]

    @property
    def primitives(self) -> list[Callable[[], Constraint]]:
        others = [self.all_different, self.table, self.element, self.automaton, self.circuit, self.predicate]
        return [self.linear, self.linear, self.unequal, *others]

    def literal(self) -> Literal:
        variable = self.rng.choice(self.numbers + self.named)
        literal = variable.among(self.rng.choices(variable.values, k=self.rng.randint(1, 2)))
        return self.rng.choice([literal, ~literal])

    def sum(self) -> Sum:
        rng, looked_up = self.rng, self.rng.choice(self.numbers + self.named)
        lookup = looked_up.lookup({value: rng.randint(-3, 4) for value in looked_up.values})
        terms = rng.sample([*self.numbers, self.literal(), lookup], rng.randint(1, 3))
        return total(term * rng.choice([-2, -1, 1, 1, 3]) for term in terms) + rng.randint(-1, 1)

    def derive(self) -> Var:
        """Add a derived variable, which later parts may use."""
        model, rng = self.model, self.rng
        makers: list[Callable[[], Var]] = [
            lambda: model.define(rng.choice(self.numbers) + rng.randint(-2, 2)),
            lambda: model.define(self.sum()),
            lambda: model.define(model.max_of(self.sum() for _ in range(rng.randint(2, 3)))),
            lambda: model.define(model.min_of([self.sum(), self.sum()])),
            lambda: model.define(model.truth_of(self.linear())),
            lambda: model.element(rng.choice(self.nodes), self._items(4)),
        ]
        self.numbers.append(rng.choice(makers)())
        return self.numbers[-1]

    def linear(self) -> Constraint:
        terms = self.sum()
        lower, upper = sorted(self.rng.randint(*terms.bounds()) for _ in range(2))
        limits = self.rng.choice([(lower, upper), (lower, lower), (lower, None), (None, upper)])
        conditions = [self.literal() for _ in range(self.rng.choice([0, 0, 1, 2]))]
        return between(limits[0], terms, limits[1]).only_if(*conditions)

    def unequal(self) -> Constraint:
        return self.sum() != self.sum()

    def all_different(self) -> Constraint:
        return AllDifferent(self.rng.choice([self.named, self.rng.sample(self.numbers, self.rng.randint(2, 4))]))

    def table(self) -> Constraint:
        variables = self.rng.choices(self.numbers + self.named, k=self.rng.randint(1, 3))
        return Table(variables, [[self.rng.choice(x.values) for x in variables] for _ in range(self.rng.randint(2, 9))])

    def element(self) -> Constraint:
        index, target = self.rng.sample(self.numbers, 2)
        return Element(index, self._items(self.rng.randint(2, 4)), target)

    def automaton(self) -> Constraint:
        variables = self.rng.choice([self.named, self.rng.sample(self.numbers, 3)])
        values = dict.fromkeys(value for variable in variables for value in variable.values)
        moves = [(state, value) for state in range(3) for value in values if self.rng.random() < 0.85]
        return Automaton(variables, {move: self.rng.randrange(3) for move in moves}, 0, self.rng.sample(range(3), 2))

    def circuit(self) -> Constraint:
        return Circuit(self.rng.choice([self.nodes, self.rng.sample(self.numbers, 4)]))

    def predicate(self) -> Constraint:
        shift = self.rng.randrange(3)
        return Predicate(lambda a, b, c: (a * b + c + shift) % 3 > 0, self.rng.sample(self.numbers, 3))

    def _items(self, count: int) -> list[Var | int]:
        share = self.rng.choice([0, 0.6])
        return [
            self.rng.choice(self.numbers) if self.rng.random() < share else self.rng.randint(-1, 4)
            for _ in range(count)
        ]
