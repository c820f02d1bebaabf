"""Writing the report of a folder that is already there."""

import json
from contextlib import suppress
from pathlib import Path

from cosim.fleets import FLEETS
from cosim.folder import RUNS, is_unfinished, locked, store
from cosim.origin import INPUTS
from cosim.report import REPORT
from cosim.report.run_page import run_page
from cosim.report.study_page import study_page
from cosim.run_folder import GROWING, RUN, SUMMARY
from cosim.studies.manifest import MANIFEST, RUN_TABLE
from groundwork.errors import InputError


def write_report(folder: Path) -> Path:
    """Raise InputError, and change nothing, if the folder is partial, foreign, damaged or too new."""
    if not folder.is_dir():
        fault = "is a file" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {fault}. Give the folder of a run, a comparison or a sweep.")
    is_run = _is_ours(folder, SUMMARY, RUN.marker_key)
    if not is_run and not _is_ours(folder, MANIFEST, "runs"):
        raise InputError(_why_not(folder))
    draft = folder / f".{REPORT}"
    with locked(folder, "Wait for it."):
        content = run_page(folder) if is_run else study_page(folder)
        # In a folder from someone else, this could be a link to a file outside it.
        draft.unlink(missing_ok=True)
        try:
            store(folder / REPORT, content)
        finally:
            draft.unlink(missing_ok=True)
    return folder / REPORT


def _is_ours(folder: Path, marker: str, key: str) -> bool:
    """Other programs use these names too. A marker that is damaged or new is known by the files beside it."""
    if not (folder / marker).is_file():
        return False
    with suppress(ValueError, TypeError, RecursionError):
        if {"version", key} <= set(json.loads((folder / marker).read_bytes())):
            return True
    return _has_tables(folder)


def _has_tables(folder: Path) -> bool:
    return sum((folder / name).exists() for name in (*GROWING, FLEETS, INPUTS, RUN_TABLE, RUNS)) > 1


def _why_not(folder: Path) -> str:
    if is_unfinished(folder):
        return (
            f"{folder} is partial: the command that writes it has not finished. If it was cut short, repeat "
            "it with --resume."
        )
    if _has_tables(folder):
        marker = MANIFEST if (folder / RUN_TABLE).exists() else SUMMARY
        return f"{folder} is partial: it lacks {marker}. Run the command that made it again."
    return (
        f"{folder} is foreign: it is not the folder of a run, a comparison or a sweep, which has their "
        f"{SUMMARY} or {MANIFEST}."
    )
