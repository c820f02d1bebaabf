"""The rows that a study's report sets side by side: a sweep's runs, or a comparison's pairings."""

from dataclasses import dataclass, field, replace
from math import isnan
from pathlib import Path
from typing import Any

import numpy as np

from cosim.report.saved import read_json, read_table, reading
from cosim.report.words import amount, counted
from cosim.run_folder import SUMMARY
from cosim.studies.manifest import COMPARISON_TABLE, Entry

_PROFIT = "profit_without_make_whole_usd"
FIGURES = {
    _PROFIT: ("Profit", "money"),
    "profit_usd": ("Profit with make-whole", "money"),
    "payments_usd": ("Paid to customers", "money"),
    "customer_gain_usd": ("Customers' gain", "money"),
    "worst_day_usd": ("Worst day", "money"),
    "uncovered_hours": ("Uncovered", "hours"),
    "undelivered_kwh": ("Undelivered", "kWh"),
    "surplus_share": ("Share of the best surplus", "%"),
}
"""Each one's label and unit."""
_FAULTS = {
    "uncovered_hours": ("uncovered in {}", "hour"),
    "undelivered_hours": ("off its award in {}", "hour"),
    "device_violation_hours": ("a device past its limits in {}", "hour"),
    "voltage_violation_hours": ("a voltage past its limits in {}", "hour"),
    "thermal_violation_hours": ("an overload in {}", "hour"),
    "accepted_loss_days": ("a loss on {} that the market could have declined", "day"),
}


@dataclass(frozen=True)
class Contender:
    """One row. If it has an `error`, it has no figures."""

    name: str
    run: Entry
    """The one to show in full: of several seeds, the first that broke the guarantee, or else the first."""
    error: str | None = None
    held: bool = False
    faults: str = ""
    currency: str = ""
    days: int = 0
    seeds: int = 1
    min_margin_usd: float = 0.0
    figures: dict[str, float] = field(default_factory=dict)
    spreads: dict[str, float] = field(default_factory=dict)
    """Half the width of each figure's 95% interval."""

    @property
    def profit_usd(self) -> float:
        """What strategies are ranked on."""
        return self.figures[_PROFIT]

    def shown(self, key: str) -> str:
        """A figure, as a cell of the table."""
        if isnan(value := self.figures.get(key, np.nan)):
            return "—"
        form = {"hours": "{:,.10g}", "%": "{:z.1%}"}.get(FIGURES[key][1])
        sizes = [value, *(half for half in [self.spreads.get(key, np.nan)] if not isnan(half))]
        return " ± ".join(form.format(round(size, 3)) if form else amount(size, "") for size in sizes)

    def content(self) -> dict[str, Any]:
        """For the page's charts."""
        numbers = {
            name: np.array([values.get(key, np.nan) for key in FIGURES])
            for name, values in (("figures", self.figures), ("spreads", self.spreads))
        }
        facts = {"name": self.name, "labels": list(self.run.labels.items())}
        return {**facts, "held": self.held, "failed": bool(self.error), **numbers}


def run_name(kind: str, run: Entry, *, with_seed: bool = False) -> str:
    """As the command's own table names it."""
    labels = run.labels
    if kind != "comparison":
        return ", ".join(f"{key} = {value}" for key, value in labels.items())
    award = "" if labels["award"] == "cleared" else f"+{labels['award']}"
    seed = f", seed {labels['seed']}" if with_seed else ""
    return f"{labels['strategy']}+{labels['curve']} against {labels['disaggregation']}{award}{seed}"


def sweep_rows(folder: Path, runs: list[Entry]) -> list[Contender]:
    """One for each run."""
    return [_contender(folder, "sweep", run) for run in runs]


def comparison_rows(folder: Path, runs: list[Entry]) -> list[Contender]:
    """One for each pairing, with the means of `compare.csv`."""
    pairings: dict[tuple[str, ...], list[Contender]] = {}
    for run in runs:
        pairing = tuple(label for key, label in run.labels.items() if key != "seed")
        pairings.setdefault(pairing, []).append(_contender(folder, "comparison", run))
    with reading(folder / COMPARISON_TABLE) as path:
        table = read_table(path, (), [*FIGURES, *(f"{key}_high" for key in FIGURES)])
        if len(table) != len(pairings):
            raise ValueError(f"it has {counted(len(table), 'row')} for {counted(len(pairings), 'pairing')}")
        rows = []
        for seeds, means in zip(pairings.values(), table.to_dict("records"), strict=True):
            row = replace(min(seeds, key=lambda seed: (not seed.error, seed.held)), seeds=len(seeds))
            if not row.error:
                if isnan(means[_PROFIT]) or isnan(means["uncovered_hours"]):
                    raise ValueError(f"it has no figures for {row.name}")
                row = replace(
                    row,
                    faults=row.faults + f", with seed {row.run.labels['seed']}" * (len(seeds) > 1),
                    min_margin_usd=min(seed.min_margin_usd for seed in seeds),
                    figures={key: means[key] for key in FIGURES},
                    spreads={key: means[f"{key}_high"] - means[key] for key in FIGURES},
                )
            rows.append(row)
    return rows


def _contender(folder: Path, kind: str, run: Entry) -> Contender:
    name = run_name(kind, run)
    if run.error:
        return Contender(name, run, run.error)
    with reading(folder / run.folder / SUMMARY) as path:
        own = summary = read_json(path)
        if kind == "comparison" and "aggregators" in summary:
            own = summary["aggregators"][run.labels["aggregator"]]
        own = {"surplus_share": None, **own, _PROFIT: own["profit_usd"] - own["make_whole_usd"]}
        faults = [text.format(counted(own[key], noun)) for key, (text, noun) in _FAULTS.items() if own[key]]
        return Contender(
            name,
            run,
            held=bool(own["guarantee_held"]),
            faults=", ".join(faults),
            currency=str(summary["currency"]),
            days=int(summary["days"]),
            min_margin_usd=float(own["min_margin_usd"]),
            figures={key: np.nan if own[key] is None else float(own[key]) for key in FIGURES},
        )
