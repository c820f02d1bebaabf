"""Users' files as text, in whichever encoding an editor or a spreadsheet saved them."""

import codecs
import logging
import re
from pathlib import Path

from groundwork.errors import InputError
from groundwork.tape import taped

MAX_FILE_BYTES = 256 * 2**20

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Python's surrogateescape turns a byte that is not UTF-8 into the code point 0xDC00 above it.
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_NOT_WESTERN = re.compile("[\udc80-\udcff]{3}")

_log = logging.getLogger(__name__)


@taped
def read_bytes(path: Path, most_bytes: int = MAX_FILE_BYTES) -> bytes:
    """A file's content. Raises InputError if it cannot be read or is too large."""
    try:
        with path.open("rb") as file:
            # A pipe or a device states no size, so the reading is bounded too.
            if path.stat().st_size <= most_bytes and len(data := file.read(most_bytes + 1)) <= most_bytes:
                return data
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    raise InputError(f"{path} is larger than the limit of {most_bytes / 2**20:g} MiB.")


def read_text(path: Path, most_bytes: int = MAX_FILE_BYTES) -> str:
    """A file's text, as `decode` gives it."""
    return decode(read_bytes(path, most_bytes), str(path))


def decode(data: bytes, source: str) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252 as text, with no byte-order mark and with \\n between lines."""
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            raise InputError(f"{source} is damaged {encoding.upper()} text; save it as UTF-8.") from None
    else:
        text = _narrow_text(data, source)
    if "\0" in text:
        raise InputError(f"{source} is not a text file.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero beside each digit and Latin letter.
    even, odd = data[0:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _narrow_text(data: bytes, source: str) -> str:
    """Byte by byte, because a file that two editors have saved can hold both UTF-8 and a code page."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="surrogateescape")
    if _NOT_WESTERN.search(text) and "\0" not in text:
        _log.warning("%s was read as Windows-1252. If its names look wrong, save it as UTF-8.", source)
    return text.translate(_WINDOWS_1252)
