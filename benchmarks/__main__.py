"""`python -m benchmarks [DATA] [--only NAME ...]`: each figure beside its yardstick and its target."""

import argparse
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.baseline import paper_route_seconds
from benchmarks.curves import piecewise_seconds, quadratic_proof
from benchmarks.day import simulate, simulate_changing
from benchmarks.measure import Measured, measure
from benchmarks.start import command_seconds
from cosim.scenario.files import find_scenario

PARTS = ("day", "changing", "curves", "devices", "large", "year", "start", "peer")


@dataclass(frozen=True)
class Figure:
    """Ours against a yardstick. `must` is a least speed-up if `faster`, and otherwise a greatest ratio."""

    what: str
    ours: float
    yardstick: float
    must: float
    faster: bool = False
    peak_mib: float | None = None

    def __str__(self) -> str:
        ratio = self.yardstick / self.ours if self.faster else self.ours / self.yardstick
        met = ratio >= self.must if self.faster else ratio <= self.must
        memory = "" if self.peak_mib is None else f"{self.peak_mib:.0f}"
        must = f"{'>=' if self.faster else '<='} {self.must:g}"
        figures = f"{self.ours:>9.2f}{self.yardstick:>11.2f}{ratio:>8.2f}{must:>8}{memory:>7}"
        return f"{self.what:<62}{figures}  {'met' if met else 'MISSED'}"


class Suite:
    """The benchmarks, on the reference data if there is any, and otherwise on the built-in scenarios."""

    def __init__(self, data: Path | None) -> None:
        self._data = data
        self._day = data / "cases/ieee123.yaml" if data else find_scenario("demo")
        self._four_hours = data / "cases/ieee123-four-hours.yaml" if data else find_scenario("paper")

    @cached_property
    def _baseline_seconds(self) -> float:
        return measure(paper_route_seconds, self._day).result

    @cached_property
    def _week(self) -> Measured:
        return measure(simulate, self._day, {"days": 7})

    def day(self) -> Iterator[Figure | str]:
        week = self._week
        yield Figure(
            "A day, against the CVXPY baseline, s",
            week.result,
            self._baseline_seconds,
            100,
            True,
            week.peak_mib,
        )

    def changing(self) -> Iterator[Figure | str]:
        if self._data is None:
            yield "Days that never repeat: needs DATA."
            return
        run = measure(simulate_changing, self._day, self._data / "data/weather/723170TYA.CSV")
        yield Figure(
            "A day that never repeats, s", run.result, self._baseline_seconds, 60, True, run.peak_mib
        )

    def curves(self) -> Iterator[Figure | str]:
        run = measure(piecewise_seconds, self._day)
        yield Figure(
            "Exact hourly piecewise curves, s", run.result, self._baseline_seconds, 30, True, run.peak_mib
        )
        run = measure(quadratic_proof, self._four_hours)
        seconds, gap, rounds = run.result
        what = f"Four-hour quadratic, proved to {gap:.3%} in {rounds} rounds, s"
        yield Figure(what, seconds, self._baseline_seconds, 3, True, run.peak_mib)

    def devices(self) -> Iterator[Figure | str]:
        run = measure(simulate, self._day, {"days": 7}, 10)
        yield Figure(
            "A day of 660 devices, against 66, s", run.result, self._week.result, 12, False, run.peak_mib
        )

    def large(self) -> Iterator[Figure | str]:
        if self._data is None:
            yield "The 8,500-node feeder: needs DATA."
            return
        runs, feeder = [], self._data / "data/feeders/ieee8500/Master.dss"
        for devices in ("1000", "10000"):
            with TemporaryDirectory() as folder:
                options = ["--feeder", str(feeder), "--devices", devices]
                command = [sys.executable, "-m", "cosim", "init", folder, *options]
                subprocess.run(command, check=True, capture_output=True)
                runs.append(measure(simulate, Path(folder) / "scenario.yaml", {"days": 1}))
        what = "A day of 10,000 devices on 8,500 nodes, against 1,000, s"
        yield Figure(what, runs[1].result, runs[0].result, 12, False, runs[1].peak_mib)

    def year(self) -> Iterator[Figure | str]:
        # The price file ends an hour into the year's last day.
        short, long = (
            measure(simulate, self._day, {"start": "2025-01-01", "days": days}) for days in (36, 364)
        )
        yield Figure("A day in a year's run, against one of 36 days, s", long.result, short.result, 1.2)
        yield Figure("Peak memory of the same, MiB", long.peak_mib, short.peak_mib, 1.2)

    def start(self) -> Iterator[Figure | str]:
        pandas_seconds = command_seconds("-c", "import pandas")
        yield Figure(
            "cosim --help, against import pandas, s",
            command_seconds("-m", "cosim", "--help"),
            pandas_seconds,
            1,
        )
        refusal_seconds = command_seconds("-m", "cosim", "run", str(self._day), "--set", "dayz=1")
        yield Figure("Refusing a mistyped key, against the same, s", refusal_seconds, pandas_seconds, 1)

    def peer(self) -> Iterator[Figure | str]:
        if self._data is None or find_spec("pypsa") is None:
            yield "Clearing beside PyPSA: needs DATA and the extra [benchmarks]."
            return
        case = self._data / "data/systems/pglib_opf_case118_ieee.m"
        yield subprocess.check_output([sys.executable, "-m", "benchmarks.clearing", str(case)], text=True)


def main() -> None:
    """Print the table, a row as soon as it is measured."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("data", nargs="?", type=Path, help="the reference folder, with cases/ and data/")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    suite = Suite(arguments.data and arguments.data.resolve())
    print(f"{'':<62}{'ours':>9}{'yardstick':>11}{'ratio':>8}{'must':>8}{'MiB':>7}")
    for part in arguments.only:
        for figure in getattr(suite, part)():
            print(figure, flush=True)


if __name__ == "__main__":
    main()
