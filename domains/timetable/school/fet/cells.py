"""The tags of a field as the text of one cell, and back."""

import functools
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement

from planloom.core import TEXT, YES_NO, Kind, integer
from planloom.domains.timetable.school.fet import entries
from planloom.domains.timetable.school.fet.layout import FLAG, LENGTH, NUMBER, SHARE, TIMES, Field

_NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


class Spelling:
    """`names` has those of the teachers, days and so on. They can hold any sign, and begin or end with spaces."""

    def __init__(self, names: Mapping[str, Sequence[str]]) -> None:
        self._names = names
        self._exact = {
            what: {entries.plain(each): each for each in own} | {each: each for each in own}
            for what, own in names.items()
        }
        self._hours = {name: number for number, name in enumerate(names["hour"])}
        self._days = sorted(self._exact["day"], key=len, reverse=True)
        self._has_bars = any("|" in name for own in names.values() for name in own)
        self._times = functools.cache(self._read_times)
        hours = max(1, len(self._hours))
        self._kinds = {NUMBER: entries.NUMBER, SHARE: entries.PERCENTAGE, FLAG: YES_NO, LENGTH: integer(1, hours)}

    def kind(self, field: Field) -> Kind:
        def check(text: str) -> None:
            for item in self._items(field, text):
                if not self._is_known(field.holds, item):
                    raise ValueError(item)

        if field.holds == TIMES:
            return Kind("a day, or a day with an hour or with first .. last; join several with |", check, is_list=True)
        if field.holds not in self._names:
            return self._kinds.get(field.holds, TEXT)
        what = "the id of an activity" if field.holds == "activity" else f"the name of a {field.holds}"
        what = what.replace("a hour", "an hour") + "; join several with |" * field.many
        return Kind(what, check, choices=tuple(self._names[field.holds]), is_list=field.many)

    def text(self, element: Element, field: Field) -> str:
        if field.holds == TIMES:
            return "|".join(self._spans(element.findall(field.tag), field.prefix))
        text = "|".join([each.text or "" for each in element.findall(field.tag)])
        if field.holds == FLAG:
            return {"true": "yes", "false": "no"}.get(text, text)
        return text.replace("\n", " ")

    def write(self, element: Element, field: Field, text: str) -> None:
        """In the place of the field's old tags."""
        text, (holder, _, tag) = _NOT_XML.sub(" ", text).strip() or field.default or "", field.tag.rpartition("/")
        element = child(element, holder) if holder else element
        made: list[Element] = []
        for item in self._items(field, text) if text or not (field.many or field.default is None) else ():
            for value in self._times(item) if field.holds == TIMES else [self._value(field, item)]:
                made.append(Element(tag))
                if isinstance(value, str):
                    made[-1].text = value
                else:
                    for part, name in zip(("Day", "Hour"), value, strict=True):
                        SubElement(made[-1], field.prefix + part).text = name
        if field.counter and (made or field.default is not None):
            made.insert(0, Element(field.counter))
            made[0].text = str(len(made) - 1)
        at = next((at for at, each in enumerate(element) if each.tag in (tag, field.counter)), len(element))
        element[at:] = [*made, *(each for each in element[at:] if each.tag not in (tag, field.counter))]

    def _value(self, field: Field, text: str) -> str:
        if field.holds in self._kinds:
            with suppress(ValueError):
                value = self._kinds[field.holds].parse(text.removesuffix("%") if field.holds == SHARE else text)
                return str(value).lower() if field.holds == FLAG else f"{value:.15g}"
        return self.name(field.holds, text)

    def name(self, what: str, text: str) -> str:
        """The file's own spelling, if it has the name."""
        known = self._exact.get(what, {})
        return known.get(text) or known.get(entries.plain(text)) or text.strip()

    def _is_known(self, what: str, item: str) -> bool:
        if what == TIMES:
            return all(day in self._exact["day"] and hour in self._hours for day, hour in self._times(item))
        return self.name(what, item) in self._exact[what]

    def _items(self, field: Field, text: str) -> list[str]:
        """A | parts the items of a list, unless it is within a name."""
        if not field.many:
            return [text]
        pieces, items = text.split("|"), []
        while pieces and self._has_bars:
            joined = ("|".join(pieces[:count]) for count in range(1, min(len(pieces), 4) + 1))
            items.append(next((each for each in joined if self._is_known(field.holds, each)), pieces[0]))
            del pieces[: items[-1].count("|") + 1]
        return list(dict.fromkeys(item for item in (*items, *pieces) if item.strip()))

    def _read_times(self, item: str) -> list[tuple[str, str]]:
        """What cannot be read stays as the name of a day or hour, which is then a fault."""
        item, hours = item.strip(), self._names["hour"]
        day = next((each for each in self._days if f"{item} ".startswith(f"{each.strip()} ")), None)
        if day is None:
            return [(item, "")]
        rest, day = item[len(day.strip()) :].strip(), self._exact["day"][day]
        if not rest:
            return [(day, each) for each in hours]
        if (hour := self.name("hour", rest)) not in self._hours:
            # The name of an hour may have dots itself.
            for at in (at for at in range(len(rest)) if rest.startswith("..", at)):
                first, last = (self._hours.get(self.name("hour", each), -1) for each in (rest[:at], rest[at + 2 :]))
                if 0 <= first <= last:
                    return [(day, each) for each in hours[first : last + 1]]
        return [(day, hour)]

    def _spans(self, times: Sequence[Element], prefix: str) -> Iterator[str]:
        by_day: dict[str, dict[str, int]] = {}
        for time in times:
            hour = time.findtext(f"{prefix}Hour", "")
            by_day.setdefault(time.findtext(f"{prefix}Day", ""), {})[hour] = self._hours.get(hour, -1)
        hours = self._names["hour"]
        for day, held in by_day.items():
            yield from (f"{day} {hour}".strip() for hour, number in held.items() if number < 0)
            numbers = sorted(number for number in held.values() if number >= 0)
            for _, run in groupby(enumerate(numbers), lambda each: each[1] - each[0]):
                first, *others = (hours[number] for _, number in run)
                span = f"{first} .. {others[-1]}" if others else first
                yield day if len(others) + 1 == len(hours) else f"{day} {span}"


def child(element: Element, tag: str) -> Element:
    """Made if it is lacking."""
    found = element.find(tag)
    return SubElement(element, tag) if found is None else found
