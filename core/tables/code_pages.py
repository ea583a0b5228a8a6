"""Telling Shift-JIS from Windows-1252, and both from the code pages that are not read.

Statistical detectors need prose, and a roster may hold a single accented name. So each reading is held against the
spelling of its languages instead, and a file that suits neither is refused rather than garbled.
"""

import re

from planloom.core.tables.notices import note

_ACCENTED = "À-ÖØ-öø-ÿŠšŽžŒœ"
_LETTER = f"A-Za-z{_ACCENTED}"
_NOT_WESTERN = re.compile(
    "|".join(
        (
            "[\xa1-\xff]{4}",
            "[\xa1-\xbf×÷][\xa2-\xaa\xac-\xba\xbc-\xbe×÷]",
            f"(?<![{_LETTER}])[{_ACCENTED}]{{2,}}(?![{_LETTER}])",
            "[ƒˆ˜¨¯¸¤¦¬‡‹›Ÿ]",
            f"[£¥¢©¹³¼½¾±¶§‰†•][{_LETTER}]",
            f"[{_LETTER}][‘‚„£¥¢¿¡]",
            f"[{_ACCENTED}][^\\x00-\\x7f{_ACCENTED}’”“»«–—…\xa0]",
            "[ÃÂ][^\\x00-\\x7f]",
        )
    )
)
_HALF_WIDTH_WORD = re.compile("[ｱ-ﾜ](?:[ｦ-ﾝ]|(?<=[ｳｶ-ﾄﾊ-ﾎ])ﾞ|(?<=[ﾊ-ﾎ])ﾟ)*")
# What the apostrophe of O’Brien, a dash or the š of Miloš becomes, with the next letter, when read as Shift-JIS.
# 痴 is ’s.
_LONE_SIGN = r"(?<![^\x00-\x7f])[^\x00-\x7f](?![^\x00-\x7f])"
_INSIDE_A_LATIN_WORD = re.compile(
    f"(?<=[a-z]){_LONE_SIGN}|(?<=[A-Z]{{2}}){_LONE_SIGN}|{_LONE_SIGN}(?=[A-Za-z]{{2}}|[a-z])|痴"
)
_SAMPLE = 200_000


def decode_code_page(data: bytes, origin: str) -> str | None:
    """The text of bytes that are not UTF-8; None when neither code page gives likely text."""
    if _is_damaged_utf8(data):
        return None
    japanese, western = _decoded(data, "cp932"), _decoded(data, "cp1252")
    if western and _NOT_WESTERN.search(_sample(western)):
        western = None
    if japanese and _is_japanese(_INSIDE_A_LATIN_WORD.sub("", _sample(japanese)) if western else _sample(japanese)):
        return japanese
    if western:
        # Central European code pages can pass for this one, so the reader gets a word to judge by.
        word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", _sample(western))
        note(f"{origin}: read as Windows-1252; if '{word and word[0]}' is misspelt, save it as UTF-8")
    return western


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _sample(text: str) -> str:
    return "\n".join(line for line in text.split("\n") if not line.isascii())[:_SAMPLE]


def _is_damaged_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return 3 * text.count("\ufffd") < beyond_ascii


def _is_japanese(text: str) -> bool:
    """Other code pages turn into rare kanji and stray half-width kana, and not into kana and everyday kanji."""
    codes = [sign.encode("cp932") for sign in _HALF_WIDTH_WORD.sub("", text) if not sign.isascii()]
    everyday = sum(len(code) == 2 and code < b"\x98\x73" for code in codes)
    return everyday > 0 and 2 * everyday >= len(codes)
