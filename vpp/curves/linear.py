"""Linear curves by the fast route: the best covering plane is the one that touches V mid-box."""

import numpy as np

from groundwork.arrays import Floats
from groundwork.errors import SolverError
from vpp.curves.hours import NO_RANGE_KW, Hour
from vpp.curves.values import Box, Curve, Piece
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram

_NUDGE_KW = 1e-5
"""Far enough to either side of a kink for the solver to tell the sides apart."""


def hourly_line(hour: Hour, slope: float) -> Curve:
    """The lowest covering line with this slope."""
    piece = Piece(np.array([slope]), hour.support(slope)[0])
    return Curve((hour.step,), (piece,), piece.mean_usd(hour.box))


def hourly_tangent(hour: Hour, share: float = 0.5) -> Curve:
    """The tangent so far up the range; the paper's is at the middle. At a kink, the mean of both sides."""
    box = hour.box
    if box.radius_kw[0] < NO_RANGE_KW:
        return hourly_line(hour, 0.0)
    nudge_kw = min(_NUDGE_KW, box.radius_kw[0] / 2)
    beside_kw = box.at_share(share) + np.array([-nudge_kw, nudge_kw])
    left_kw, right_kw = beside_kw.clip(box.min_kw + nudge_kw / 2, box.max_kw - nudge_kw / 2)
    return hourly_line(hour, (hour.slope_at(left_kw) + hour.slope_at(right_kw)) / 2)


def flat_slopes(feasible: FeasibleSet) -> Floats:
    """The middle of [c_b / min D, c_s / max D]. Where that is not empty, such a slope covers with z = 0."""
    if not (members := feasible.members).any():
        return np.zeros(feasible.steps)
    rates, per_kw = feasible.rates[members, :], feasible.export_per_kw[members]
    return ((rates.buy_usd_per_kw / per_kw).max(axis=0) + (rates.sell_usd_per_kw / per_kw).min(axis=0)) / 2


def hourly_flat(hour: Hour, feasible: FeasibleSet, slope: float) -> Curve:
    """The baseline: a line through the origin, raised only where it would not cover."""
    rates, worth = feasible.rates[:, hour.step], slope * feasible.export_per_kw[:, hour.step]
    covers = (rates.buy_usd_per_kw <= worth).all() and (worth <= rates.sell_usd_per_kw).all()
    piece = Piece(np.array([slope]), 0.0 if covers else max(0.0, hour.support(slope)[0]))
    return Curve((hour.step,), (piece,), piece.mean_usd(hour.box), objective="none")


def covering_plane(program: DispatchProgram, slopes: Floats) -> Piece:
    """The lowest covering plane with these slopes."""
    return Piece(slopes, program.maximise(program.objective(payment=1.0, export=-slopes)).bound)


def touching_plane(program: DispatchProgram, box: Box, export_kw: Floats) -> Piece | None:
    """A plane that touches V at an export, or None if that is not in F.

    Where several do, it is the mean of those with the greatest and the least sum of slopes.
    """
    if (at := program.worst_payment(export_kw)) is None:
        return None
    varies = box.radius_kw >= NO_RANGE_KW
    sides = []
    for beside_kw in (export_kw - _NUDGE_KW * varies, export_kw + _NUDGE_KW * varies):
        with program.lp.bounded(program.exports, beside_kw, beside_kw):
            sides.append((program.try_maximise(program.objective(payment=1.0)) or at).export_slopes)
    return covering_plane(program, np.mean(sides, axis=0) * varies)


def box_exports(program: DispatchProgram) -> Floats:
    """The exports [2T, step] of dispatches that reach each side of the box."""
    axes = np.eye(program.feasible.steps)
    return np.array([program.maximise(program.objective(export=way)).export_kw for way in (*-axes, *axes)])


def horizon_plane(program: DispatchProgram, box: Box) -> Curve:
    """The paper's multi-step linear curve.

    If the middle of the box is not in F the paper's program is unbounded, and the plane touches V at the
    mean of the dispatches that span the box instead.
    """
    objective, piece = "box", touching_plane(program, box, box.middle_kw)
    if piece is None:
        objective, piece = "feasible", touching_plane(program, box, box_exports(program).mean(axis=0))
    if piece is None:
        raise SolverError("the solver found no dispatch for a mean of feasible exports")
    return Curve(tuple(range(len(box.min_kw))), (piece,), piece.mean_usd(box), objective)
