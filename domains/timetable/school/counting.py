"""Conflicts that counting shows. Exact search is slow to find them, as they are of the pigeonhole kind."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from planloom.core import Clause, Task
from planloom.core.words import plural
from planloom.domains.timetable.school.choices import Choices
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.limits import Limit, limits_in_force
from planloom.domains.timetable.school.measures import Bookings, matching
from planloom.domains.timetable.school.shapes import Busy, Clashes
from planloom.domains.timetable.school.week import UNPLACED, Event, Resource, Subject


class _Cap(NamedTuple):
    """A reason why a resource is busy, or an event starts, in at most `most` of some periods."""

    clause: Clause
    periods: frozenset[int]
    most: int


def impossibilities(school: Frame, task: Task) -> Iterator[Sequence[Clause]]:
    hard = [
        (Clause(rule.name, limit.says), limit)
        for rule, limit, weight in limits_in_force(task)
        if weight is None and limit.most == 0
    ]
    needed: dict[Event, str] = {}
    clashes: dict[Resource, Clause] = {}
    caps: dict[Subject | Event, list[_Cap]] = defaultdict(list)
    for clause, limit in hard:
        for part in limit.parts:
            match part.measure:
                case Bookings(events=events, starts=starts) if starts == {UNPLACED}:
                    needed |= dict.fromkeys(events, clause.rule)
                case Bookings(events=[event], starts=starts, lengths=None) as bar if starts and not bar.among:
                    caps[event].append(_Cap(clause, frozenset(starts), part.most))
                case Clashes(resource=Resource() as resource, periods=None):
                    clashes[resource] = clause
                case Busy(resource=resource, periods=periods) if part.most < len(periods):
                    caps[resource].append(_Cap(clause, frozenset(periods), part.most))
    events_of = defaultdict(list)
    for event in needed:
        for resource in event.certain:
            events_of[resource].append(event)
    for resource, clause in clashes.items():
        if events := events_of[resource]:
            (own := caps[resource]).extend(_claimed_free(school, task, events))
            load = sum(event.duration for event in events)
            demand = Clause(needed[events[0]], f"{resource.name} has {plural(load, 'period')} to place")
            if (reasons := _short_of_time(len(school.periods), -(-load // resource.capacity), own)) is not None:
                yield [demand, Clause(clause.rule, f"{clause.message}, in a week of {len(school.periods)}"), *reasons]
    for clause, limit in hard:
        if reasons := _short_of_days(school, limit, needed, caps):
            yield [reasons[0], clause, *reasons[1:]]


def _short_of_days(
    school: Frame, limit: Limit, needed: Mapping[Event, str], caps: Mapping[Subject | Event, Sequence[_Cap]]
) -> list[Clause]:
    """If a limit spreads more lessons over the week than fit: those lessons, and what keeps them from other days."""
    spared = set[Clause]()

    def bars(event: Event) -> list[_Cap]:
        own = (*caps.get(event, ()), *(cap for resource in event.certain for cap in caps.get(resource, ())))
        return [cap for cap in own if not cap.most and cap.clause not in spared]

    def starts(event: Event) -> set[int]:
        return set(range(len(school.periods))).difference(*(cap.periods for cap in bars(event)))

    events, fewest, excess = _overflow(limit, needed.__contains__, starts)
    if not excess:
        return []
    reasons = list(dict.fromkeys(cap.clause for event in events for cap in bars(event)))
    for reason in reasons:
        spared.add(reason)
        if not _overflow(limit, needed.__contains__, starts)[-1]:
            spared.remove(reason)
    rule, names = next(needed[each] for each in events if each in needed), ", ".join(each.title for each in events)
    return [Clause(rule, f"{names}: {fewest} bookings to place"), *(each for each in reasons if each not in spared)]


def sure_cost(task: Task, choices: Choices) -> int:
    """What every valid plan pays for lessons that are wished on different days, and outnumber those open to them."""

    def starts(event: Event) -> list[int]:
        return [start for length in event.lengths for start in choices.starts(event, length)]

    wishes = ((limit, weight) for _, limit, weight in limits_in_force(task) if weight and limit.is_plain)
    return sum(
        weight * _overflow(limit, lambda event: not choices.is_optional(event), starts)[-1] for limit, weight in wishes
    )


def _claimed_free(school: Frame, task: Task, events: Sequence[Event]) -> Iterator[_Cap]:
    """Claims that keep all these events out of some periods, as `forbid teacher=T day=D` does."""
    for claim in task.claims:
        for measure in (matching(school, pattern) for pattern in claim.forbidden):
            lengths = {length for event in events for length in event.lengths}
            starts = frozenset(measure.starts or ())
            # A longer booking could run into the periods from an earlier start.
            closed = max(lengths) == 1 or all(
                start == 0 or start - 1 in starts or not school.periods[start - 1].runs_on for start in starts
            )
            if (
                closed
                and not measure.among
                and set(events) <= set(measure.events)
                and lengths <= set(measure.lengths or ())
            ):
                yield _Cap(Clause("claim", claim.text), starts, 0)


def _short_of_time(periods: int, load: int, caps: Sequence[_Cap]) -> list[Clause] | None:
    """The caps that leave fewer than `load` periods, if they do."""
    left, usable, reasons = set(range(periods)), periods, list[Clause]()
    for cap in sorted(caps, key=lambda cap: cap.most):
        if usable >= load and (lost := len(left & cap.periods) - cap.most) > 0:
            left -= cap.periods
            usable -= lost
            reasons.append(cap.clause)
    return list(dict.fromkeys(reasons)) if usable < load else None


def _overflow(
    limit: Limit, is_needed: Callable[[Event], bool], starts: Callable[[Event], Iterable[int]]
) -> tuple[Sequence[Event], int, int]:
    """For a limit that spreads some events over the week: those, their fewest bookings, and how many do not fit."""
    spreads = [
        (part.most, part.measure) for part in limit.parts if isinstance(part.measure, Bookings) and not part.once
    ]
    if len(spreads) < max(len(limit.parts), 1):
        return (), 0, 0
    events = spreads[0][1].events
    if not all(each.events is events and each.lengths is None and not each.among for _, each in spreads):
        return (), 0, 0
    fewest = sum(-(-event.duration // max(event.lengths)) for event in events if is_needed(event))
    open_to = {start for event in events for start in starts(event)} if fewest > 1 else set()
    if not open_to or open_to.difference(*(each.starts or () for _, each in spreads)):
        return (), 0, 0
    room = sum(most for most, each in spreads if each.starts is None or not open_to.isdisjoint(each.starts))
    return events, fewest, max(0, fewest - room)
