import random
from itertools import product

import pytest

from planloom.core import Model, total
from planloom.domains.nurse.search.linearising import Lineariser

SHIFTS = ["OFF", "D", "N"]


def logic(rng, model, cells, depth):
    one, other = rng.sample(cells, 2)
    if not depth:
        return rng.choice([one == rng.choice(SHIFTS), one.among(rng.sample(SHIFTS, 2)), one != other, one == other])
    first, second = (logic(rng, model, cells, rng.randrange(depth)) for _ in range(2))
    ways = [
        lambda: first & second,
        lambda: first | second,
        lambda: ~first,
        lambda: first.implies(second),
        lambda: first.only_if(second),
        lambda: model.any_of([first, second]),
        lambda: ~model.all_of([first, second]),
        lambda: total([model.truth_of(first), model.truth_of(second), one == "D"]) == rng.randrange(5),
    ]
    return rng.choice(ways)()


@pytest.mark.parametrize("depth", [0, 1, 2])
def test_the_linear_constraints_hold_when_the_logic_does(depth):
    left = 0
    for seed in range(60):
        model = Model(strict=False)
        cells = [model.choice(SHIFTS) for _ in range(3)]
        constraint = logic(random.Random(seed), model, cells, depth)
        linears = Lineariser(model, set(cells)).linears(constraint, is_hard=True)
        if linears is None:
            left += 1
            continue
        assert {variable for each in linears for variable in each.variables} <= set(cells)
        for chosen in product(cells[0].domain, repeat=3):
            codes = [*chosen, *[0] * len(model.definitions)]
            for definition in model.definitions:
                codes[definition.target.index] = definition.compute(codes)
            assert all(each.holds(codes) for each in linears) == constraint.holds(codes), (seed, constraint)
    assert left <= 20 * (depth == 2)


def test_logic_with_too_many_cases_or_with_a_weight_is_left():
    model = Model(strict=False)
    cells = [model.choice(SHIFTS) for _ in range(20)]
    half = total(cell == "D" for cell in cells) <= 10
    lineariser = Lineariser(model, set(cells))
    assert lineariser.linears(half | (cells[0] == "N"), is_hard=True) is None
    assert lineariser.linears(cells[0] != cells[1], is_hard=False) is None
