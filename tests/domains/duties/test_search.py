from collections import Counter

import pytest

from planloom.core import Registry, Requirement, Rule, Violation, explain, hookimpl, load, repair, save, solve, total
from planloom.core.master import Master
from planloom.domains.duties import DutyMetric, DutyRule
from planloom.domains.duties.search import exact
from tests.domains.duties.railways import SEARCH, SHUTTLE, legal_duties, railway, random_trips, rows

OLD = rows("Early A t1 t2", "Mid A t3 t4", "Late A t5 t6", "Night A t7 / t8")
AGREEMENTS = [
    {},
    {"day.min_span": "4:00", "day.min_on_board": "2:00", "night.min_span": "17:00", "night.min_on_board": "1:10"},
    {"min_break": "0:05", "min_connection": "0:15", "max_continuous": "2:00", "night.cost": "1.7"},
    {"deadhead_penalty": "0.01"},
    {"off": "max_continuous|min_sleep"},
]


@pytest.fixture(params=["exact", "generated"])
def either_method(request, monkeypatch):
    """A few trips are solved exactly, unless that is switched off."""
    if request.param == "generated":
        monkeypatch.setattr(exact, "MOST_TRIPS", 0)


def registry_with(rule):
    class Plugin:
        @hookimpl
        def register_rules(self):
            return [rule]

    return Registry(Plugin())


@pytest.mark.parametrize("seed", range(10))
def test_the_bound_is_that_of_all_enumerated_duties(seed):
    task = railway(random_trips(seed), {"bases": "A|B"} | AGREEMENTS[seed % len(AGREEMENTS)])
    agreement, duties = task.problem.agreement, list(legal_duties(task))
    coverable = {trip: row for row, trip in enumerate(dict.fromkeys(trip for duty in duties for trip in duty.trips))}
    master, passes = Master([1] * len(coverable), 1), [Counter(map(coverable.get, duty.trips)) for duty in duties]
    costs = [agreement.terms(duty.night).cost for duty in duties]
    master.add_columns(costs, [list(each) for each in passes], [list(each.values()) for each in passes])
    rides = [agreement.deadhead_penalty * trip.minutes for trip in coverable]
    master.add_columns(rides, [[row] for row in coverable.values()], [[-1]] * len(coverable))

    result, objective = solve(task, **SEARCH), task.objectives[0].name
    assert result.bounds[objective] == pytest.approx(master.solve().cost, abs=1e-3)
    assert result.metrics[objective] == pytest.approx(master.solve_integer().cost, abs=1e-3)
    assert [each.rule for each in result.violations] == ["cover"] * (len(task.problem.trips) - len(coverable))


def test_one_seed_gives_one_plan_and_a_short_run_a_valid_bound():
    first, second = (solve(load("duties"), **SEARCH | {"iterations": 12}) for _ in range(2))
    assert first.valid
    assert first.plan == second.plan
    assert 0 < first.bounds["work_days"] <= 14


def test_two_workers_meet_a_target_and_a_cap():
    task = load("duties", settings={"max_duties.Harbour": 4, "columns.per_round": 20}, objectives=["work_days<=15"])
    result = solve(task, workers=2, time_limit=300)
    assert result.valid
    assert result.metrics["work_days"] <= 15
    assert len({row[0] for row in result.plan if row[1] == "Harbour"}) <= 4


def test_trips_that_no_duty_holds_are_named_and_the_rest_planned():
    task = railway(SHUTTLE + "long 6 A 9:00 A 12:30\nlost 7 Z 9:00 A 9:30")
    result = solve(task, **SEARCH)
    assert sorted(each.message.partition("has no driver: ")[2] for each in result.violations) == [
        "no legal duty can hold it, unless max_continuous is eased",
        "no trip brings a crew to Z; make it a base, or add the empty run that leads there",
    ]
    assert len({row[3] for row in result.plan}) == 8
    answer = explain(task, **SEARCH)
    assert answer.status == "infeasible"
    assert "cover" in {clause.rule for clause in answer.explanation.conflict}


def test_a_soft_limit_is_broken_only_where_needed():
    result = solve(railway(SHUTTLE + "long 6 A 9:00 A 12:30", {"soft.max_continuous": 2}), **SEARCH)
    assert result.valid
    assert (result.backend, result.metrics["penalty"]) == ("columns", 60)


def test_empty_and_single_trips():
    assert solve(railway([]), **SEARCH).valid
    assert solve(railway("t1 1 A 6:00 A 7:00"), **SEARCH).plan.rows == (("D001", "A", 1, "t1", "drive"),)


@pytest.mark.parametrize(
    ("old", "claims", "changes"),
    [
        (OLD, ["require duty=Early trip=t1"], 0),
        (OLD, ["forbid duty=Early trip=t2"], 1),
        (OLD, ["swap duty=Early duty=Late"], 4),
        (OLD, ["require duty=Night trip=t2 role=drive"], 2),
        (OLD, ["require duty=Extra trip=t5 role=ride"], 0),
        (OLD, ["limit work_days=4"], 2),
        (OLD[2:], [], 0),
        ([*OLD, *rows("Twin A t5 t6", "Gone A t99")], [], 3),
    ],
)
def test_repairs_change_the_fewest_rows(either_method, old, claims, changes):
    task = railway(settings={"min_connection": "0:05", "max_continuous": "4:00"})
    result = repair(task, task.problem.plan(old), claims, **SEARCH)
    assert result.valid
    assert result.changes == changes


@pytest.mark.parametrize(
    ("claims", "rules"),
    [
        (["forbid trip=t1"], ["claim", "cover"]),
        (["require duty=X trip=t1", "forbid trip=t1|t2 duty=X|Y"], ["claim", "claim"]),
        (["require duty=X trip=t1 role=drive", "require duty=Y trip=t1 role=drive"], ["claim", "claim", "cover"]),
        (["require duty=X day=1 trip=t2", "require duty=X day=1 trip=t8"], ["claim", "claim", "connection"]),
        (["forbid duty=X trip=t1", "limit work_days=2"], ["claim", "cover"]),
    ],
)
def test_impossible_claims_are_named(either_method, claims, rules):
    result = explain(railway(), claims, **SEARCH | {"iterations": 2000})
    assert result.status == "infeasible"
    assert [clause.rule for clause in result.explanation.conflict] == rules


class FewTrains(DutyRule):
    name = "few_trains"

    def faults(self, problem, duty):
        if (trains := len({trip.train for trip in duty.trips})) > 4:
            yield Violation(f"works {trains} trains", trains - 4)


def test_a_plugins_rule_about_a_duty_goes_through_column_generation():
    registry = registry_with(FewTrains())
    result = solve(load("duties", registry=registry), registry=registry, **SEARCH | {"iterations": 150})
    assert (result.valid, result.backend) == (True, "columns")
    assert max(Counter(duty for duty, _ in {(row[0], row[3][:3]) for row in result.plan}).values()) <= 4


class LongDuties(DutyMetric):
    name = "long_duties"

    def amount(self, problem, duty):
        start, end = problem.hours(duty)
        return end - start > 9 * 60


def test_a_plugins_metric_goes_through_column_generation():
    class Plugin:
        @hookimpl
        def register_metrics(self):
            return [LongDuties()]

    registry, settings = Registry(Plugin()), {"start_away": True, "end_away": True}
    task = load("duties", registry=registry, settings=settings, objectives=["long_duties", "work_days"])
    result = solve(task, registry=registry, **SEARCH)
    assert (result.valid, result.backend, result.metrics["long_duties"]) == (True, "columns", 0)
    assert result.metrics["work_days"] == 14


class SomeoneRides(Rule):
    name, domain = "someone_rides", "duties"

    def check(self, problem, schedule):
        return [] if schedule.legs("ride") else [Violation("nobody rides")]

    def constrain(self, problem, encoding):
        yield Requirement("someone rides", total(riding for _, riding in encoding.rides) >= 1)


def test_general_backends_take_any_other_rule():
    registry = registry_with(SomeoneRides())
    task = railway(registry=registry, objectives=["work_days<=6"])
    result = solve(task, registry=registry, workers=1, time_limit=60)
    assert result.valid
    assert result.metrics["deadheads"] >= 1


def test_caltrain_meets_its_bound(reference, judge, tmp_path):
    source = reference / "data/duties/caltrain"
    result = solve(load("duties", source, objectives=["work_days"]), workers=1, time_limit=300)
    save(result, tmp_path, ["csv"])
    verdict = judge("duties", source, tmp_path / "plan.csv")
    assert (verdict["broken"], verdict["metrics"]["work_days"]) == ([], 35)
    assert (result.status, result.bounds["work_days"]) == ("optimal", 34.5)
