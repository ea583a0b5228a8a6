"""Files become bytes, and bytes become text."""

import codecs
import re
import unicodedata
from pathlib import Path

from planloom.core.errors import InputError
from planloom.core.tables.code_pages import decode_code_page

MOST_BYTES = 256_000_000
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MOST_BYTES:
            with path.open("rb") as file:
                # A pipe or a device has no size to ask for.
                data = file.read(-1 if path.is_file() else MOST_BYTES + 1)
            if len(data) <= MOST_BYTES:
                return data
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    raise InputError(f"{path}: is larger than the limit of {MOST_BYTES // 10**6} MB; check that it is the right file")


def read_text(path: Path) -> str:
    """A text file's content, with every line ending as a newline."""
    return decode_text(read_bytes(path), str(path))


def decode_text(data: bytes, origin: str) -> str:
    """Text from UTF-8, UTF-16, Shift-JIS or Windows-1252, with every line ending as a newline."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        guessed = None if marked else decode_code_page(data, origin)
        if guessed is None:
            line = data[: error.start].decode(marked or "utf-8", "replace").count("\n") + 1
            found = data[error.start : error.start + 4].hex(" ")
            raise InputError(
                f"{origin}, line {line}: the bytes {found} are not text in the encoding of the rest, or the file is "
                "not in UTF-8, UTF-16, Shift-JIS or Windows-1252; save it as UTF-8 (in Excel, CSV UTF-8)"
            ) from None
        text = guessed
    # Ctrl-Z ends the files of some old programs.
    return composed(text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n"))


def composed(text: str) -> str:
    """Accents joined to their letters, which macOS stores apart. The variant kanji of family names are kept."""
    if unicodedata.is_normalized("NFC", text):
        return text
    return re.sub("[^\uf900-\ufaff]+", lambda run: unicodedata.normalize("NFC", run[0]), text)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > max(1, len(data[:400]) // 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
