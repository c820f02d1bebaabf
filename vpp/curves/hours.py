"""One step at a time: the worst payment V_t(x_t) over whole-day dispatches, and the box.

A step depends on the others only through the states that each device can reach, and through their
voltage limits. So it is first solved alone, over each device's reachable power: an outer bound. An answer
is exact if its dispatch extends to a whole day within the voltage limits; otherwise it is sought with the
steps nearby, and failing that in the whole day. For a large fleet the outer bound is kept, with its gap.
"""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np

from groundwork.arrays import Floats, Ints
from vpp.curves.values import Box
from vpp.extension import extendable_shares, window_extends
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram
from vpp.solvers import Backend
from vpp.solvers.highs import Highs

NO_RANGE_KW = 1e-6
"""A step whose export can vary by less has a constant curve."""
_NEARBY_STEPS = 3

Fitted = TypeVar("Fitted")
_Question = tuple[float, float, float | None]
"""The weights of a step's payment and export in the objective, and the export to hold, if any."""


@dataclass(frozen=True)
class _Answer:
    bound: float
    point: tuple[float, float]
    export_slope: float
    power_kw: Floats


class Hour:
    """The questions that a fit may ask about one step. Those that are `settled` are not solved again."""

    def __init__(
        self, program: DispatchProgram, column: int, step: int, settled: Mapping[_Question, _Answer]
    ) -> None:
        self._program, self._column, self.step, self._settled = program, column, step, settled
        self._only = np.eye(program.feasible.steps)[column]
        self.answers: dict[_Question, _Answer] = {}

    def _ask(self, payment: float, export: float, held_kw: float | None = None) -> _Answer:
        question = payment, export, held_kw
        if known := self._settled.get(question) or self.answers.get(question):
            return known
        program, column, held = self._program, self._column, np.array([held_kw])
        with nullcontext() if held_kw is None else program.lp.bounded(program.exports[[column]], held, held):
            best = program.maximise(program.objective(payment * self._only, export * self._only))
        point = float(best.export_kw[column]), float(best.payment_usd[column])
        self.answers[question] = _Answer(best.bound, point, float(best.export_slopes[column]), best.power_kw)
        return self.answers[question]

    @property
    def ends(self) -> tuple[tuple[float, float], ...]:
        """(x, P) of a dispatch with the least export, and of one with the greatest."""
        return self._ask(0.0, -1.0).point, self._ask(0.0, 1.0).point

    @property
    def box(self) -> Box:
        (least_kw, _), (most_kw, _) = self.ends
        return Box(np.array([least_kw]), np.array([max(least_kw, most_kw)]))

    def support(self, slope: float) -> tuple[float, tuple[float, float]]:
        """The least z for which slope·x + z covers, and the (x, P) at which that line touches V."""
        best = self._ask(1.0, -slope)
        return best.bound, best.point

    def slope_at(self, export_kw: float) -> float:
        """A slope of V at an export inside the range."""
        return self._ask(1.0, 0.0, export_kw).export_slope


def fit_hours(
    feasible: FeasibleSet, fit: Callable[[Hour], Fitted], backend: Backend = Highs
) -> tuple[Box, list[Fitted]]:
    """The box, and `fit` of each step over whole-day dispatches."""
    found, answers, dispatches_kw, at_ends = [], [], [], []
    rows: Ints = np.empty(0, np.int64)
    for step in range(feasible.steps):
        program = DispatchProgram(feasible.window(step, step + 1), backend)
        # What bound the step before usually binds this one too.
        program.trajectory.enforce(0, rows)
        hour = Hour(program, 0, step, {})
        found.append((hour.box, fit(hour)))
        answers.append(hour.answers)
        dispatches_kw.append(np.array([answer.power_kw[:, 0] for answer in hour.answers.values()]))
        # The box is asked for first, so the first two dispatches are its ends.
        binding = program.trajectory.binding_rows(0, dispatches_kw[-1])
        at_ends.append((binding[0], binding[1]))
        rows = np.unique(np.concatenate(binding))

    whole_day, gap_kw = cache(lambda: DispatchProgram(feasible, backend)), 0.0
    for step, shares in enumerate(extendable_shares(feasible, dispatches_kw)):
        if shares.min() == 1:
            continue
        if not feasible.is_exact:
            gap_kw = max(gap_kw, (1 - shares.min()) * 2 * found[step][0].radius_kw[0])
            continue
        settled = dict(pair for pair, share in zip(answers[step].items(), shares, strict=True) if share == 1)
        first, stop = max(step - _NEARBY_STEPS, 0), min(step + _NEARBY_STEPS + 1, feasible.steps)
        hour = Hour(DispatchProgram(feasible.window(first, stop), backend), step - first, step, settled)
        found[step] = hour.box, fit(hour)
        if not all(window_extends(feasible, first, answer.power_kw) for answer in hour.answers.values()):
            hour = Hour(whole_day(), step, step, settled)
            found[step] = hour.box, fit(hour)
    min_kw, max_kw = np.concatenate([[box.min_kw, box.max_kw] for box, _ in found], axis=1)
    return Box(min_kw, max_kw, gap_kw, tuple(at_ends)), [fitted for _, fitted in found]


def outer_box(feasible: FeasibleSet, backend: Backend = Highs) -> Box:
    """The least and greatest export of each step."""
    return fit_hours(feasible, lambda _: None, backend)[0]
