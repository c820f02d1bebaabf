"""The multi-step piecewise-linear curve: the least of several planes, each of which covers by itself."""

import numpy as np

from vpp.budget import Budget
from vpp.curves.linear import covering_plane, horizon_plane
from vpp.curves.sample import sample_exports
from vpp.curves.values import Box, Curve
from vpp.program import DispatchProgram

DEFAULT_PIECES = 48
_VERTICES, _POINTS = 150, 600
_WORTHWHILE = 1e-3
"""A plane is added while it removes this share of the linear curve's mean gap to V."""


def horizon_planes(program: DispatchProgram, box: Box, pieces: int | None, budget: Budget) -> Curve:
    """Start from the linear curve, and add the plane that lowers the mean over a sample of F most.

    The candidates are the planes that touch V at the sample's points.
    """
    linear = horizon_plane(program, box)
    exports_kw = sample_exports(program, _VERTICES, _POINTS, budget.part(0.25)).exports_kw
    worsts, searching = [], budget.part(0.8)
    for export_kw in exports_kw:
        if not searching.left:
            break
        if (worst := program.worst_payment(export_kw)) is not None:
            worsts.append(worst)
        searching.spend(program.lp.take_work())

    chosen = list(linear.pieces)
    if worsts:
        slopes = np.array([worst.export_slopes for worst in worsts])
        touched_kw = np.array([worst.export_kw for worst in worsts])
        worst_usd = np.array([worst.bound for worst in worsts])
        candidates_usd = slopes @ touched_kw.T + (worst_usd - (slopes * touched_kw).sum(axis=1))[:, None]
        curve_usd = chosen[0].cost_usd(touched_kw)
        least_gain_usd = max(_WORTHWHILE * (curve_usd - worst_usd).mean(), 1e-9)
        while len(chosen) < (pieces or DEFAULT_PIECES):
            gains_usd = np.maximum(curve_usd - candidates_usd, 0).mean(axis=1)
            if gains_usd.max() < least_gain_usd:
                break
            chosen.append(covering_plane(program, slopes[gains_usd.argmax()]))
            curve_usd = np.minimum(curve_usd, candidates_usd[gains_usd.argmax()])
    mean_usd = np.min([plane.cost_usd(exports_kw) for plane in chosen], axis=0).mean()
    return Curve(linear.steps, tuple(chosen), float(mean_usd), "feasible", mean_over="sample")
