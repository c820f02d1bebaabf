"""Whole simulated days: curves, offer, clearing, adversary, AC replay, audit and files."""

import time
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.fleets import multiplied
from cosim.api.scenarios import load
from cosim.scenario.schema import Scenario
from cosim.simulation import Simulation


def simulate(path: Path, changes: Mapping[str, Any], times: int = 1) -> float:
    """The seconds for a day of a scenario with `times` its devices, once its input files have been read."""
    scenario = load(path, changes)
    with TemporaryDirectory() as folder:
        return _day_seconds(multiplied(scenario, times) if times > 1 else scenario, Path(folder))


def simulate_changing(path: Path, weather: Path) -> float:
    """The same for four weeks in which the sun, the temperature and the load never repeat."""
    hours = np.arange(8760)
    shape = (
        0.9 - 0.25 * np.cos((hours - 5) * np.pi / 12) + np.random.default_rng(0).uniform(-0.15, 0.15, 8760)
    )
    with TemporaryDirectory() as name:
        np.savetxt(shape_file := Path(name) / "load.csv", shape, "%.6f")
        scenario = load(path, {"days": 28, "weather": {"file": weather}, "feeder.load_shape": shape_file})
        sunlit = {
            f"devices.{device.name}.available_kw": None for device in scenario.devices if device.kind == "pv"
        }
        return _day_seconds(load(scenario, sunlit), Path(name) / "run")


def _day_seconds(scenario: Scenario, folder: Path) -> float:
    simulation, started = Simulation(scenario), time.perf_counter()
    summary = simulation.run(folder)
    if not summary["guarantee_held"]:
        raise RuntimeError(f"a run that breaks the guarantee is not worth timing: {summary}")
    return (time.perf_counter() - started) / summary["days"]
