"""A folder of results: one writer at a time, and earlier results stay until the new ones are whole.

New results grow in `.unfinished`. Renaming that to `.whole` commits them. The old files are then removed, it
is renamed to `.arriving`, and its files move in. Each of those steps can be repeated, so whoever next claims
the folder completes a swap that was cut short.
"""

import json
import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from groundwork.errors import InputError

log = logging.getLogger(__name__)

RUNS = "runs"
"""The folder, in a study's, that holds one for each run."""

_LOCK, _UNFINISHED, _WHOLE, _ARRIVING = ".lock", ".unfinished", ".whole", ".arriving"
_DESKTOP_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")
_ADVICE = "Choose a new or empty folder with --out."


@dataclass(frozen=True)
class Layout:
    """What one kind of folder holds."""

    kind: str
    files: tuple[str, ...]
    marker: str
    """The JSON file that is moved in last and removed first, so a folder that has it is whole."""
    marker_key: str
    """A key that tells this marker from a stranger's file of the same name."""
    saved: str
    """What exists, among unfinished results, once they are worth keeping."""
    runs: "Layout | None" = None
    """Of each folder under `RUNS`."""

    @property
    def names(self) -> tuple[str, ...]:
        """In the order in which they are moved in."""
        return (*((RUNS,) if self.runs else ()), *self.files, self.marker)


def check_usable(folder: Path, layout: Layout) -> None:
    """Raise InputError unless the folder is new, empty, or holds such results and nothing else."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. {_ADVICE}")
    if folder.exists() and (stranger := next(_strangers(folder, layout), None)):
        raise InputError(
            f"{folder} holds {stranger.relative_to(folder).as_posix()!r}, which is not part of a "
            f"{layout.kind}; nothing was changed. {_ADVICE}"
        )


def _strangers(folder: Path, layout: Layout) -> Iterator[Path]:
    is_ours = _is_marked(folder, layout) or any((folder / name).is_dir() for name in (_WHOLE, _ARRIVING))
    for aside in (folder / _WHOLE, folder / _ARRIVING):
        # Only its own kind can complete a swap. The marker leaves last, so without it nothing is left.
        if any(aside.glob("[!.]*")) and not _is_marked(aside, layout):
            yield aside
    yield from (path for path in (folder / _UNFINISHED).glob("[!.]*") if path.name not in layout.names)
    for path in _entries(folder):
        if not is_ours or path.name not in layout.names:
            yield path
        elif layout.runs and path.name == RUNS:
            for run in _entries(path):
                yield from (
                    (file for file in _entries(run) if file.name not in layout.runs.names)
                    if run.is_dir() and run.name.isdecimal()
                    else [run]
                )


def _entries(folder: Path) -> list[Path]:
    unseen = (*_DESKTOP_LITTER, _LOCK, _UNFINISHED, _WHOLE, _ARRIVING)
    return sorted(path for path in folder.iterdir() if path.name not in unseen)


def _is_marked(folder: Path, layout: Layout) -> bool:
    try:
        marker = json.loads((folder / layout.marker).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return False
    is_results = isinstance(marker, dict) and "version" in marker and layout.marker_key in marker
    return is_results and marker.get("kind", layout.kind) == layout.kind


@dataclass(frozen=True)
class Claim:
    """The sole right to write a folder."""

    folder: Path
    layout: Layout

    @property
    def aside(self) -> Path:
        """Where results grow."""
        return self.folder / _UNFINISHED

    def begin(self, plan: str) -> None:
        """Make `aside` empty. `plan` is the file that tells a reader of it that the rest can be trusted."""
        if (self.aside / plan).exists() and (self.aside / self.layout.saved).exists():
            log.warning(f"the unfinished results in {self.folder} are dropped, as --resume was not given.")
        (self.aside / plan).unlink(missing_ok=True)
        _remove(self.aside)
        self.aside.mkdir()

    def publish(self) -> None:
        """Put what is in `aside` in place of the folder's results."""
        check_usable(self.folder, self.layout)
        self.aside.rename(self.folder / _WHOLE)
        self.complete_swap()

    def complete_swap(self) -> None:
        """Do what is left of a swap, if one has begun."""
        whole, arriving = self.folder / _WHOLE, self.folder / _ARRIVING
        if whole.exists():
            for name in reversed(self.layout.names):
                _remove(self.folder / name)
            whole.rename(arriving)
        if arriving.exists():
            for name in self.layout.names:
                if (arriving / name).exists():
                    (arriving / name).rename(self.folder / name)
            shutil.rmtree(arriving)


def is_unfinished(folder: Path) -> bool:
    """Whether results were on their way into the folder when a command was cut short."""
    return any((folder / name).is_dir() for name in (_UNFINISHED, _WHOLE, _ARRIVING))


@contextmanager
def locked(folder: Path, advice: str) -> Iterator[None]:
    """Keep other commands out. The system frees the lock of a process that dies, so none goes stale."""
    try:
        lock = FileLock(folder / _LOCK).acquire(blocking=False)
    except Timeout:
        raise InputError(f"{folder} is being written by another command. {advice}") from None
    with lock:
        try:
            yield
        finally:
            # Windows refuses while the file is open, and there the library removes it.
            with suppress(OSError):
                (folder / _LOCK).unlink()


@contextmanager
def claimed(folder: Path, layout: Layout) -> Iterator[Claim]:
    """Lock a folder that is new, empty or holds such results, and complete any swap in it."""
    check_usable(folder, layout)
    is_new, claim = not folder.exists(), Claim(folder, layout)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with locked(folder, f"Wait for it. {_ADVICE}"):
            try:
                claim.complete_swap()
                yield claim
            except Exception as error:
                # Only work that was cut short can go on. A fault would come again.
                if not isinstance(error, OSError) and not (claim.aside / layout.saved).exists():
                    shutil.rmtree(claim.aside, ignore_errors=True)
                raise
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def store(path: Path, content: bytes) -> None:
    """Write a file whole or not at all, and see it onto the disk."""
    draft = path.with_name(f".{path.name}")
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
