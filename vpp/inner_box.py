"""A range of export for each step, any point of which can be delivered.

Two feasible dispatches with p_lo ≤ p_hi for every device and step enclose only feasible mixtures: states
are monotone in power, and voltage limits bind within one step (Chen, Dall'Anese, Zhao and Li,
arXiv:1812.05990).
"""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Flags, Floats
from vpp.feasible import FeasibleSet
from vpp.solvers.highs import Highs
from vpp.trajectory import Trajectory, maximise_within_voltages

_LOSS_PASSES = 3


@dataclass(frozen=True)
class InnerBox:
    """The two dispatches [device, step], and their exports."""

    low_kw: Floats
    high_kw: Floats
    min_export_kw: Floats
    max_export_kw: Floats

    def mixture_kw(self, export_kw: Floats) -> Floats:
        """A feasible dispatch with this export, or with the nearest one in the box."""
        width_kw = self.max_export_kw - self.min_export_kw
        share = np.divide(
            export_kw - self.min_export_kw, width_kw, np.zeros_like(width_kw), where=width_kw > 0
        )
        return self.low_kw + share.clip(0, 1) * (self.high_kw - self.low_kw)


def inner_box(feasible: FeasibleSet, min_weights: Floats, max_weights: Floats) -> InnerBox | None:
    """The box with the greatest Σ_t min_weights_t·(least export) + max_weights_t·(greatest export).

    With round-trip losses, the state of the lower dispatch is bounded from above by guessing where it
    injects. Every guess is safe, and a right one is exact, so each pass guesses from the pass before.
    None if no box is found, which cannot happen for a set that holds its `necessary_kw`.
    """
    lossy = feasible.fleet.lossy
    injects, box = feasible.necessary_kw > 0, None
    for _ in range(_LOSS_PASSES):
        if (better := _best_pair(feasible, min_weights, max_weights, injects)) is None:
            break
        box = better
        if ((box.low_kw > 0) == injects)[lossy].all():
            break
        injects = box.low_kw > 0
    return box


def _best_pair(
    feasible: FeasibleSet, min_weights: Floats, max_weights: Floats, injects: Flags
) -> InnerBox | None:
    fleet, lp = feasible.fleet, Highs()
    low = Trajectory(lp, feasible, np.zeros_like(injects), injects)
    # Injecting and drawing at once only understates a state, and the floor is what binds this dispatch.
    high = Trajectory(lp, feasible, fleet.lossy, injects)
    free = fleet.max_kw > fleet.min_kw
    room_kw = (fleet.max_kw - fleet.min_kw)[free]
    lp.add_rows(np.zeros_like(room_kw), room_kw, high.power_entries(free), low.power_entries(free, -1.0))
    if not len(lp.lower):
        nothing = np.zeros(feasible.steps)
        return InnerBox(fleet.min_kw, fleet.max_kw, nothing, nothing)

    cost = np.zeros(len(lp.lower))
    cost[low.flows] = low.at_flows(feasible.export_per_kw * min_weights)
    cost[high.flows] = high.at_flows(feasible.export_per_kw * max_weights)
    if (optimum := maximise_within_voltages(lp, cost, low, high)) is None:
        return None
    low_kw = low.power_kw(optimum.values)
    high_kw = np.maximum(high.power_kw(optimum.values), low_kw)
    min_export_kw = feasible.export_kw(low_kw)
    return InnerBox(low_kw, high_kw, min_export_kw, np.maximum(feasible.export_kw(high_kw), min_export_kw))
