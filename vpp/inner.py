"""Pairs of real, feasible dispatches with p_lo ≤ p_hi for every device and step.

Such a pair encloses only feasible mixtures: states are monotone in power, and voltage limits bind within
one step (Chen, Dall'Anese, Zhao and Li, arXiv:1812.05990). A single dispatch is the pair with p_lo = p_hi.
"""

from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Flags, Floats, Ints
from vpp.feasible import FeasibleSet
from vpp.solvers.base import LinearProgram, Optimum
from vpp.trajectory import Trajectory, maximise_within_voltages

ROUNDING_KW = 1e-6


@dataclass(frozen=True)
class InnerBox:
    """The two dispatches [device, step], and their exports."""

    low_kw: Floats
    high_kw: Floats
    min_export_kw: Floats
    max_export_kw: Floats

    @classmethod
    def of(cls, feasible: FeasibleSet, low_kw: Floats, high_kw: Floats) -> "InnerBox":
        """The box of two dispatches, put in order where rounding has crossed them."""
        high_kw, min_export_kw = np.maximum(high_kw, low_kw), feasible.export_kw(low_kw)
        return cls(low_kw, high_kw, min_export_kw, np.maximum(feasible.export_kw(high_kw), min_export_kw))

    def holds(self, export_kw: Floats) -> bool:
        return bool(np.abs(export_kw - export_kw.clip(self.min_export_kw, self.max_export_kw)).max() < 1e-4)

    def worth(self, min_weights: Floats, max_weights: Floats) -> float:
        return float(min_weights @ self.min_export_kw + max_weights @ self.max_export_kw)

    def mixture_kw(self, export_kw: Floats) -> Floats:
        """A feasible dispatch with this export, or with the nearest one in the box."""
        width_kw, above_kw = self.max_export_kw - self.min_export_kw, export_kw - self.min_export_kw
        share = np.divide(above_kw, width_kw, np.zeros_like(width_kw), where=width_kw > 0)
        return self.low_kw + share.clip(0, 1) * (self.high_kw - self.low_kw)


class InnerProgram:
    """The pair as a live linear program.

    With round-trip losses, the state of the lower dispatch is bounded from above by guessing where it
    `injects`. Every guess is safe, and a right one is exact. The upper dispatch may inject and draw at once,
    since that only understates a state whose floor is what binds it.
    """

    def __init__(self, lp: LinearProgram, feasible: FeasibleSet, injects: Flags, *, single: bool) -> None:
        self.lp, self._feasible, fleet = lp, feasible, feasible.fleet
        self.low = self.high = Trajectory(lp, feasible, np.zeros_like(injects), injects)
        self.min_exports = self.max_exports = self.low.add_exports()
        if not single or fleet.lossy.any():
            self.high = Trajectory(lp, feasible, fleet.lossy, injects)
            self.max_exports = self.high.add_exports()
            free = fleet.max_kw > fleet.min_kw
            room_kw = (fleet.max_kw - fleet.min_kw)[free] * (not single)
            lp.add_rows(
                0 * room_kw, room_kw, self.high.power_entries(free), self.low.power_entries(free, -1.0)
            )

    def best(self, min_weights: Floats, max_weights: Floats, tick_kw: float = 0.0) -> InnerBox | None:
        """The pair with the greatest Σ_t min_weights_t·(least export) + max_weights_t·(greatest export).

        With a tick, each step's range is made to hold a multiple of it wherever a way is found.
        """
        cost = np.zeros(len(self.lp.lower))
        cost[self.min_exports] += min_weights
        cost[self.max_exports] += max_weights
        optimum = self._maximise(cost)
        if optimum is not None and tick_kw:
            optimum = self._onto_ticks(cost, optimum, tick_kw)
        return self._box(optimum) if optimum else None

    def nearest(self, export_kw: Floats) -> InnerBox | None:
        """The pair whose lower export misses this one by the fewest kW in all."""
        steps = np.arange(len(export_kw))
        misses = self.lp.add_misses(export_kw, export_kw, (steps, self.min_exports, 1.0))
        # Of equal misses, the later: an hour that can be met now is not given up for one that may be.
        return self.least_missing([(misses, 1.0 - 1e-5 * steps)])

    def least_missing(self, misses: list[tuple[Ints, Floats | float]]) -> InnerBox | None:
        """The pair with the least weighted sum of some columns from `LinearProgram.add_misses`."""
        cost = np.zeros(len(self.lp.lower))
        for columns, weights in misses:
            cost[columns] = -weights
        optimum = self._maximise(cost)
        return self._box(optimum) if optimum else None

    def _maximise(self, cost: Floats) -> Optimum | None:
        return maximise_within_voltages(self.lp, cost, *dict.fromkeys((self.low, self.high)))

    def _onto_ticks(self, cost: Floats, optimum: Optimum, tick_kw: float) -> Optimum:
        """Pin the earliest step that holds no multiple to the nearer one that is feasible, and repeat."""
        lp, open_steps = self.lp, np.ones(self._feasible.steps, bool)
        with ExitStack() as pins:
            while True:
                least_kw, most_kw = optimum.values[self.min_exports], optimum.values[self.max_exports]
                below_kw = np.floor((most_kw + ROUNDING_KW) / tick_kw) * tick_kw
                if not (empty := open_steps & (below_kw < least_kw - ROUNDING_KW)).any():
                    return optimum
                open_steps[step := int(empty.argmax())] = False
                low, high = self.min_exports[[step]], self.max_exports[[step]]
                middle_kw = (least_kw[step] + most_kw[step]) / 2
                for pin_kw in sorted(
                    below_kw[step] + np.array([0, tick_kw]), key=lambda kw: abs(kw - middle_kw)
                ):
                    if not lp.lower[low] <= pin_kw <= lp.upper[high]:
                        continue
                    with ExitStack() as trial:
                        trial.enter_context(lp.bounded(low, lp.lower[low], np.array([pin_kw])))
                        trial.enter_context(lp.bounded(high, np.array([pin_kw]), lp.upper[high]))
                        if (pinned := self._maximise(cost)) is not None:
                            optimum = pinned
                            pins.enter_context(trial.pop_all())
                            break

    def _box(self, optimum: Optimum) -> InnerBox:
        return InnerBox.of(
            self._feasible, self.low.power_kw(optimum.values), self.high.power_kw(optimum.values)
        )
