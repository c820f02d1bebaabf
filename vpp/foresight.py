"""The yardstick for bidding strategies: what the fleet could have earned had it known the prices."""

from groundwork.arrays import Floats
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram


def best_surplus_usd(feasible: FeasibleSet, margin_usd_per_kw: Floats) -> float:
    """max over F of Σ_t (λ_t − y_t)·x_t, given the margins λ − y."""
    program = DispatchProgram(feasible)
    return program.maximise(program.objective(export=margin_usd_per_kw)).bound
