"""A whole simulated day: curves, offer, clearing, adversary, AC replay, audit and files."""

from pathlib import Path
from tempfile import TemporaryDirectory

from cosim.scenario.files import load_scenario
from cosim.simulation import Simulation


def simulate(scenario: Path) -> int:
    """Read and run a scenario, and return its number of days."""
    with TemporaryDirectory() as folder:
        summary = Simulation(load_scenario(scenario)).run(Path(folder))
    if not summary["guarantee_held"]:
        raise RuntimeError(f"a run that breaks the guarantee is not worth timing: {summary}")
    return summary["days"]
