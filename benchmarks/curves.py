"""The multi-step quadratic, with its proof."""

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
