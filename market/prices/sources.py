"""The files behind one name: a file, a folder, a pattern or a zip."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path, PurePath
from typing import NamedTuple

from groundwork.errors import InputError, suggest
from groundwork.tables.archive import MAX_UNZIPPED_BYTES, is_zip, open_zip
from groundwork.tables.workbook import is_workbook
from groundwork.tape import taped
from groundwork.text import MAX_FILE_BYTES, read_bytes

MAX_FILES = 200_000
"""A year of five-minute files is about half of this."""
MAX_ZIP_DEPTH = 3

_SUFFIXES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xml", ".zip")


class Source(NamedTuple):
    """One file's content, and what errors call it."""

    name: str
    data: bytes


@taped
def matching(path: Path) -> list[Path]:
    """The files that a path stands for. Raises ValueError if there are none."""
    if path.exists() and not path.is_dir():
        return [path]
    # Only the part that does not exist is a pattern, so a folder may have brackets in its name.
    folder = next(parent for parent in (path, *path.parents) if parent.exists())
    pattern = "**/*" if folder == path else path.relative_to(folder).as_posix()
    found = list(islice(folder.glob(pattern), MAX_FILES + 1))
    if len(found) > MAX_FILES:
        raise ValueError(f"{path} stands for more than the limit of {MAX_FILES:,} files")
    if files := sorted(
        file for file in found if _may_hold_prices(file.relative_to(folder)) and file.is_file()
    ):
        return files
    if folder == path or found:
        raise ValueError(f"{path} holds no file that ends in {', '.join(_SUFFIXES)}")
    beside = (
        sorted(other.name for other in folder.iterdir()) if folder == path.parent and folder.is_dir() else []
    )
    advice = suggest(path.name, beside) if beside else "Paths are relative to the scenario's file."
    raise ValueError(f"there is no file {path}. {advice}")


def sources(path: Path) -> Iterator[Source]:
    """Each file in turn, with zips opened in memory."""
    for file in matching(path):
        yield from _Unpacker().contents(Source(str(file), read_bytes(file)))


class _Unpacker:
    """Opens a zip and the zips in it, which share one limit on their size."""

    def __init__(self) -> None:
        self._unzipped_bytes = 0

    def contents(self, source: Source, depth: int = 0) -> Iterator[Source]:
        if not is_zip(source.data):
            yield source
            return
        with open_zip(source.data, source.name) as archive:
            self._unzipped_bytes += sum(member.file_size for member in archive.infolist())
            if self._unzipped_bytes > MAX_UNZIPPED_BYTES or depth == MAX_ZIP_DEPTH:
                raise InputError(
                    f"{source.name} is past the limit of {MAX_UNZIPPED_BYTES >> 20} MiB unzipped, "
                    f"or of {MAX_ZIP_DEPTH} zips in one another."
                )
            if is_workbook(source.data, source.name):
                yield source
                return
            for member in archive.infolist():
                name = f"{source.name}/{member.filename}"
                if not _may_hold_prices(PurePath(member.filename)):
                    continue
                if member.file_size > MAX_FILE_BYTES:
                    raise InputError(f"{name} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB.")
                with archive.open(member) as file:
                    yield from self.contents(Source(name, file.read(member.file_size)), depth + 1)


def _may_hold_prices(path: PurePath) -> bool:
    """Not the hidden copies and lock files that macOS, Excel and editors leave behind."""
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return path.suffix.lower() in _SUFFIXES and not hidden
