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
from benchmarks.measure import Measured, measure, typical
from benchmarks.start import command_seconds
from cosim.scenario.files import find_scenario

PARTS = ("day", "changing", "curves", "devices", "large", "year", "start", "peer")
_ROW = "{:<58}{:>8}{:>11}{:>8}{:>6}  {:<15}{}"


@dataclass(frozen=True)
class Figure:
    """Ours against a yardstick. Targets are least speed-ups if `faster`, and otherwise greatest ratios."""

    what: str
    ours: float
    yardstick: float
    must: float
    aim: float | None = None
    faster: bool = False
    peak_mib: float | None = None

    def __str__(self) -> str:
        ratio = self.yardstick / self.ours if self.faster else self.ours / self.yardstick

        def against(target: float | None) -> str:
            if target is None:
                return ""
            met = ratio >= target if self.faster else ratio <= target
            return f"{'>=' if self.faster else '<='} {target:g} {'met' if met else 'MISSED'}"

        figures = (f"{figure:.2f}" for figure in (self.ours, self.yardstick, ratio))
        memory = "" if self.peak_mib is None else f"{self.peak_mib:.0f}"
        return _ROW.format(self.what, *figures, memory, against(self.must), against(self.aim)).rstrip()


class Suite:
    """The benchmarks, on the reference data if there is any, and otherwise on the built-in scenarios."""

    def __init__(self, data: Path | None) -> None:
        self._data = data
        self._day = data / "cases/ieee123.yaml" if data else find_scenario("demo")
        self._four_hours = data / "cases/ieee123-four-hours.yaml" if data else find_scenario("paper")

    @cached_property
    def _baseline_seconds(self) -> float:
        return measure(paper_route_seconds, self._day).result

    def _speed_up(self, what: str, seconds: float, run: Measured, must: float, aim: float | None) -> Figure:
        return Figure(what, seconds, self._baseline_seconds, must, aim, faster=True, peak_mib=run.peak_mib)

    def day(self) -> Iterator[Figure | str]:
        (run,) = typical((simulate, self._day, {"days": 7}))
        yield self._speed_up("A day, against the CVXPY baseline, s", run.result, run, 100, 300)

    def changing(self) -> Iterator[Figure | str]:
        if self._data is None:
            yield "Days that never repeat: needs DATA."
            return
        (run,) = typical((simulate_changing, self._day, self._data / "data/weather/723170TYA.CSV"))
        yield self._speed_up("A day that never repeats, s", run.result, run, 60, 200)

    def curves(self) -> Iterator[Figure | str]:
        (run,) = typical((piecewise_seconds, self._day))
        yield self._speed_up("Exact hourly piecewise curves, s", run.result, run, 30, 100)
        run = measure(quadratic_proof, self._four_hours)
        seconds, gap, rounds = run.result
        yield self._speed_up(
            f"Four-hour quadratic, proved to {gap:.3%} in {rounds} rounds, s", seconds, run, 3, None
        )

    def devices(self) -> Iterator[Figure | str]:
        few, many = typical(*((simulate, self._day, {"days": 7}, times) for times in (1, 10)))
        what = "A day of 660 devices, against 66, s"
        yield Figure(what, many.result, few.result, 12, 5, peak_mib=many.peak_mib)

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
        yield Figure(what, runs[1].result, runs[0].result, 12, 5, peak_mib=runs[1].peak_mib)

    def year(self) -> Iterator[Figure | str]:
        # The price file ends an hour into the year's last day.
        short, long = (
            measure(simulate, self._day, {"start": "2025-01-01", "days": days}) for days in (36, 364)
        )
        yield Figure("A day in a year's run, against one of 36 days, s", long.result, short.result, 1.2, 1)
        yield Figure("Peak memory of the same, MiB", long.peak_mib, short.peak_mib, 1.2, 1)

    def start(self) -> Iterator[Figure | str]:
        pandas_seconds = command_seconds("-c", "import pandas")
        help_seconds = command_seconds("-m", "cosim", "--help")
        yield Figure("cosim --help, against import pandas, s", help_seconds, pandas_seconds, 1, 0.5)
        refusal_seconds = command_seconds("-m", "cosim", "run", str(self._day), "--set", "dayz=1")
        yield Figure("Refusing a mistyped key, against the same, s", refusal_seconds, pandas_seconds, 1, 0.5)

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
    print(_ROW.format("", "ours", "yardstick", "ratio", "MiB", "must", "aim"))
    for part in arguments.only:
        for figure in getattr(suite, part)():
            print(figure, flush=True)


if __name__ == "__main__":
    main()
