"""Strategies against adversaries: the runs, and the table of their means over the seeds."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from scipy.special import stdtrit

from cosim.folder import store
from cosim.results import rounded
from cosim.run_folder import csv_text
from cosim.studies.cases import Case
from cosim.studies.jobs import on_this_machine
from cosim.studies.manifest import COMPARISON_TABLE, Entry
from cosim.studies.study import OnRun, Study, conducted, study_layout
from cosim.summary import VERSION
from cosim.tables import Row

COMPARISON = study_layout("comparison", COMPARISON_TABLE)
CONFIDENCE = 0.95
FIGURES = (
    "profit_without_make_whole_usd",
    "profit_usd",
    "payments_usd",
    "customer_gain_usd",
    "worst_day_usd",
    "uncovered_hours",
    "undelivered_kwh",
    "surplus_share",
)


def compare(
    cases: Sequence[Case], folder: Path, *, resume: bool = False, on_run: OnRun = lambda *_: None
) -> dict[str, Any]:
    """Run the cases that `contest_cases` gave, and write the folder. `rows` are those of `compare.csv`."""
    with conducted(cases, folder, COMPARISON, on_this_machine, on_run, resume=resume) as study:
        rows = _table(study)
        store(study.folder / COMPARISON_TABLE, csv_text(rows).encode())
    summary = next(filter(None, study.summaries))
    return {
        "version": VERSION,
        "days": summary["days"],
        "currency": summary["currency"],
        "seeds": list(dict.fromkeys(case.scenario.seed for case in cases)),
        "rows": rows,
    }


def _table(study: Study) -> list[Row]:
    pairs: dict[tuple[tuple[str, str], ...], list[tuple[Entry, dict[str, Any] | None]]] = {}
    for run, summary in zip(study.manifest.runs, study.summaries, strict=True):
        pair = tuple((key, label) for key, label in run.labels.items() if key != "seed")
        pairs.setdefault(pair, []).append((run, summary))
    rows = []
    for pair, seeds in pairs.items():
        error = next((run.error for run, _ in seeds if run.error), None)
        # A mean over fewer seeds could not be set beside the others.
        samples = [_figures(run, summary) for run, summary in seeds if summary and not error]
        row: Row = {**dict(pair), "seeds": len(seeds)}
        row["guarantee_held"] = None if error else all(sample["guarantee_held"] for sample in samples)
        for key in FIGURES:
            row[key], row[f"{key}_low"], row[f"{key}_high"] = _interval([sample[key] for sample in samples])
        rows.append({**row, "error": error})
    return rows


def _figures(run: Entry, summary: dict[str, Any]) -> dict[str, Any]:
    own = summary["aggregators"][run.labels["aggregator"]] if "aggregators" in summary else summary
    return {**own, "profit_without_make_whole_usd": own["profit_usd"] - own["make_whole_usd"]}


def _interval(values: Sequence[Any]) -> tuple[float | None, float | None, float | None]:
    """The mean, and the ends of Student's interval for it."""
    if not values or None in values:
        return None, None, None
    mean, count = fmean(values), len(values)
    if count == 1:
        return rounded(mean), None, None
    half = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * stdev(values) / count**0.5
    return rounded(mean), rounded(mean - half), rounded(mean + half)
