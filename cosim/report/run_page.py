"""The report of one run."""

from pathlib import Path

from cosim.report.page import View, page
from cosim.report.saved import reading
from cosim.report.verdict import run_verdict
from cosim.report.views import SavedRun
from cosim.run_folder import SUMMARY


def run_page(folder: Path) -> bytes:
    """The same files always give the same bytes."""
    run = SavedRun.read(folder)
    with reading(folder / SUMMARY):
        verdict = run_verdict(run)
    # The page opens on its first view, which should show what the verdict speaks of.
    views = sorted(zip(run.views(), run.books, strict=True), key=lambda pair: not pair[1].failures)
    return page("run", verdict, [View(*view) for view, _ in views])
