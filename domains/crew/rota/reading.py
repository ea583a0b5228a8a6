"""Reading a rotating-workforce text file."""

from pathlib import Path

from planloom.core import InputError, read_text, suggest
from planloom.core.words import plural
from planloom.domains.crew.depot import AFTER, OFF
from planloom.domains.crew.rota.problem import Rota

MOST = 10_000


class _Lines:
    def __init__(self, path: Path) -> None:
        numbered = enumerate((line.partition("#")[0].split() for line in read_text(path).splitlines()), start=1)
        self._path, self._lines = path, ((number, words) for number, words in numbered if words)
        self._number, self._words = 0, list[str]()

    def words(self, what: str, count: int) -> list[str]:
        self._number, self._words = next(self._lines, (0, []))
        if not self._words:
            raise InputError(
                f"{self._path}: ends before {what}; expected a rotating-workforce file, a folder or a workbook"
            )
        if len(self._words) != count:
            raise self.fault(f"expected {what}, as {plural(count, 'value')}")
        return self._words

    def numbers(self, what: str, count: int, least: int = 0, most: int = MOST, skip: int = 0) -> list[int]:
        words = self.words(what, skip + count)[skip:]
        if not all(word.isdecimal() and len(word) < 9 and least <= int(word) <= most for word in words):
            raise self.fault(f"expected {what}, in whole numbers from {least} to {most}")
        return list(map(int, words))

    def limits(self, what: str, skip: int = 0) -> tuple[int, int]:
        shortest, longest = self.numbers(what, 2, skip=skip)
        if shortest > longest:
            raise self.fault("the shortest run is longer than the longest; put the shortest first")
        return shortest, longest

    @property
    def first_word(self) -> str:
        return self._words[0]

    def fault(self, remedy: str) -> InputError:
        return InputError(f"{self._path}, line {self._number}: '{' '.join(self._words)[:60]}': {remedy}")


def read_rota(path: Path) -> Rota:
    lines = _Lines(path)
    (week,) = lines.numbers("the days in a week", 1, least=1, most=31)
    (people,) = lines.numbers("the number of people", 1, least=1, most=2000)
    (kinds,) = lines.numbers("the number of shift types", 1, least=1, most=50)
    demands = [lines.numbers("a shift's demand on each weekday", week) for _ in range(kinds)]
    runs: dict[str, tuple[int, int]] = {}
    for _ in range(kinds):
        limits = lines.limits("a shift's name, start, length, and shortest and longest run", skip=3)
        if lines.first_word in (*runs, OFF, AFTER):
            raise lines.fault(f"give each shift a name of its own, other than {OFF} and {AFTER}")
        runs[lines.first_word] = limits
    demand = dict(zip(runs, demands, strict=True))
    runs[OFF] = lines.limits("the shortest and longest run of days off")
    work = lines.limits("the shortest and longest run of work")
    pairs, triples = lines.numbers("the numbers of forbidden pairs and triples", 2)
    forbidden = []
    for length in [2] * pairs + [3] * triples:
        sequence = tuple(OFF if word == AFTER else word for word in lines.words("a forbidden sequence", length))
        if unknown := next((word for word in sequence if word not in runs), None):
            raise lines.fault(f"there is no shift '{unknown}'; {suggest(unknown, [*demand, AFTER])}")
        forbidden.append(sequence)
    return Rota(week, people, demand, runs, work, forbidden)
