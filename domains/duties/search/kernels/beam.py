"""Valuable day duties under a whole agreement: labelling that keeps a beam of unlike labels at each trip.

Each trip takes labels from the most promising trips before it, and keeps the best of each sort: by the work done, and
by the breaks and splits had. It may miss the best duty, but those that it finds are legal, and their amounts are exact.
"""

from typing import NamedTuple

import numpy as np

from planloom.core.kernels import Array, bare_kernel, inline_routine, random_fraction

NONE = -1
# The fields of a label. PARTS has three bits for each way of taking a break in parts.
# SINCE and UNTIL bound the meal break before its trip, and UNPAID is a guess until the end is known.
FIELDS = 17
START, ON_BOARD, DRIVING, UNBROKEN, PARTS, SPLIT_TIME, SPLITS, REST, MEAL = range(9)
SINCE, UNTIL, UNPAID, TRAVEL, CHANGES, PARENT, TRIP, RIDES = range(9, FIELDS)
# The bits of MEAL.
TIMELY, WHOLE, FED = 1, 2, 3
# The sorts of label at each level of work, and the sorts of wait between two trips.
SORTS = 8
SHORT, BREAK, SPLIT = WAITS = 0, 1, 2
# The limits of a kind, in the order of their columns.
LIMITS = (
    "min_span max_span min_on_board max_on_board max_work min_start max_start min_end max_end min_splits max_splits"
)
MIN_SPAN, MAX_SPAN, MIN_ON_BOARD, MAX_ON_BOARD, MAX_WORK, MIN_START, MAX_START, MIN_END, MAX_END = range(9)
MIN_SPLITS, MAX_SPLITS, GUARANTEED = range(9, 12)
# What is noted of the best duty that ends with each trip.
LABEL, KIND, PAID, SPAN, TRAVELLED = range(5)


class Net(NamedTuple):
    """Trips in order of departure, and the places. Only trips of one `group` connect."""

    departs: Array
    arrives: Array
    origin: Array
    destination: Array
    train: Array
    group: Array
    ways: Array
    connection: Array
    meals: Array


class Home(NamedTuple):
    """For each place: the minutes from sign-on to leaving it and the travel among them, and the same to sign-off."""

    lead: Array
    out: Array
    tail: Array
    back: Array


class Rules(NamedTuple):
    """As in the agreement and its meal. The first four are the widest of any kind. Rows of `parts` end in zeros."""

    max_span: int
    max_on_board: int
    max_work: int
    max_splits: int
    kinds: Array
    parts: Array
    min_break: int
    max_continuous: int
    layovers_count: bool
    max_driving: int
    min_split: int
    length: int
    min_part: int
    total: int
    from_work: int
    earliest: int
    latest: int
    long_work: int
    long_total: int
    unpaid: int
    paid_margin: int
    central_unpaid: int
    central_margin: int
    in_split: bool


class Market(NamedTuple):
    """What it is worth to drive and to ride each trip, and what each kind of duty and each of its amounts costs."""

    drive: Array
    ride: Array
    kind_costs: Array
    paid: float
    span: float
    travel: float
    change: float
    split: float


class Focus(NamedTuple):
    """A trip looks back at `width` trips for each sort of wait. Labels are ranked by their value less these rents on
    the minutes that they have used up, and dropped when `margin` behind. A level of work is `grain` minutes."""

    width: int
    grain: int
    span_rent: float
    on_board_rent: float
    driving_rent: float
    margin: float
    noise: float


class Beam(NamedTuple):
    """The labels of all trips, the `live` trips that have any, and the offers to the present trip by their sort."""

    labels: Array
    value: Array
    first_label: Array
    best_rank: Array
    live: Array
    offers: Array
    offer_value: Array
    offer_rank: Array
    picks: Array
    pick_rank: Array
    gains: Array
    endings: Array
    random: Array


def new_beam(trips: int, levels: int, width: int, random: Array) -> Beam:
    sorts = SORTS * levels
    return Beam(
        labels=np.empty((trips * sorts, FIELDS), np.int32),
        value=np.empty(trips * sorts),
        first_label=np.zeros(trips + 1, np.int64),
        best_rank=np.empty(trips),
        live=np.empty(trips, np.int64),
        offers=np.empty((sorts, FIELDS), np.int32),
        offer_value=np.empty(sorts),
        offer_rank=np.empty(sorts),
        picks=np.empty((len(WAITS), width), np.int64),
        pick_rank=np.empty((len(WAITS), width)),
        gains=np.empty(trips),
        endings=np.empty((trips, 5), np.int64),
        random=random,
    )


@bare_kernel
def sweep(net: Net, home: Home, rules: Rules, market: Market, focus: Focus, beam: Beam, first: int, live: int) -> int:
    """Label the trips from `first` to the end of `market.drive`, and note their gains. Returns how many are live."""
    for trip in range(first, len(market.drive)):
        count, best = beam.first_label[trip], -np.inf
        beam.gains[trip] = -np.inf
        if max(market.drive[trip], market.ride[trip]) > -np.inf:
            for sort in range(len(beam.offer_rank)):
                beam.offer_rank[sort] = -np.inf
            _pick(net, rules, market, focus, beam, trip, live)
            for rides in range(2):
                worth = market.ride[trip] if rides else market.drive[trip]
                if worth > (market.drive[trip] if rides and rules.max_driving >= rules.max_on_board else -np.inf):
                    _begin(net, home, rules, market, focus, beam, trip, rides, worth)
                    for wait in range(len(WAITS)):
                        for pick in range(focus.width):
                            if beam.pick_rank[wait, pick] > -np.inf:
                                _follow(net, rules, market, focus, beam, beam.picks[wait, pick], trip, rides, worth)
            for rank in beam.offer_rank:
                best = max(best, rank)
            for sort in range(len(beam.offer_rank)):
                if beam.offer_rank[sort] > min(best, 0.0) - focus.margin:
                    for field in range(FIELDS):
                        beam.labels[count, field] = beam.offers[sort, field]
                    beam.value[count] = beam.offer_value[sort]
                    _close(net, home, rules, market, beam, trip, count)
                    count += 1
        beam.first_label[trip + 1], beam.best_rank[trip], beam.live[live] = count, best, trip
        live += best > -np.inf
    return live


@inline_routine
def _toll(market: Market, gap: int, travel: int, changes: bool, split: bool) -> float:
    paid = travel if split else gap
    return (
        market.span * gap + market.paid * paid + market.travel * travel + market.change * changes + market.split * split
    )


@bare_kernel
def _pick(net: Net, rules: Rules, market: Market, focus: Focus, beam: Beam, trip: int, live: int) -> None:
    """The most promising trips to come from, for each sort of wait, best first."""
    for wait in range(len(WAITS)):
        for pick in range(focus.width):
            beam.pick_rank[wait, pick] = -np.inf
    place, pause = net.origin[trip], min(rules.min_break, rules.length)
    for position in range(live - 1, -1, -1):
        before = beam.live[position]
        if net.arrives[trip] - net.departs[before] > rules.max_span:
            break
        gap, travel = net.departs[trip] - net.arrives[before], net.ways[net.destination[before], place]
        changes = net.train[before] != net.train[trip]
        needed = net.connection[place] * changes if net.destination[before] == place else travel
        if gap >= needed and net.group[before] == net.group[trip]:
            split = gap - travel >= rules.min_split
            wait = SPLIT if split else BREAK if gap - travel >= pause else SHORT
            rank = beam.best_rank[before] - _toll(market, gap, travel, changes, split) - focus.span_rent * gap
            pick = focus.width - 1
            if rank > beam.pick_rank[wait, pick]:
                rank -= focus.noise * random_fraction(beam.random)
            if rank > beam.pick_rank[wait, pick]:
                while pick and rank > beam.pick_rank[wait, pick - 1]:
                    beam.picks[wait, pick] = beam.picks[wait, pick - 1]
                    beam.pick_rank[wait, pick] = beam.pick_rank[wait, pick - 1]
                    pick -= 1
                beam.picks[wait, pick], beam.pick_rank[wait, pick] = before, rank


@inline_routine
def _begin(
    net: Net, home: Home, rules: Rules, market: Market, focus: Focus, beam: Beam, trip: int, rides: int, worth: float
) -> None:
    place, minutes = net.origin[trip], net.arrives[trip] - net.departs[trip]
    span, driving = minutes + home.lead[place], minutes * (1 - rides)
    if span <= rules.max_span and minutes <= rules.max_continuous and driving <= rules.max_driving:
        value = worth - (market.span + market.paid) * span - market.travel * home.out[place]
        rank = value - focus.span_rent * span - focus.on_board_rent * minutes - focus.driving_rent * driving
        sort = SORTS * (span // focus.grain)
        if rank > beam.offer_rank[sort]:
            beam.offer_rank[sort], beam.offer_value[sort], offers = rank, value, beam.offers
            for field in range(FIELDS):
                offers[sort, field] = 0
            offers[sort, START], offers[sort, TRAVEL] = net.arrives[trip] - span, home.out[place]
            offers[sort, ON_BOARD], offers[sort, DRIVING], offers[sort, UNBROKEN] = minutes, driving, minutes
            offers[sort, PARENT], offers[sort, TRIP], offers[sort, RIDES] = NONE, trip, rides


@inline_routine
def _follow(
    net: Net, rules: Rules, market: Market, focus: Focus, beam: Beam, before: int, trip: int, rides: int, worth: float
) -> None:
    """Offer the trip each label of the one before that can go on to it."""
    labels, offers, minutes = beam.labels, beam.offers, net.arrives[trip] - net.departs[trip]
    gap, travel = net.departs[trip] - net.arrives[before], net.ways[net.destination[before], net.origin[trip]]
    idle, changes = gap - travel, net.train[before] != net.train[trip]
    split, free = idle >= rules.min_split, idle if rules.layovers_count else gap
    here, there = net.meals[net.destination[before]], net.meals[net.origin[trip]]
    eats = idle >= rules.min_part and (here or there) and (rules.in_split or not split)
    since = net.arrives[before] + (0 if here else travel)
    worth -= _toll(market, gap, travel, changes, split) + (market.span + market.paid) * minutes
    for label in range(beam.first_label[before], beam.first_label[before + 1]):
        start, on_board = labels[label, START], labels[label, ON_BOARD] + minutes
        span, driving = net.arrives[trip] - start, labels[label, DRIVING] + minutes * (1 - rides)
        split_time, splits = labels[label, SPLIT_TIME] + idle * split, labels[label, SPLITS] + split
        if span > rules.max_span or on_board > rules.max_on_board or driving > rules.max_driving:
            continue
        parts = NONE if free >= rules.min_break else _parts_after(rules, labels[label, PARTS], free)
        unbroken = minutes + (0 if parts == NONE else labels[label, UNBROKEN] + gap * rules.layovers_count)
        meal, unpaid, rest = labels[label, MEAL], labels[label, UNPAID], 0
        if eats:
            worked = since - start - labels[label, SPLIT_TIME]
            rest = idle - max(0, rules.earliest - worked)
            if rest < rules.min_part:
                rest = 0
            else:
                meal |= TIMELY * (worked <= rules.latest) + WHOLE * (rest >= rules.length)
                late = since + idle - max(since, start + rules.paid_margin)
                most = rules.central_unpaid if since + idle - start >= rules.central_margin + rules.length else 0
                unpaid = max(
                    unpaid, min(unpaid + late * (late >= rules.min_part and not split), max(most, rules.unpaid))
                )
        work = span - split_time
        starves = not meal & TIMELY and work >= rules.from_work and work > rules.latest
        if unbroken > rules.max_continuous or work > rules.max_work or splits > rules.max_splits or starves:
            continue
        value = beam.value[label] + worth + market.paid * (unpaid - labels[label, UNPAID])
        rank = value - focus.span_rent * span - focus.on_board_rent * on_board - focus.driving_rent * driving
        sort = (
            SORTS * (work // focus.grain) + (2 * unbroken > rules.max_continuous) + 2 * (meal == FED) + 4 * (splits > 0)
        )
        if rank > beam.offer_rank[sort]:
            beam.offer_rank[sort], beam.offer_value[sort] = rank, value
            offers[sort, START], offers[sort, ON_BOARD], offers[sort, DRIVING] = start, on_board, driving
            offers[sort, UNBROKEN], offers[sort, PARTS] = unbroken, max(parts, 0)
            offers[sort, SPLIT_TIME], offers[sort, SPLITS] = split_time, splits
            offers[sort, REST], offers[sort, MEAL], offers[sort, UNPAID] = labels[label, REST] + rest, meal, unpaid
            offers[sort, SINCE], offers[sort, UNTIL] = since, since + idle * (rest > 0 and not split)
            offers[sort, TRAVEL], offers[sort, CHANGES] = (
                labels[label, TRAVEL] + travel,
                labels[label, CHANGES] + changes,
            )
            offers[sort, PARENT], offers[sort, TRIP], offers[sort, RIDES] = label, trip, rides


@inline_routine
def _parts_after(rules: Rules, parts: int, free: int) -> int:
    """The parts of a break that have been had after this wait; NONE once they are a whole one."""
    after = np.int64(parts)
    for way in range(len(rules.parts)):
        taken = (parts >> 3 * way) & 7
        if free >= rules.parts[way, taken]:
            if not rules.parts[way, taken + 1]:
                return NONE
            after += 1 << 3 * way
    return int(after)


@inline_routine
def _close(net: Net, home: Home, rules: Rules, market: Market, beam: Beam, trip: int, label: int) -> None:
    """Note the duty that ends with the label, if it is legal and the best that ends with this trip."""
    labels, place = beam.labels, net.destination[trip]
    start, end, tail = labels[label, START], net.arrives[trip] + home.tail[place], home.tail[place]
    span, on_board, splits = end - start, labels[label, ON_BOARD], labels[label, SPLITS]
    if span > rules.max_span:
        return
    fed = labels[label, MEAL] == FED
    unpaid = _unpaid(rules, labels, label, start, end) if fed and labels[label, UNPAID] else 0
    work = span - labels[label, SPLIT_TIME] - unpaid
    needed = max(rules.total, rules.long_total * (work >= rules.long_work))
    if work >= rules.from_work and labels[label, REST] * fed < needed:
        return
    for kind in range(len(rules.kinds)):
        limits = rules.kinds[kind]
        fits = limits[MIN_SPAN] <= span <= limits[MAX_SPAN] and limits[MIN_ON_BOARD] <= on_board <= limits[MAX_ON_BOARD]
        fits &= limits[MIN_START] <= start <= limits[MAX_START] and limits[MIN_END] <= end <= limits[MAX_END]
        if fits and work <= limits[MAX_WORK] and limits[MIN_SPLITS] <= splits <= limits[MAX_SPLITS]:
            paid = max(work, limits[GUARANTEED])
            gain = beam.value[label] - market.kind_costs[kind] - market.span * tail - market.travel * home.back[place]
            gain -= market.paid * (tail + paid - work + labels[label, UNPAID] - unpaid)
            if gain > beam.gains[trip]:
                beam.gains[trip], ending = gain, beam.endings[trip]
                ending[LABEL], ending[KIND], ending[PAID], ending[SPAN] = label, kind, paid, span
                ending[TRAVELLED] = labels[label, TRAVEL] + home.back[place]
            return


@inline_routine
def _unpaid(rules: Rules, labels: Array, label: int, start: int, end: int) -> int:
    minutes, most, at = 0, rules.unpaid, np.int64(label)
    while at != NONE:
        since, until = labels[at, SINCE], labels[at, UNTIL]
        inside = min(until, end - rules.paid_margin) - max(since, start + rules.paid_margin)
        minutes += inside * (inside >= rules.min_part)
        if min(until, end - rules.central_margin) - max(since, start + rules.central_margin) >= rules.length:
            most = max(most, rules.central_unpaid)
        at = labels[at, PARENT]
    return min(minutes, most)
