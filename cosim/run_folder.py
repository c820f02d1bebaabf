"""A run's folder. It is written aside and moved in when whole, so a failed run destroys nothing."""

import csv
import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from cosim.results import DayResult
from cosim.summary import VERSION
from cosim.tables import FAILURE_COLUMNS, TABLES, Row, cell
from groundwork.errors import InputError

SUMMARY = "summary.json"
_FILES = ("scenario.yaml", *TABLES, SUMMARY)
_STAGING_PREFIX = ".unfinished-"
_DESKTOP_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def check_usable(folder: Path) -> None:
    """Raise InputError unless the folder is new, empty, or holds a run and nothing else."""
    if not folder.exists():
        return
    advice = "Choose a new or empty folder with --out."
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. {advice}")
    names = sorted(
        path.name
        for path in folder.iterdir()
        if path.name not in _DESKTOP_LITTER and not path.name.startswith(_STAGING_PREFIX)
    )
    foreign = [name for name in names if name not in _FILES] if _is_run(folder) else names
    if foreign:
        raise InputError(
            f"{folder} holds {foreign[0]!r}, which is not part of a run; nothing was changed. {advice}"
        )


def _is_run(folder: Path) -> bool:
    try:
        summary = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return False
    return isinstance(summary, dict) and summary.get("version") == VERSION and "uncovered_hours" in summary


class RunWriter:
    """Writes a run's files into an empty folder, a day at a time."""

    def __init__(self, folder: Path, scenario_yaml: str) -> None:
        self._folder = folder
        self._write("scenario.yaml", scenario_yaml)
        self._write("failures.csv", ",".join(FAILURE_COLUMNS) + "\n")

    def add(self, result: DayResult) -> None:
        """Append one day to every table."""
        for name, rows in TABLES.items():
            self._append(name, rows(result))

    def finish(self, summary: dict[str, Any]) -> None:
        """Write the summary, which marks the run as whole."""
        self._write(SUMMARY, json.dumps(summary, indent=2, allow_nan=False) + "\n")

    def _write(self, name: str, text: str) -> None:
        (self._folder / name).write_text(text, encoding="utf-8", newline="\n")

    def _append(self, name: str, rows: Iterable[Row]) -> None:
        with (self._folder / name).open("a", encoding="utf-8", newline="") as file:
            table, headed = csv.writer(file, lineterminator="\n"), file.tell() > 0
            for row in rows:
                if not headed:
                    table.writerow(row)
                    headed = True
                table.writerow(map(cell, row.values()))


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """An empty place to write a run. Its files replace the folder's only if the block succeeds."""
    check_usable(folder)
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    aside = Path(mkdtemp(prefix=_STAGING_PREFIX, dir=folder))
    try:
        yield aside
        for name in _FILES:
            (aside / name).replace(folder / name)
    finally:
        shutil.rmtree(aside, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()
