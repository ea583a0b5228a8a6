"""The driver, on a toy search that walks over two numbers and knows no metric's name."""

import random
import threading
import time

import pytest

from planloom.core import Backend, Model, Registry, Stopped, hookimpl, load, solve, solve_model
from planloom.core.search.driver import drive


class Wanderer:
    """Draws plans at random and scores them with the task's own rules and metrics."""

    def __init__(self, driver, log):
        self.driver, self.task, self.log = driver, driver.run.task, log
        self.rng, self.best, self.kept = random.Random(driver.run.seed), None, 0
        log.append(("seed", driver.run.seed))

    def best_mark(self):
        return self.kept or None

    def best_plan(self):
        return self.best

    def take_up(self, found):
        self.log.append(("taken", found.backend))
        self.best = found.plan if found.evaluation.valid else None

    def values(self, plan):
        schedule = self.task.problem.arrange(plan)
        valid = not any(list(rule.check(self.task.problem, schedule)) for rule in self.task.rules)
        return valid and {metric.name: metric.measure(self.task.problem, schedule) for metric in self.task.metrics}

    def pursue(self, aim):
        self.log.append(("aim", aim))
        for _ in self.driver.cooling(slices=20):
            plan = self.task.problem.plan((index, self.rng.randrange(6)) for index in (0, 1))
            new, goal = self.values(plan), aim.objective
            allowed = new and all(limit.is_met(new[name]) for name, limit in aim.limits.items())
            if allowed and (not self.best or goal.loss(new[goal.name]) < goal.loss(self.values(self.best)[goal.name])):
                self.best, self.kept = plan, self.kept + 1
            self.driver.count(1)
        return False


def search_with(searcher=Wanderer, *, target=None, start=None, least=7, course=drive, **search):
    """x + y >= least; first the lowest x, then the highest x - y."""
    model, log = Model(), []
    x, y = model.int_var(0, 5), model.int_var(0, 5)
    model.add(x + y >= least)
    model.minimize(x, name="east", target=target)
    model.maximize(x - y, name="lead")

    class Toy(Backend):
        name = "toy"

        def search(self, run):
            course(run, lambda driver: searcher(driver, log))

        @hookimpl
        def register_backends(self):
            return [self]

    options = {"workers": 1, "iterations": 2000} | search
    candidate = start and dict(zip((x, y), start, strict=True))
    solution = solve_model(model, candidate, backend="toy", registry=Registry(Toy(), installed=False), **options)
    return (solution[x], solution[y]), log


def entries(log, kind):
    return [entry for name, entry in log if name == kind]


def test_objectives_are_improved_in_order_while_earlier_ones_are_held():
    point, log = search_with()
    aims = entries(log, "aim")
    assert point == (2, 5)
    assert aims[0].mending and not aims[0].limits
    assert {aim.objective.name for aim in aims[-2:]} == {"east", "lead"}
    later = [aim for aim in aims if aim.place == 1][-1]
    assert (later.limits["east"].target, later.waiting, later.mending) == (2, 1, False)


def test_an_objective_on_target_is_held_there_and_gets_no_more_attempts():
    point, log = search_with(target=4, start=(3, 5))
    assert point == (4, 3)
    assert entries(log, "taken") == ["given"]
    assert {(aim.place, aim.limits["east"].target, aim.waiting) for aim in entries(log, "aim")} == {(1, 4, 0)}


def test_the_first_open_objective_gets_its_turns():
    _, log = search_with(start=(3, 5), course=lambda run, start: drive(run, start, turns=3))
    assert [(aim.round, aim.place) for aim in entries(log, "aim")[:5]] == [(0, 0)] * 3 + [(0, 1), (1, 0)]


def test_one_worker_and_an_iteration_limit_repeat_exactly():
    assert search_with(seed=3, iterations=70) == search_with(seed=3, iterations=70)


def test_the_search_ends_when_every_aim_is_given_up():
    class Quitter(Wanderer):
        def pursue(self, aim):
            self.log.append(("aim", aim))
            return True

    assert [aim.place for aim in entries(search_with(Quitter, start=(3, 5))[1], "aim")] == [0, 1]
    assert [aim.mending for aim in entries(search_with(Quitter, least=11)[1], "aim")] == [True]


def test_a_plan_that_was_not_offered_yet_survives_a_stop():
    class Stopper(Wanderer):
        def pursue(self, aim):
            self.best, self.kept = self.task.problem.plan([(0, 4), (1, 4)]), 1
            raise Stopped

    assert search_with(Stopper)[0] == (4, 4)


def test_workers_have_their_own_seeds_and_a_failure_ends_them_all():
    seeds = []

    class Failing(Wanderer):
        def pursue(self, aim):
            seeds.append(self.driver.run.seed)
            if self.driver.run.seed:
                raise ValueError("broken move")
            return super().pursue(aim)

    with pytest.raises(ValueError, match="broken move"):
        search_with(Failing, workers=2, iterations=10**12, time_limit=1000)
    assert max(seeds) > 0


def test_lanes_share_what_is_built_and_stop_waiting_when_the_budget_ends():
    def course(run, start):
        assert run.shared("list", list) is run.branch("other").shared("list", list)
        assert run.shared("other list", list) is not run.shared("list", list)
        begun, release = threading.Event(), threading.Event()
        builder = threading.Thread(target=run.shared, args=("slow", lambda: begun.set() or release.wait()))
        builder.start()
        begun.wait()
        try:
            with pytest.raises(Stopped):
                run.branch("other", seconds=0).shared("slow", list)
        finally:
            release.set()
        assert run.shared("slow", list) is True

    search_with(course=course)


def test_time_off_the_clock_is_neither_counted_nor_cut_short():
    class Compiling(Backend):
        name = "compiling"

        def search(self, run):
            with run.off_the_clock():
                left = run.remaining()
                time.sleep(1)
                seen.append(left - run.remaining())

        @hookimpl
        def register_backends(self):
            return [self]

    seen = []
    solve(load("cover"), backend="compiling", time_limit=0.2, registry=Registry(Compiling()))
    assert seen == [0]
