"""Claims that a single instance of a rule forbids, such as a lesson on a day when its teacher is away.

Most impossible wishes are of this kind, and bounds show it long before a search could.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

import attrs

from planloom.core.errors import Stopped
from planloom.core.model.definitions import Definition
from planloom.core.model.expressions import Literal, Var
from planloom.core.model.model import Model
from planloom.core.plans.plan import Plan
from planloom.core.rules.claims import Claim, Pattern
from planloom.core.rules.evaluation import CLAIM, evaluate
from planloom.core.rules.formulation import literals_of
from planloom.core.rules.rule import Clause, Requirement, Rule, Unstated
from planloom.core.rules.task import Task
from planloom.core.search.narrowing import Narrowing
from planloom.core.search.result import Explanation

# A required row that more variables than this can hold is not followed up.
MOST_CASES = 40
CodesLeft: TypeAlias = dict[Var, frozenset[int]]


@attrs.frozen(eq=False)
class _Wish:
    """A claim on the variables: the `codes` that it leaves them, and lists of literals of which one must hold."""

    claim: Claim
    codes: CodesLeft
    choices: Sequence[Sequence[Literal]]


def refuted_wish(task: Task, near: Plan | None, should_stop: Callable[[], bool]) -> Explanation | None:
    """The conflict, if it is so simple. Rules are tried in the order in which the claims break them in `near`."""
    if not (task.problem.encodes_all_plans and (task.required or task.forbidden)):
        return None
    try:
        return _Refuter(task, should_stop).refute(near)
    except (Stopped, Unstated):
        return None


class _Refuter:
    def __init__(self, task: Task, should_stop: Callable[[], bool]) -> None:
        self._task, self._should_stop, model = task, should_stop, Model()
        model.on_growth = self._check_budget
        self._encoding = task.problem.encode_near(model, attrs.evolve(task, rules=(), claims=()), task.baseline)
        self._wishes = list(map(self._wish, task.claims))
        self._requirements: list[tuple[Clause, Requirement]] = []
        self._definitions: list[Definition] = []

    def refute(self, near: Plan | None) -> Explanation | None:
        if not self._encoding.exhaustive:
            return None
        if self._refuters(self._wishes) is not None:
            return self._least()
        reached = {x for wish in self._wishes for x in wish.codes}
        reached.update(each.variable for wish in self._wishes for choice in wish.choices for each in choice)
        known = 0
        for rule in self._suspects(near):
            stated = list(self._hard_requirements(rule))
            for definition in self._encoding.model.definitions[known:]:
                if not reached.isdisjoint(definition.variables):
                    reached.add(definition.target)
                    self._definitions.append(definition)
            known = len(self._encoding.model.definitions)
            self._requirements += [
                (Clause(rule.name, each.message), each)
                for each in stated
                if any(not reached.isdisjoint(part.variables) for part in each.constraints)
            ]
            if self._refuters(self._wishes) is not None:
                return self._least()
        return None

    def _check_budget(self) -> None:
        if self._should_stop():
            raise Stopped

    def _literals(self, pattern: Pattern) -> list[Literal]:
        self._check_budget()
        return literals_of(pattern, self._encoding)

    def _wish(self, claim: Claim) -> _Wish:
        choices = list(map(self._literals, claim.required))
        certain = [choice[0] for choice in choices if len(choice) == 1]
        certain += [~literal for pattern in claim.forbidden for literal in self._literals(pattern)]
        codes: CodesLeft = {}
        for literal in certain:
            left = codes.get(literal.variable, literal.variable.domain)
            codes[literal.variable] = frozenset(code for code in left if (code in literal.codes) == literal.positive)
        return _Wish(claim, codes, [choice for choice in choices if len(choice) != 1 and len(choice) <= MOST_CASES])

    def _hard_requirements(self, rule: Rule) -> Iterator[Requirement]:
        for requirement in rule.constrain(self._task.problem, self._encoding):
            self._check_budget()
            if self._task.weight(rule, requirement.weight) is None:
                yield requirement

    def _suspects(self, near: Plan | None) -> list[Rule]:
        """The rules that break when the claims are forced on the plan: first those that blame nothing else."""
        encoding, rules = self._encoding, {rule.name: rule for rule in self._task.rules if not rule.structural}
        assigned, forced = encoding.assign(near.rows if near else ()), dict[Var, int]()
        choices = [choice for wish in self._wishes for choice in wish.choices]
        unmet = [{each[0].variable: each[0].codes} for each in choices if not _is_met(each, assigned)]
        for variable, codes in _joined([*(wish.codes for wish in self._wishes), *unmet]).items():
            if codes and assigned.get(variable) not in codes:
                forced[variable] = min(codes)
        claimed = {row for variable, code in forced.items() for row in encoding.rows_of(variable, code)}
        rows = [row for variable, code in (assigned | forced).items() for row in encoding.rows_of(variable, code)]
        found = evaluate(attrs.evolve(self._task, claims=()), self._task.problem.plan(rows)).violations
        blames = sorted(
            (claimed.isdisjoint(each.rows), len(set(each.rows) - claimed), each.rule) for each in found if each.hard
        )
        return [rules[name] for name in dict.fromkeys(name for *_, name in blames) if name in rules]

    def _refuters(self, wishes: Sequence[_Wish]) -> list[Clause] | None:
        """Instances of rules that leave these wishes no way; None if there may be one."""
        codes = _joined([wish.codes for wish in wishes])
        if (clauses := self._against(codes)) is not None:
            return clauses
        for choice in (choice for wish in reversed(wishes) for choice in wish.choices):
            clauses = []
            for literal in choice:
                if (more := self._against(_joined([codes, {literal.variable: literal.codes}]))) is None:
                    break
                clauses += more
            else:
                return list(dict.fromkeys(clauses))
        return None

    def _against(self, codes: CodesLeft) -> list[Clause] | None:
        self._check_budget()
        if not all(codes.values()):
            return []
        narrowing = Narrowing(codes, self._definitions)
        return next(
            ([clause] for clause, each in self._requirements if any(map(narrowing.rules_out, each.constraints))), None
        )

    def _least(self) -> Explanation:
        wishes, clauses = self._wishes, self._refuters(self._wishes) or []
        self._requirements = [each for each in self._requirements if each[0] in clauses]
        for wish in self._wishes:
            others = [each for each in wishes if each is not wish]
            if (enough := self._refuters(others)) is not None:
                wishes, clauses = others, enough
        if len(wishes) == 1 and not clauses:
            clauses = self._misshapen(wishes[0].claim)[:1]
        claims = [Clause(CLAIM, wish.claim.text) for wish in wishes]
        return Explanation((*clauses, *claims), minimal=len(clauses) <= 1)

    def _misshapen(self, claim: Claim) -> list[Clause]:
        """What is wrong with the required rows that no variable can hold, such as a duty on the wrong weekday."""
        task = self._task
        rows = [row for each in claim.required if (row := each.row) and not self._encoding.holding([row])]
        shape = attrs.evolve(task, rules=tuple(rule for rule in task.rules if rule.structural), claims=())
        without, given = (evaluate(shape, task.problem.plan(each)).violations for each in ((), rows))
        known = {each.message for each in without}
        new = sorted((each for each in given if each.message not in known), key=lambda each: not each.rows)
        return [Clause(each.rule, each.message) for each in new]


def _joined(parts: Sequence[CodesLeft]) -> CodesLeft:
    joined: CodesLeft = {}
    for part in parts:
        joined |= {variable: codes & joined.get(variable, codes) for variable, codes in part.items()}
    return joined


def _is_met(choice: Sequence[Literal], assigned: Mapping[Var, int]) -> bool:
    return any(assigned.get(literal.variable) in literal.codes for literal in choice)
