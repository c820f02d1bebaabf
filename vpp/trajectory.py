"""One dispatch as variables and rows of a linear program."""

from collections.abc import Iterable

import numpy as np

from groundwork.arrays import Flags, Floats, Ints
from groundwork.days import STEP_HOURS
from vpp.feasible import FeasibleSet
from vpp.solvers.base import Entries, LinearProgram, Optimum

VOLTAGE_ROUNDING_PU = 1e-11
_ROWS_AT_ONCE = 3
"""Neighbouring nodes give nearly the same row, so the few worst mend most others. If not, more go in."""


class Trajectory:
    """Power is a sum of *flows*: one column for a device and step, or two (g ≥ 0 and −l ≤ 0) where split.

    A flow that is not split but can go both ways moves the state at one rate: that of injection where
    `injects` says so, else that of drawing. With losses either rate overstates the state.
    """

    def __init__(self, lp: LinearProgram, feasible: FeasibleSet, split: Flags, injects: Flags) -> None:
        self._lp, self._feasible = lp, feasible
        fleet = feasible.fleet
        moves = (fleet.min_kw != 0) | (fleet.max_kw != 0)
        first, second = np.nonzero(moves), np.nonzero(split)
        self.device, self.step = np.concatenate([first, second], axis=1)
        injects = np.where(fleet.two_way, split | injects, fleet.max_kw > 0)
        self.injects = np.append(injects[first], np.zeros(len(second[0]), bool))
        lower = np.append(np.where(split, 0, fleet.min_kw)[first], fleet.min_kw[second])
        upper = np.append(fleet.max_kw[first], np.zeros(len(second[0])))
        self.flows = lp.add_columns(lower, upper)
        self._in_step = [np.flatnonzero(self.step == step) for step in range(feasible.steps)]
        self._enforced: list[list[int]] = [[] for _ in feasible.network]
        self._checked_kw = np.full_like(fleet.min_kw, np.nan)
        # In a single step, a tightened fleet's power limits say all that its state limits do.
        if feasible.steps > 1:
            self._add_states()

    def _add_states(self) -> None:
        fleet = self._feasible.fleet
        kept = fleet.stateful
        states = self._lp.add_columns(fleet.low_kwh[kept].ravel(), fleet.high_kwh[kept].ravel())
        states = states.reshape(-1, fleet.steps)
        rows = np.arange(states.size).reshape(states.shape)
        lower, upper = fleet.drift_kwh[kept], fleet.drift_kwh[kept]
        lower[:, 0] += (fleet.retention * fleet.start_low_kwh)[kept]
        upper[:, 0] += (fleet.retention * fleet.start_high_kwh)[kept]
        drain, own = self._drain_kwh_per_kw(), kept[self.device]
        self._lp.add_rows(
            lower.ravel(),
            upper.ravel(),
            (rows.ravel(), states.ravel(), 1.0),
            (rows[:, 1:].ravel(), states[:, :-1].ravel(), -fleet.retention[kept].repeat(fleet.steps - 1)),
            (rows[(kept.cumsum() - 1)[self.device[own]], self.step[own]], self.flows[own], drain[own]),
        )

    def _drain_kwh_per_kw(self) -> Floats:
        efficiency = self._feasible.fleet.efficiency[self.device]
        return STEP_HOURS * np.where(self.injects, 1 / efficiency, efficiency)

    def spending_entries(self) -> Entries:
        """Coefficients that put into one new row for each device how far its power lowers its last state."""
        fleet = self._feasible.fleet
        lasting = (fleet.retention[self.device] ** (fleet.steps - 1 - self.step)) * fleet.stateful[
            self.device
        ]
        return self.device, self.flows, lasting * self._drain_kwh_per_kw()

    def at_flows(self, by_entry: Floats) -> Floats:
        """Each flow's value of a [device, step] array."""
        return by_entry[self.device, self.step]

    def power_entries(self, where: Flags, sign: float = 1.0) -> Entries:
        """Coefficients that put p into one new row for each device and step in `where`."""
        row = where.cumsum().reshape(where.shape) - 1
        chosen = where[self.device, self.step]
        return row[self.device, self.step][chosen], self.flows[chosen], sign

    def split_flows(self, where: Flags) -> tuple[Ints, Ints]:
        """The columns of g and of −l for some split devices and steps."""
        chosen = where[self.device, self.step]
        return self.flows[chosen & self.injects], self.flows[chosen & ~self.injects]

    def power_kw(self, values: Floats) -> Floats:
        """The dispatch in a solution."""
        shape = self._checked_kw.shape
        totals = np.bincount(self.device * shape[1] + self.step, values[self.flows], shape[0] * shape[1])
        return totals.reshape(shape).astype(float, copy=False)

    def enforce_voltages(self, values: Floats) -> bool:
        """Add the voltage rows that a solution breaks worst, and say whether there were any.

        About one row in a hundred ever binds, so none is written before it is needed.
        """
        if not self._feasible.network:
            return False
        power_kw = self.power_kw(values)
        added = False
        for step in np.flatnonzero((power_kw != self._checked_kw).any(axis=0)).tolist():
            excess_pu = self._feasible.network[step].excess_pu(power_kw[:, step])
            excess_pu[self._enforced[step]] = 0
            broken = np.flatnonzero(excess_pu > VOLTAGE_ROUNDING_PU)
            if len(broken):
                count = max(_ROWS_AT_ONCE, len(self._enforced[step]) // 2)
                self.enforce(step, broken[np.argsort(-excess_pu[broken], kind="stable")[:count]])
                added = True
            else:
                self._checked_kw[:, step] = power_kw[:, step]
        return added

    def binding_rows(self, step: int, power_kw: Floats) -> list[Ints]:
        """For each of a step's dispatches [k, device], the enforced rows on whose limit it lies."""
        rows = np.array(self._enforced[step] if self._enforced else [], np.int64)
        if not len(rows):
            return [rows] * len(power_kw)
        return [rows[own] for own in self._feasible.network[step].touched(power_kw)[:, rows]]

    def expect(self, rows: Iterable[Ints]) -> None:
        """Add each step's rows that are likely to bind. One added later costs far more pivots."""
        for step, nodes in enumerate(rows):
            self.enforce(step, nodes)

    def enforce(self, step: int, nodes: Ints) -> None:
        """Add the rows of some of one step's limits."""
        if not len(nodes):
            return
        limits, flows = self._feasible.network[step], self._in_step[step]
        self._enforced[step].extend(nodes)
        slopes = limits.slopes(nodes)[:, self.device[flows]]
        # Scaled to kW at the device that matters most, like the other rows.
        scale = 1 / np.abs(slopes).max(axis=1, initial=1e-12)
        rows, columns = np.arange(len(nodes)).repeat(len(flows)), np.tile(self.flows[flows], len(nodes))
        entries = rows, columns, (slopes * scale[:, None]).ravel()
        self._lp.add_rows(limits.lower_pu[nodes] * scale, limits.upper_pu[nodes] * scale, entries)

    def add_exports(self) -> Ints:
        """Add a column for each step's x = D p."""
        feasible, fleet = self._feasible, self._feasible.fleet
        ends_kw = feasible.export_per_kw * np.array([fleet.min_kw, fleet.max_kw])
        # Slack enough never to bind: a bound on x that did would blur the slopes.
        exports = self._lp.add_columns(ends_kw.min(0).sum(0) - 1, ends_kw.max(0).sum(0) + 1)
        zeros, per_kw = np.zeros(feasible.steps), self.at_flows(feasible.export_per_kw)
        self._lp.add_rows(
            zeros, zeros, (np.arange(feasible.steps), exports, -1.0), (self.step, self.flows, per_kw)
        )
        return exports


def maximise_within_voltages(lp: LinearProgram, cost: Floats, *trajectories: Trajectory) -> Optimum | None:
    """Solve, and again with more voltage rows, until the trajectories break none. None if infeasible."""
    while (optimum := lp.maximise(cost)) is not None:
        added = [trajectory.enforce_voltages(optimum.values) for trajectory in trajectories]
        if not any(added):
            break
    return optimum
