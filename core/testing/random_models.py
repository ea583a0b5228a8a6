"""Seeded random models that use every primitive, small enough for `brute_force`."""

from __future__ import annotations

import operator
import random
from collections.abc import Callable

from planloom.core.model.constraints import AllDifferent, Automaton, Circuit, Element, Predicate, Table
from planloom.core.model.counting import Cardinality, Inverse, count, count_distinct
from planloom.core.model.expressions import Constraint, Literal, Sum, Var, between, total
from planloom.core.model.model import Model
from planloom.core.model.scheduling import Cumulative, Interval, NoOverlap

NAMES = ("early", "late", "night", "off")


def random_model(seed: int, *, rich: bool = False) -> Model:
    """A few decisions, derived variables, constraints and up to two goals. Some seeds have no solution.

    A `rich` model has intervals, operations, connectives and counting in place of tables and automata.
    """
    maker = RichMaker(seed) if rich else ModelMaker(seed)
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


class RichMaker(ModelMaker):
    """Its sums may have operations, so every constraint that it inherits has them too."""

    @property
    def primitives(self) -> list[Callable[[], Constraint]]:
        others = [self.no_overlap, self.cumulative, self.connective, self.different_terms, self.cardinality]
        return [self.linear, self.unequal, self.inverse, *others]

    def sum(self) -> Sum:
        rng, plain = self.rng, super().sum
        makers: list[Callable[[], Sum]] = [
            lambda: abs(plain()),
            lambda: plain() * rng.choice([plain(), self.literal(), rng.choice(self.numbers)]),
            lambda: plain() // self._divisor(),
            lambda: plain() % self._divisor(),
            lambda: plain() + (plain() <= plain()) - 2 * (self.literal() | (plain() != 1)),
            lambda: count(self.nodes, rng.choice([1, plain()])),
            lambda: count_distinct(rng.choice([self.nodes, self.named, [plain(), *self.nodes]])),
        ]
        return rng.choice(makers)() if rng.random() < 0.6 else plain()

    def _divisor(self) -> Sum | int:
        node = self.rng.choice(self.nodes)
        divisors: list[Sum | int] = [2, 3, -2, node + 1, -1 - node, 2 * node - 3]
        return self.rng.choice(divisors)

    def _amount(self) -> Sum | Var | int:
        node = self.rng.choice(self.nodes)
        amounts: list[Sum | Var | int] = [0, 1, 1, 2, 2, 3, node, node.lookup({0: 2, 2: 1})]
        return self.rng.choice(amounts)

    def intervals(self) -> list[Interval]:
        rng = self.rng
        starts = [rng.choice([1, 1, 2]) * x + rng.randint(-1, 2) for x in rng.sample(self.numbers, rng.randint(1, 4))]
        return [self.model.interval(x, self._amount(), rng.choice([None, None, self.literal()])) for x in starts]

    def no_overlap(self) -> Constraint:
        return NoOverlap([*self.intervals(), self.model.interval(self.rng.randint(0, 4), 1)])

    def cumulative(self) -> Constraint:
        intervals = self.intervals()
        return Cumulative(intervals, [self._amount() for _ in intervals], self._amount() + self.rng.randint(0, 2))

    def connective(self) -> Constraint:
        parts = [self.literal, self.linear, self.linear, self.unequal, self.all_different, self.no_overlap]
        first, second = (self.rng.choice(parts)() for _ in range(2))
        joins = [operator.and_, operator.or_, operator.xor, operator.eq, Constraint.implies, Constraint.only_if]
        joined: Constraint = self.rng.choice(joins)(first, second)
        return self.rng.choice([joined, ~joined])

    def different_terms(self) -> Constraint:
        return AllDifferent([self.rng.choice(self.numbers), self.sum(), self.sum(), self.rng.randint(0, 3)])

    def cardinality(self) -> Constraint:
        limits = [1, (0, 1), (1, None), self.numbers[-1]]
        return Cardinality(self.nodes, {value: self.rng.choice(limits) for value in self.rng.sample(range(4), 2)})

    def inverse(self) -> Constraint:
        return Inverse(self.nodes[:2], self.rng.sample(self.numbers, 2))
