"""Inputs that are one file in a public format, and formats that are just a run of whole numbers."""

import re
from itertools import islice
from pathlib import Path

from planloom.core.errors import InputError
from planloom.core.tables.decoding import read_text
from planloom.core.tables.source import Source

_PIECE, _GAP = 1_000_000, re.compile(r"\s")


def only_file(source: Source, what: str) -> Path:
    """The input's file, or the one file in its folder beside rules.toml, as `plan init` leaves it."""
    if source.file is not None:
        return source.file
    folder = Path(source.origin)
    files = [path for path in folder.glob("[!.]*") if path.is_file() and path.name != "rules.toml"]
    if len(files) != 1:
        raise InputError(f"{source.origin}: expected {what}; name that file. `plan init` writes an example")
    source.use(files[0].name)
    return files[0]


class Numbers:
    """Whole numbers separated by any white space. `#` starts a comment."""

    def __init__(self, path: Path) -> None:
        self._path, self._text = path, re.sub(r"#.*", "", read_text(path))
        self.taken, self._values, self._converted = 0, list[int](), 0

    def _convert(self, count: int) -> None:
        """Piece by piece, so that sizes beyond a limit are refused before the rest is looked at."""
        while len(self._values) < count and self._converted < len(self._text):
            gap = _GAP.search(self._text, self._converted + _PIECE)
            end = gap.end() if gap else len(self._text)
            words = self._text[self._converted : end].split()
            try:
                self._values += list(map(int, words))
            except ValueError:
                place = next(place for place, word in enumerate(words) if not re.fullmatch(r"[-+]?\d{1,18}", word))
                raise self._fault(len(self._values) + place, "expected a whole number") from None
            self._converted = end

    def take(self, count: int, what: str, least: int = 0, most: int = 10**9) -> list[int]:
        """The next `count` numbers; `what` names one of them in a message."""
        if len(self._values) < self.taken + count:
            self._convert(self.taken + count)
        values = self._values[self.taken : self.taken + count]
        if len(values) < count:
            self.taken = len(self._values)
            raise InputError(f"{self._path}: ends where {what} should be; check the sizes in its first row")
        if values and not least <= min(values) <= max(values) <= most:
            self.taken += next(place for place, value in enumerate(values) if not least <= value <= most)
            raise self._fault(self.taken, f"expected {what}, from {least:,} to {most:,}")
        self.taken += count
        return values

    def finish(self) -> None:
        self._convert(self.taken + 1)
        if self.taken < len(self._values):
            raise self._fault(self.taken, "expected the end of the file; check the sizes in its first row")

    def _fault(self, place: int, remedy: str) -> InputError:
        word = next(islice(re.finditer(r"\S+", self._text), place, None))
        row = self._text.count("\n", 0, word.start()) + 1
        return InputError(f"{self._path}, row {row}: '{word[0][:60]}': {remedy}")
