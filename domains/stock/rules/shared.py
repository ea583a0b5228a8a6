"""Rules on what units do together: coupling, stabling at one place, and taking over each other's diagrams."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from planloom.core import Requirement, Rule, Violation, clock, total
from planloom.core.words import listed, plural
from planloom.domains.stock.encoding import StockModel
from planloom.domains.stock.fleet import DAY, NEVER, Fleet, Railway, Unit
from planloom.domains.stock.links import Link
from planloom.domains.stock.schedule import Schedule


class Coupling(Rule):
    name = "coupling"
    description = "Units have time to be coupled and split"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        fleet = problem.fleet
        for path in schedule.paths if fleet.has_coupled and fleet.coupling + fleet.splitting else ():
            joined, parted = schedule.formations
            for before, after, _, slack, *_ in path.links:
                if before and after:
                    work = {"split": fleet.splitting * (before.train[0] in parted)}
                    work["coupled"] = fleet.coupling * (after.train[0] in joined)
                    if 0 <= slack < (needed := sum(work.values())):
                        doing = " and ".join(name for name, time in work.items() if time)
                        found = f"{path.unit.name} has {clock(slack)} to spare between {before} and {after.operation}"
                        rows = [before.row(path.unit), after.row(path.unit)]
                        yield Violation(f"{found}, and needs {clock(needed)} to be {doing}", rows=rows)

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        fleet, model = problem.fleet, encoding.model
        if not (fleet.has_coupled and fleet.coupling + fleet.splitting):
            return
        chains = encoding.chains
        joins, parts = ({at: model.truth_of(total([n]) >= 1) for at, n in each.items()} for each in chains.formations)
        for job in chains.jobs:
            late = []
            for number, link in chains.links_to(job).items():
                if link.before and 0 <= link.slack < fleet.coupling + fleet.splitting:
                    needed = total([fleet.splitting * parts.get(link.before.train[0], 0)])
                    needed += fleet.coupling * joins.get(job.train[0], 0)
                    if needed.variables:
                        late.append(model.all_of([chains.before[job] == number, model.truth_of(needed > link.slack)]))
            if late:
                yield Requirement(f"There is time to couple and split before {job}", total(late) <= 0)


class Stabling(Rule):
    name = "stabling"
    description = "No place holds too many units overnight"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        fleet, stabled = problem.fleet, defaultdict[tuple[int, str], list[tuple[Unit, Link]]](list)
        for path in schedule.paths if fleet.has_stabling else ():
            for link in path.links:
                for day in link.stand.nights(fleet):
                    stabled[day, link.stand.place].append((path.unit, link))
        for (day, place), here in sorted(stabled.items(), key=lambda each: each[0]):
            if (excess := len(here) - (room := fleet.site(place).stabling)) > 0:
                found = f"{place} holds {listed([unit.name for unit, _ in here])} on {_night(fleet, day)}"
                rows = [link.before.row(unit) for unit, link in here if link.before]
                yield Violation(f"{found}, and can stable {plural(room, 'unit')}", excess, rows)

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        fleet = problem.fleet
        for place, site in fleet.sites.items():
            for day in range(1, len(fleet.dates)) if site.stabling < NEVER else ():
                here = encoding.chains.over_all(partial(_is_stabled, place, day * DAY + fleet.night))
                message = f"{place} holds at most {plural(site.stabling, 'unit')} on {_night(fleet, day)}"
                yield Requirement(message, here <= site.stabling)


def _is_stabled(place: str, time: int, link: Link) -> bool:
    return link.stand.place == place and link.stand.start <= time < link.stand.end


def _night(fleet: Fleet, day: int) -> str:
    return fleet.moment(day * DAY + fleet.night)


class Cyclic(Rule):
    name = "cyclic"
    description = "In a cyclic plan, each unit ends in time to take over the diagram of a unit of its type"

    def check(self, problem: Railway, schedule: Schedule) -> Iterable[Violation]:
        if not problem.fleet.cyclic:
            return
        left = [unit for unit in problem.fleet.units if unit not in schedule.heirs.values()]
        orphans = listed([f"{unit.name} from {unit.start}" for unit in left], 3)
        for path in (each for each in schedule.paths if each.unit not in schedule.heirs):
            found = f"{path.unit.name} ends at {path.end}, and cannot take over a diagram that is left: {orphans}"
            yield Violation(found, rows=path.rows()[-1:])

    def constrain(self, problem: Railway, encoding: StockModel) -> Iterable[Requirement]:
        if problem.fleet.cyclic:
            yield Requirement("No two units take over the same diagram", encoding.chains.taking_turns())
            for unit in problem.fleet.units:
                message = f"{unit.name} ends in time to take over a diagram"
                yield Requirement(message, *encoding.chains.handing_over(unit))
