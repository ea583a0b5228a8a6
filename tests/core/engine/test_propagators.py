import pytest

from planloom.core import AllDifferent, Automaton, Circuit, Element, Model, Table, between
from planloom.core.engine import Engine, narrowed_domains
from planloom.core.testing import assert_propagates_soundly, brute_force
from planloom.core.testing.random_models import ModelMaker, random_model

HUGE = 2**58


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "primitive", ["linear", "unequal", "all_different", "table", "element", "automaton", "circuit", "predicate"]
)
def test_each_primitive_is_sound(primitive, seed):
    maker = ModelMaker(seed)
    maker.model.add(getattr(maker, primitive)())
    exact = primitive in ("table", "automaton", "predicate")
    assert_propagates_soundly(maker.model, exact=exact, steps=20, seed=seed)


@pytest.mark.parametrize("seed", range(20))
def test_derived_variables_are_sound(seed):
    maker = ModelMaker(seed)
    maker.derive()
    derived = maker.derive()
    maker.model.add(derived != derived.domain[0])
    assert_propagates_soundly(maker.model, steps=20, seed=seed)


@pytest.mark.parametrize("seed", range(20))
def test_narrowed_domains_keep_every_solution(seed):
    model = random_model(seed)
    domains = narrowed_domains(model)
    for solution in brute_force(model):
        assert all(code in left for code, left in zip(solution, domains, strict=True))


def test_narrowed_domains_report_holes_and_infeasibility():
    model = Model()
    x, y = model.int_var(0, 4), model.int_var(2, 2)
    model.add(AllDifferent([x, y]))
    assert list(map(list, narrowed_domains(model))) == [[0, 1, 3, 4], [2]]
    model.add(x == y)
    assert narrowed_domains(model) is None


def test_narrowed_domains_can_be_stopped():
    model = Model()
    x, y = model.int_var(0, HUGE), model.int_var(0, HUGE)
    model.add(x < y)
    model.add(y < x)
    answers = iter([False, True])
    assert 0 < narrowed_domains(model, lambda: next(answers))[0][0] < HUGE
    assert narrowed_domains(model, lambda: True) == [x.domain, y.domain]


@pytest.mark.parametrize(("nodes", "tours"), [(1, 1), (2, 1), (3, 2), (7, 720)])
def test_circuit_counts_tours(nodes, tours):
    model = Model()
    model.add(Circuit([model.int_var(-1, nodes) for _ in range(nodes)]))
    assert Engine(model).count() == tours


def test_more_variables_than_values_fail_without_search():
    model = Model()
    model.add(AllDifferent([model.int_var(1, 29) for _ in range(30)]))
    assert not Engine(model).propagate()


@pytest.mark.parametrize(
    ("constrain", "expected"),
    [
        (lambda x, y: Table([x, y], [(1, HUGE), (HUGE - 1, 7), (-5, 0)]), [(1, HUGE), (HUGE - 1, 7)]),
        (lambda x, y: Element(x, [HUGE, 3], y), [(0, HUGE), (1, 3)]),
        (lambda x, y: Element(x, [HUGE, x], y), [(0, HUGE), (1, 1)]),
        (lambda x, y: Circuit([x, y]), [(1, 0)]),
        (lambda x, y: Automaton([x, y], {(0, 9): 1, (1, HUGE): 2}, 0, [2]), [(9, HUGE)]),
        (lambda x, y: x.among([5, HUGE - 1]) + (y == 2**40) >= 2, [(5, 2**40), (HUGE - 1, 2**40)]),
        (lambda x, y: between(2 * HUGE - 1, x + y, None), [(HUGE - 1, HUGE), (HUGE, HUGE - 1), (HUGE, HUGE)]),
        (lambda x, y: 2 * x - 2 * y == 1, []),
    ],
)
def test_primitives_over_huge_ranges(constrain, expected):
    model = Model()
    x, y = model.int_var(0, HUGE), model.int_var(0, HUGE)
    model.add(constrain(x, y))
    assert sorted((found[x], found[y]) for found in Engine(model).solutions()) == expected


def test_holes_in_huge_ranges_are_honoured_by_labelling():
    model = Model()
    x, y, z = model.int_var(0, HUGE), model.int_var(0, HUGE), model.choice([11, 2**50])
    for each in x, y:
        model.add(between(10, each, 12))
    model.add(AllDifferent([x, y, z]))
    model.add((z == 11).only_if(x.among([10, 12])))
    assert sorted(found.codes[:3] for found in Engine(model).solutions()) == [
        [10, 12, 11],
        [11, 10, 2**50],
        [11, 12, 2**50],
        [12, 10, 11],
    ]
