"""What is written, against what the model makes of it. Brute force alone would miss a wrong decomposition."""

import itertools
import operator
import random

import pytest

from planloom.core import Cumulative, Model, NoOverlap, total
from planloom.core.model.faults import faults
from planloom.core.testing import assert_propagates_soundly, random_model
from planloom.core.testing.random_models import RichMaker


@pytest.mark.parametrize("seed", range(120))
def test_a_constraint_its_parts_its_truth_and_its_violation_agree(seed):
    maker = RichMaker(seed)
    model, rng = maker.model, maker.rng
    constraint = maker.primitives[seed % len(maker.primitives)]()
    constraint = constraint.only_if(maker.linear()) if seed % 3 == 0 else constraint
    amount, truth = total([model.violation(constraint)]), model.truth_of(constraint)
    model.add(constraint)
    for _ in range(40):
        codes = model.complete({x: rng.choice(x.domain) for x in model.decisions})
        holds = constraint.holds(codes)
        assert all(codes[x.index] in x.domain for x in model.variables)
        assert holds == all(each.holds(codes) for each in model.constraints) == truth.holds(codes)
        assert amount.value(codes) >= 0 and holds == (amount.value(codes) == 0)
        if not holds and (found := faults(constraint, codes))[0].amount is not None:
            assert sum(fault.amount for fault in found) == amount.value(codes)
    assert repr(constraint)


@pytest.mark.parametrize("function", [operator.mul, operator.floordiv, operator.mod, lambda a, b: abs(a - b) ** 2])
@pytest.mark.parametrize("rights", [[3], [-2], [1, 2, 5], [-4, -1], [-3, -1, 2, 4]])
def test_arithmetic_is_pythons(function, rights):
    model = Model()
    left, right = model.int_var(-7, 7), model.choice(rights)
    results = [
        model.define(function(left, right)),
        model.define(function(left, rights[0])),
        model.define(function(5, right)),
    ]
    for a, b in itertools.product(left.domain, rights):
        codes = model.complete({left: a, right: b})
        assert [x.value(codes) for x in results] == [function(a, b), function(a, rights[0]), function(5, b)]
        assert all(codes[x.index] in x.domain for x in model.variables)


@pytest.mark.parametrize("seed", range(40))
def test_the_engine_loses_no_solution(seed):
    assert_propagates_soundly(random_model(seed, rich=True), steps=12, seed=seed)


@pytest.mark.parametrize("seed", range(40))
def test_the_scheduling_propagators_lose_no_solution(seed):
    model, rng = Model(), random.Random(seed)
    flag, stretch = model.bool_var(), model.int_var(0, 2)
    lengths = [rng.choice([0, 1, 2, 2, 3, 4, stretch + 1]) for _ in range(4)]
    starts = [model.int_var(first := rng.randrange(4), first + rng.randint(2, 5)) for _ in lengths]
    intervals = [
        model.interval(x, n, rng.choice([None, None, None, flag])) for x, n in zip(starts, lengths, strict=True)
    ]
    demands = [rng.choice([1, 2, 3, stretch]) for _ in intervals]
    model.add(NoOverlap(intervals) if seed % 2 else Cumulative(intervals, demands, rng.choice([3, 4, 4 - stretch])))
    assert_propagates_soundly(model, steps=20, seed=seed)
