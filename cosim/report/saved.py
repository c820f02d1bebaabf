"""Reading a folder of results as plain data. Whatever is wrong with it is an error that names the file."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from cosim.fleets import FLEETS
from cosim.run_folder import CHECKPOINT, GROWING, SUMMARY, crc32
from cosim.summary import VERSION
from cosim.tables import GUARDED_TEXT
from groundwork.errors import InputError

_CHUNK_ROWS = 20_000
_MEND = "Restore it from a copy, or run the command that made it again."


@contextmanager
def reading(path: Path) -> Iterator[Path]:
    """In this block, content of the wrong shape is this file's fault."""
    if not path.is_file():
        raise InputError(f"{path.parent} is partial: it lacks {path.name}. {_MEND}")
    try:
        yield path
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())[:200]
        raise InputError(f"{path} is damaged: {fault}. {_MEND}") from None


def read_json(path: Path) -> dict[str, Any]:
    """A file that states its version, if that is one that this release reads."""
    with reading(path):
        content = json.loads(path.read_bytes())
        if (version := content["version"]) > VERSION:
            raise InputError(
                f"{path} is from a later format version, {version}, and this release reads version "
                f"{VERSION}. Upgrade vpp-cosim."
            )
        if version != VERSION:
            raise ValueError(f"there is no format version {version}")
        return content


def check_run(folder: Path) -> None:
    """Raise InputError unless the run's files are all there, and its tables are as it left them.

    Readers may then rely on the order of the rows.
    """
    for name in (SUMMARY, FLEETS):
        read_json(folder / name)
    with reading(folder / CHECKPOINT) as path:
        tables = read_json(path)["tables"]
        stated = {name: (int(tables[name][0]), int(tables[name][1])) for name in GROWING}
    for name, (length, crc) in stated.items():
        with reading(folder / name) as path:
            if (size := path.stat().st_size) != length:
                raise ValueError(f"it has {size:,} bytes, and the run wrote {length:,}")
            if crc32(path, length) != crc:
                raise ValueError("it has changed since the run wrote it")


def chunks(path: Path, texts: Collection[str], numbers: Collection[str]) -> Iterator[pd.DataFrame]:
    """Some columns of a table, a few rows at a time. An empty cell is NaN in a number, and "" in a text."""
    if not path.stat().st_size:
        return
    with pd.read_csv(
        path,
        usecols=[*texts, *numbers],
        dtype={**dict.fromkeys(texts, object), **dict.fromkeys(numbers, float)},
        keep_default_na=False,
        na_values={name: [""] for name in numbers},
        chunksize=_CHUNK_ROWS,
    ) as reader:
        yield from reader


def read_table(path: Path, texts: Collection[str], numbers: Collection[str]) -> pd.DataFrame:
    """The same, whole."""
    return pd.concat(chunks(path, texts, numbers), ignore_index=True)


def unguarded(name: str) -> str:
    """A name without the apostrophe that keeps a spreadsheet from running it."""
    return re.sub(GUARDED_TEXT, "", name)
