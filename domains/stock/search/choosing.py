"""Which move to try next, where links matter: the trouble to work on, a partner, and how the two are to share out."""

from planloom.core.kernels import Array, inline_routine, random_below, random_fraction, routine
from planloom.domains.stock.fleet import DAY, NEVER
from planloom.domains.stock.search.arrays import (
    BOOKINGS,
    COUPLINGS,
    EMPTY_KM,
    EMPTY_RUNS,
    OVERDUE,
    OVERRUN,
    PAIRED,
    Links,
    Nodes,
    Rules,
    State,
)
from planloom.domains.stock.search.linking import joining, nights, parting, slack

DRAWS = 12


@routine
def crowded_job(nodes: Nodes, state: State, links: Links, random: Array) -> tuple[int, int]:
    """A unit in a room that is too full, and the slot or the job (or -1) that takes it there."""
    chosen, focus, seen = -1, -1, 0
    for node in range(nodes.end):
        unit, after = state.owner[node], state.next[node]
        if unit >= 0:
            first, end = nights(nodes, links, unit, node, after, len(state.daily))
            job = after if after != nodes.end and (node >= nodes.jobs or random_below(random, 2)) else node
            for _ in range(2):
                for at in range(first, end):
                    if links.rooms[at].held > links.rooms[at].size:
                        seen += 1
                        if random_below(random, seen) == 0:
                            chosen, focus = unit, job if job < nodes.jobs else -1
                first, end, job = links.joints[node].first_room, links.joints[node].end_room, node
    return chosen, focus


@routine
def wanted_pair(rules: Rules, state: State, links: Links, random: Array) -> tuple[int, int]:
    """A unit and a job that it lacks, and that would lower a tally which is over its cap; -1 if there is none."""
    chosen, focus, seen = -1, -1, 0
    for at in range(len(links.wanted)):
        job, unit, tally = links.wanted[at, 0], links.wanted[at, 1], links.wanted[at, 2]
        lacks = state.totals[PAIRED + tally] > rules.caps[PAIRED + tally] and not rules.barred[unit, job]
        seat = links.joints[job].train
        while lacks and links.joints[seat].train == links.joints[job].train:
            lacks, seat = state.owner[seat] != unit, seat + 1
        if lacks:
            seen += 1
            if random_below(random, seen) == 0:
                chosen, focus = unit, job
    return chosen, focus


@routine
def troubled_job(nodes: Nodes, rules: Rules, state: State, links: Links, unit: int, random: Array) -> int:
    """One of the unit's jobs that is at a fault, or adds to a tally that is over its cap; -1 if there is none."""
    totals, caps = state.totals, rules.caps
    empties = totals[EMPTY_KM] > caps[EMPTY_KM] or totals[EMPTY_RUNS] > caps[EMPTY_RUNS]
    node, chosen, seen = nodes.jobs + unit, -1, 0
    while state.next[node] != nodes.end:
        job = state.next[node]
        spare = slack(nodes, links, node, job)
        troubled = rules.barred[unit, job] > 0 or spare < 0 or (empties and nodes.place[node] != nodes.origin[job])
        troubled = troubled or (job >= nodes.workings and totals[BOOKINGS] > caps[BOOKINGS])
        if links.by_train:
            parts, joins = parting(state, links, node, job)[0], joining(links, node, job)[0]
            troubled = troubled or spare < parts * links.splitting + joins * links.coupling
            troubled = troubled or ((parts or joins) and totals[COUPLINGS] > caps[COUPLINGS])
        if troubled:
            seen += 1
            if random_below(random, seen) == 0:
                chosen = node if node < nodes.jobs and not rules.barred[unit, job] and random_below(random, 2) else job
        node = job
    return chosen


@routine
def train_mate(nodes: Nodes, state: State, links: Links, job: int, random: Array) -> tuple[int, int]:
    """Another seat of a coupled train, and a unit that would keep the formation if it had that seat. It is by these
    others that a unit comes to be coupled or split."""
    unit = seat = job
    for node in (job, state.next[job] if random_below(random, 2) else links.joints[job].previous):
        joint = links.joints[node]
        if joint.seats:
            mate = joint.train + (node - joint.train + 1 + random_below(random, joint.seats - 1)) % joint.seats
            unit, seat = state.owner[mate], mate if node == job else seat
    return unit, seat


@inline_routine
def _partner(nodes: Nodes, rules: Rules, state: State, links: Links, unit: int, job: int, random: Array) -> int:
    other, units = unit, len(state.last)
    for _ in range(DRAWS * (units > 1)):
        other = (unit + 1 + random_below(random, units - 1)) % units
        resting = links.members[other].retired and state.next[nodes.jobs + other] == nodes.end
        if not resting and not (0 <= job < nodes.workings and rules.barred[other, job]):
            break
    return other


@inline_routine
def _slot_near(
    nodes: Nodes, rules: Rules, state: State, links: Links, unit: int, kind: int, time: int, random: Array
) -> int:
    """A slot of the kind at about this time, and one with room if that can be found; -1 if there is none."""
    found = -1
    for draw in range(DRAWS):
        low, high, aim = nodes.workings, nodes.jobs - 1, time + (random_below(random, DAY) - DAY // 2) * (1 + draw // 3)
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if nodes.departs[middle] < aim else (low, middle)
        slot = min(nodes.jobs - 1, max(nodes.workings, low + random_below(random, 2 * draw + 8) - draw - 4))
        if nodes.kind[slot] == kind and state.owner[slot] != unit and not rules.barred[unit, slot]:
            found, is_free = slot, state.owner[slot] < 0
            for at in range(links.joints[slot].first_room, links.joints[slot].end_room):
                is_free = is_free and links.rooms[at].held < links.rooms[at].size
            if is_free or random_below(random, 8) == 0:
                break
    return found


@inline_routine
def _some_job(nodes: Nodes, state: State, unit: int, first: int, random: Array) -> int:
    """One of the unit's jobs whose number is `first` or more, or -1."""
    node, chosen, seen = state.next[nodes.jobs + unit], -1, 0
    while node != nodes.end:
        if node >= first:
            seen += 1
            chosen = node if random_below(random, seen) == 0 else chosen
        node = state.next[node]
    return chosen


@routine
def choose(nodes: Nodes, rules: Rules, state: State, links: Links, unit: int, focus: int, random: Array) -> None:
    """Set up a trial for the unit. It is to gain the job in `focus` if it lacks that, and else may lose it."""
    trial, member, span = links.trial[0], links.members[unit], len(state.daily) * DAY
    trial.first, trial.second = unit, _partner(nodes, rules, state, links, unit, focus, random)
    trial.forced, trial.taker, trial.dropped, trial.keeps_slots = -1, 0, -1, random_below(random, 4) > 0
    trial.begins = trial.opens = trial.closes = -NEVER
    trial.stick = 1e-4 if random_below(random, 2) else 3e-3 if random_below(random, 2) else 0.1
    is_due = nodes.jobs > nodes.workings and state.amounts[unit, OVERDUE] + state.amounts[unit, OVERRUN] > 0
    if focus >= 0 and state.owner[focus] != unit:
        trial.forced = focus
        trial.dropped = _some_job(nodes, state, unit, nodes.workings, random) if random_below(random, 2) else -1
    elif focus >= nodes.workings:
        trial.dropped, time = focus, nodes.departs[focus] + random_below(random, 4 * DAY) - 3 * DAY
        if random_below(random, 5):
            trial.forced = _slot_near(nodes, rules, state, links, unit, nodes.kind[focus], time, random)
    elif is_due and random_below(random, 4):
        due = min(max(member.due, 0), span)
        time = due - int(random_fraction(random) ** 3 * due)
        trial.forced = _slot_near(nodes, rules, state, links, unit, member.wanting, time, random)
        trial.dropped = _some_job(nodes, state, unit, nodes.workings, random) if random_below(random, 3) == 0 else -1
    elif focus >= 0 and random_below(random, 2):
        trial.begins = nodes.departs[focus] - DAY if random_below(random, 2) else -NEVER
    elif random_below(random, 8):
        giver = unit if focus >= 0 or random_below(random, 3) else trial.second
        job = focus if focus >= 0 else _some_job(nodes, state, giver, 0, random)
        if job >= 0:
            trial.forced, trial.taker, trial.opens = job, int(giver == unit), nodes.departs[job]
            trial.closes = trial.opens + int(random_fraction(random) ** 2 * span) * random_below(random, 2)
            trial.closes = NEVER if random_below(random, 4) == 0 else trial.closes
    if trial.forced >= 0:
        trial.begins = nodes.departs[trial.forced] - DAY if random_below(random, 4) else -NEVER
        if trial.taker == 0 and state.owner[trial.forced] >= 0:
            trial.second = state.owner[trial.forced]
    if trial.dropped >= 0:
        trial.begins = min(trial.begins, nodes.departs[trial.dropped] - DAY)


@routine
def choose_to_drop(rules: Rules, state: State, links: Links, slot: int) -> bool:
    """Set up a trial without the slot; False if it is free, or a claim or the base plan wants it as it is."""
    trial, unit = links.trial[0], state.owner[slot]
    for tally in range(rules.pairs.shape[2] * (unit >= 0)):
        if rules.pairs[unit, slot, tally] < 0:
            return False
    trial.first = trial.second = unit
    trial.forced, trial.dropped, trial.begins = -1, slot, -NEVER
    return bool(unit >= 0)
