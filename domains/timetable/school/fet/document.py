"""A FET file as tables. An edit changes only the elements that its cells stand for, and what follows from them."""

import copy
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from xml.etree.ElementTree import Element, SubElement, indent

import attrs

from planloom.core import Column, Document, Fault, Sheet
from planloom.core.words import plural
from planloom.domains.timetable.school.fet.cells import Spelling, child
from planloom.domains.timetable.school.fet.entries import file_text
from planloom.domains.timetable.school.fet.layout import (
    ACTIVITY_TABLE,
    ID,
    LISTS,
    NAME,
    SPACE_LIST,
    SPLIT,
    TIME_LIST,
    TIMES,
    Field,
    Layout,
    constraint_table,
    constraint_tables,
)
from planloom.domains.timetable.school.fet.problem import SETTINGS
from planloom.domains.timetable.school.fet.rules import BASIC

# A row's element, after its list and its parents.
Line = tuple[Element, ...]


class FetDocument(Document):
    settings = SETTINGS

    def __init__(self, root: Element) -> None:
        self._root, known = root, [*LISTS, *constraint_tables()]
        self._layouts = {each.name: each for each in (*known, *_other_kinds(root, known))}
        names = defaultdict[str, list[str]](list)
        for layout in (each for each in LISTS if each.defines):
            names[layout.defines] += [line[-1].findtext(layout.fields[0].tag, "") for line in _lines(root, layout)]
        self._spelling = Spelling({what: list(filter(None, dict.fromkeys(own))) for what, own in names.items()})
        self.sheets = [self._sheet(layout) for layout in self._layouts.values()]
        self._rows: dict[str, list[list[str]]] = {}

    def _sheet(self, layout: Layout) -> Sheet:
        parents = [Column(tag.lower()) for tag in layout.parents]
        own = [Column(each.column, self._spelling.kind(each), each.note, each.optional) for each in layout.fields]
        key = tuple(each.name for each in (*parents, own[0])) if layout.defines else ()
        return Sheet(layout.name, (*parents, *own), layout.note, key, optional=layout not in LISTS)

    def rows(self, sheet: Sheet) -> Sequence[Sequence[str]]:
        if sheet.name not in self._rows:
            layout = self._layouts[sheet.name]
            self._rows[sheet.name] = [
                [*map(_name, parents), *(self._spelling.text(element, field) for field in layout.fields)]
                for _list, *parents, element in _lines(self._root, layout)
            ]
        return self._rows[sheet.name]

    def remark(self, sheet: Sheet, row: Sequence[str]) -> str:
        """The subjects, teachers and students of the activities that a constraint names."""
        fields = self._layouts[sheet.name].fields
        ids = (
            each
            for field, text in zip(fields, row, strict=False)
            if field.holds == "activity"
            for each in text.split("|")
        )
        return "; ".join(dict.fromkeys(self._captions[each] for each in ids if each in self._captions))

    @cached_property
    def _captions(self) -> dict[str, str]:
        return {key: ", ".join(filter(None, words[:3])) for key, *words in self.rows(self.sheets[0])}

    def faults(self) -> Iterator[Fault]:
        """Also what FET refuses between two tables."""
        yield from super().faults()
        sheets, tables = {each.name: each for each in self.sheets}, dict[str, str]()
        for sheet in (sheets[name] for name in ("years", "groups", "subgroups")):
            for at, row in enumerate(self.rows(sheet)):
                if (first := tables.setdefault(name := row[len(sheet.key) - 1], sheet.name)) != sheet.name:
                    yield self.fault(sheet, at, "name", f"'{name[:60]}' is among the {first} too; change one of them")
        for at, (_list, room) in enumerate(_lines(self._root, self._layouts["rooms"])):
            sets = len(room.findall("Set_of_Real_Rooms"))
            if sets < 2 if room.findtext("Virtual") == "true" else sets:
                wrong = f"'{_name(room)[:60]}' has {plural(sets, 'row')} under virtual rooms"
                yield self.fault(
                    sheets["rooms"], at, "virtual", f"{wrong}; a virtual room needs 2 or more, others none"
                )

    def edited(self, sheet: Sheet, cells: Mapping[int, Mapping[int, str]], deleted: Collection[int]) -> bytes:
        root, layout, old = copy.deepcopy(self._root), self._layouts[sheet.name], self.rows(sheet)
        lines, depth, renamed = _lines(root, layout), len(layout.parents), dict[str, str]()
        for row, given in sorted(cells.items()):
            was = old[row] if row < len(old) else [""] * len(sheet.columns)
            texts = [given.get(at, text) for at, text in enumerate(was)]
            if texts == list(was) or row in deleted:
                continue
            element = lines[row][-1] if row < len(old) else Element(layout.path[-1])
            for field, before, text in zip(layout.fields, was[depth:], texts[depth:], strict=True):
                if text != before or row >= len(old):
                    self._spelling.write(element, field, text)
            if row >= len(old) or texts[:depth] != list(was[:depth]):
                if row < len(old):
                    lines[row][-2].remove(element)
                _append(self._parent(root, layout, texts[:depth]), element, depth)
            _lay_out(element, depth)
            if layout.defines and was[depth] and texts[depth] != was[depth]:
                renamed[was[depth]] = element.findtext(layout.fields[0].tag, "")
        for row in set(deleted) & set(range(len(lines))):
            lines[row][-2].remove(lines[row][-1])
        self._rename(root, layout, renamed)
        if layout is ACTIVITY_TABLE:
            _settle_activities([line[-1] for line in _lines(root, layout)])
        _recount(root, layout)
        return file_text(root).encode()

    def _parent(self, root: Element, layout: Layout, names: Sequence[str]) -> Element:
        """A year or group that is lacking is made. An empty name stands for the last."""
        parent = child(root, layout.path[0])
        for depth, (tag, name) in enumerate(zip(layout.parents, names, strict=True)):
            own = next(each for each in LISTS if each.path == layout.path[: depth + 2])
            name = self._spelling.name(own.defines, name)
            if not (found := [each for each in parent.findall(tag) if name in ("", _name(each))]):
                found = [Element(tag)]
                for field in own.fields:
                    self._spelling.write(found[0], field, name if field is NAME else "")
                _append(parent, found[0], depth)
                _lay_out(found[0], depth)
            parent = found[-1]
        return parent

    def _rename(self, root: Element, layout: Layout, renamed: Mapping[str, str]) -> None:
        """All that named a row follows its new name, unless that is some other's or the old one is still in use."""
        if not renamed:
            return
        key = layout.fields[0].tag
        names = Counter(line[-1].findtext(key, "") for line in _lines(root, layout))
        renamed = {old: new for old, new in renamed.items() if new and names[new] == 1 and old not in names}
        for other in self._layouts.values():
            for path in (path for field in other.fields for path in _naming(field, layout.defines)):
                for element in root.iterfind("/".join([*other.path, path])):
                    element.text = renamed.get(element.text or "", element.text)


def _naming(field: Field, what: str) -> list[str]:
    """The paths within a row at which the field holds such a name."""
    if field.holds == TIMES and what in ("day", "hour"):
        return [f"{field.tag}/{field.prefix}{what.capitalize()}"]
    return [field.tag] * (field.holds == what or (field is SPLIT and what == "activity"))


def _other_kinds(root: Element, known: Sequence[Layout]) -> Iterator[Layout]:
    """The constraints that Planloom does not read can still be seen, made inactive or deleted."""
    tags = {each.path[-1] for each in known} | {f"Constraint{kind}" for kind in BASIC}
    # Of the fields that share a tag, such as one activity and several, those with a counter come last.
    fields = sorted(
        (each for layout in known[len(LISTS) :] for each in layout.fields[:-3]), key=lambda each: each.counter
    )
    for table in (TIME_LIST, SPACE_LIST):
        for element in root.iterfind(f"{table}/*"):
            if isinstance(element.tag, str) and element.tag.startswith("Constraint") and element.tag not in tags:
                tags.add(element.tag)
                fitting = {each.tag: each for each in fields if not each.counter or element.findall(each.counter)}
                own = dict.fromkeys(fitting.get(each.tag) for each in element)
                loose = (attrs.evolve(each, optional=True) for each in own if each)
                yield constraint_table(element.tag.removeprefix("Constraint"), table, tuple(loose))


def _name(element: Element) -> str:
    return element.findtext(NAME.tag, "")


def _lines(root: Element, layout: Layout) -> list[Line]:
    lines: list[Line] = [()]
    for tag in layout.path:
        lines = [(*line, each) for line in lines for each in (line[-1] if line else root).findall(tag)]
    return lines


def _append(parent: Element, element: Element, depth: int) -> None:
    """On a line of its own."""
    element.tail = parent[-1].tail if len(parent) else "\n"
    if len(parent):
        parent[-1].tail = "\n" + "\t" * depth
    parent.append(element)


def _lay_out(element: Element, depth: int) -> None:
    indent(element, "\t", depth)


def _settle_activities(activities: Sequence[Element]) -> None:
    """New ones get an id, and each part of a split activity has the length of them all."""
    ids = (each.findtext(ID.tag, "") for each in activities)
    highest, courses = max((int(each) for each in ids if each.isdecimal()), default=0), defaultdict(list)
    for activity in activities:
        if not activity.findtext(ID.tag):
            child(activity, ID.tag).text = str(highest := highest + 1)
        first = activity.findtext(SPLIT.tag, "0")
        courses[activity if first == "0" else first].append(activity)
    for parts in courses.values():
        total = sum(int(text) for each in parts if (text := each.findtext("Duration", "")).isdecimal())
        for activity in parts:
            if activity.findtext("Total_Duration") != str(total):
                child(activity, "Total_Duration").text = str(total)
                _lay_out(activity, 0)


def _recount(root: Element, layout: Layout) -> None:
    for parent in root.iterfind("/".join(layout.path[:-1])) if layout.counter else ():
        rows, counter = parent.findall(layout.path[-1]), parent.find(layout.counter)
        if counter is None and rows:
            counter = SubElement(parent, layout.counter)
            first = list(parent).index(rows[0])
            parent[first:] = [counter, *parent[first:-1]]
        if counter is not None:
            counter.text = str(len(rows))
