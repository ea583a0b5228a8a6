"""FET's subgroups as resources. A school with electives has thousands, of which few need a week of their own."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from planloom.domains.timetable.school.fet.institution import Activity, Institution
from planloom.domains.timetable.school.views import MOST_IN_CROWD
from planloom.domains.timetable.school.week import Resource


class Cohort(NamedTuple):
    """Subgroups that have the same activities and the same constraints. `resource` is the first of `names`."""

    resource: Resource
    names: Sequence[str]
    activities: Sequence[Activity]


class Students:
    """`resources` and `sharers` by activity, and `cohorts` by subgroup."""

    def __init__(self, institution: Institution, named: Collection[str], watched: Collection[str]) -> None:
        """Constraints name the sets in `named`, and look at the days of those in `watched`."""
        within, attended, sets = institution.subgroups, defaultdict[str, list[Activity]](list), defaultdict(list)
        for activity in institution.active:
            for subgroup in {each: None for name in activity.students for each in within[name]}:
                attended[subgroup].append(activity)
        for name in named:
            for subgroup in within[name]:
                sets[subgroup].append(name)
        alike = defaultdict(list)
        for subgroup, activities in attended.items():
            alike[tuple(activities), tuple(sets[subgroup])].append(subgroup)
        crowded = len(attended) > MOST_IN_CROWD
        self.all = institution.classes | {
            name: Resource(name, "subgroup") for name in attended if name not in institution.classes
        }
        cohorts = [Cohort(self.all[names[0]], names, activities) for (activities, _), names in alike.items()]
        self.cohorts = {name: cohort for cohort in cohorts for name in cohort.names}
        needed = {subgroup for name in watched for subgroup in within[name]}
        self.resources: dict[Activity, list[Resource]] = defaultdict(list)
        for cohort in _telling(cohorts, needed) if crowded else cohorts:
            for activity in cohort.activities:
                self.resources[activity].append(cohort.resource)
        self.sharers: dict[Activity, list[Resource]] = defaultdict(list)
        for name in institution.classes if crowded else self.all:
            own = {self.cohorts[each].resource: self.cohorts[each] for each in within[name] if each in self.cohorts}
            for activity in {each: None for cohort in own.values() for each in cohort.activities}:
                self.sharers[activity].append(self.all[name])


def _telling(cohorts: Sequence[Cohort], needed: Collection[str]) -> Iterator[Cohort]:
    """Those that are needed, and enough of the others to keep apart each two activities that share a student."""
    bits, apart = dict[Activity, int](), defaultdict[Activity, int](int)
    for cohort in sorted(
        cohorts, key=lambda each: (each.names[0] not in needed, -sum(one.duration for one in each.activities))
    ):
        own = sum(bits.setdefault(activity, 1 << len(bits)) for activity in cohort.activities)
        if cohort.names[0] in needed or any(own & ~apart[activity] for activity in cohort.activities):
            for activity in cohort.activities:
                apart[activity] |= own
            yield cohort
