"""Rules as a stranger's plugin would state them: through `constrain` alone. Each is off unless it is set."""

from planloom.core import Requirement, Rule, Setting, hookimpl, integer, total


class SetRule(Rule):
    @property
    def settings(self):
        return (Setting(self.name, integer()),)

    def applies_to(self, problem):
        return problem.settings[self.name] is not None


class MinutesInSevenDays(SetRule):
    name, domain = "minutes_in_7_days", "crew"

    def constrain(self, depot, encoding):
        most = depot.settings[self.name]
        for cycle in encoding.cycles:
            minutes = cycle.amounts(lambda duty: duty.work_minutes)
            for day in cycle.days:
                week = total(minutes[day + later] for later in range(7))
                yield Requirement(f"{cycle.place(day)}: at most {most} minutes in 7 days", week <= most)


class DaysOffInAFortnight(SetRule):
    name, domain = "days_off_in_14", "crew"

    def constrain(self, depot, encoding):
        least = depot.settings[self.name]
        for cycle in encoding.cycles:
            for day in cycle.days:
                off = total(cycle.off[day + later] for later in range(14))
                yield Requirement(f"{cycle.place(day)}: at least {least} days off in 14", off >= least)


class ShortestRunOfWork(SetRule):
    name, domain = "shortest_run", "crew"

    def constrain(self, depot, encoding):
        for cycle in encoding.cycles:
            for day in cycle.days:
                begins = cycle.off[day - 1], ~cycle.off[day]
                off = total(cycle.off[day + later] for later in range(1, depot.settings[self.name]))
                yield Requirement(f"{cycle.place(day)} begins no short run of work", (off <= 0).only_if(*begins))


class FirstPeopleApart(SetRule):
    name, domain = "first_people_apart", "nurse"

    def constrain(self, problem, encoding):
        rows = encoding.cells[: problem.settings[self.name]]
        for day, cells in enumerate(zip(*rows, strict=True)):
            for shift in problem.ward.shifts[1:]:
                together = total(cell == shift.name for cell in cells)
                yield Requirement(f"No two of them share {shift.name} on day {day + 1}", together <= 1)


class LecturesInADay(SetRule):
    name, domain = "lectures_in_a_day", "timetable"

    def constrain(self, faculty, encoding):
        most = faculty.settings[self.name]
        for group, courses in faculty.groups.items():
            for day, times in faculty.days.items():
                lectures = total(encoding.lectures(courses, time) for time in times)
                yield Requirement(f"{group} has at most {most} lectures on day {day}", lectures <= most)


class PeriodsInADay(SetRule):
    name, domain = "periods_in_a_day", "timetable"

    def constrain(self, school, encoding):
        most = school.settings[self.name]
        for resource, line in school.lines.items():
            for day in line.days if resource.kind == "teacher" else ():
                busy = total(encoding.busy(resource, period) for period in day)
                yield Requirement(f"{resource.name} teaches at most {most} periods a day", busy <= most)


class KmInThreeDates(SetRule):
    name, domain = "km_in_3_dates", "stock"

    def constrain(self, problem, encoding):
        fleet, most = problem.fleet, problem.settings[self.name]
        for unit in fleet.units:
            days = [total(each.distance * encoding.runs(unit, each) for each in day) for day in fleet.by_day]
            for first, date in enumerate(fleet.dates[:-2]):
                run = total(days[first : first + 3])
                yield Requirement(f"{unit.name} runs at most {most} km from {date}", run <= most * fleet.steps_per_km)


@hookimpl
def register_rules():
    return [
        MinutesInSevenDays(),
        DaysOffInAFortnight(),
        ShortestRunOfWork(),
        FirstPeopleApart(),
        LecturesInADay(),
        PeriodsInADay(),
        KmInThreeDates(),
    ]
