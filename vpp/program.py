"""The feasible set as a live linear program: the one question that curves, adversaries and audits ask."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Flags, Floats, Ints
from groundwork.errors import SolverError
from vpp.feasible import FeasibleSet
from vpp.solvers import Backend
from vpp.solvers.highs import Highs
from vpp.tariff import Rates
from vpp.trajectory import Trajectory, maximise_within_voltages

_HOLD_SLACKS_KW = (0.0, 1e-6, 1e-4)
"""An export on the edge of F can fall outside it by rounding."""


@dataclass(frozen=True)
class Extreme:
    """The best point of a program for one objective."""

    power_kw: Floats
    export_kw: Floats
    payment_usd: Floats
    """By step, as the program counts it: that of `power_kw`, unless a device injects and draws at once."""
    bound: float
    """No feasible dispatch has a greater objective."""
    export_slopes: Floats
    """How the optimum rises with each step's export, where that is held."""
    values: Floats


class DispatchProgram:
    """max over W p ≤ u of a linear function of p = g − l and x = D p.

    Nothing makes g·l = 0, so this is an outer bound, which is what a covering curve needs. It is exact
    for lossless devices that are charged at least what they are paid. For the others, and those in
    `switched`, a switch b in [0, 1] with g ≤ b·max and l ≤ (1 − b)·(−min) gives their convex hull; making
    it an integer gives real dispatches (see `vpp.real`).
    """

    def __init__(
        self, feasible: FeasibleSet, backend: Backend = Highs, switched: Flags | None = None
    ) -> None:
        self.feasible, self.lp = feasible, backend()
        fleet, rates = feasible.fleet, feasible.rates
        self.trajectory = trajectory = Trajectory(self.lp, feasible, fleet.two_way, fleet.two_way)
        self._flow_rates = self._at_flows(rates)
        self.exports = trajectory.add_exports()

        awkward = fleet.lossy | (rates.buy_usd_per_kw > rates.sell_usd_per_kw)
        self.switched = fleet.two_way & (awkward if switched is None else awkward | switched)
        self.switches = self._add_switches() if self.switched.any() else np.empty(0, np.int64)

    def _add_switches(self) -> Ints:
        min_kw, max_kw = self.feasible.fleet.min_kw[self.switched], self.feasible.fleet.max_kw[self.switched]
        injections, draws = self.trajectory.split_flows(self.switched)
        rows, zeros = np.arange(len(min_kw)), np.zeros(len(min_kw))
        switches = self.lp.add_columns(zeros, zeros + 1)
        self.lp.add_rows(-max_kw, zeros, (rows, injections, 1.0), (rows, switches, -max_kw))
        self.lp.add_rows(min_kw, zeros, (rows, draws, 1.0), (rows, switches, min_kw))
        return switches

    def _at_flows(self, rates: Rates) -> Floats:
        at_flows = self.trajectory.at_flows
        return np.where(
            self.trajectory.injects, at_flows(rates.buy_usd_per_kw), at_flows(rates.sell_usd_per_kw)
        )

    def objective(
        self, payment: float | Floats = 0.0, export: float | Floats = 0.0, rates: Rates | None = None
    ) -> Floats:
        """The cost vector of Σ_t payment_t·P_t + export_t·x_t, with P at the tariff or at other `rates`."""
        cost = np.zeros(len(self.lp.lower))
        weights = payment[self.trajectory.step] if isinstance(payment, np.ndarray) else payment
        cost[self.trajectory.flows] = weights * (self._flow_rates if rates is None else self._at_flows(rates))
        cost[self.exports] = export
        return cost

    def try_maximise(self, cost: Floats) -> Extreme | None:
        """The best point, or None if what is held cannot be met."""
        optimum = maximise_within_voltages(self.lp, cost, self.trajectory)
        if optimum is None:
            return None
        return self.extreme(optimum.values, optimum.bound, optimum.reduced_costs[self.exports])

    def maximise(self, cost: Floats) -> Extreme:
        """The best point of a program that is known to be feasible."""
        if (best := self.try_maximise(cost)) is None:
            raise SolverError("the solver found no dispatch where one is known to exist")
        return best

    def extreme(self, values: Floats, bound: float, export_slopes: Floats) -> Extreme:
        """Read a solution of the linear program."""
        trajectory = self.trajectory
        paid_usd = np.bincount(
            trajectory.step, self._flow_rates * values[trajectory.flows], len(self.exports)
        )
        power_kw = trajectory.power_kw(values)
        return Extreme(power_kw, values[self.exports], paid_usd.astype(float), bound, export_slopes, values)

    @contextmanager
    def delivering(self, export_kw: Floats, cost: Floats) -> Iterator[Extreme | None]:
        """Hold the export for a while, and give the best point there; None if it is not in F."""
        for slack_kw in _HOLD_SLACKS_KW:
            with self.lp.bounded(self.exports, export_kw - slack_kw, export_kw + slack_kw):
                if (best := self.try_maximise(cost)) is not None:
                    yield best
                    return
        yield None

    def worst_payment(self, export_kw: Floats) -> Extreme | None:
        """V(x) as the bound, with the slopes of a plane that touches V there. None if x is not in F."""
        with self.delivering(export_kw, self.objective(payment=1.0)) as worst:
            return worst
