import math

import pytest

from planloom.core.master import Master

METHODS = ["primal", "dual", "interior"]


@pytest.fixture
def triangle():
    """Three rows, covered in pairs: half of each pair in the relaxation, two pairs in whole numbers."""
    master = Master([1, 1, 1], math.inf)
    master.add_columns(1, [[0, 1], [1, 2], [0, 2]])
    return master


@pytest.mark.parametrize("method", METHODS)
def test_values_and_duals(triangle, method):
    optimum = triangle.solve(method)
    assert optimum.cost == pytest.approx(1.5)
    assert optimum.values == pytest.approx([0.5] * 3)
    assert optimum.duals == pytest.approx([0.5] * 3)


@pytest.mark.parametrize("method", METHODS)
def test_columns_come_and_go(triangle, method):
    triangle.solve(method)
    assert triangle.add_columns([2.4, 9], [[0, 1, 2], [0]], [[2, 2, 2], [1]]) == range(3, 5)
    optimum = triangle.solve(method)
    assert optimum.cost == pytest.approx(1.2)
    assert optimum.reduced_costs[4] > 8
    triangle.drop_columns([3])
    assert len(triangle) == 4
    assert triangle.solve(method).cost == pytest.approx(1.5)


def test_bounds_and_costs_change(triangle):
    triangle.bound_columns([0], 1, 1)
    assert triangle.solve("dual").cost == pytest.approx(2)
    triangle.set_costs([1, 2], [3, 4])
    assert triangle.solve().cost == pytest.approx(4)
    triangle.bound_rows([2], 0, math.inf)
    assert triangle.solve("dual").cost == pytest.approx(1)


def test_whole_numbers_leave_the_relaxation_alone(triangle):
    selection = triangle.solve_integer(start=[1, 1, 1], nodes=100)
    assert (selection.cost, sorted(selection.values), selection.proven) == (2, [0, 1, 1], True)
    assert triangle.solve().cost == pytest.approx(1.5)


@pytest.mark.parametrize("method", METHODS)
def test_no_optimum(triangle, method):
    triangle.bound_columns([0, 1], 0, 0)
    assert triangle.solve(method) is None
    assert triangle.solve_integer() is None


@pytest.mark.parametrize("method", METHODS)
def test_a_stopped_master_can_go_on(triangle, method):
    assert triangle.solve(method, should_stop=lambda: True) is None
    assert triangle.solve(method).cost == pytest.approx(1.5)


def test_an_unknown_row_is_refused(triangle):
    with pytest.raises(ValueError, match="out of range"):
        triangle.add_columns(1, [[3]])
