"""A study's folder: a manifest, a folder for each run, and a table of them. A finished run is never lost."""

import logging
import re
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.folder import RUNS, Claim, Layout, check_usable, claimed, store
from cosim.report import REPORT
from cosim.report.study_page import study_page
from cosim.run_folder import RUN, csv_text, read_summary
from cosim.simulation import Simulation
from cosim.stored import START_AGAIN
from cosim.studies.cases import Case, named
from cosim.studies.jobs import Job, Outcome, Workers
from cosim.studies.manifest import MANIFEST, RUN_TABLE, Entry, Manifest
from cosim.tables import Row, Verbatim
from groundwork.errors import InputError
from groundwork.tape import Tape, taping

log = logging.getLogger(__name__)

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")

OnRun = Callable[[str, int], None]
"""Hears of each run that ends: its name, and how many have ended."""


def study_layout(kind: str, *files: str) -> Layout:
    """The folder of a study that adds these files."""
    return Layout(kind, (RUN_TABLE, *files, REPORT), marker=MANIFEST, marker_key="runs", saved=RUNS, runs=RUN)


@dataclass(frozen=True)
class Study:
    """Every run has ended, and the folder is about to be published."""

    folder: Path
    """Where the study is now, and further files are to be written."""
    manifest: Manifest
    summaries: list[dict[str, Any] | None]
    """For each run; None if it failed."""

    @property
    def rows(self) -> list[Row]:
        """Those of `runs.csv`: labels, the summary with dotted keys, folder and error."""
        figures = [dict(_flattened(summary or {})) for summary in self.summaries]
        keys = dict.fromkeys(key for row in figures for key in row if key != "version")
        return [
            {
                **{
                    key: Verbatim(text) if _NUMBER.fullmatch(text) else text
                    for key, text in run.labels.items()
                },
                **{f"summary.{key}" if key in run.labels else key: row.get(key) for key in keys},
                "folder": None if run.error else run.folder,
                "error": run.error,
            }
            for run, row in zip(self.manifest.runs, figures, strict=True)
        ]


@contextmanager
def conducted(
    cases: Sequence[Case], folder: Path, layout: Layout, workers: Workers, on_run: OnRun, *, resume: bool
) -> Iterator[Study]:
    """Check every case, then run those that are not saved. The folder is published as the block ends."""
    check_usable(folder, layout)
    jobs = _checked(cases)
    runs = {
        job.folder: Entry(folder=job.folder, labels=case.labels)
        for job, case in zip(jobs, cases, strict=True)
    }
    manifest = Manifest(kind=layout.kind, runs=list(runs.values()))
    with claimed(folder, layout) as claim:
        if not (resume and _taken_up(claim, manifest, jobs)):
            claim.begin(MANIFEST)
        manifest.write(claim.aside / MANIFEST)
        if left := [job for job in jobs if not (claim.aside / job.folder).exists()]:
            with closing(workers(left)) as outcomes:
                for ended, outcome in enumerate(outcomes, start=len(jobs) - len(left) + 1):
                    _keep(outcome, runs[outcome.folder], claim.aside)
                    on_run(named(runs[outcome.folder].labels), ended)
        if all(run.error for run in manifest.runs):
            first = manifest.runs[0]
            raise InputError(f"every run failed. With {named(first.labels)}: {first.error}")
        summaries = [None if run.error else read_summary(claim.aside / run.folder) for run in manifest.runs]
        study = Study(claim.aside, manifest, summaries)
        manifest.write(claim.aside / MANIFEST)
        store(claim.aside / RUN_TABLE, csv_text(study.rows).encode())
        yield study
        store(claim.aside / REPORT, study_page(claim.aside))
        claim.publish()


def _checked(cases: Sequence[Case]) -> list[Job]:
    """Each file is read once, so all runs see the same content, and share it in memory."""
    jobs, everything = [], Tape()
    for number, case in enumerate(cases, start=1):
        try:
            with taping(everything), taping({}) as tape:
                origin = Simulation(case.scenario).origin
        except InputError as error:
            raise InputError(f"with {named(case.labels)}: {error}") from None
        jobs.append(Job(f"{RUNS}/{number:0{len(str(len(cases)))}}", case.scenario, origin, tape))
    return jobs


def _taken_up(claim: Claim, manifest: Manifest, jobs: Sequence[Job]) -> bool:
    """Have the saved runs aside, if there are any. Raise InputError if they belong to another study."""
    source = next((place for place in (claim.aside, claim.folder) if (place / MANIFEST).exists()), None)
    if source is None:
        return False
    before = Manifest.read(source / MANIFEST)
    then, now = ([named(run.labels) for run in each.runs] for each in (before, manifest))
    if then != now:
        changes = (f"run {old} is now {new}" for old, new in zip(then, now, strict=False) if old != new)
        change = next(changes, f"it had {len(then)} runs and now has {len(now)}")
        raise InputError(f"{claim.folder} cannot be resumed: {change}. {START_AGAIN}")
    saved = [job for job in jobs if (source / job.folder).exists()]
    for job in saved:
        job.origin.require_same(source / job.folder, may_grow=False, called=claim.folder)
    if source == claim.folder:
        claim.begin(MANIFEST)
        for job in saved:
            shutil.copytree(source / job.folder, claim.aside / job.folder)
    return True


def _keep(outcome: Outcome, run: Entry, study_folder: Path) -> None:
    for warning in outcome.warnings:
        log.warning(warning)
    run.error = outcome.error
    if run.error:
        log.warning(f"the run with {named(run.labels)} failed: {run.error}")
        return
    draft = study_folder / ".run"
    draft.mkdir(exist_ok=True)
    for name, content in outcome.files.items():
        store(draft / name, content)
    (study_folder / RUNS).mkdir(exist_ok=True)
    draft.rename(study_folder / run.folder)


def _flattened(figures: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in figures.items():
        yield from (
            _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]
        )
