"""Random models of every primitive, searched in debug mode and held against brute force."""

import itertools
import random

import pytest

from planloom.core import AllDifferent, Automaton, Circuit, Element, Model, Predicate, Table, solve_model, total
from planloom.core.testing import brute_force


def random_sum(variables, rng):
    def term(x):
        table = x.lookup({value: rng.randint(-3, 3) for value in x.values[:12] if rng.random() < 0.7})
        return rng.choice([table, rng.randint(-3, 3) * x, table + x])

    return total(map(term, rng.sample(variables, rng.randint(1, 3))))


def random_literal(variables, rng):
    variable = rng.choice(variables)
    literal = variable == rng.choice(variable.values)
    return rng.choice([literal, ~literal])


def random_constraint(variables, rng):
    some = rng.sample(variables, rng.randint(1, 4))
    combinations = list(itertools.product(*(x.values[:4] for x in some)))
    moves = {(state, value): rng.randrange(3) for state in range(3) for value in range(-1, 4) if rng.random() < 0.8}
    return rng.choice(
        [
            lambda: random_sum(variables, rng) <= rng.randint(0, 3),
            lambda: random_sum(variables, rng) != 0,
            lambda: (random_sum(variables, rng) == 1).only_if(*(random_literal(variables, rng) for _ in range(2))),
            lambda: AllDifferent(some),
            lambda: AllDifferent(rng.sample(variables, 2)),
            lambda: Table(some, [row for row in combinations if rng.random() < 0.7]),
            lambda: Automaton(some, moves, 0, [0, 2]),
            lambda: Element(variables[0], [1, rng.choice(variables), 2], rng.choice(variables[1:])),
            lambda: Circuit(variables[: rng.randint(2, 4)]),
            lambda: Predicate(lambda *values: sum(values) % 3, some[:2]),
        ]
    )()


def random_model(rng):
    model = Model()
    variables = [model.int_var(0, 3), model.int_var(0, 3), model.int_var(-1, 3), model.choice([0, 1, 3])]
    variables.append(model.bool_var())
    for _ in range(rng.randrange(3)):
        derived = rng.choice(
            [
                lambda: model.define(random_sum(variables, rng)),
                lambda: model.define(model.max_of([random_sum(variables, rng) for _ in range(3)])),
                lambda: model.element(variables[0], [rng.choice([rng.choice(variables), 2]) for _ in range(4)]),
                lambda: model.truth_of(random_sum(variables, rng) >= 1).variable,
            ]
        )()
        variables.append(derived)
    for number in range(rng.randint(1, 3)):
        model.add(random_constraint(variables, rng), f"rule {number}")
    for _ in range(rng.randrange(3)):
        soft = total(rng.randint(1, 3) * model.violation(random_constraint(variables[:5], rng)) for _ in range(2))
        flags = [join([random_literal(variables, rng) for _ in range(2)]) for join in (model.all_of, model.any_of)]
        model.minimize(rng.choice([soft, 0]) + random_sum(variables, rng) + rng.choice([-2, 0, 2]) * rng.choice(flags))
    return model


@pytest.mark.parametrize("seed", range(60))
def test_scores_stay_right_and_the_first_goal_reaches_its_optimum(seed):
    rng = random.Random(seed)
    model = random_model(rng)
    solutions = brute_force(model)
    settings = {"tabu.narrow": seed % 3 == 0, "tabu.attribute": rng.choice(["variable", "value"])}
    solve_model(model, backend="tabu", workers=1, iterations=20, settings=settings | {"tabu.debug": True})
    found = solve_model(model, backend="tabu", workers=1, iterations=500, settings=settings)
    assert (found.status in ("feasible", "optimal")) == bool(solutions)
    for goal in model.goals[: bool(solutions)]:
        least = min(goal.sum.value(codes) for codes in solutions)
        assert found.result.bounds[goal.name] <= least == found[goal.sum]
