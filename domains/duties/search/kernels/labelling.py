"""The most valuable chains of trips within limits on time: resource-constrained paths by pull-type labelling.

Chains are grown from one first trip, the anchor, at a time, which settles their span. A label then needs only its
value, its time on board and its time on board since the last break.
"""

from typing import NamedTuple

import numpy as np

from planloom.core.kernels import Array, bare_kernel, inline_routine

NONE = -1
# The fields of a label, and the counters of a workspace.
ON_BOARD, UNBROKEN, PARENT, TRIP, NEXT = range(5)
LABELS, OFFERS, CHAINS = range(3)


class Links(NamedTuple):
    """Trips in order of departure. The links into a trip, shortest `slack` first, are its connections with a short
    wait. `carry` is what a link adds to the time without a break, or NONE if it is a break.

    After a longer wait anyone can take any train, rested, so that needs no links but one release: at `release_time`
    the crew of `release_trip` is free at `release_place`. `first_release` is the first after each trip's departure.
    """

    departs: Array
    arrives: Array
    origin: Array
    destination: Array
    by_arrival: Array
    first_link: Array
    linked: Array
    slack: Array
    carry: Array
    link_travel: Array
    first_release: Array
    release_time: Array
    release_trip: Array
    release_place: Array
    release_travel: Array


class Ends(NamedTuple):
    """The minutes and the cost before a chain that begins with each trip, and after one that ends at each place."""

    lead: Array
    start_toll: Array
    tail: Array
    end_toll: Array


class Limits(NamedTuple):
    """A chain is worth more than `floor`. Each minute of its end costs `time_price`, and each by which its span is
    short of `guaranteed` costs `top_up_price`.

    The search is exact when no link has more than `max_slack` and `blur` is 0: labels whose times differ by less
    than 2 ** blur minutes compete as if they were equal.
    """

    min_span: int
    max_span: int
    min_end: int
    max_end: int
    min_on_board: int
    max_on_board: int
    max_continuous: int
    layovers_count: bool
    guaranteed: int
    floor: float
    travel_price: float
    time_price: float
    top_up_price: float
    max_slack: int
    blur: int


class Workspace(NamedTuple):
    """`offers` are the candidate labels of one trip, listed from `first_offer` by time on board. `rested` holds, for
    each place and time on board, the best label that has had a break there. It counts only at places that are
    `reached_from` the present anchor."""

    counts: Array
    labels: Array
    label_value: Array
    first_label: Array
    offers: Array
    offer_value: Array
    first_offer: Array
    best_unbroken: Array
    rested: Array
    rested_value: Array
    reached_from: Array
    best_ending: Array
    chain_value: Array
    chain_start: Array
    chain_trips: Array


def new_workspace(trips: int, places: int, minutes: int, size: int) -> Workspace:
    """Room for `size` labels, and for times on board up to `minutes`."""
    return Workspace(
        counts=np.zeros(3, np.int64),
        labels=np.empty((size, 4), np.int32),
        label_value=np.empty(size),
        first_label=np.empty(trips + 1, np.int64),
        offers=np.empty((size, 5), np.int32),
        offer_value=np.empty(size),
        first_offer=np.full(minutes + 1, NONE, np.int32),
        best_unbroken=np.empty(minutes + 1),
        rested=np.empty((places, minutes + 1), np.int32),
        rested_value=np.empty((places, minutes + 1)),
        reached_from=np.empty(places, np.int64),
        best_ending=np.empty(places),
        chain_value=np.empty(size),
        chain_start=np.zeros(size + 1, np.int64),
        chain_trips=np.empty(size, np.int32),
    )


@bare_kernel
def find_chains(
    links: Links, limits: Limits, ends: Ends, values: Array, anchors: Array, space: Workspace, effort: int
) -> int:
    """Fill the workspace with the chains of the leading anchors, until about `effort` labels have been made.

    Returns how many anchors are done; 0 means that the workspace is too small.
    """
    space.counts[CHAINS] = 0
    for place in range(len(space.reached_from)):
        space.reached_from[place] = NONE
    for done, anchor in enumerate(anchors):
        chains = space.counts[CHAINS]
        start = links.departs[anchor] - ends.lead[anchor]
        end = _label(links, limits, values, anchor, min(start + limits.max_span, limits.max_end), space)
        if end == NONE or not _collect(links, limits, ends, anchor, end, space):
            space.counts[CHAINS] = chains
            return done
        effort -= space.counts[LABELS] + end - anchor
        if effort < 0:
            return done + 1
    return len(anchors)


@bare_kernel
def _label(links: Links, limits: Limits, values: Array, anchor: int, deadline: int, space: Workspace) -> int:
    """Label the trips within the anchor's span. Returns the first trip beyond it, or NONE when out of room."""
    deadline = min(deadline, links.arrives[links.by_arrival[-1]])
    space.counts[LABELS] = space.first_label[anchor] = 0
    trip, release = anchor, links.first_release[anchor]
    _reach(limits, anchor, links.origin[anchor], space)
    while trip < len(values) and links.departs[trip] < deadline:
        while release < len(links.release_time) and links.release_time[release] <= links.departs[trip]:
            before, place = links.release_trip[release], links.release_place[release]
            if before >= anchor and space.first_label[before] < space.first_label[before + 1]:
                _reach(limits, anchor, place, space)
                _rest(limits, before, place, limits.travel_price * links.release_travel[release], space)
            release += 1
        if links.arrives[trip] <= deadline and values[trip] > -np.inf:
            if 2 * space.counts[LABELS] + len(space.first_offer) >= len(space.labels):
                return NONE
            _pull(links, limits, anchor, trip, deadline - links.arrives[trip], space)
            if space.counts[OFFERS]:
                _keep_undominated(limits, trip, values[trip], space)
        trip += 1
        space.first_label[trip] = space.counts[LABELS]
    return trip


@inline_routine
def _reach(limits: Limits, anchor: int, place: int, space: Workspace) -> None:
    if space.reached_from[place] != anchor:
        space.reached_from[place] = anchor
        for level in range(_level(limits, limits.max_on_board) + 1):
            space.rested_value[place, level] = -np.inf


@inline_routine
def _rest(limits: Limits, trip: int, place: int, toll: float, space: Workspace) -> None:
    for label in range(space.first_label[trip], space.first_label[trip + 1]):
        level, value = _level(limits, space.labels[label, ON_BOARD]), space.label_value[label] - toll
        if value > space.rested_value[place, level]:
            space.rested[place, level], space.rested_value[place, level] = label, value


@inline_routine
def _level(limits: Limits, minutes: int) -> int:
    return minutes >> limits.blur


@inline_routine
def _pull(links: Links, limits: Limits, anchor: int, trip: int, time_left: int, space: Workspace) -> None:
    """Offer the trip every label that can go on to it."""
    minutes, place = links.arrives[trip] - links.departs[trip], links.origin[trip]
    space.counts[OFFERS] = 0
    if trip == anchor:
        _offer(limits, NONE, 0.0, minutes, minutes, time_left, space)
    for link in range(links.first_link[trip], links.first_link[trip + 1]):
        before = links.linked[link]
        if links.slack[link] > limits.max_slack:
            break
        if before >= anchor:
            carry, toll = links.carry[link], limits.travel_price * links.link_travel[link]
            for label in range(space.first_label[before], space.first_label[before + 1]):
                unbroken = minutes + (carry != NONE) * (carry + space.labels[label, UNBROKEN])
                _offer(limits, label, space.label_value[label] - toll, minutes, unbroken, time_left, space)
    best = -np.inf
    for level in range(_level(limits, limits.max_on_board) + 1 if space.reached_from[place] == anchor else 0):
        value = space.rested_value[place, level]
        if value > best:
            label = space.rested[place, level]
            _offer(limits, label, value, minutes, minutes, time_left, space)
            if space.labels[label, ON_BOARD] + minutes >= limits.min_on_board:
                best = value


@inline_routine
def _offer(
    limits: Limits, parent: int, value: float, minutes: int, unbroken: int, time_left: int, space: Workspace
) -> None:
    on_board = minutes + (0 if parent == NONE else space.labels[parent, ON_BOARD])
    if on_board > limits.max_on_board or unbroken > limits.max_continuous:
        return
    # Room that can no longer be used up makes no difference, and giving it away lets more labels compete.
    if on_board >= limits.min_on_board:
        on_board = max(on_board, limits.max_on_board - time_left)
    room = time_left if limits.layovers_count else min(time_left, limits.max_on_board - on_board)
    unbroken = max(unbroken, limits.max_continuous - room)
    level, grain, offers = _level(limits, on_board), 1 << limits.blur, space.offers
    rival = space.first_offer[level]
    while rival != NONE:
        if offers[rival, UNBROKEN] < unbroken + grain and space.offer_value[rival] >= value:
            return
        if unbroken < offers[rival, UNBROKEN] + grain and value >= space.offer_value[rival]:
            break
        rival = offers[rival, NEXT]
    if rival == NONE:
        rival = space.counts[OFFERS]
        space.counts[OFFERS] += 1
        offers[rival, NEXT], space.first_offer[level] = space.first_offer[level], rival
    offers[rival, ON_BOARD], offers[rival, UNBROKEN], offers[rival, PARENT] = on_board, unbroken, parent
    space.offer_value[rival] = value


@bare_kernel
def _keep_undominated(limits: Limits, trip: int, worth: float, space: Workspace) -> None:
    """Offers become labels in order of time on board, unless an earlier one is as fresh and as valuable."""
    best, offers, waiting = space.best_unbroken, space.offers, space.counts[OFFERS]
    steps = _level(limits, limits.max_continuous) + 1
    for step in range(steps):
        best[step] = -np.inf
    level = 0
    while waiting:
        offer, space.first_offer[level] = space.first_offer[level], NONE
        while offer != NONE:
            value, step = space.offer_value[offer], _level(limits, offers[offer, UNBROKEN])
            if value > best[step]:
                label = space.counts[LABELS]
                space.counts[LABELS] += 1
                for field in range(TRIP):
                    space.labels[label, field] = offers[offer, field]
                space.labels[label, TRIP], space.label_value[label] = trip, value + worth
                while offers[offer, ON_BOARD] >= limits.min_on_board and step < steps and best[step] < value:
                    best[step] = value
                    step += 1
            offer = offers[offer, NEXT]
            waiting -= 1
        level += 1


@bare_kernel
def _collect(links: Links, limits: Limits, ends: Ends, anchor: int, end: int, space: Workspace) -> bool:
    """Keep the chains that are worth more than any that reaches their place sooner. False when out of room."""
    for place in range(len(space.best_ending)):
        space.best_ending[place] = limits.floor
    start = links.departs[anchor] - ends.lead[anchor]
    earliest, latest = max(start + limits.min_span, limits.min_end), min(start + limits.max_span, limits.max_end)
    for trip in links.by_arrival:
        place = links.destination[trip]
        finish = links.arrives[trip] + ends.tail[place]
        if anchor <= trip < end and earliest <= finish <= latest:
            toll = ends.start_toll[anchor] + ends.end_toll[place] + limits.time_price * finish
            toll += limits.top_up_price * max(0, limits.guaranteed - (finish - start))
            best = int(np.int64(NONE))
            for label in range(space.first_label[trip], space.first_label[trip + 1]):
                value = space.label_value[label] - toll
                if value > space.best_ending[place] and space.labels[label, ON_BOARD] >= limits.min_on_board:
                    space.best_ending[place], best = value, label
            if best != NONE and not _trace(best, space.best_ending[place], space):
                return False
    return True


@bare_kernel
def _trace(label: int, value: float, space: Workspace) -> bool:
    """Write the label's chain down, last trip first."""
    chain = space.counts[CHAINS]
    position = space.chain_start[chain]
    if position + len(space.first_label) > len(space.chain_trips):
        return False
    space.chain_value[chain] = value
    while label != NONE:
        space.chain_trips[position] = space.labels[label, TRIP]
        label = space.labels[label, PARENT]
        position += 1
    space.chain_start[chain + 1] = position
    space.counts[CHAINS] += 1
    return True
