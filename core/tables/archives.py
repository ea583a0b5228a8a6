"""Zip files, read in memory and only as far as their sizes are reasonable."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from planloom.core.errors import InputError
from planloom.core.tables.decoding import MOST_BYTES, read_bytes

MOST_MEMBERS = 10_000
MOST_UNPACKED = 4 * MOST_BYTES
# Tables shrink to a tenth or a fiftieth. Only filler shrinks much further.
MOST_RATIO, HARMLESS_BYTES = 250, 4_000_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError, ValueError)


class Archive:
    """`names` lists the files inside, with their folders."""

    def __init__(self, data: bytes, origin: str) -> None:
        self.origin, self._unpacked = origin, 0
        if data.count(b"PK\x01\x02") > MOST_MEMBERS:
            raise InputError(f"{origin}: holds more than the limit of {MOST_MEMBERS:,} files; pack only the tables")
        with self._reporting_damage():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self.names = [name for name in self._zip.namelist() if not name.endswith("/")]

    def read(self, name: str) -> bytes:
        if name not in self.names:
            raise InputError(f"{self.origin}: has no part {name}; save or fetch the file again")
        member = self._zip.getinfo(name)
        size = member.file_size
        self._unpacked += size
        inflated = size > max(HARMLESS_BYTES, MOST_RATIO * member.compress_size)
        if inflated or size > MOST_BYTES or self._unpacked > MOST_UNPACKED:
            raise InputError(
                f"{self.origin}: {name} would unpack to {size // 10**6:,} MB; the limits are {MOST_BYTES // 10**6} MB "
                f"and {MOST_RATIO} times the packed size, so keep only the tables that are needed"
            )
        # Other methods unpack without regard to the size that is asked for.
        if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{self.origin}: {name} has a password or an unusual compression; save it without")
        with self._reporting_damage(), self._zip.open(member) as file:
            return file.read(size)

    def close(self) -> None:
        self._zip.close()

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            raise InputError(f"{self.origin}: is damaged or cut short ({error}); save or fetch it again") from None


@contextmanager
def open_zip(path: Path) -> Iterator[Archive]:
    with closing(Archive(read_bytes(path), str(path))) as archive:
        yield archive
