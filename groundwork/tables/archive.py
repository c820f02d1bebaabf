"""Zip archives, which workbooks are too, opened within limits."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from groundwork.errors import InputError

MAX_UNZIPPED_BYTES = 512 * 2**20
MAX_MEMBERS = 10_000

_ENCRYPTED = 0x1


def is_zip(data: bytes) -> bool:
    """Whether content begins as a zip archive does, an empty one included."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def open_zip(data: bytes, source: str) -> Iterator[ZipFile]:
    """An archive in memory. Its stated sizes can be trusted, since `zipfile` reads no further than them."""
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if len(members) > MAX_MEMBERS:
                raise InputError(f"{source} holds more than the limit of {MAX_MEMBERS:,} files.")
            if sum(member.file_size for member in members) > MAX_UNZIPPED_BYTES:
                raise InputError(f"{source} unzips to more than the limit of {MAX_UNZIPPED_BYTES >> 20} MiB.")
            for member in members:
                if member.flag_bits & _ENCRYPTED or member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                    raise InputError(f"{source} has a password or an unusual compression; unzip it first.")
            yield archive
    except (BadZipFile, zlib.error, EOFError) as error:
        raise InputError(f"{source} is damaged or incomplete ({error}); download or save it again.") from None
