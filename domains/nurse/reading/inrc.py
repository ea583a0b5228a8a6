"""`plan import inrc2`: an instance of the second international nurse rostering competition becomes tables."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from planloom.core import InputError, read_text
from planloom.core.tables.selectors import weekday_named
from planloom.domains.nurse.reading.selectors import WORK
from planloom.domains.nurse.reading.writing import Force, Out, write_ward
from planloom.domains.nurse.ward import MOST_DAYS, OFF

# The competition's weights.
COVER, SHIFT_RUN, WORK_RUN, WISH, WHOLE_WEEKEND, SHIFTS, WEEKENDS = 30, 15, 30, 10, 30, 20, 30
SCENARIO = ("SKILLS", "SHIFT_TYPES", "FORBIDDEN_SHIFT_TYPES_SUCCESSIONS", "CONTRACTS", "NURSES")
HEADINGS = (
    *SCENARIO,
    "SCENARIO",
    "WEEKS",
    "HISTORY",
    "NURSE_HISTORY",
    "WEEK_DATA",
    "REQUIREMENTS",
    "SHIFT_OFF_REQUESTS",
)


def import_inrc(
    source: Annotated[Path, typer.Argument(metavar="FOLDER", help="A folder with Sc-, H0- and WD- text files.")],
    out: Out,
    weeks: Annotated[str, typer.Option(help="The numbers of the weeks' files in order, such as 6-2-9-1.")],
    history: Annotated[int, typer.Option(min=0, help="The number of the history's file.")] = 0,
    force: Force = False,
) -> None:
    """Turn an INRC-II instance into the tables of the nurse domain, with all its weeks as one roster."""
    if not re.fullmatch(r"\d{1,4}(-\d{1,4}){0,99}", weeks, re.ASCII):
        raise InputError(f"--weeks '{weeks[:60]}': expected the numbers of up to 100 WD- files, such as 6-2-9-1")
    ward = _Translation(_File(source, "Sc-*.txt"))
    ward.add_history(_File(source, f"H0-*-{history}.txt"))
    for week, number in enumerate(numbers := weeks.split("-")):
        ward.add_week(_File(source, f"WD-*-{int(number)}.txt"), 7 * week + 1)
    rules = {"days": 7 * len(numbers), "run_edges": "open_end", "roles": "|".join(ward.roles)}
    write_ward(out, source, force, ward.tables, rules)


class _File:
    def __init__(self, folder: Path, pattern: str) -> None:
        if len(found := sorted(folder.glob(pattern))) != 1:
            raise InputError(f"{folder}: has {len(found)} files named {pattern}; expected a folder with one")
        self._path, self._sections = found[0], dict[str, list[tuple[int, list[str]]]]()
        self._line: tuple[int, list[str]] = (0, [])
        lines: list[tuple[int, list[str]]] = []
        for number, text in enumerate(read_text(self._path).splitlines(), 1):
            if (fields := re.sub("[(,)=]", " ", text).split()) and fields[0] in HEADINGS:
                lines = self._sections.setdefault(fields[0], [])
            elif fields and re.fullmatch(r"[A-Z_]{4,}\s*(=.*)?", text.strip()) and "_" in fields[0]:
                raise InputError(f"{self._path}, line {number}: the section {fields[0]} is not supported; remove it")
            elif fields:
                lines.append((number, fields))

    def lines(self, heading: str) -> Iterator[list[str]]:
        if heading not in self._sections:
            raise InputError(f"{self._path}: lacks the section {heading}; give the competition's text files")
        for line in self._sections[heading]:
            self._line = line
            yield line[1]

    @contextmanager
    def expecting(self, shape: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, KeyError):
            number, fields = self._line
            raise InputError(f"{self._path}, line {number}: '{' '.join(fields)[:60]}': expected {shape}") from None


def _known(name: str, names: Sequence[str]) -> str:
    return names[names.index(name)]


def _numbers(texts: Sequence[str]) -> list[int]:
    if not all(0 <= int(text) <= MOST_DAYS for text in texts):
        raise ValueError(texts)
    return list(map(int, texts))


class _Translation:
    def __init__(self, scenario: _File) -> None:
        self.tables = tables = defaultdict[str, list[dict[str, Any]]](list)
        self.roles = [fields[0] for fields in scenario.lines("SKILLS")]
        with scenario.expecting("a shift and (shortest,longest)"):
            for shift, *run in scenario.lines("SHIFT_TYPES"):
                tables["shifts"].append({"shift": shift})
                self._run(shift, "", _numbers(run), SHIFT_RUN)
        self._shifts = [row["shift"] for row in tables["shifts"]]
        with scenario.expecting("a known shift, a count, and the shifts that cannot follow"):
            for shift, _, *barred in scenario.lines("FORBIDDEN_SHIFT_TYPES_SUCCESSIONS"):
                allowed = "not " + "|".join(_known(each, self._shifts) for each in barred)
                tables["successions"] += [{"shift": _known(shift, self._shifts), "next": allowed}] * bool(barred)
        contracts = [fields[0] for fields in scenario.lines("CONTRACTS")]
        with scenario.expecting("a name, a known contract, a count, and known skills"):
            for name, contract, _, *skills in scenario.lines("NURSES"):
                listed = "|".join(_known(skill, self.roles) for skill in skills)
                tables["staff"].append({"staff": name, "team": _known(contract, contracts), "skills": listed})
        self._names = [row["staff"] for row in tables["staff"]]
        self.roles = [role for role in self.roles if any(role in row["skills"].split("|") for row in tables["staff"])]
        with scenario.expecting("a contract, three (min,max) pairs, the most weekends, and 0 or 1"):
            for contract, *terms in scenario.lines("CONTRACTS"):
                if any(row["team"] == contract for row in tables["staff"]):
                    self._contract(contract, _numbers(terms))

    def _run(self, shift: str, who: str, lengths: Sequence[int], weight: int) -> None:
        least, most = lengths
        row = {"shift": shift, "who": who, "min": max(least, 1), "max": most, "per_day": "yes"}
        self.tables["runs"].append(row | {"under_weight": weight, "over_weight": weight})

    def _contract(self, who: str, terms: Sequence[int]) -> None:
        least, most, *runs, weekends, whole = terms
        self._run(WORK, who, runs[:2], WORK_RUN)
        self._run(OFF, who, runs[2:], WORK_RUN)
        bounds = {"min": least, "max": most, "under_weight": SHIFTS, "over_weight": SHIFTS}
        self.tables["counts"].append({"shift": WORK, "who": who, **bounds, "balance": "shifts"})
        self.tables["weekends"].append({"who": who, "max": weekends, "over_weight": WEEKENDS, "balance": "weekends"})
        for pattern in (f"{WORK} > {OFF}", f"{OFF} > {WORK}") if whole else ():
            self.tables["patterns"].append({"pattern": pattern, "starts": "Sat", "who": who, "weight": WHOLE_WEEKEND})

    def add_history(self, file: _File) -> None:
        """The file gives only the lengths of the last runs. Work before the last shift's run is shown as another."""
        with file.expecting("a known nurse, two totals, the last shift or None, and the lengths of three runs"):
            for name, done, weekends, last, *runs in file.lines("NURSE_HISTORY"):
                same, worked, off = _numbers(runs)
                days = [OFF] * off
                if last != "None":
                    other = next((shift for shift in self._shifts if shift != last), last)
                    days = [other] * (worked - same) + [_known(last, self._shifts)] * same
                self.tables["history"] += [{"staff": _known(name, self._names), "shifts": "|".join(days)}] * bool(days)
                for balance, amount in zip(("shifts", "weekends"), _numbers([done, weekends]), strict=True):
                    self.tables["balances"] += [{"staff": name, "balance": balance, "amount": amount}] * bool(amount)

    def add_week(self, file: _File, monday: int) -> None:
        with file.expecting("a known shift, a skill that someone has, and seven (least,best) pairs"):
            for shift, role, *needs in file.lines("REQUIREMENTS"):
                numbers = _numbers(needs)
                for day, least, best in zip(range(monday, monday + 7), numbers[::2], numbers[1::2], strict=True):
                    if least or best:
                        row = {"shift": _known(shift, self._shifts), "when": day, "who": _known(role, self.roles)}
                        self.tables["cover"] += [row | {"min": least}] * (least > 0)
                        self.tables["cover"] += [row | {"min": best, "under_weight": COVER}] * (best > least)
        with file.expecting("a known nurse, a known shift or Any, and a weekday"):
            for name, shift, weekday in file.lines("SHIFT_OFF_REQUESTS"):
                wanted = OFF if shift == "Any" else f"not {_known(shift, self._shifts)}"
                day = monday + range(7).index(weekday_named(weekday))  # type: ignore[arg-type]
                row = {"staff": _known(name, self._names), "when": day, "shift": wanted, "weight": WISH}
                self.tables["requests"].append(row)
