"""What a number in a workbook is, by its format: a date, a length of time, or a number that may be shown as a name."""

import datetime
import functools
import re
from collections.abc import Callable

from planloom.core.tables.cells import Stored, stored, stored_number
from planloom.core.tables.times import spell_duration

ZERO_OF_1904 = datetime.date(1904, 1, 1)
_SECONDS_A_DAY = 86_400
# In days. A smaller number in a date format is a length or a day's number, and no date of the early 1900s.
_LONGEST_LENGTH, _LAST_DATE = 3660, 2_900_000
# The formats that have a number and no stored code, as far as they matter here. Those from 27 on are East Asian.
BUILT_IN = {
    2: "0.00",
    **dict.fromkeys((*range(14, 18), *range(27, 32), 34, 35, 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 23), 32, 33, 45, 46, 47), "h:mm"),
}
_LITERAL = r'(?:"[^"]*"|\\.|[-/ ])*'
_NAME = re.compile(rf"({_LITERAL})(?:(0+)(?:\.(0+))?|general|#+)({_LITERAL})", re.IGNORECASE)


def stored_length(seconds: float) -> Stored:
    return stored(spell_duration(seconds), datetime.timedelta(seconds=round(seconds)))


def stored_moment(zero: datetime.date, days: float) -> Stored:
    """A date, with its time if it has one. Excel gives 25:10 a format with a date as soon as the cell is edited."""
    if days <= _LONGEST_LENGTH:
        return stored_length(days * _SECONDS_A_DAY)
    if days > _LAST_DATE:
        return stored_number(days)
    whole, seconds = divmod(round(days * _SECONDS_A_DAY), _SECONDS_A_DAY)
    moment = datetime.datetime.combine(zero, datetime.time()) + datetime.timedelta(whole, seconds)
    return stored(f"{moment.date()} {spell_duration(seconds)}".removesuffix(" 0:00"), moment)


def stored_iso(text: str, zero: datetime.date) -> Stored:
    """A date, time or length in the spelling of ISO 8601, which Strict workbooks and OpenDocument use."""
    units = r"(-?)P(?:0+Y)?(?:0+M)?(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?"
    if length := re.fullmatch(units, text) or re.fullmatch(r"()()T?(\d+):(\d+)(?::([\d.]+))?Z?", text):
        parts = zip(length.groups()[1:], (_SECONDS_A_DAY, 3600, 60, 1), strict=True)
        return stored_length(sum(float(count or 0) * size for count, size in parts) * (-1 if length[1] else 1))
    moment = datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    since = moment - datetime.datetime.combine(zero, datetime.time())
    return stored_moment(zero, since / datetime.timedelta(1))


@functools.lru_cache(maxsize=1024)
def reader_for(code: str, zero: datetime.date) -> Callable[[float], Stored]:
    """What makes cells of the numbers in this format."""
    code = code[:255]
    signs = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm', "", code.lower()).partition(";")[0]
    if re.search("[dy]|g+e|mmm", signs) and "h" not in signs:
        return lambda days: stored_moment(zero, days) if days > _LONGEST_LENGTH else stored_number(days)
    if re.search("[hms]", signs):
        return functools.partial(stored_moment, zero)
    if not (name := _NAME.fullmatch(re.sub(r"[_*].|\[[^\]]*\]", "", code).partition(";")[0])):
        return stored_number
    before, after = (re.sub(r'"|\\(.)', r"\1", name[at]) for at in (1, 4))
    decimals = len(name[3] or "")
    layout = f"0{len(name[2] or '') + decimals + bool(decimals)}.{decimals}f"

    def shown(value: float) -> Stored:
        """An id such as 007, 1.10 or D007 is often a number in such a format. No digit is ever rounded away."""
        digits = format(value, layout) if round(value, decimals) == value else stored_number(value)
        return stored(f"{before}{digits}{after}".strip(), value)

    return shown
