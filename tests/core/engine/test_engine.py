import itertools

import pytest

from planloom.core import AllDifferent, Model, ModelError, Stopped, total
from planloom.core.engine import Engine, Window
from planloom.core.testing import brute_force, random_model
from tests.core.engine.helpers import goal_values, paper_example, queens


def test_propagation_alone_takes_8_from_z():
    model, (_, _, _, z) = paper_example()
    engine = Engine(model)
    assert list(engine.domain(z)) == [5, 7, 8]
    assert engine.propagate()
    assert list(engine.domain(z)) == [5, 7]


def test_post_propagate_and_undo():
    model, (w, x, y, z) = paper_example()
    engine = Engine(model)
    engine.checkpoint()
    engine.post(z == 5)
    assert engine.propagate()
    assert [list(engine.domain(each)) for each in (w, x, y)] == [[2], [1], [4]]
    engine.checkpoint()
    engine.post(w <= 1)
    assert not engine.propagate()
    assert engine.domain(w) == []
    assert engine.count() == 0
    engine.undo()
    assert engine.count() == 1
    engine.undo()
    assert engine.count() == 2
    with pytest.raises(ModelError, match="nothing to undo"):
        engine.undo()


def test_any_constraint_can_be_posted_and_undone_without_changing_the_model():
    model = Model()
    x, y, z = (model.int_var(0, 3) for _ in range(3))
    engine = Engine(model)
    engine.post(x >= 1)
    engine.checkpoint()
    engine.post(AllDifferent([x, y, z]))
    engine.post(x + y != 3)
    assert engine.count() == sum(a >= 1 and a + b != 3 for a, b, _ in itertools.permutations(range(4), 3))
    assert (len(model.variables), model.constraints) == (3, [])
    engine.undo()
    assert engine.count() == 48
    engine.post(model.max_of([x, y, z]) <= 1)
    assert engine.count() == 4


def test_a_checkpoint_at_a_dead_end_stays_one():
    model, (w, *_) = paper_example()
    engine = Engine(model)
    engine.post(w == 1)
    engine.post(w == 2)
    engine.checkpoint()
    engine.undo()
    assert not engine.propagate()


@pytest.mark.parametrize("seed", range(100))
def test_solutions_and_optimum_equal_brute_force(seed):
    model = random_model(seed)
    expected, engine = brute_force(model), Engine(model)
    orders = {
        "variable_order": ["first_fail", "in_order", "conflict"][seed % 3],
        "value_order": ["lowest", "highest", "random"][seed // 3 % 3],
    }
    assert sorted(solution.codes for solution in engine.solutions(**orders)) == sorted(expected)
    best = engine.best(**orders)
    least = min((goal_values(model, codes) for codes in expected), default=None)
    assert (best and goal_values(model, best.codes)) == least


def test_later_goals_and_their_derived_variables_can_be_left_out():
    model = Model()
    x, y = model.int_var(0, 5), model.int_var(0, 5)
    model.add(x + y == 5)
    model.maximize(x)
    larger = model.max_of([x, 2 * y])
    model.minimize(larger)
    engine = Engine(model, goals=1)
    assert engine.best()[larger] == 5
    engine.post(larger <= 4)
    assert engine.best()[x] == 4


def test_queens():
    assert [Engine(queens(size)).count() for size in (1, 3, 8)] == [1, 0, 92]


def test_a_model_without_variables_has_one_solution():
    assert Engine(Model()).count() == 1


def test_orders_can_be_python_functions():
    model = Model()
    shift, day = model.choice(["early", "late", "night"]), model.int_var(0, 1)
    found = Engine(model).solutions(
        variable_order=lambda domains, still_open: max(still_open, key=domains.size),
        value_order=lambda domains, variable: ["night", "early"] if variable is shift else [1, 0],
    )
    assert [(each[shift], each[day]) for each in found] == list(itertools.product(["night", "early", "late"], [1, 0]))


def test_bad_orders_are_named():
    engine = Engine(queens(4))
    with pytest.raises(ModelError, match="did you mean 'first_fail'"):
        engine.count(variable_order="firstfail")
    with pytest.raises(ModelError, match="returned None"):
        engine.count(variable_order=lambda domains, still_open: None)


def test_a_met_target_leaves_room_for_the_next_goal():
    model = Model()
    x, y = model.int_var(0, 9), model.int_var(0, 9)
    model.add(x + y >= 9)
    model.minimize(x, target=4)
    model.minimize(y)
    best = Engine(model).best()
    assert (best[x], best[y], best[x + y]) == (4, 5, 9)


def test_a_huge_range_is_optimised_in_few_steps():
    model = Model()
    x, y = model.int_var(-(2**57), 2**57), model.int_var(0, 2**57)
    model.add(3 * x + y <= 10**17)
    model.maximize(x)
    found = list(Engine(model).improvements())
    assert found[-1][x] == 10**17 // 3
    assert len(found) < 500


def test_the_trail_grows_as_needed():
    model = Model()
    chain = [model.int_var(0, 200) for _ in range(100)]
    for earlier, later in itertools.pairwise(chain):
        model.add(earlier < later)
    found = next(Engine(model).solutions(variable_order="in_order", value_order=lambda d, x: [d.low(x) + 1]))
    assert [found[x] for x in chain] == list(range(1, 200, 2))


def test_a_search_can_be_stopped():
    asked = itertools.count()
    with pytest.raises(Stopped):
        Engine(queens(20), should_stop=lambda: next(asked) > 5).count()


def near(candidate_values):
    model = Model()
    variables = [model.int_var(0, 9) for _ in candidate_values]
    return model, variables, dict(zip(variables, candidate_values, strict=True))


def upwards_first(variable, value, other):
    return (other - value) % 10


def test_only_the_window_branches_over_its_nearest_values():
    model, _, candidate = near([5, 5, 5, 5])
    labelling = Engine(model).labelling("in_order")
    labelling.prefer(candidate, upwards_first)
    found = list(labelling.label(window=Window(start=1, depth=2, width=3)))
    assert found == [[5, second, third, 5] for second in (5, 6, 7) for third in (5, 6, 7)]
    assert not labelling.exhausted


def test_a_failed_window_leaves_its_deepest_assignment():
    model, (a, b, c, d), candidate = near([5, 5, 5, 5])
    model.add(b != 5)
    model.add((d <= 2).only_if(c == 5))
    model.add((d >= 3).only_if(c == 5))
    labelling = Engine(model).labelling("in_order")
    labelling.prefer(candidate, upwards_first)
    assert list(labelling.label(window=Window(0, 1, 2))) == []
    assert labelling.deepest == {a: 5, b: 6}
    assert next(labelling.label(window=Window(2, 1, 2)))[:4] == [5, 6, 6, 5]


def test_only_free_variables_leave_the_centre():
    model, variables, _ = near([0, 0, 0])
    model.minimize(total(variables))
    labelling = Engine(model).labelling(value_order="highest")
    labelling.centre([7, 8, 9])
    assert list(labelling.label(free=variables[1:2], goal=0, ceiling=23))[-1] == [7, 0, 9]
    assert labelling.floor(0) == 0
