"""Whole simulated days: curves, offer, clearing, adversary, AC replay, audit and files."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.fleets import multiplied
from cosim.api.scenarios import load
from cosim.scenario.schema import Scenario
from cosim.simulation import Simulation


def simulate(path: Path, changes: Mapping[str, Any], times: int = 1) -> int:
    """Read and run a scenario with `times` its devices, and return its number of days."""
    scenario = load(path, changes)
    with TemporaryDirectory() as folder:
        return _days_of(multiplied(scenario, times) if times > 1 else scenario, Path(folder))


def simulate_changing(path: Path, weather: Path) -> int:
    """The same for two weeks in which the sun, the temperature and the load never repeat."""
    hours = np.arange(8760)
    shape = (
        0.9 - 0.25 * np.cos((hours - 5) * np.pi / 12) + np.random.default_rng(0).uniform(-0.15, 0.15, 8760)
    )
    with TemporaryDirectory() as name:
        np.savetxt(shape_file := Path(name) / "load.csv", shape, "%.6f")
        scenario = load(path, {"days": 14, "weather": {"file": weather}, "feeder.load_shape": shape_file})
        sunlit = {
            f"devices.{device.name}.available_kw": None for device in scenario.devices if device.kind == "pv"
        }
        return _days_of(load(scenario, sunlit), Path(name) / "run")


def _days_of(scenario: Scenario, folder: Path) -> int:
    summary = Simulation(scenario).run(folder)
    if not summary["guarantee_held"]:
        raise RuntimeError(f"a run that breaks the guarantee is not worth timing: {summary}")
    return summary["days"]
