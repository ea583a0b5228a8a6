"""TOML as people type it: with curly quotes from a word processor, and without quotes round 9:00."""

import json
import re
import tomllib
from contextlib import suppress
from typing import Any

from planloom.core.errors import InputError
from planloom.core.tables.decoding import decode_text

MOST_CHARACTERS, LONGEST_LINE = 200_000, 5_000
_STRAIGHT = str.maketrans("“”„＂‘’＝＃［］\xa0\u3000", '""""\'\'=#[]  ')
_ASSIGNMENT = re.compile(r"([^=#\"']+|[\w .]*\"[^\"]*\" *)=([^#]*)(#.*)?")


def parse_toml(data: bytes, origin: str) -> dict[str, Any]:
    text = _decoded(data, origin)
    lines = text.split("\n")
    if len(text) > MOST_CHARACTERS or max(map(len, lines)) > LONGEST_LINE:
        raise InputError(
            f"{origin}: is beyond the limits of {MOST_CHARACTERS:,} characters, and {LONGEST_LINE:,} in a line; "
            "check that it is the right file, and spread a long list over several lines"
        )
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    try:
        return tomllib.loads("\n".join(map(_mended, lines)) + "\n")
    except (ValueError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        found = f"'{lines[min(int(at[1]), len(lines)) - 1].strip()[:60]}': " if at else ""
        raise InputError(f'{origin}: {found}{error}; write each rule once, as in min_rest = "9:00"') from None


def _decoded(data: bytes, origin: str) -> str:
    try:
        return decode_text(data, origin)
    except InputError:
        # A comment in an unknown code page is no reason to refuse the rules.
        return decode_text(re.sub(rb"#[^\r\n]*", b"", data), origin)


def _is_toml(line: str) -> bool:
    with suppress(ValueError):
        tomllib.loads(line)
        return True
    return False


def _mended(line: str) -> str:
    if _is_toml(line):
        return line
    line = "" if line.startswith("```") else line.translate(_STRAIGHT)
    match = _ASSIGNMENT.fullmatch(line)
    if not match or _is_toml(line):
        return line
    key = match[1] if '"' in match[1] else ".".join(json.dumps(part.strip()) for part in match[1].split("."))
    value = match[2].strip()
    if bare_list := re.fullmatch(r"\[([^\"'\[\]]*)\]", value):
        value = re.sub("[,、]", "|", bare_list[1])
    is_bare = not value.startswith(("'", '"', "[", "{")) and not value.endswith('"')
    return f"{key} = {json.dumps(value, ensure_ascii=False) if is_bare else value}"
