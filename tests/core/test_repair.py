import itertools

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planloom.core import InputError, Model, check, claim_text, load, read_claims, read_plan, repair, save, solve_model
from planloom.core.testing import brute_force, random_model
from tests.domains.crew.depots import write_depot


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_depot(tmp_path_factory.mktemp("depot"))


@pytest.fixture(scope="module")
def task(folder):
    return load("crew", folder)


@pytest.fixture(scope="module")
def old(task, folder):
    return read_plan(task, folder / "plan.csv")


@pytest.mark.parametrize("backend", ["auto", "cpsat", "lns", "propagator"])
@pytest.mark.parametrize(
    ("claims", "changes"),
    [
        (["require group=A day=1 duty=D1"], 0),
        (["keep group=A", "forbid duty=D1|D2 day=3..6"], 0),
        (["swap duty=D1 duty=D2"], 2),
        (["swap day=3 group=A group=B"], 2),
        (["forbid group=A duty=D4"], 2),
        (["require group=A day=1..2 duty=OFF", "keep group=B"], 2),
        (["limit early_after_off=30"], 2),
    ],
)
def test_fewest_changes_are_found_and_proven(task, old, backend, claims, changes):
    result = repair(task.with_objectives(["rest_shortfall"]), old, claims, backend=backend)
    assert (result.valid, result.changes, result.changes_proven) == (True, changes, True)
    assert len(result.changed_rows()) == changes


def test_objectives_decide_among_the_fewest_changes(task, old):
    result = repair(task, old, ["forbid group=A day=2 duty=D2"])
    swaps = []
    for first, second in itertools.combinations(range(len(old)), 2):
        rows = list(old)
        rows[first], rows[second] = (*rows[first][:2], rows[second][2]), (*rows[second][:2], rows[first][2])
        swaps.append(check(result.task, attrs.evolve(old, rows=tuple(rows))))

    def losses(each):
        return [objective.loss(each.metrics[objective.name]) for objective in result.task.objectives]

    assert losses(result) == min(losses(each) for each in swaps if each.valid)


def test_a_partial_broken_or_outdated_plan_is_repaired(task, old):
    assert repair(task, attrs.evolve(old, rows=old.rows[2:])).changes == 0
    assert repair(task, attrs.evolve(old, rows=(("A", 1, "Gone"), ("C", 1, "D1"), *old.rows[1:]))).changes == 2
    assert repair(task, attrs.evolve(old, rows=(("A", 1, "D2"), *old.rows[1:]))).changes == 1


@pytest.mark.parametrize(
    "pair",
    [
        ["require group=A day=1 duty=D2", "forbid group=A duty=D2"],
        ["require group=A day=1 duty=D2", "require group=A day=1 duty=D3"],
        ["require group=A duty=D2", "forbid duty=D2"],
    ],
)
def test_contradictory_claims_are_named_and_nothing_else(task, old, pair):
    result = repair(task, old, ["forbid group=B day=1 duty=D4", *pair])
    assert (result.status, [clause.message for clause in result.explanation.conflict]) == ("infeasible", pair)
    assert result.explanation.minimal


def test_a_conflict_with_a_rule_comes_with_its_smallest_relaxation(task, old):
    claims = ["require group=A day=1 duty=D3", "require group=A day=2 duty=D5"]
    explanation = repair(task, old, claims).explanation
    expected = ["Group A, day 1: at least 9:00 of rest follows the duty", *claims]
    assert [clause.message for clause in explanation.conflict] == expected
    assert (explanation.minimal, explanation.smallest, len(explanation.relaxation)) == (True, True, 1)


def test_the_only_minimal_conflict_is_found():
    model = Model()
    a, b = model.bool_var(), model.bool_var()
    for name, constraint in {"implies": a <= b, "either": a + b >= 1, "not both": a + b <= 1, "not b": b == 0}.items():
        model.add(constraint, name)
    conflict = solve_model(model, backend="cpsat").result.explanation.conflict
    assert [clause.rule for clause in conflict] == ["implies", "either", "not b"]


def test_conflicts_in_random_models_are_minimal():
    impossible = [model for model in map(random_model, range(80)) if not brute_force(model)][:12]
    assert len(impossible) > 5
    for model in impossible:
        model.sources = [str(number) for number in range(len(model.constraints))]
        explanation, constraints = solve_model(model, backend="cpsat").result.explanation, model.constraints
        members = {int(clause.rule) for clause in explanation.conflict}

        def is_possible(numbers, model=model, constraints=constraints):
            model.constraints = [constraints[number] for number in numbers]
            return bool(brute_force(model))

        assert explanation.minimal and not is_possible(members)
        assert all(is_possible(members - {member}) for member in members)
        assert is_possible(set(range(len(constraints))) - {int(clause.rule) for clause in explanation.relaxation})


def test_saved_claims_go_on_holding(task, old, tmp_path):
    first = repair(task, old, ["swap duty=D1 duty=D2"])
    save(first, tmp_path, ["csv", "json"])
    second = repair(task, tmp_path, [*read_claims(tmp_path), "forbid group=A duty=D4"])
    assert {("A", 1, "D2"), ("A", 2, "D1")} <= set(second.plan) and second.valid


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("require duty=D44", "there is no duty 'D44'; did you mean 'D4'"),
        ("requre duty=D4", "did you mean 'require'"),
        ("forbid dutty=D4", "did you mean 'duty'"),
        ("forbid day=x", "expected a whole number"),
        ("forbid day=5..2", "runs backwards"),
        ("forbid duty='D4", "not closed"),
        ("swap duty=D1", "name both sides"),
        ("keep group=A duty=D5", "no row of the plan"),
        ("limit work_spred=1", "did you mean 'work_spread'"),
        ("limit work_spread=nan", "not a number"),
    ],
)
def test_a_bad_claim_says_what_would_do(task, old, claim, words):
    with pytest.raises(InputError, match=words):
        task.with_claims([claim], old)


WORDS = [
    "require ",
    "forbid ",
    "keep ",
    "swap ",
    "limit ",
    " duty=",
    " day=",
    " group=",
    " work_spread=",
    "D1",
    "A",
    "OFF",
]
PIECES = st.sampled_from([*WORDS, "1", "3", "..", "|", "'", '"', "\\", "-", "=", "1e999"]) | st.text(max_size=2)


@settings(max_examples=300)
@given(verb=st.sampled_from(WORDS[:5]), pieces=st.lists(PIECES, max_size=8))
def test_any_text_is_a_claim_or_an_input_error(task, old, verb, pieces):
    try:
        claimed = task.with_claims([verb + "".join(pieces)], old)
    except InputError as error:
        assert str(error).startswith("claim '")
    else:
        assert check(claimed, old).status in ("feasible", "violated")


def test_claims_quote_awkward_names():
    assert claim_text("forbid", [("staff", "Ward 3"), ("day", 2)]) == "forbid staff='Ward 3' day=2"


@pytest.mark.parametrize(("ordered", "days"), [((), {1, 3}), (("size", "day"), {1, 2, 3})])
def test_a_range_follows_the_alphabet_unless_the_problem_states_an_order(folder, ordered, days):
    task = load("crew", folder)
    task.problem.ordered_terms = ordered
    task.problem.claim_terms = lambda: {"size": ("day", {"little": [1], "big": [2], "vast": [3]})}
    by_term, by_column = task.with_claims(["forbid size=little..vast", "forbid day=2..3"]).forbidden
    assert (by_term.accepted[1], by_column.accepted[1]) == (days, {2, 3})
