"""One step at a time: the worst payment V_t(x_t) over whole-day dispatches, and the box.

A step depends on the others only through the states that each device can reach, and through their
voltage limits. So it is first solved alone, over each device's reachable power: an outer bound. The answer
is exact if its dispatches extend to whole days within the voltage limits; otherwise the whole day is solved.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import TypeVar

import numpy as np

from groundwork.arrays import Floats
from vpp.curves.values import Box
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram, Extreme
from vpp.reach import extend
from vpp.solvers import Backend
from vpp.solvers.highs import Highs
from vpp.trajectory import VOLTAGE_ROUNDING_PU

NO_RANGE_KW = 1e-6
"""A step whose export can vary by less has a constant curve."""

Fitted = TypeVar("Fitted")


class Hour:
    """The questions that a fit may ask about one step."""

    def __init__(self, program: DispatchProgram, column: int, step: int) -> None:
        self._program, self._column, self.step = program, column, step
        self._only = np.eye(program.feasible.steps)[column]
        self.dispatches_kw: list[Floats] = []

    def _maximise(self, payment: float, export: float) -> Extreme:
        best = self._program.maximise(self._program.objective(payment * self._only, export * self._only))
        self.dispatches_kw.append(best.power_kw[:, self._column])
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

    def at(self, export_kw: float) -> tuple[float, float]:
        """V, and a slope of it, at an export inside the range."""
        held = np.array([export_kw])
        with self._program.lp.bounded(self._program.exports[[self._column]], held, held):
            worst = self._maximise(1.0, 0.0)
        return worst.bound, float(worst.export_slopes[self._column])


def fit_hours(
    feasible: FeasibleSet, fit: Callable[[Hour], Fitted], backend: Backend = Highs
) -> tuple[Box, list[Fitted]]:
    """The exact box, and `fit` of each step over whole-day dispatches."""
    whole_day = cache(lambda: DispatchProgram(feasible, backend))
    boxes, fits = [], []
    for step in range(feasible.steps):
        hour = Hour(DispatchProgram(feasible.window(step, step + 1), backend), 0, step)
        box, fitted = hour.box, fit(hour)
        if not _extends(feasible, step, np.array(hour.dispatches_kw)):
            hour = Hour(whole_day(), step, step)
            box, fitted = hour.box, fit(hour)
        boxes.append((box.min_kw[0], box.max_kw[0]))
        fits.append(fitted)
    return Box(*np.array(boxes).T), fits


def outer_box(feasible: FeasibleSet, backend: Backend = Highs) -> Box:
    """The least and greatest export of each step."""
    return fit_hours(feasible, lambda _: None, backend)[0]


def _extends(feasible: FeasibleSet, step: int, power_kw: Floats) -> bool:
    if not feasible.network:
        return True
    days_kw = extend(feasible.fleet, feasible.necessary_kw, step, power_kw)
    return all(
        limits.excess_pu(days_kw[other]).max() <= VOLTAGE_ROUNDING_PU
        for other, limits in enumerate(feasible.network)
        if other != step
    )
