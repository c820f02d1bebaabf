"""The report of a comparison or a sweep: its runs side by side, and as many of them in full as fit."""

import re
from pathlib import Path

from cosim.folder import RUNS
from cosim.report.packing import packed
from cosim.report.page import View, page
from cosim.report.saved import read_json, read_table, reading
from cosim.report.side_by_side import FIGURES, Contender, comparison_rows, run_name, sweep_rows
from cosim.report.verdict import Tile, Verdict
from cosim.report.views import SavedRun
from cosim.report.words import TERMS, amount, counted
from cosim.studies.manifest import MANIFEST, RUN_TABLE, Entry

_MOST_RUNS, _MOST_BYTES = 16, 8_000_000
"""Of those that are shown in full."""
_MOST_ROWS, _MOST_FAULTS = 200, 4


def study_page(folder: Path) -> bytes:
    """The same files always give the same bytes."""
    with reading(folder / MANIFEST) as path:
        manifest = read_json(path)
        kind, runs = manifest["kind"], [Entry.model_validate(run) for run in manifest["runs"]]
        if strays := [run.folder for run in runs if not re.fullmatch(rf"{RUNS}/[0-9]+", run.folder)]:
            raise ValueError(f"{strays[0]!r} is not a folder under {RUNS}")
        rows = {"comparison": comparison_rows, "sweep": sweep_rows}[kind](folder, runs)
        if all(row.error for row in rows):
            raise ValueError("it lists no run that finished")
    with reading(folder / RUN_TABLE) as path:
        if (listed := len(read_table(path, ("folder", "error"), ()))) != len(runs):
            raise ValueError(f"it has {counted(listed, 'row')} for {counted(len(runs), 'run')}")
    views, places = _views(folder, kind, rows)
    # A long table keeps the rows that a reader must not miss.
    kept = {id(row) for row in sorted(rows, key=lambda row: row.held)[:_MOST_ROWS]}
    currency = " or ".join(dict.fromkeys(row.currency for row in rows if not row.error))
    shared = {"kind": kind, "currency": currency, "figures": FIGURES}
    labels = _labels(runs)
    study = {
        "rows": [row for row in rows if id(row) in kept],
        "count": len(rows),
        "places": places,
        "terms": {term: meaning for term, meaning in TERMS.items() if term in labels},
        **shared,
        "data": packed({**shared, "rows": [row.content() for row in rows]}),
    }
    return page(kind, _verdict(kind, rows, len(runs)), views, study)


def _views(folder: Path, kind: str, rows: list[Contender]) -> tuple[list[View], dict[str, int]]:
    """The views, and by a run's folder the place of its first."""
    finished = [row for row in rows if not row.error]
    # If not all fit, the best and the broken are the ones to look at.
    best = max(finished, key=lambda row: (row.held, row.profit_usd))
    chosen = sorted(finished, key=lambda row: (row is not best, row.held))[:_MOST_RUNS]
    shown, size = dict[str, list[View]](), 0
    for row in chosen:
        run = SavedRun.read(folder / row.run.folder)
        name, several = run_name(kind, row.run, with_seed=row.seeds > 1), len(run.fleets) > 1
        own = sorted(run.views(len(chosen)), key=lambda view: view[0] != row.run.labels.get("aggregator"))
        size += sum(len(data) for _, data in own)
        if shown and size > _MOST_BYTES:
            break
        shown[row.run.folder] = [View(f"{name}: {whose}" if several else name, data) for whose, data in own]
    views, places = list[View](), {}
    for place in sorted(shown):
        places[place] = len(views)
        views += shown[place]
    return views, places


def _verdict(kind: str, rows: list[Contender], runs: int) -> Verdict:
    noun = "pairing" if kind == "comparison" else "run"
    finished, failed = [row for row in rows if not row.error], [row for row in rows if row.error]
    held, broken = [row for row in finished if row.held], [row for row in finished if not row.held]
    covered = sum(not row.figures["uncovered_hours"] for row in finished)
    share = f"{covered:,} of {counted(len(finished), noun)}"
    if covered == len(finished):
        share = f"all {covered:,} {noun}s" if covered > 1 else f"the one {noun}"
    headline = f"Payments stayed covered in {share}{' that finished' * bool(failed)}"
    if others := covered - len(held):
        headline += f", but {others:,} of those failed other checks"

    tightest = min(finished, key=lambda row: row.min_margin_usd)
    margin = amount(tightest.min_margin_usd, tightest.currency)
    tiles = [
        Tile("Passed every check", f"{len(held):,} of {len(rows):,}", "Covered, delivered, within limits."),
        Tile("Smallest margin", margin, f"Curve less payments, in the tightest hour of {tightest.name}."),
    ]
    if held:
        ranked = sorted(held, key=lambda row: -row.profit_usd)
        ends = {"Best profit that passed": ranked[0], "Least profit that passed": ranked[-1]}
        for label, row in list(ends.items())[: len(ranked)]:
            tiles.append(Tile(label, amount(row.profit_usd, row.currency), f"{row.name}."))
    faults = [f"{row.name} did not finish: {row.error}" for row in failed]
    faults += [f"{row.name}: {row.faults}." for row in broken]
    if (more := len(faults) - _MOST_FAULTS) > 1:
        faults[_MOST_FAULTS:] = [f"And {more:,} more, which the table below marks."]
    seeds = max(row.seeds for row in rows)
    facts = [counted(runs, "run"), *([f"means of {seeds} seeds"] if seeds > 1 else [])]
    fewest, most = min(row.days for row in finished), max(row.days for row in finished)
    facts.append(f"{f'{fewest} to ' * (fewest < most)}{counted(most, 'day')} each")
    all_well = f"Nothing. Every {noun} delivered its awards and kept within its limits."
    return Verdict(len(held) == len(rows), headline, facts, tiles, faults, all_well, _notes(finished))


def _notes(rows: list[Contender]) -> list[str]:
    shown = {
        "naive": "The naive strategy offers more than the fleet can deliver. It is there to show that.",
        "fitted": "A fitted curve follows typical payments, not the worst. It is there to show the risk.",
    }
    labels = _labels([row.run for row in rows])
    return [note for label, note in shown.items() if label in labels]


def _labels(runs: list[Entry]) -> set[str]:
    """The values of the keys that choose how an aggregator trades."""
    keys = ("strategy", "curve", "disaggregation", "award")
    return {label for run in runs for key, label in run.labels.items() if key.rpartition(".")[2] in keys}
