"""Writing single files without losing what was there."""

import os
from collections.abc import Iterable
from pathlib import Path

from groundwork.errors import InputError


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Raise InputError, before any long work, if the result could not or must not go to this path."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is an input of this command; give another name for the output")
    existing = next(folder for folder in path.resolve().parents if folder.exists())
    if not existing.is_dir():
        raise InputError(f"{path} cannot be written, because {existing} is a file")


def write_whole(path: Path, content: bytes) -> None:
    """Write a file completely or not at all."""
    if path.exists() and not path.is_file():
        # A pipe or a device cannot be swapped for a file.
        path.write_bytes(content)
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    aside = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        aside.write_bytes(content)
        aside.replace(path)
    finally:
        aside.unlink(missing_ok=True)
