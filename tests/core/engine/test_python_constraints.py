"""Constraints written in Python, in the same fixpoint as the compiled ones."""

import subprocess
import sys

import pytest

from planloom.core import AllDifferent, Model, Predicate
from planloom.core.engine import Engine
from planloom.core.testing import assert_propagates_soundly
from tests.core.engine.helpers import Distinct


class Overeager(Distinct):
    def propagate(self, domains, state):
        domains.at_least(self.variables[0], domains.low(self.variables[1]))


class Idle(Distinct):
    def propagate(self, domains, state):
        pass


def pair(kind, values=range(3)):
    model = Model()
    variables = [model.choice(values) for _ in range(2)]
    model.add(kind(variables))
    return model, variables


def test_state_is_reversible():
    model, _ = pair(Distinct, ["early", "late", "night"])
    assert_propagates_soundly(model, exact=True, steps=200)


def test_python_and_compiled_propagators_wake_each_other():
    model = Model()
    a, b, c, d = (model.int_var(0, 1) for _ in range(4))
    model.add(Distinct([a, b]))
    model.add(b == c)
    model.add(Distinct([c, d]))
    engine = Engine(model)
    engine.post(a == 1)
    assert engine.propagate()
    assert [list(engine.domain(x)) for x in (b, c, d)] == [[0], [0], [1]]


def test_the_check_catches_a_lost_value():
    with pytest.raises(AssertionError, match="has lost"):
        assert_propagates_soundly(pair(Overeager)[0])


def test_holds_has_the_last_word():
    model, _ = pair(Idle)
    assert Engine(model).count() == 6
    with pytest.raises(AssertionError, match="no solution uses"):
        assert_propagates_soundly(model, exact=True)


def test_returning_false_is_a_dead_end():
    class Refusing(Distinct):
        def propagate(self, domains, state):
            return False

    assert not Engine(pair(Refusing)[0]).propagate()


def test_a_predicate_too_large_to_list_prunes_its_last_variable():
    model = Model()
    a, b, c = (model.int_var(1, 20) for _ in range(3))
    model.add(Predicate(lambda a, b, c: a * a + b * b == c * c, [a, b, c]))
    model.add(AllDifferent([a, b]))
    engine = Engine(model)
    assert engine.count() == 12
    engine.post(a == 5)
    engine.post(c == 13)
    assert engine.propagate()
    assert list(engine.domain(b)) == [12]


def test_defining_a_propagator_needs_no_numba():
    script = "import sys, planloom.core.testing.propagators; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
