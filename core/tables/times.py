"""Times of day and lengths, as minutes."""

import re
from collections.abc import Collection

from planloom.core.tables.spelling import Unclear, plain

DAY = 24 * 60
_TIME = re.compile(
    r"(?:(?P<days>\d{1,3}) days?,? |(?:1900-01-0(?P<first_days>\d)|1899-12-3[01])[ t])?(?P<before>午前|午後)? ?"
    r"(?P<hours>\d{1,4})(?:(?::| ?h ?|時間?)(?P<minutes>[0-5]\d|\d(?=分))(?:分| ?min)?"
    r"(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?|(?P<unit> ?h|時間?(?P<half>半)?))? ?(?:(?P<after>[ap])\.? ?m\.?)?",
    re.ASCII,
)
_MINUTES = re.compile(r"(\d{1,6}) ?(?:min|mins|minutes?|分)", re.ASCII)


def clock(minutes: int) -> str:
    """Minutes as H:MM."""
    hours, rest = divmod(abs(minutes), 60)
    return f"{'-' if minutes < 0 else ''}{hours}:{rest:02}"


def spell_duration(seconds: float) -> str:
    """H:MM, with seconds if there are any."""
    minutes, rest = divmod(abs(round(seconds)), 60)
    return "-" * (seconds <= -0.5) + clock(minutes) + (f":{rest:02}" if rest else "")


def parse_time(text: str) -> int:
    text = plain(text)
    if counted := _MINUTES.fullmatch(text):
        return int(counted[1])
    match = _TIME.fullmatch(text)
    if not match or not (match["minutes"] or match["unit"] or match["after"] or text == "0"):
        raise ValueError(text)
    if float(match["seconds"] or 0):
        raise Unclear("times are planned in whole minutes; round it to H:MM")
    hours = int(match["hours"])
    if match["after"] or match["before"]:
        afternoon = match["after"] == "p" or match["before"] == "午後"
        if hours > (23 if afternoon else 12):
            raise ValueError(text)
        hours = hours % 12 + 12 * afternoon
    days = int(match["days"] or match["first_days"] or 0)
    return days * DAY + hours * 60 + (30 if match["half"] else int(match["minutes"] or 0))


def respell_times(texts: Collection[str]) -> dict[str, str]:
    """H:MM for bare numbers, where the column shows what they are: 0830, or time cells that lost their format."""
    numbers = {text: spelt for text in texts if re.fullmatch(r"\d{1,4}([.,]\d+)?", spelt := plain(text), re.ASCII)}
    if all(re.fullmatch(r"\d\d[0-5]\d", each) for each in numbers.values()):
        padded = any(each.startswith("0") for each in numbers.values())
        return {text: f"{each[:2]}:{each[2:]}" for text, each in numbers.items() if padded}
    minutes = {text: float(each.replace(",", ".")) * DAY for text, each in numbers.items()}
    # Decimal hours such as 8.333333 look the same, but a column of them does not stay below three.
    fractions = all(abs(each - round(each)) < 0.02 and each < 3 * DAY for each in minutes.values())
    if fractions and any(len(each) > 6 and each.startswith("0") for each in numbers.values()):
        return {text: clock(round(each)) for text, each in minutes.items()}
    return {}
