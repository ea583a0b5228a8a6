"""The constraints of a FET file as rules, one for each kind."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence

import attrs

from planloom.core import Fault, InputError, count_rows, warn
from planloom.domains.timetable.school.fet import activities, people, rooms
from planloom.domains.timetable.school.fet.context import Context
from planloom.domains.timetable.school.fet.entries import Entry
from planloom.domains.timetable.school.fet.institution import Institution
from planloom.domains.timetable.school.limits import Limit, LimitRule, Part, named_after
from planloom.domains.timetable.school.measures import Bookings
from planloom.domains.timetable.school.shapes import Clashes
from planloom.domains.timetable.school.week import UNPLACED, Track

BASIC = ("BasicCompulsoryTime", "BasicCompulsorySpace")
PERSONAL = re.compile(r"(Teacher|Students)(?:s|Set)?(.*)")


def _is_known(kind: str) -> bool:
    personal = PERSONAL.fullmatch(kind)
    return (
        kind in BASIC
        or kind in activities.KINDS
        or kind in rooms.KINDS
        or bool(personal and personal[2] in people.KINDS)
    )


def kept_constraints(institution: Institution, origin: str, dropped: Collection[str]) -> list[tuple[str, Entry]]:
    """The active constraints with their kinds, less the kinds to drop. Any other that is unknown is refused."""
    found = [(entry.element.tag.removeprefix("Constraint"), entry) for entry in institution.constraints()]
    kinds, dropped = Counter(kind for kind, _ in found), [name.removeprefix("Constraint") for name in dropped]
    if unknown := [kind for kind in kinds if kind not in dropped and not _is_known(kind)]:
        names = ", ".join(f"Constraint{kind} ({kinds[kind]})" for kind in unknown)
        message = (
            f"{origin}: Planloom does not take {names}; to plan without them, make them inactive, "
            f"list them under fet.drop in the rules, or add --set 'fet.drop={'|'.join([*dropped, *unknown])}'"
        )
        raise InputError(Fault.at(message, "rules", column="fet.drop"))
    for kind in dropped:
        if kind in BASIC:
            raise InputError(f"fet.drop '{kind}': turn off teacher_clash, students_clash or room_clash instead")
        what = (
            f"the {kinds[kind]} of the kind Constraint{kind} are dropped"
            if kinds[kind]
            else f"has no Constraint{kind} to drop"
        )
        warn(f"{origin}: {what}, as fet.drop asks")
    count_rows("constraints", sum(number for kind, number in kinds.items() if kind not in dropped))
    return [(kind, entry) for kind, entry in found if kind not in dropped and kind not in BASIC]


def read_rules(context: Context, constraints: Sequence[tuple[str, Entry]]) -> Iterator[LimitRule]:
    events = context.events.values()
    placed = [Limit(f"{event.title} must have a time", [Part(Bookings([event], {UNPLACED}))]) for event in events]
    yield LimitRule("placed", "Every activity has a time", placed)
    used = dict.fromkeys(resource for event in events for resource in event.possible)
    for name, kinds in (("teacher", ["teacher"]), ("students", ["class", "subgroup"]), ("room", ["room"])):
        own = [
            Limit(f"{each.name} can have 1 activity at a time", [Part(Clashes(each))])
            for each in used
            if each.kind in kinds
        ]
        yield LimitRule(f"{name}_clash", f"{name.capitalize().removesuffix('s')}s have one activity at a time", own)
    by_kind, tracks, unread = (
        defaultdict[str, list[Limit]](list),
        dict[tuple[object, str], Track](),
        dict[tuple[str, str], Entry](),
    )
    for kind, entry in constraints:
        for name, limit in (limits := [] if kind in rooms.KINDS else list(_limits(context, kind, entry, tracks))):
            by_kind[name].append(limit)
        if limits or kind in rooms.KINDS:
            unread |= {(kind, tag): entry for tag in entry.unread() if (kind, tag) not in unread}
    for name, limit in context.wishes.limits(context.events):
        by_kind[name].append(limit)
    for (_, tag), entry in unread.items():
        warn(f"{entry.place}: {tag} is not read, here or in others of its kind; check the result in FET")
    yield from (named_after(name, limits) for name, limits in by_kind.items())


def _limits(
    context: Context, kind: str, entry: Entry, tracks: dict[tuple[object, str], Track]
) -> Iterator[tuple[str, Limit]]:
    weight = entry.weight
    if kind in activities.KINDS:
        reader = activities.Activities(context, entry)
        for limit in activities.KINDS[kind](reader):
            yield kind, limit if weight is None else attrs.evolve(limit, weight=weight)
        if kind == "MinDaysBetweenActivities":
            yield from reader.beside_min_days()
    elif personal := PERSONAL.fullmatch(kind):
        for cohort in context.people(kind, entry):
            name = cohort.resource.name + f" (and {len(cohort.names) - 1} alike)" * (len(cohort.names) > 1)
            for limit in people.KINDS[personal[2]](people.Person(context, cohort, entry, tracks)):
                yield (
                    personal[1] + personal[2],
                    attrs.evolve(limit, says=f"{name} {limit.says}", weight=weight and weight * len(cohort.names)),
                )
