"""A grid of runs on Dask distributed."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from cosim.studies.cases import Case
from cosim.studies.cluster import on_dask
from cosim.studies.study import OnRun, conducted, study_layout
from cosim.tables import Row
from groundwork.errors import InputError

SWEEP = study_layout("sweep")


def sweep(
    cases: Sequence[Case],
    folder: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    on_run: OnRun = lambda *_: None,
) -> list[Row]:
    """Run the cases that `grid_cases` gave, write the folder, and return the rows of `runs.csv`."""
    if workers and scheduler:
        raise InputError("give --workers or --scheduler, not both: a scheduler has its own workers")
    cluster = partial(on_dask, workers=workers, scheduler=scheduler)
    with conducted(cases, folder, SWEEP, cluster, on_run, resume=resume) as study:
        return study.rows
