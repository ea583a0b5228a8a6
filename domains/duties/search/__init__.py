"""The `columns` backend: column generation, diving and large-neighbourhood search."""

from planloom.core import CHANGES, Backend, Objective, Registry, Run, Setting, Task, integer
from planloom.domains.duties.metrics import DutyMetric, Priced
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.rules import RULES, Cover, DutyRule


class Columns(Backend):
    name = "columns"
    description = "Column generation with a lower bound, then diving and re-planning of a few duties at a time"
    domain = "duties"
    compiled = True
    settings = (
        Setting("columns.per_round", integer(1, 10_000), None, "Most new duties of each kind and base in a round"),
    )

    def declines(self, task: Task) -> str | None:
        if Cover.name not in task.rule_weights:
            return f"a plan without the rule '{Cover.name}'"
        penalty = task.problem.penalty_metric
        rules = [rule.name for rule in task.rules if rule in RULES or isinstance(rule, DutyRule)]
        metrics = [CHANGES, penalty, *(metric.name for metric in task.metrics if isinstance(metric, DutyMetric))]
        on_penalty = (f"the claim '{each.text}'" for each in task.claims if each.limit and each.limit.name == penalty)
        return task.beyond(rules, metrics, row_claims=True) or next(on_penalty, None)

    def prepare(self, task: Task, registry: Registry) -> None:
        from planloom.domains.duties.search import course, warming  # noqa: F401

        # Pricing for a plugin's rule or metric uses the beam under any agreement.
        own_rules = any(isinstance(rule, DutyRule) and rule not in RULES for rule in task.rules)
        if own_rules or any(isinstance(each, DutyMetric) and not isinstance(each, Priced) for each in task.metrics):
            assert isinstance(task.problem, Railway)
            warming.load_kernels(task.problem.agreement, beams=True)

    def search(self, run: Run) -> None:
        from planloom.domains.duties.search.course import Search

        task, best = run.task, run.best
        faultless = best is not None and best.plan == task.baseline and not best.evaluation.violations
        if faultless and task.objectives[:1] == (Objective(CHANGES),):
            run.finish()  # without a change, rows could only be added
        elif isinstance(task.problem, Railway) and task.problem.trips:
            Search(run).go()
        else:
            run.offer(task.problem.plan(()))
