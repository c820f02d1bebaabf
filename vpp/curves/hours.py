"""One step at a time: the worst payment V_t(x_t) over whole-day dispatches, and the box.

A step depends on the others only through the states that each device can reach, and through their
voltage limits. So it is first solved alone, over each device's reachable power: an outer bound. The answer
is exact if its dispatches extend to whole days within the voltage limits; otherwise it is solved with the
steps nearby, and failing that in the whole day. For a large fleet the outer bound is kept, with its gap.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import TypeVar

import numpy as np

from groundwork.arrays import Floats
from vpp.curves.values import Box
from vpp.extension import extend_step, extend_window
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram, Extreme
from vpp.solvers import Backend
from vpp.solvers.highs import Highs
from vpp.trajectory import VOLTAGE_ROUNDING_PU

NO_RANGE_KW = 1e-6
"""A step whose export can vary by less has a constant curve."""
_NEARBY_STEPS = 3
_BATCH_ENTRIES = 400_000

Fitted = TypeVar("Fitted")


class Hour:
    """The questions that a fit may ask about one step."""

    def __init__(self, program: DispatchProgram, column: int, step: int) -> None:
        self._program, self._column, self.step = program, column, step
        self._only = np.eye(program.feasible.steps)[column]
        self.dispatches_kw: list[Floats] = []

    def _maximise(self, payment: float, export: float) -> Extreme:
        best = self._program.maximise(self._program.objective(payment * self._only, export * self._only))
        self.dispatches_kw.append(best.power_kw)
        return best

    @cached_property
    def ends(self) -> tuple[tuple[float, float], ...]:
        """(x, P) of a dispatch with the least export, and of one with the greatest."""
        least, most = self._maximise(0.0, -1.0), self._maximise(0.0, 1.0)
        return self._point(least), self._point(most)

    @property
    def box(self) -> Box:
        (least_kw, _), (most_kw, _) = self.ends
        return Box(np.array([least_kw]), np.array([max(least_kw, most_kw)]))

    def _point(self, best: Extreme) -> tuple[float, float]:
        return float(best.export_kw[self._column]), float(best.payment_usd[self._column])

    def support(self, slope: float) -> tuple[float, tuple[float, float]]:
        """The least z for which slope·x + z covers, and the (x, P) at which that line touches V."""
        best = self._maximise(1.0, -slope)
        return best.bound, self._point(best)

    def slope_at(self, export_kw: float) -> float:
        """A slope of V at an export inside the range."""
        held = np.array([export_kw])
        with self._program.lp.bounded(self._program.exports[[self._column]], held, held):
            return float(self._maximise(1.0, 0.0).export_slopes[self._column])


def fit_hours(
    feasible: FeasibleSet, fit: Callable[[Hour], Fitted], backend: Backend = Highs
) -> tuple[Box, list[Fitted]]:
    """The box, and `fit` of each step over whole-day dispatches."""
    boxes, fits, dispatches_kw = [], [], []
    for step in range(feasible.steps):
        hour = Hour(DispatchProgram(feasible.window(step, step + 1), backend), 0, step)
        boxes.append(hour.box)
        fits.append(fit(hour))
        dispatches_kw.append(np.array(hour.dispatches_kw)[..., 0])

    whole_day, gap_kw = cache(lambda: DispatchProgram(feasible, backend)), 0.0
    for step, share in enumerate(_extendable_shares(feasible, dispatches_kw).tolist()):
        if share < 1 and feasible.is_exact:
            first, stop = max(step - _NEARBY_STEPS, 0), min(step + _NEARBY_STEPS + 1, feasible.steps)
            hour = Hour(DispatchProgram(feasible.window(first, stop), backend), step - first, step)
            boxes[step], fits[step] = hour.box, fit(hour)
            if not all(_window_extends(feasible, first, power_kw) for power_kw in hour.dispatches_kw):
                hour = Hour(whole_day(), step, step)
                boxes[step], fits[step] = hour.box, fit(hour)
        elif share < 1:
            gap_kw = max(gap_kw, (1 - share) * 2 * boxes[step].radius_kw[0])
    min_kw, max_kw = np.concatenate([[box.min_kw, box.max_kw] for box in boxes], axis=1)
    return Box(min_kw, max_kw, gap_kw), fits


def outer_box(feasible: FeasibleSet, backend: Backend = Highs) -> Box:
    """The least and greatest export of each step."""
    return fit_hours(feasible, lambda _: None, backend)[0]


def _extendable_shares(feasible: FeasibleSet, dispatches_kw: list[Floats]) -> Floats:
    """For each step, how far from the necessary draw towards its dispatches a whole day is known to go."""
    shares = np.ones(feasible.steps)
    if not feasible.network:
        return shares
    steps = np.repeat(np.arange(feasible.steps), [len(power_kw) for power_kw in dispatches_kw])
    power_kw, usual_kw = np.vstack(dispatches_kw), feasible.necessary_kw
    batch = max(_BATCH_ENTRIES // usual_kw.size, 1)
    for first in range(0, len(steps), batch):
        own = steps[first : first + batch]
        days_kw = extend_step(feasible.fleet, usual_kw, own, power_kw[first : first + batch])
        for other, limits in enumerate(feasible.network):
            excess_pu = limits.excess_pu(days_kw[other]) * (own != other)[:, None]
            if excess_pu.max() > VOLTAGE_ROUNDING_PU:
                # A row's excess is convex along the way there, so it stays below its chord.
                room_pu = (-limits.excess_pu(usual_kw[:, other])).clip(min=0)
                broken = excess_pu > VOLTAGE_ROUNDING_PU
                np.minimum.at(
                    shares,
                    own,
                    np.where(broken, room_pu / (room_pu + excess_pu.clip(min=VOLTAGE_ROUNDING_PU)), 1).min(
                        axis=1
                    ),
                )
    return shares


def _window_extends(feasible: FeasibleSet, first: int, power_kw: Floats) -> bool:
    day_kw = extend_window(feasible.fleet, feasible.necessary_kw, first, power_kw)
    others = [*range(first), *range(first + power_kw.shape[1], feasible.steps)]
    return day_kw is not None and all(
        feasible.network[other].excess_pu(day_kw[:, other]).max() <= VOLTAGE_ROUNDING_PU for other in others
    )
