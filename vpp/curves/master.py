"""The paper's master problem: the concave quadratic with the least mean above the dispatches known so far."""

import warnings
from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import SolverError
from vpp.curves.hours import NO_RANGE_KW
from vpp.curves.values import Box, Piece

_LARGEST = 200.0
"""A bound on the scaled coefficients. It keeps the master bounded while few dispatches are known."""
_STRAIGHTNESS = 1e-4
"""Among equal means over a sample, prefer the least curved: F may be flat, and any bend across it is free."""


@dataclass(frozen=True)
class Proposal:
    """The master's optimum, which may not cover yet."""

    piece: Piece
    mean_usd: float
    runs_away: bool
    """Its mean is lower than any bounded problem allows, or it leans on the artificial bounds."""


class Master:
    """Works on exports scaled to [−1, 1], and payments scaled so that the first known ones span [0, 1]."""

    def __init__(self, box: Box, exports_kw: Floats, payments_usd: Floats) -> None:
        self._box, self._varies = box, box.radius_kw >= NO_RANGE_KW
        self._least_usd, self.range_usd = float(payments_usd.min()), float(np.ptp(payments_usd)) or 1.0
        self._points: dict[bytes, tuple[Floats, float]] = {}
        self._sample_kw: Floats | None = None
        self._box_mean_cap_usd = np.inf
        self.add(list(zip(exports_kw, payments_usd, strict=True)))

    @property
    def objective(self) -> str:
        return "box" if self._sample_kw is None else "feasible"

    @property
    def nominal_seconds(self) -> float:
        """The work of one solve, for a `Budget`."""
        return 0.01 + 1.5e-7 * len(self._points) * self._varies.sum() ** 3

    def add(self, points: list[tuple[Floats, float]]) -> None:
        """More (x, P) that the curve must lie above."""
        for export_kw, payment_usd in points:
            key = np.round(self._scaled(export_kw), 7).tobytes()
            if key not in self._points or payment_usd > self._points[key][1]:
                self._points[key] = export_kw, payment_usd

    def average_over(self, sample_kw: Floats, box_mean_cap_usd: float) -> None:
        """From now on minimise the mean over these exports, and only cap the mean over the box."""
        self._sample_kw, self._box_mean_cap_usd = sample_kw, box_mean_cap_usd

    def mean_usd(self, piece: Piece) -> float:
        """The objective's value for any piece."""
        if self._sample_kw is None:
            return piece.mean_usd(self._box)
        return float(piece.cost_usd(self._sample_kw).mean())

    def solve(self) -> Proposal:
        """min mean(C) subject to Q ⪯ 0 and C(x) ≥ P at every known point."""
        size = int(self._varies.sum())
        bend, y, z = cp.Variable((size, size), PSD=True), cp.Variable(size), cp.Variable()

        def curve(scaled: Floats) -> cp.Expression:
            products = (scaled[:, :, None] * scaled[:, None, :]).reshape(len(scaled), -1)
            return -products @ cp.vec(bend, order="C") + scaled @ y + z

        exports_kw, payments_usd = (np.array(column) for column in zip(*self._points.values(), strict=True))
        box_mean = z - cp.trace(bend) / 3
        constraints = [
            curve(self._scaled(exports_kw)) >= (payments_usd - self._least_usd) / self.range_usd,
            cp.trace(bend) <= _LARGEST,
            cp.abs(y) <= _LARGEST,
        ]
        if self._sample_kw is None:
            objective = box_mean
            constraints.append(box_mean >= -1)
        else:
            scaled = self._scaled(self._sample_kw)
            moments = scaled.T @ scaled / len(scaled) - _STRAIGHTNESS * np.eye(size)
            objective = z + scaled.mean(axis=0) @ y - cp.trace(moments @ bend)
            constraints.append(box_mean <= (self._box_mean_cap_usd - self._least_usd) / self.range_usd)
        problem = cp.Problem(cp.Minimize(objective), constraints)
        with warnings.catch_warnings():
            # A proposal is proved afterwards, so an inaccurate one does no harm.
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            try:
                problem.solve(cp.CLARABEL)
            except cp.SolverError as error:
                raise SolverError(f"Clarabel failed on the master problem: {error}") from error
        if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            raise SolverError(f"the master problem is {problem.status}")
        piece = self._unscaled(bend.value, y.value, float(z.value))
        leans = max(np.trace(bend.value), np.abs(y.value).max()) > 0.99 * _LARGEST
        return Proposal(
            piece, self.mean_usd(piece), self._sample_kw is None and (leans or problem.value < -0.5)
        )

    def _scaled(self, export_kw: Floats) -> Floats:
        return (export_kw - self._box.middle_kw)[..., self._varies] / self._box.radius_kw[self._varies]

    def _unscaled(self, bend: Floats, y: Floats, z: float) -> Piece:
        eigenvalues, vectors = np.linalg.eigh(bend)
        to_scaled = np.eye(len(self._varies))[self._varies] / self._box.radius_kw[self._varies, None]
        root = (vectors * np.sqrt(np.where(eigenvalues > 1e-7, eigenvalues, 0))).T @ to_scaled
        about_middle = Piece(
            self.range_usd * y @ to_scaled,
            self._least_usd + self.range_usd * z,
            -self.range_usd * root.T @ root,
        )
        origin_kw = -self._box.middle_kw
        return Piece(
            about_middle.slopes_at(origin_kw), float(about_middle.cost_usd(origin_kw)), about_middle.Q
        )
