"""Running and comparing, with the results as DataFrames."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import pandas as pd

from cosim.api.scenarios import Source, as_path, load, plain
from cosim.simulation import Simulation
from cosim.studies import compare as comparing
from cosim.studies.contest import contest_cases
from cosim.tables import GUARDED_TEXT, TABLES
from groundwork.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Folder = str | os.PathLike[str] | None
_NAMES = ("device", "customer", "aggregator", "subject")


@dataclass(frozen=True, eq=False)
class Run:
    """A run's results: `summary.json`, and each CSV file as a DataFrame. Names carry their units."""

    summary: dict[str, Any]
    hours: pd.DataFrame = field(repr=False)
    days: pd.DataFrame = field(repr=False)
    dispatch: pd.DataFrame = field(repr=False)
    customers: pd.DataFrame = field(repr=False)
    failures: pd.DataFrame = field(repr=False)
    market: pd.DataFrame = field(repr=False)

    def figure(self) -> "Figure":
        """Price, power and money by hour, summed over the aggregators, as a Matplotlib figure."""
        from cosim.api.figure import draw_hours

        return draw_hours(self.hours, self.summary["currency"])


def run(scenario: Source = "demo", out: Folder = None, *, resume: bool = False) -> Run:
    """Simulate and audit a scenario, as `cosim run` does. Without `out`, no file is kept.

    A broken guarantee is no error: see `summary["guarantee_held"]` and `failures`.
    """
    if resume and out is None:
        raise InputError("resume=True needs `out`, the folder of the run to go on with")
    checked = load(scenario)
    with _folder(out) as folder:
        summary = Simulation(checked).run(folder, resume=resume, report=out is not None)
        return Run(summary, **{Path(name).stem: _table(folder / name, checked.timezone) for name in TABLES})


def compare(
    scenario: Source = "demo",
    strategies: Sequence[str | type] = (),
    adversaries: Sequence[str | type] = (),
    *,
    seeds: Sequence[int] = (),
    aggregator: str | None = None,
    out: Folder = None,
) -> pd.DataFrame:
    """Each strategy against each adversary, as `cosim compare` does: a row each, with sums in dollars.

    A strategy is a name such as "box+flat" or a `Strategy` class. An adversary is a name such as
    "adversarial+interior" or a `Disaggregation` class.
    """
    checked = load(scenario)
    listed_seeds = plain(seeds)
    if not isinstance(listed_seeds, Sequence) or not all(isinstance(seed, int) for seed in listed_seeds):
        raise InputError(f"seeds = {seeds!r}: give a list of whole numbers, such as [1, 2, 3]")
    cases = contest_cases(
        checked, _choices(strategies), _choices(adversaries), listed_seeds, aggregator=aggregator
    )
    with _folder(out) as folder:
        return pd.DataFrame(comparing.compare(cases, folder)["rows"])


def _choices(given: Sequence[str | type]) -> Sequence[str | type]:
    """A name alone is a sequence too, but of letters."""
    return [given] if isinstance(given, str | type) else plain(given)


@contextmanager
def _folder(out: Folder) -> Iterator[Path]:
    with TemporaryDirectory() as scratch:
        yield Path(scratch) if out is None else as_path(out, "`out` a folder (cosim.load changes keys)")


def _table(path: Path, timezone: str) -> pd.DataFrame:
    if not path.stat().st_size:
        return pd.DataFrame()
    table = pd.read_csv(path, dtype=dict.fromkeys(_NAMES, str), keep_default_na=False, na_values=[""])
    for name in set(_NAMES) & set(table):
        table[name] = table[name].str.replace(GUARDED_TEXT, "", regex=True)
    # A sum that happens to be whole is written without a point.
    whole = table.select_dtypes("integer").columns
    table = table.astype({name: float for name in whole if not name.endswith("_hours")})
    if "start" in table:
        table["start"] = pd.to_datetime(table["start"], utc=True).dt.tz_convert(timezone)
    if "date" in table:
        table["date"] = pd.to_datetime(table["date"])
    return table
