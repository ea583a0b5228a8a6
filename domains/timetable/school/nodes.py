"""XML elements that can say where they are when something is wrong with them."""

from __future__ import annotations

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import attrs

from planloom.core import InputError, Kind, read_bytes, require_at_most, suggest

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

Found = TypeVar("Found")

MOST_BYTES = 50_000_000


@attrs.frozen
class Node:
    """`place` names the file and the nearest element with an Id."""

    element: Element
    place: str

    @property
    def id(self) -> str:
        if not (name := self.element.get("Id", "").strip()):
            raise self.fault(f"a {self.element.tag} has no Id; give it one")
        return name

    @property
    def reference(self) -> str:
        return self.element.get("Reference", "").strip()

    def fault(self, text: str) -> InputError:
        return InputError(f"{self.place}: {text}")

    def all(self, path: str) -> list[Node]:
        return [
            Node(each, f"{self.place}, {each.tag} '{each.get('Id')}'" if each.get("Id") else self.place)
            for each in self.element.findall(path)
        ]

    def by_id(self, path: str) -> dict[str, Node]:
        found: dict[str, Node] = {}
        for node in self.all(path):
            if found.setdefault(node.id, node) is not node:
                raise node.fault("an earlier one has the same Id; rename one of them")
        return found

    def text(self, tag: str) -> str:
        return (self.element.findtext(tag) or "").strip()

    def value(self, tag: str, kind: Kind) -> int:
        try:
            return int(kind.parse(self.text(tag)))
        except ValueError:
            raise self.fault(f"{tag} '{self.text(tag)[:60]}': expected {kind.accepts}") from None

    def target(self, known: Mapping[str, Found]) -> Found:
        """What this element's Reference names."""
        if self.reference not in known:
            raise self.fault(f"there is no {self.element.tag} '{self.reference}'; {suggest(self.reference, known)}")
        return known[self.reference]

    def targets(self, path: str, known: Mapping[str, Found]) -> list[Found]:
        return [node.target(known) for node in self.all(path)]


def is_xml(path: Path) -> bool:
    """By its content, in any of the usual encodings, or else by its name."""
    start = read_bytes(path)[:400].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")
    return start.startswith(b"<") or path.suffix.lower() in (".xml", ".fet")


def read_xml(path: Path, *roots: str, with_comments: bool = False) -> Node:
    """A file that starts with one of these tags."""
    from xml.etree import ElementTree

    from defusedxml.ElementTree import iterparse

    require_at_most(str(path), len(data := read_bytes(path)), MOST_BYTES, "bytes")
    try:
        # Entities can be declared only before the first element. Past that, the much faster parser is safe.
        next(iterparse(io.BytesIO(data := data.lstrip(b" \t\r\n")), ["start"]))
        parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=with_comments))
        root = ElementTree.fromstring(data, parser)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path}: {error}; expected well-formed XML, with no entities of its own") from None
    for element in root.iter():
        if isinstance(element.tag, str):
            element.tag = element.tag.rpartition("}")[-1]
    if root.tag not in roots:
        raise InputError(f"{path}: starts with <{root.tag}>; expected {' or '.join(f'<{each}>' for each in roots)}")
    return Node(root, str(path))
