"""The fleet's equations typed out densely from a scenario's content, sharing no code with the product.

Only the feeder's slopes and limits are borrowed; they are tested against OpenDSS elsewhere.
"""

from itertools import combinations, product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


class Reference:
    """Variables are g and l for each device and hour, then a binary that allows only one of them."""

    def __init__(self, scenario, feasible=None):
        devices = scenario["devices"]
        steps = self.steps = scenario["hours"][1] - scenario["hours"][0]
        self.shape, size = (len(devices), steps), len(devices) * steps
        self.inject, self.draw, switch = np.eye(3 * size).reshape(3, *self.shape, 3 * size)
        self.most_kw = np.zeros((2, *self.shape))
        self.rows = []
        for n, device in enumerate(devices):
            getattr(self, "_" + device["kind"])(n, device, scenario)
            for t in range(steps):
                self.rows.append((self.inject[n, t] - self.most_kw[0, n, t] * switch[n, t], -np.inf, 0))
                most = self.most_kw[1, n, t]
                self.rows.append((self.draw[n, t] + most * switch[n, t], -np.inf, most))
        power = self.inject - self.draw
        per_kw = np.ones(self.shape) if feasible is None else feasible.export_per_kw
        self.export = (per_kw[..., None] * power).sum(axis=0)
        for t, limits in enumerate(feasible.network if feasible else ()):
            slopes = limits.point.voltage_slopes(np.arange(len(limits.lower_pu))) @ power[:, t]
            self.rows += zip(1e4 * slopes, 1e4 * limits.lower_pu, 1e4 * limits.upper_pu, strict=True)
            for n in np.flatnonzero(np.isfinite(limits.range_kw).any(axis=0)):
                self.rows.append((power[n, t], *limits.range_kw[:, n].clip(-1e6, 1e6)))
        buy, sell = (
            np.array([np.broadcast_to(device.get(key, scenario["tariff"][key]), steps) for device in devices])
            for key in ("buy_usd_per_mwh", "sell_usd_per_mwh")
        )
        self.payment = (buy[..., None] * self.inject - sell[..., None] * self.draw).sum(axis=0) / 1000

    def _pv(self, n, device, _):
        self.most_kw[0, n] = np.minimum(device["available_kw"], device["kw"])

    def _battery(self, n, device, _):
        self.most_kw[:, n] = [[device["kw"]], [device.get("charge_kw", device["kw"])]]
        kwh, one_way, keep = device["kwh"], device.get("efficiency", 1) ** 0.5, device.get("retention", 1)
        row, idle = 0, device.get("soc", 0.5) * kwh
        for t in range(self.steps):
            row, idle = keep * row - self.inject[n, t] / one_way + self.draw[n, t] * one_way, keep * idle
            floor = max(device.get("soc_min", 0), device.get("soc_end", 0) * (t == self.steps - 1))
            self.rows.append((row, floor * kwh - idle, kwh - idle))

    def _hvac(self, n, device, scenario):
        self.most_kw[1, n] = device["kw"]
        row, idle, alpha = 0, device["indoor_c"], device["alpha"]
        for t, outdoor in enumerate(np.broadcast_to(scenario["weather"]["outdoor_c"], self.steps)):
            row = (1 - alpha) * row + device["beta_c_per_kwh"] * self.draw[n, t]
            idle += alpha * (outdoor - idle)
            self.rows.append((row, device["comfort_c"][0] - idle, device["comfort_c"][1] - idle))

    def point(self, power_kw):
        """A dispatch as a vector of the variables."""
        return np.concatenate([power_kw.clip(min=0), (-power_kw).clip(min=0), power_kw > 0], axis=None)

    def excess(self, power_kw):
        """How far a dispatch breaks its worst limit."""
        point = self.point(power_kw)
        return max(max(low - row @ point, row @ point - high) for row, low, high in self.rows)

    def maximise(self, objective, export_kw=None):
        """The best real dispatch as a vector of the variables, or None."""
        rows = self.rows
        if export_kw is not None:
            rows = [*rows, *zip(self.export, export_kw - 1e-6, export_kw + 1e-6, strict=True)]
        size = self.most_kw[0].size
        found = milp(
            -1000 * objective,
            constraints=LinearConstraint(*(np.array(part) for part in zip(*rows, strict=True))),
            bounds=Bounds(0, np.append(self.most_kw, np.ones(size))),
            integrality=np.repeat([0, 0, 1], size),
            options={"mip_rel_gap": 0},
        )
        return found.x

    def greatest(self, objective, export_kw=None):
        return objective @ self.maximise(objective, export_kw)

    def vertices(self):
        """Every vertex of every orthant's polytope, as vectors of the variables. A concave curve covers all
        dispatches exactly if it covers these."""
        most_kw, size, found = self.most_kw.reshape(2, -1), self.most_kw[0].size, []
        rows, low, high = (np.array(part) for part in zip(*self.rows, strict=True))
        limits = ~rows[:, 2 * size :].any(axis=1) & np.isfinite(low)
        for sides in product(*([side for side in (0, 1) if most_kw[side, k]] or [0] for k in range(size))):
            embed = np.eye(3 * size)[:, np.array(sides) * size + np.arange(size)]
            lhs = np.vstack([np.eye(size), rows[limits] @ embed])
            rhs = [np.zeros(size), -low[limits], most_kw[sides, range(size)], high[limits]]
            lhs, rhs = np.vstack([-lhs, lhs]), np.concatenate(rhs)
            active = np.array(list(combinations(range(len(lhs)), size)))
            active = active[np.abs(np.linalg.det(lhs[active])) > 1e-9]
            corners = np.linalg.solve(lhs[active], rhs[active][..., None])[..., 0]
            found.append(corners[(corners @ lhs.T <= rhs + 1e-8).all(axis=1)] @ embed.T)
        return np.vstack(found)

    def shortfall(self, curve, points):
        """The most by which one of these points is paid more than a curve."""
        steps = list(curve.steps)
        exports, paid = points @ self.export[steps].T, points @ self.payment[steps].sum(axis=0)
        return max(
            (
                paid
                - exports @ piece.y
                - piece.z
                - (0 if piece.Q is None else (exports @ piece.Q * exports).sum(1))
            ).max()
            for piece in curve.pieces
        )
