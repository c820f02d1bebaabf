"""A run's folder. Each day is appended to the tables, and counts once the checkpoint says so."""

import csv
import json
import os
import shutil
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from cosim.details import DETAILS, details_text
from cosim.fleets import FLEETS, Fleets
from cosim.folder import Claim, Layout, store
from cosim.origin import INPUTS, SCENARIO, Inputs, Origin
from cosim.report import REPORT
from cosim.results import DayResult
from cosim.snapshot import Snapshot
from cosim.stored import START_AGAIN, Stored
from cosim.summary import Totals
from cosim.tables import FAILURE_COLUMNS, TABLES, Row, cell
from groundwork.errors import InputError

SUMMARY, CHECKPOINT = "summary.json", "checkpoint.json"
GROWING = (*TABLES, DETAILS)
"""The files that each day adds to."""
RUN = Layout(
    kind="run",
    files=(SCENARIO, INPUTS, FLEETS, *GROWING, CHECKPOINT, REPORT),
    marker=SUMMARY,
    marker_key="uncovered_hours",
    saved=CHECKPOINT,
)
_BLOCK_BYTES = 2**20


class Checkpoint(Stored):
    """The content of `checkpoint.json`: a run as its last saved day ended."""

    tables: dict[str, tuple[int, int]]
    """Each table's length in bytes, and its CRC-32, which can be carried forward from day to day."""
    totals: Totals
    snapshot: Snapshot


def read_summary(folder: Path) -> dict[str, Any]:
    """The summary of a finished run."""
    try:
        return json.loads((folder / SUMMARY).read_bytes())
    except (FileNotFoundError, ValueError):
        raise InputError(f"{folder / SUMMARY} is missing or damaged. {START_AGAIN}") from None


def is_finished(claim: Claim, origin: Origin) -> bool:
    """Whether the folder holds this very run, with nothing left to do."""
    if (claim.aside / INPUTS).exists() or not (claim.folder / SUMMARY).exists():
        return False
    return Inputs.read(claim.folder / INPUTS) == origin.inputs


class RunWriter:
    """Writes a run aside, a day at a time. `saved` is where a resumed one had got to."""

    def __init__(self, claim: Claim, origin: Origin, fleets: Fleets, *, resume: bool) -> None:
        self._claim, self._folder = claim, claim.aside
        self.saved: Checkpoint | None = None
        if resume and (claim.aside / INPUTS).exists():
            origin.require_same(claim.aside, may_grow=True, called=claim.folder)
            if (claim.aside / CHECKPOINT).exists():
                self.saved = _verified(claim.aside)
        elif resume and (claim.folder / SUMMARY).exists():
            origin.require_same(claim.folder, may_grow=True, called=claim.folder)
            self.saved = _verified(claim.folder)
            claim.begin(INPUTS)
            for name in (*GROWING, CHECKPOINT):
                shutil.copyfile(claim.folder / name, claim.aside / name)
        else:
            claim.begin(INPUTS)

        self._tables = dict(self.saved.tables) if self.saved else dict.fromkeys(GROWING, (0, 0))
        for name, (length, _) in self._tables.items():
            with (self._folder / name).open("ab") as file:
                file.truncate(length)
        if not self.saved:
            self._append("failures.csv", ",".join(FAILURE_COLUMNS) + "\n")
        store(self._folder / FLEETS, f"{fleets.model_dump_json()}\n".encode())
        origin.write(self._folder)

    def add(self, result: DayResult, totals: Totals, snapshot: Snapshot) -> None:
        """Save one more day."""
        for name, rows in TABLES.items():
            if text := csv_text(rows(result), headed=self._tables[name][0] == 0):
                self._append(name, text)
        self._append(DETAILS, details_text(result))
        Checkpoint(tables=self._tables, totals=totals, snapshot=snapshot).write(self._folder / CHECKPOINT)

    def finish(self, summary: dict[str, Any], page: Callable[[Path], bytes] | None) -> None:
        """Write the summary and any report, which `page` makes from the other files, and move the run in."""
        store(self._folder / SUMMARY, (json.dumps(summary, indent=2, allow_nan=False) + "\n").encode())
        if page:
            store(self._folder / REPORT, page(self._folder))
        self._claim.publish()

    def _append(self, name: str, text: str) -> None:
        content, (length, crc) = text.encode(), self._tables[name]
        with (self._folder / name).open("ab") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        self._tables[name] = length + len(content), zlib.crc32(content, crc)


def csv_text(rows: Iterable[Row], *, headed: bool = True) -> str:
    """Rows that have the same keys, as CSV."""
    lines: list[str] = []
    # In Python 3.11, a carriage return in a name is quoted only if lines end with one.
    table = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    for row in rows:
        if headed:
            table.writerow(map(cell, row))
            headed = False
        table.writerow(map(cell, row.values()))
    return "".join(f"{line[:-2]}\n" for line in lines)


def _verified(folder: Path) -> Checkpoint:
    """The folder's checkpoint, if each table still begins as it says."""
    checkpoint = Checkpoint.read(folder / CHECKPOINT)
    if set(checkpoint.tables) != set(GROWING):
        raise InputError(f"{folder / CHECKPOINT} lists other tables than this release writes. {START_AGAIN}")
    for name, (length, crc) in checkpoint.tables.items():
        if not (folder / name).is_file() or crc32(folder / name, length) != crc:
            raise InputError(f"{folder / name} is not as the run left it. {START_AGAIN}")
    return checkpoint


def crc32(path: Path, length: int) -> int:
    """Of a file's first bytes."""
    crc = 0
    with path.open("rb") as file:
        while block := file.read(max(min(_BLOCK_BYTES, length - file.tell()), 0)):
            crc = zlib.crc32(block, crc)
    return crc
