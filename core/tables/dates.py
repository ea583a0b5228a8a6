"""Dates in the usual spellings, as ISO text."""

import datetime
import re
from collections.abc import Collection, Iterable
from contextlib import suppress

from planloom.core.tables.spelling import Unclear, plain

# Day 0 of spreadsheets, for every date from March 1900 on.
SERIAL_ZERO = datetime.date(1899, 12, 30)
_REIWA_ZERO = 2018
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DECORATION = re.compile(
    r"[ t]0?0:00(:00(\.0+)?)?(z|[-+]\d\d:?\d\d)?$| 12:00(:00)? ?am$"
    r"|\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b\.?|\([月火水木金土日]\)|[月火水木金土日]曜日?"
    r"|(?<=\d)(st|nd|rd|th)\b|\bof\b"
)
_THREE_PARTS = re.compile(r"(\d{1,4}|[a-z]+)[-/., 年]+(\d{1,2}|[a-z]+)[-/., 月]+(\d{1,4})[日.]?", re.ASCII)
_ORDERS = ("dmy", "mdy", "ymd")


def readings(text: str) -> dict[str, datetime.date]:
    """The date under each order of day, month and year that the text can be read in. "" is a spelling with only one."""
    text = _DECORATION.sub("", plain(text)).strip(" ,()")
    text = re.sub(r"^(?:令和|r) ?(\d\d?)", lambda era: str(_REIWA_ZERO + int(era[1])), text)
    match = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text) or _THREE_PARTS.fullmatch(text)
    if not match:
        return {}
    first, second, third = match.groups()
    orders: Iterable[str] = _ORDERS
    if first.isalpha():
        orders = ["mdy"]
    elif len(first) == 4 or "年" in text:
        orders = ["ymd"]
    elif second.isalpha() or ("." in text and len(third) == 4):
        orders = ["dmy"]
    elif "." in text:
        orders = ["dmy", "ymd"]
    found = {}
    for order in orders:
        with suppress(ValueError):
            parts = dict(zip(order, match.groups(), strict=True))
            found[order if len(list(orders)) > 1 else ""] = _date(parts["y"], parts["m"], parts["d"])
    return found


def month_named(word: str) -> int | None:
    return next((at for at, name in enumerate(_MONTHS, 1) if len(word) >= 3 and name.startswith(word)), None)


def _date(year: str, month: str, day: str) -> datetime.date:
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError(year)
    return datetime.date(int(year) + 2000 * (len(year) == 2), month_named(month) or int(month), int(day))


def parse_date(text: str) -> str:
    dates = sorted({date.isoformat() for date in readings(text).values()})
    if len(dates) > 1:
        remedy = f"could be {' or '.join(dates)}, and no other date settles whether day or month comes first; "
        raise Unclear(remedy + "write dates as YYYY-MM-DD", *dates)
    if not dates:
        raise ValueError(text)
    return dates[0]


def possible_dates(text: str, zero: datetime.date = SERIAL_ZERO) -> list[str]:
    """Every ISO date that the text could mean, for a caller that knows which dates make sense."""
    return [serial] if (serial := _serial_date(text, zero)) else sorted(set(map(str, readings(text).values())))


def _serial_date(text: str, zero: datetime.date) -> str | None:
    """A date cell that lost its format."""
    return str(zero + datetime.timedelta(float(text))) if re.fullmatch(r"[3-7]\d{4}(\.0+)?", text) else None


def possible_orders(texts: Iterable[str]) -> set[str]:
    """The orders in which all the texts are dates. Empty when they contradict each other."""
    found = [dates for dates in map(readings, texts) if dates and "" not in dates]
    orders = {order for order in _ORDERS if all(order in dates for dates in found)}
    # With two-digit years, 13/04/27 and 14/04/27 are days of one year rather than the same day of two.
    years = {order: len({dates[order].year for dates in found}) for order in orders}
    return {order for order in orders if years[order] == min(years.values())}


def respell_dates(texts: Collection[str], others: Collection[str], zero: datetime.date) -> dict[str, str]:
    """ISO text for what a column settles, if need be with the input's `others`, and for serial numbers."""
    orders = possible_orders(texts)
    if len(orders) > 1:
        orders &= possible_orders(others)
    spelt = {}
    for text in texts:
        dates = readings(text)
        if serial := _serial_date(text, zero):
            spelt[text] = serial
        elif len(settled := {dates[order] for order in orders if order in dates}) == 1:
            spelt[text] = str(settled.pop())
    return spelt
