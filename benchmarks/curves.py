"""The concave curves, with their proofs."""

import time
from pathlib import Path

from cosim.scenario.files import load_scenario
from cosim.scenario.site import first_feasible_set
from vpp.curves.fit import fit_curves
from vpp.program import DispatchProgram


def quadratic_proof(scenario: Path) -> tuple[float, float, int]:
    """The seconds for it, its gap as a share of the payment's range, and the number of rounds."""
    feasible = first_feasible_set(load_scenario(scenario))
    started = time.perf_counter()
    (curve,) = fit_curves(feasible, "quadratic", "horizon").curves
    seconds = time.perf_counter() - started
    if curve.gap_usd is None:
        raise RuntimeError(f"{scenario} has too many hours for a proof of optimality")
    program = DispatchProgram(feasible)
    most, least = (program.maximise(program.objective(export=way)) for way in (1.0, -1.0))
    range_usd = feasible.payment_usd(most.power_kw).sum() - feasible.payment_usd(least.power_kw).sum()
    return seconds, curve.gap_usd / range_usd, len(curve.history) - 1


def piecewise_seconds(scenario: Path) -> float:
    """The time for the exact hourly curves, from the same starting point as the baseline's."""
    feasible = first_feasible_set(load_scenario(scenario))
    started = time.perf_counter()
    fit_curves(feasible, "piecewise", "hourly")
    return time.perf_counter() - started
