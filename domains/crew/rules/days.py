"""The rules about what stands on which days: cover, days off, runs, nights, licences and tags."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from planloom.core import Requirement, Row, Rule, Violation, total
from planloom.core.forms import Form, Gap, Runs, Total
from planloom.core.tables.selectors import WEEKDAYS
from planloom.core.words import plural
from planloom.domains.crew.depot import AFTER, WEEK, DepotData, Duty
from planloom.domains.crew.encoding import CycleModel, RosterModel
from planloom.domains.crew.lines import CycleLine
from planloom.domains.crew.roster import GroupCycle, Roster
from planloom.domains.crew.rules.base import CycleRule, LineRule


class Cover(Rule):
    name = "cover"
    description = "Each duty is worked by its number of people"

    def _needs(self, depot: DepotData) -> Iterator[tuple[Duty, int, int | None, str]]:
        """Each duty with its count, and with the weekday and its words where weekly links make that matter."""
        for duty in depot.duty_rows if depot.has_links else depot.duties.values():
            for weekday in sorted(duty.days) if depot.has_links else [None]:
                if duty.count is not None:
                    yield duty, duty.count, weekday, "" if weekday is None else f" on {WEEKDAYS[weekday]}"

    def check(self, problem: DepotData, schedule: Roster) -> Iterator[Violation]:
        places: dict[tuple[str, int | None], list[Row]] = defaultdict(list)
        for cycle in schedule.cycles:
            for day, duty in cycle.duties.items():
                weekday = (problem.week_starts + day) % WEEK if cycle.group.weekly else None
                places[duty.name, weekday].append((cycle.name, day + 1, duty.name))
        for duty, wanted, weekday, when in self._needs(problem):
            rows = places[duty.name, None] + ([] if weekday is None else places[duty.name, weekday])
            if len(rows) != wanted:
                where = "; ".join(f"group {group}, day {day}" for group, day, _ in rows)
                found = f"appears {plural(len(rows), 'time')}" if rows else "is in no group's cycle"
                needed = f", not {wanted}" if wanted != 1 and rows else ""
                message = f"Duty {duty.name} {found}{when}{needed}{': ' * bool(rows)}{where}"
                yield Violation(message, abs(len(rows) - wanted), rows)

    def constrain(self, problem: DepotData, encoding: RosterModel) -> Iterator[Requirement]:
        for duty, wanted, weekday, when in self._needs(problem):
            first = ((weekday or 0) - problem.week_starts) % WEEK
            cells = (
                cycle.cells[day]
                for cycle in encoding.cycles
                for day in (cycle.days[first::WEEK] if cycle.group.weekly else cycle.days)
            )
            times = "once" if wanted == 1 else f"{wanted} times"
            places = total(cell == duty.name for cell in cells)
            yield Requirement(f"Duty {duty.name} appears exactly {times}{when}", places == wanted)


class DaysOff(LineRule):
    name = "days_off"
    description = "A group has exactly its number of OFF days"
    by_weekday = False

    def line_forms(self, depot: DepotData, line: CycleLine) -> Iterator[Form]:
        if (wanted := line.group.days_off) is not None:
            yield Total(line, line.off, lower=wanted, upper=wanted, reason=f"exactly {plural(wanted, 'day')} off")

    def worded(self, form: Form, line: CycleLine, day: int, value: int, texts: Sequence[str]) -> str:
        return f"{line.name}: {plural(value, 'day')} off; it must have {form.lower}"


class Overnight(CycleRule):
    name = "overnight"
    description = "The day after an overnight duty is - or a duty, never OFF; - appears nowhere else"
    by_weekday = False

    def check_cycle(self, depot: DepotData, cycle: GroupCycle) -> Iterator[Violation]:
        for day in cycle.days:
            rows = cycle.rows(day - 1, day)
            if cycle.is_off(day) and cycle.is_overnight(day - 1):
                yield Violation(f"{cycle.place(day)}: OFF, but {cycle.cell(day - 1)} ends on that day", rows=rows)
            if cycle.cell(day) == AFTER and not cycle.is_overnight(day - 1):
                yield Violation(f"{cycle.place(day)}: '-', but no overnight duty ends on that day", rows=rows)

    def constrain_cycle(self, depot: DepotData, cycle: CycleModel) -> Iterator[Requirement]:
        for day in cycle.days:
            yield Requirement(
                f"{cycle.place(day)} is '-' only after an overnight duty, and never OFF after one",
                cycle.off[day] + cycle.overnight[day - 1] <= 1,
                cycle.after[day] <= cycle.overnight[day - 1],
            )


def _too_long(place: str, length: int, noun: str, limit: int | None) -> str:
    return f"{place}: {plural(length, noun)} in a row; the most allowed is {limit}"


class LongestRun(LineRule):
    """At most as many OFF days in a row, or other days, as the setting of the rule's name allows."""

    by_weekday = False

    def __init__(self, name: str, description: str, off: bool) -> None:
        self.name, self.description = name, description
        self._off, self._noun = off, "OFF day" if off else "working day"

    def line_forms(self, depot: DepotData, line: CycleLine) -> Iterator[Form]:
        limit, kind = depot.settings[self.name], line.off if self._off else line.working
        yield Runs(line, kind, upper=limit, reason=f"at most {plural(limit, self._noun)} in a row")

    def worded(self, form: Form, line: CycleLine, day: int, value: int, texts: Sequence[str]) -> str:
        return _too_long(line.at(day), value, self._noun, form.upper)


class MaxNights(CycleRule):
    """A cycle of nothing but nights is an endless run, which no form is."""

    name = "max_nights"
    description = "The most night duties that sign on on consecutive days"

    def check_cycle(self, depot: DepotData, cycle: GroupCycle) -> Iterator[Violation]:
        limit, excess = depot.settings[self.name], defaultdict[int, list[int]](list)
        # No run is longer than the days after which cycle and weekdays both repeat, unless it is endless.
        reach = min(limit, WEEK * cycle.group.days)
        for day in (day for day, duty in cycle.duties.items() if duty.night):
            if all(cycle.is_night(day - back) for back in range(1, reach + 1)):
                excess[next((last for last, run in excess.items() if run[-1] == day - 1), day)].append(day)
        if len(excess) > 1 and 0 in excess and excess[max(excess)][-1] == cycle.days[-1] and cycle.is_night(-1):
            excess[max(excess)] += [day + cycle.group.days for day in excess.pop(0)]
        for first, days in excess.items():
            run = range(first - reach, days[-1] + 1)
            yield Violation(_too_long(cycle.place(run[0]), len(run), "night duty", limit), len(days), cycle.rows(*run))

    def constrain_cycle(self, depot: DepotData, cycle: CycleModel) -> Iterator[Requirement]:
        limit = depot.settings[self.name]
        reach = min(limit, WEEK * cycle.group.days)
        for last in cycle.days:
            yield Requirement(
                f"{cycle.place(last)} ends no run of more than {plural(limit, 'night duty')}",
                total(cycle.night[day] for day in range(last - reach, last + 1)) <= reach,
            )


class MaxNightShare(LineRule):
    name = "max_night_share"
    description = "Night duties as a share of a group's days"
    by_weekday = False

    def line_forms(self, depot: DepotData, line: CycleLine) -> Iterator[Form]:
        if (most := depot.most_nights(line.group)) < line.size:
            nights = line.of_duties("night duties", lambda duty: duty.night)
            yield Total(line, nights, upper=most, reason=f"at most {plural(most, 'night duty')}")

    def worded(self, form: Form, line: CycleLine, day: int, value: int, texts: Sequence[str]) -> str:
        return f"{line.name}: {plural(value, 'night duty')} in {line.size} days; the most allowed is {form.upper}"


class Licence(CycleRule):
    name = "licence"
    description = "A group holds the licence of each of its duties"
    by_weekday = False

    def check_cycle(self, depot: DepotData, cycle: GroupCycle) -> Iterator[Violation]:
        for day, duty in cycle.duties.items():
            if not cycle.group.may_work(duty):
                message = f"{cycle.place(day)}: {duty.name} needs the licence {duty.licence}, which the group lacks"
                yield Violation(message, rows=cycle.rows(day))

    def constrain_cycle(self, depot: DepotData, cycle: CycleModel) -> Iterator[Requirement]:
        for name, licence in dict.fromkeys((d.name, d.licence) for d in cycle.duties if not cycle.group.may_work(d)):

            def needs_it(duty: Duty, name: str = name, licence: str | None = licence) -> bool:
                return duty.name == name and duty.licence == licence

            message = f"Group {cycle.group.name} lacks the licence {licence} that {name} needs"
            yield Requirement(message, total(cycle.where(needs_it)) <= 0)


class SpreadTags(LineRule):
    name = "spread_tags"
    description = "A group has no more than its share of the duties with each tag"
    by_weekday = False

    def line_forms(self, depot: DepotData, line: CycleLine) -> Iterator[Form]:
        for tag, most in depot.tag_shares(line.group).items():

            def is_tagged(duty: Duty, tag: str = tag) -> bool:
                return duty.count is not None and tag in duty.tags

            tagged = line.of_duties(f"tagged {tag}", is_tagged)
            yield Total(line, tagged, upper=most, reason=f"at most {plural(most, 'duty')} tagged {tag}")

    def worded(self, form: Form, line: CycleLine, day: int, value: int, texts: Sequence[str]) -> str:
        assert isinstance(form, Total)
        return f"{line.name}: {plural(value, 'duty')} {form.measure.name}; its share is at most {form.upper}"


class SameDuty(LineRule):
    name = "same_duty"
    description = "Where it is asked for, a week of a link keeps to one duty"
    by_weekday = False

    def line_forms(self, depot: DepotData, line: CycleLine) -> Iterator[Form]:
        asked = depot.settings.get(self.name)
        if line.group.weekly and (depot.settings.get(f"soft.{self.name}") if asked is None else asked):
            which = line.of_duties("which duty", lambda duty: depot.cell_numbers[duty.name])
            weeks, reason = range(0, line.size, WEEK), "the same duty all week"
            yield Gap(line, line.on_duty, which, which, lower=0, upper=0, once=True, cuts=weeks, reason=reason)
