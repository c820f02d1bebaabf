"""Settling at the substation's AC meter, which reads less than x = D p by the curvature of the losses."""

from dataclasses import replace

import numpy as np

from groundwork.arrays import Floats
from vpp.curves.values import Box, Curve, DayCurves, Piece
from vpp.feasible import FeasibleSet
from vpp.feeder import Feeder, OperatingPoint
from vpp.program import DispatchProgram
from vpp.tariff import Rates

_PROBES = 8
_SAFETY = 1.3
"""The search for the greatest error is local, so its result is raised by this factor."""


def meter_errors_kw(feeder: Feeder, points: tuple[OperatingPoint, ...], feasible: FeasibleSet) -> Box:
    """The range, in each step, of x less what the meter reads.

    The error is nearly convex in the dispatch, so it is greatest at a vertex: everything one way, or as far
    as the fleet can push one part of the feeder against the rest.
    """
    ends = []
    for step, point in enumerate(points):
        program = DispatchProgram(feasible.window(step, step + 1))
        nodes = np.linspace(0, len(point.voltage_pu) - 1, _PROBES).round().astype(int)
        errors_kw = [0.0]
        for direction in (point.export_per_kw, *point.voltage_slopes(nodes)):
            for way in (direction[:, None], -direction[:, None]):
                vertex = program.maximise(program.objective(payment=1.0, rates=Rates(way, way)))
                ac_kw = feeder.replay(point, vertex.power_kw[:, 0]).export_kw - point.export_kw
                errors_kw.append(vertex.export_kw[0] - ac_kw)
        # Loads that follow the voltage can tip the error the other way, by far less.
        ends.append((min(errors_kw) - max(errors_kw) / 20, max(errors_kw)))
    return Box(*_SAFETY * np.array(ends).T)


def with_meter_margin(curves: DayCurves, errors_kw: Box) -> DayCurves:
    """The curves, raised so that they cover when read at the meter's export instead of at x."""
    return replace(curves, curves=tuple(_raised(curve, curves.box, errors_kw) for curve in curves.curves))


def _raised(curve: Curve, box: Box, errors_kw: Box) -> Curve:
    steps = list(curve.steps)
    ends_kw = np.array([errors_kw.min_kw[steps], errors_kw.max_kw[steps]])

    def margin_usd(piece: Piece) -> float:
        spread: Floats | float = 0.0
        if piece.Q is not None:
            spread = 2 * np.abs(piece.Q) @ (box.radius_kw[steps] + np.abs(ends_kw).max(axis=0))
        slopes = piece.slopes_at(box.middle_kw[steps])
        return float(np.maximum((slopes - spread) * ends_kw, (slopes + spread) * ends_kw).max(axis=0).sum())

    margins_usd = [margin_usd(piece) for piece in curve.pieces]
    pieces = tuple(piece.raised(by_usd) for piece, by_usd in zip(curve.pieces, margins_usd, strict=True))
    return replace(curve, pieces=pieces, margin_usd=curve.margin_usd + max(margins_usd))
