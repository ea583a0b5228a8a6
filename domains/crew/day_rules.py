"""The rules about what stands on which days: cover, days off, runs, nights, licences and tags."""

from __future__ import annotations

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from planloom.core import Literal, Requirement, Row, Rule, Violation, total
from planloom.domains.crew.cycles import count
from planloom.domains.crew.depot import AFTER, OFF, Duty

if TYPE_CHECKING:
    from planloom.domains.crew.encoding import CycleModel, RosterModel
    from planloom.domains.crew.problem import Depot
    from planloom.domains.crew.roster import GroupCycle, Roster


class CycleRule(Rule):
    """A crew rule that looks at one group's cycle at a time."""

    domain = "crew"

    def applies_to(self, problem: object) -> bool:
        from planloom.domains.crew.problem import Depot

        return isinstance(problem, Depot)

    def check(self, problem: Depot, schedule: Roster) -> Iterable[Violation]:
        return (violation for cycle in schedule.cycles for violation in self.check_cycle(problem, cycle))

    def constrain(self, problem: Depot, encoding: RosterModel) -> Iterable[Requirement]:
        return (requirement for cycle in encoding.cycles for requirement in self.constrain_cycle(problem, cycle))

    @abstractmethod
    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterable[Violation]: ...

    @abstractmethod
    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterable[Requirement]: ...


class Cover(Rule):
    name = "cover"
    description = "Each duty appears once"

    def check(self, problem: Depot, schedule: Roster) -> Iterator[Violation]:
        places: dict[str, list[Row]] = defaultdict(list)
        for cycle in schedule.cycles:
            for day, duty in cycle.duties.items():
                places[duty.name] += cycle.rows(day)
        for name in problem.duties:
            if not (rows := places[name]):
                yield Violation(f"Duty {name} is in no group's cycle")
            elif len(rows) > 1:
                where = "; ".join(f"group {group}, day {day}" for group, day, _ in rows)
                yield Violation(f"Duty {name} appears {len(rows)} times: {where}", len(rows) - 1, rows)

    def constrain(self, problem: Depot, encoding: RosterModel) -> Iterator[Requirement]:
        for name in problem.duties:
            places = total(cell == name for cycle in encoding.cycles for cell in cycle.cells)
            yield Requirement(f"Duty {name} appears exactly once", places == 1)


class DaysOff(CycleRule):
    name = "days_off"
    description = "A group has exactly its number of OFF days"

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        found, wanted = cycle.cells.count(OFF), cycle.group.days_off
        if found != wanted:
            yield Violation(
                f"Group {cycle.name}: {count(found, 'day')} off; it must have {wanted}", abs(found - wanted)
            )

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        group = cycle.group
        yield Requirement(
            f"Group {group.name} has {count(group.days_off, 'day')} off", total(cycle.off) == group.days_off
        )


class Overnight(CycleRule):
    name = "overnight"
    description = "The day after an overnight duty is - or a duty, never OFF; - appears nowhere else"

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        for day in cycle.days:
            rows = cycle.rows(day - 1, day)
            if cycle.is_off(day) and cycle.is_overnight(day - 1):
                yield Violation(f"{cycle.place(day)}: OFF, but {cycle.cell(day - 1)} ends on that day", rows=rows)
            if cycle.cell(day) == AFTER and not cycle.is_overnight(day - 1):
                yield Violation(f"{cycle.place(day)}: '-', but no overnight duty ends on that day", rows=rows)

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        for day in cycle.days:
            yield Requirement(
                f"{cycle.place(day)} is '-' only after an overnight duty, and never OFF after one",
                cycle.off[day] + cycle.overnight[day - 1] <= 1,
                cycle.after[day] <= cycle.overnight[day - 1],
            )


class LongestRun(CycleRule):
    """At most as many such days in a row as the setting of the rule's name allows."""

    noun: str

    @abstractmethod
    def counts(self, cycle: GroupCycle, day: int) -> bool: ...

    @abstractmethod
    def literal(self, cycle: CycleModel, day: int) -> Literal: ...

    def binds(self, limit: int, days: int) -> bool:
        return days > limit

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        limit = depot.settings[self.name]
        for run in cycle.runs(lambda day: self.counts(cycle, day)) if self.binds(limit, cycle.group.days) else ():
            if excess := cycle.excess(run, limit):
                message = f"{cycle.place(run[0])}: {count(len(run), self.noun)} in a row; the most allowed is {limit}"
                yield Violation(message, excess, cycle.rows(*run))

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        limit = depot.settings[self.name]
        window = min(limit + 1, cycle.group.days)
        for first in cycle.days if self.binds(limit, cycle.group.days) else ():
            yield Requirement(
                f"{cycle.place(first)} starts no run of more than {count(limit, self.noun)}",
                total(self.literal(cycle, day) for day in range(first, first + window)) < window,
            )


class MaxWorkDays(LongestRun):
    name, noun = "max_work_days", "working day"
    description = "The longest run of days that are not OFF"

    def counts(self, cycle: GroupCycle, day: int) -> bool:
        return not cycle.is_off(day)

    def literal(self, cycle: CycleModel, day: int) -> Literal:
        return ~cycle.off[day]


class MaxDaysOff(LongestRun):
    name, noun = "max_days_off", "OFF day"
    description = "The longest run of OFF days"

    def counts(self, cycle: GroupCycle, day: int) -> bool:
        return cycle.is_off(day)

    def literal(self, cycle: CycleModel, day: int) -> Literal:
        return cycle.off[day]


class MaxNights(LongestRun):
    name, noun = "max_nights", "night duty"
    description = "The most night duties that sign on on consecutive days"

    def binds(self, limit: int, days: int) -> bool:
        return True

    def counts(self, cycle: GroupCycle, day: int) -> bool:
        return cycle.is_night(day)

    def literal(self, cycle: CycleModel, day: int) -> Literal:
        return cycle.night[day]


class MaxNightShare(CycleRule):
    name = "max_night_share"
    description = "Night duties as a share of a group's days"

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        nights, most = list(filter(cycle.is_night, cycle.days)), depot.most_nights(cycle.group)
        if len(nights) > most:
            found = f"{count(len(nights), 'night duty')} in {cycle.group.days} days"
            yield Violation(
                f"Group {cycle.name}: {found}; the most allowed is {most}", len(nights) - most, cycle.rows(*nights)
            )

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        most = depot.most_nights(cycle.group)
        yield Requirement(
            f"Group {cycle.group.name} has at most {count(most, 'night duty')}", total(cycle.night) <= most
        )


class Licence(CycleRule):
    name = "licence"
    description = "A group holds the licence of each of its duties"

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        for day, duty in cycle.duties.items():
            if not cycle.group.may_work(duty):
                message = f"{cycle.place(day)}: {duty.name} needs the licence {duty.licence}, which the group lacks"
                yield Violation(message, rows=cycle.rows(day))

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        for duty in cycle.duties:
            if not cycle.group.may_work(duty):
                yield Requirement(
                    f"Group {cycle.group.name} lacks the licence {duty.licence} that {duty.name} needs",
                    total(cell == duty.name for cell in cycle.cells) <= 0,
                )


class SpreadTags(CycleRule):
    name = "spread_tags"
    description = "A group has no more than its share of the duties with each tag"

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        for tag, most in depot.tag_shares(cycle.group).items():
            days = [day for day, duty in cycle.duties.items() if tag in duty.tags]
            if len(days) > most:
                message = f"Group {cycle.name}: {count(len(days), 'duty')} tagged {tag}; its share is at most {most}"
                yield Violation(message, len(days) - most, cycle.rows(*days))

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        for tag, most in depot.tag_shares(cycle.group).items():

            def is_tagged(duty: Duty, tag: str = tag) -> bool:
                return tag in duty.tags

            message = f"Group {cycle.group.name} has at most {count(most, 'duty')} tagged {tag}"
            yield Requirement(message, total(cycle.where(is_tagged)) <= most)
