"""The tables and settings of the input."""

import re

from planloom.core import (
    DATE,
    TEXT,
    TIME,
    YES_NO,
    Column,
    Kind,
    Setting,
    Sheet,
    clock,
    integer,
    list_of,
    number,
    one_of,
)

MOST_TRIPS, MOST_PLACES, MOST_WAYS, MOST_KINDS, MOST_BASES = 100_000, 3_000, 100_000, 30, 300
MOST_PARTS = 7
COST, PRICE, COUNT = number(0.001, 1000), number(0, 10**6), integer(0, 10**6)


def _parts(text: str) -> tuple[int, ...]:
    lengths = tuple(TIME.parse(part.strip()) for part in re.split(r"[+＋]", text))
    if not (1 < len(lengths) <= MOST_PARTS and all(lengths)):
        raise ValueError(text)
    return lengths


PARTS = Kind(f"2 to {MOST_PARTS} lengths joined by +, such as 0:15+0:30", _parts, lambda at: "+".join(map(clock, at)))

TRIPS = Sheet(
    "trips",
    (
        Column("trip", note="The trip's name"),
        Column("train", note="Trips of one train need no time for changing between them"),
        Column("from", note="The relief point where it starts"),
        Column("departs", TIME, "Hours may pass 24"),
        Column("to", note="The relief point where it ends"),
        Column("arrives", TIME, "Past 24:00, or at or before the departure, is on the next day"),
        Column("km", number(0, 10**5), "Its length, passed on to the rotation", optional=True, default=0),
        Column(
            "days", TEXT, "Such as Mon..Fri or Sat|Sun; empty is every day", True, "", ("weekdays", "曜日", "運転日")
        ),
        Column("mode", note="Such as rail or bus; a duty keeps to one", optional=True, default=""),
        Column("route", TEXT, "For route knowledge in the table bases", True, "", ("line", "路線", "線区")),
        Column("traction", TEXT, "For traction knowledge in the table bases", True, "", ("vehicle type", "車種")),
        Column("service_id", note="For run_events.txt: the GTFS service", optional=True),
        Column("trip_id", note="For run_events.txt: the GTFS trip that it is part of", optional=True),
        Column("from_stop_id", note="For run_events.txt: the GTFS stop where it starts", optional=True),
        Column("to_stop_id", note="For run_events.txt: the GTFS stop where it ends", optional=True),
        Column("mid_trip", list_of(one_of("from", "to")), "The ends that lie within the GTFS trip", True, ()),
    ),
    note="One row for each run between two relief points. A name may have several rows, for different days.",
    most_rows=MOST_TRIPS,
)
TRAVEL = Sheet(
    "travel",
    (
        Column("from", note="A relief point or a base"),
        Column("to"),
        Column("duration", TIME, "From arriving to being ready to leave"),
        Column("by", note="Such as walk or taxi, for the duty cards", optional=True, default=""),
        Column("one_way", YES_NO, "Otherwise it holds both ways, unless another row gives the way back", True, False),
    ),
    note="How a crew gets between two places without a trip.",
    key=("from", "to"),
    most_rows=MOST_WAYS,
    aliases=("travel times", "移動", "移動時間"),
    optional=True,
)
PLACES = Sheet(
    "places",
    (
        Column("place"),
        Column("sign_on", TIME, "Time at work before leaving, for a duty that begins here", optional=True),
        Column("sign_off", TIME, "Time at work after arriving, for a duty that ends here", optional=True),
        Column("min_connection", TIME, "Shortest time for changing trains here", optional=True),
    ),
    note="Places whose allowances differ from those in the rules.",
    key=("place",),
    most_rows=MOST_PLACES,
    optional=True,
)
BASES = Sheet(
    "bases",
    (
        Column("base"),
        Column("routes", list_of(TEXT), "The routes that its crews may drive; empty is all", True, ()),
        Column("traction", list_of(TEXT), "The traction that they may drive; empty is all", True, ()),
    ),
    note="What the crews of each base know.",
    key=("base",),
    most_rows=MOST_BASES,
    aliases=("depots", "乗務区", "基地"),
    optional=True,
)
# What both a row of kinds and [day] can say.
TERMS = (
    Column("cost", COST, "Work days that the duty counts for", optional=True),
    Column("max_span", TIME, "Longest duty, from sign-on to sign-off", optional=True),
    Column("max_on_board", TIME, "Most time on board", optional=True),
    Column("max_work", TIME, "Most work: the span less splits and unpaid breaks", optional=True),
    Column("min_span", TIME, "Shortest duty", optional=True),
    Column("min_on_board", TIME, "Least time on board", optional=True),
    Column("guaranteed", TIME, "Least time that is paid", optional=True),
    Column("min_start", TIME, "Earliest sign-on", optional=True),
    Column("max_start", TIME, "Latest sign-on", optional=True),
    Column("min_end", TIME, "Earliest sign-off", optional=True),
    Column("max_end", TIME, "Latest sign-off", optional=True),
    Column("min_splits", integer(0, 10), "Fewest splits", optional=True),
    Column("max_splits", integer(0, 10), "Most splits", optional=True),
)
CAPS = (
    Column("max_duties", COUNT, "Most duties of this kind on a day", optional=True),
    Column("max_share", number(0, 1), "Their largest share of a day's duties, such as 20%", optional=True),
)
KINDS = Sheet(
    "kinds",
    (Column("kind", note="Such as early, late, split or part-time"), *TERMS, *CAPS),
    note="Kinds of day duty. A duty is of the first kind whose limits it keeps. Empty cells take the day.* settings.",
    key=("kind",),
    most_rows=MOST_KINDS,
    aliases=("duty types", "行路種別"),
    optional=True,
)
SHEETS = (TRIPS, TRAVEL, PLACES, BASES, KINDS)

SETTINGS = (
    Setting("bases", list_of(TEXT), None, "Places where duties begin and end"),
    Setting("start_away", YES_NO, None, "Whether a duty signs on where its first trip leaves"),
    Setting("end_away", YES_NO, None, "Whether a duty signs off where its last trip arrives"),
    Setting("sign_on", TIME, "0:00", "Time at work before the first trip"),
    Setting("sign_off", TIME, "0:00", "Time at work after the last trip"),
    Setting("min_connection", TIME, "0:00", "Shortest time for changing trains"),
    Setting("max_continuous", TIME, None, "Longest stretch without a break"),
    Setting("continuous", one_of("on_board", "work"), "on_board", "What counts in a stretch; work includes layovers"),
    Setting("min_break", TIME, "0:30", "Shortest gap between trips that counts as a break"),
    Setting("break_parts", list_of(PARTS), None, "Shorter gaps that add up to a break, such as 0:15+0:30"),
    Setting("max_driving", TIME, None, "Most time at the controls on each day of a duty"),
    Setting("min_split", TIME, None, "A wait so long is a split, which is neither work nor paid"),
    Setting("rides", YES_NO, None, "Whether crews may ride trips as passengers; yes if left out"),
    Setting("deadhead_penalty", number(0, 1000), "0", "Cost of a minute ridden as a passenger"),
    *(Setting(f"day.{each.name}", each.kind, "1" if each.name == "cost" else None, each.note) for each in TERMS),
    Setting("night.cost", COST, None, "Work days that a night duty counts for; with no night key there are none"),
    Setting("night.max_span", TIME, None, "Longest night duty, from sign-on to sign-off"),
    Setting("night.min_sleep", TIME, None, "Shortest time between the two parts"),
    Setting("night.max_part_span", TIME, None, "Longest part, from first departure to last arrival"),
    Setting("night.max_on_board", TIME, None, "Most time on board in each part"),
    Setting("night.max_work", TIME, None, "Most work in each part"),
    Setting("night.min_span", TIME, None, "Shortest night duty"),
    Setting("night.min_on_board", TIME, None, "Least time on board in each part"),
    Setting("night.guaranteed", TIME, None, "Least time that is paid for a night duty"),
    *(Setting(f"night.{each.name}", each.kind, None, each.note) for each in CAPS),
    Setting("meal.length", TIME, None, "Shortest meal break; without it, none is needed"),
    Setting("meal.from_work", TIME, None, "A duty with less work needs no meal break"),
    Setting("meal.earliest", TIME, None, "Waiting counts as a meal break only after so much work"),
    Setting("meal.latest", TIME, None, "A meal break begins within so much work"),
    Setting("meal.places", list_of(TEXT), None, "Where meal breaks can be taken; anywhere if left out"),
    Setting("meal.total", TIME, None, "Least time in all meal breaks together"),
    Setting("meal.min_part", TIME, None, "Shortest wait that counts towards the total"),
    Setting("meal.long_work", TIME, None, "From so much work on, meal.long_total is needed"),
    Setting("meal.long_total", TIME, None, "Least time in meal breaks in a long duty"),
    Setting("meal.unpaid", TIME, None, "Most time in meal breaks that is unpaid"),
    Setting("meal.paid_margin", TIME, None, "Breaks so near to sign-on or sign-off are paid"),
    Setting("meal.central_unpaid", TIME, None, "Most unpaid time when a whole meal break lies in mid-duty"),
    Setting("meal.central_margin", TIME, None, "Mid-duty is so far from sign-on and sign-off"),
    Setting("meal.in_split", YES_NO, None, "Whether a split serves as a meal break; yes if left out"),
    Setting("cost.work_day", PRICE, None, "Cost of a work day; 1 if left out"),
    Setting("cost.paid", PRICE, None, "Cost of a paid minute"),
    Setting("cost.span", PRICE, None, "Cost of a minute from sign-on to sign-off"),
    Setting("cost.travel", PRICE, None, "Cost of a minute of travel on foot or by taxi"),
    Setting("cost.change", PRICE, None, "Cost of a change of vehicle"),
    Setting("cost.split", PRICE, None, "Cost of a split"),
    Setting("max_duties", COUNT, None, "Most duties at any one base"),
    Setting("max_duties.*", COUNT, None, "max_duties.BASE = N caps one base"),
    Setting("date", DATE, None, "The day that is planned, for titles and run_events.txt"),
    Setting("week", DATE, None, "The first day of the week that is planned, likewise"),
)
