"""The cheapest way to share two units' jobs between them, by a beam search along the jobs in order of time.

It weighs all that is a sum over jobs and links. The trial steers it: the `forced` job goes to the side `taker`, the
slot `dropped` to neither, and jobs before `begins` stay. Any other job costs `stick` if it changes sides, except from
`opens` to `closes`, where it costs that to stay.
"""

from planloom.core.kernels import Array, inline_routine, random_fraction, routine
from planloom.domains.stock.search.arrays import (
    BROKEN,
    COUPLINGS,
    EMPTY_KM,
    EMPTY_RUNS,
    HURRIED,
    PAIRED,
    UNMATCHED,
    Links,
    Nodes,
    Rules,
    State,
)
from planloom.domains.stock.search.linking import goal_of, joining, misses_heir, nights, parting, slack
from planloom.domains.stock.search.weighting import Weights, cost_of_pair

NEITHER = 2
# Ways kept for each side that the latest job can be on.
WIDTH = 5
BLOCKED, JITTER, SLOT_STICK = 1e12, 1e-5, 1e3


@routine
def gather(nodes: Nodes, state: State, links: Links) -> None:
    """List the jobs of the trial's units in order of time, with the forced job if it is a free slot."""
    trial, length = links.trial[0], 0
    here = state.next[nodes.jobs + trial.first]
    there = nodes.end if trial.second == trial.first else state.next[nodes.jobs + trial.second]
    extra = trial.forced if trial.forced >= 0 and state.owner[trial.forced] < 0 else nodes.end
    while here != nodes.end or there != nodes.end or extra != nodes.end:
        share = links.shares[length]
        if nodes.departs[extra] <= min(nodes.departs[here], nodes.departs[there]):
            share.job, share.held, extra = extra, NEITHER, nodes.end
        elif nodes.departs[here] <= nodes.departs[there]:
            share.job, share.held, here = here, 0, state.next[here]
        else:
            share.job, share.held, there = there, 1, state.next[there]
        share.given = NEITHER if share.job == trial.dropped else share.held
        length += 1
    trial.length = length


@inline_routine
def _cost_of_link(
    nodes: Nodes, state: State, weights: Weights, links: Links, unit: int, node: int, after: int
) -> float:
    cost, tallies = 0.0, weights.tallies
    spare = links.splitting + links.coupling if after == nodes.end else slack(nodes, links, node, after)
    if spare < 0:
        if state.next[node] != after:
            return BLOCKED
        cost += weights.faults[unit, BROKEN]
    way = links.ways[nodes.place[node], goal_of(nodes, links, unit, node, after)]
    if way.runs:
        cost += (tallies[EMPTY_KM] + links.trial[0].thrift) * way.distance + tallies[EMPTY_RUNS]
    if links.by_train:
        parts, joins = parting(state, links, node, after)[0], joining(links, node, after)[0]
        cost += tallies[COUPLINGS] * (int(parts) + int(joins))
        if spare < parts * links.splitting + joins * links.coupling:
            cost += weights.faults[unit, HURRIED]
    if len(links.rooms):
        first, end = nights(nodes, links, unit, node, after, len(state.daily))
        for at in range(first, end):
            room = links.rooms[at]
            if room.held >= room.size:
                cost += tallies[PAIRED] * room.soft if room.soft else room.weight
    return cost


@routine
def _cost_of_ending(
    nodes: Nodes, rules: Rules, state: State, weights: Weights, links: Links, unit: int, last: int, heir: int
) -> float:
    cost = cost_of_pair(rules, weights, unit, nodes.ending[last])
    cost += _cost_of_link(nodes, state, weights, links, unit, last, nodes.end)
    if links.period:
        way = links.ways[nodes.place[last], nodes.place[nodes.jobs + heir]]
        cost += (weights.tallies[EMPTY_KM] + links.trial[0].thrift) * way.distance + weights.tallies[
            EMPTY_RUNS
        ] * way.runs
        if misses_heir(nodes, state, links, unit, last, heir) or (last >= nodes.jobs and heir != unit):
            cost += weights.faults[unit, UNMATCHED]
    return cost


@inline_routine
def _preference(nodes: Nodes, links: Links, job: int, stays: bool, side: int) -> float:
    trial = links.trial[0]
    if job == trial.forced:
        return 0.0 if side == trial.taker else BLOCKED
    if (
        trial.forced >= 0
        and side == trial.taker
        and nodes.departs[job] <= nodes.departs[trial.forced] < nodes.ready[job]
    ):
        return BLOCKED
    if job >= nodes.workings and trial.keeps_slots:
        return 0.0 if stays else SLOT_STICK
    return float(trial.stick) if stays == (trial.opens <= nodes.departs[job] < trial.closes) else 0.0


@routine
def share_out(nodes: Nodes, rules: Rules, state: State, weights: Weights, links: Links, random: Array) -> bool:
    """Fill in who is given each of the gathered jobs, and whether heirs are swapped. False if there is no way."""
    trial, entries = links.trial[0], links.entries
    root = entries[0]
    root.first, root.second, root.cost = nodes.jobs + trial.first, nodes.jobs + trial.second, 0.0
    begin, end = 0, 1
    for at in range(trial.length):
        job, held = links.shares[at].job, links.shares[at].held
        if job == trial.dropped:
            continue
        if end == 1 and nodes.departs[job] < trial.begins and job != trial.forced:
            root.first, root.second = job if held == 0 else root.first, job if held == 1 else root.second
            continue
        top = end
        for side in range(1 + (trial.first != trial.second)):
            unit, own, bottom = (
                trial.second if side else trial.first,
                _preference(nodes, links, job, side == held, side),
                top,
            )
            if own >= BLOCKED:
                continue
            own += cost_of_pair(rules, weights, unit, job) + JITTER * random_fraction(random)
            for parent in range(begin, end):
                source = entries[parent]
                last, other = (source.second, source.first) if side else (source.first, source.second)
                cost = source.cost + own + _cost_of_link(nodes, state, weights, links, unit, last, job)
                if cost >= BLOCKED / 2:
                    continue
                # It replaces the entry that leaves the other unit at the same node, or else the worst of a full beam.
                place = bottom
                for rival in range(bottom, top):
                    if (entries[rival].first if side else entries[rival].second) == other:
                        place = rival
                        break
                    place = rival if entries[rival].cost > entries[place].cost else place
                else:
                    if top < bottom + WIDTH:
                        entries[top].cost = BLOCKED
                        place, top = top, top + 1
                entry = entries[place]
                if cost < entry.cost:
                    entry.first, entry.second = (other, job) if side else (job, other)
                    entry.parent, entry.at, entry.side, entry.cost = parent, at, side, cost
        if top == end:
            return False
        begin, end = end, top
    best, lowest = begin, BLOCKED
    for index in range(begin, end):
        for swapped in range(1 + (links.period > 0 and trial.first != trial.second)):
            cost = entries[index].cost + JITTER * random_fraction(random)
            for side in range(1 + (trial.first != trial.second)):
                unit, last = (trial.second, entries[index].second) if side else (trial.first, entries[index].first)
                heir = links.members[trial.second if side != swapped else trial.first].heir
                cost += _cost_of_ending(nodes, rules, state, weights, links, unit, last, heir)
            if cost < lowest:
                best, lowest, trial.swapped = index, cost, swapped
    while best:
        links.shares[entries[best].at].given = entries[best].side
        best = entries[best].parent
    return True
