"""Covering lines with other slopes than the paper's. A market takes a line; where it touches is a choice."""

from dataclasses import replace

from groundwork.arrays import Floats
from vpp.curves.hours import fit_hours
from vpp.curves.linear import covering_plane, hourly_line, hourly_tangent
from vpp.curves.values import Curve, DayCurves
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram


def lines_touching(feasible: FeasibleSet, share: float) -> DayCurves:
    """In each step, the tangent at a share of the way up its range."""
    box, curves = fit_hours(feasible, lambda hour: hourly_tangent(hour, share))
    return DayCurves("linear", "hourly", box, feasible.baseline_kw, tuple(curves))


def lines_at(feasible: FeasibleSet, slopes: Floats) -> DayCurves:
    """In each step, the lowest covering line with a given slope."""
    box, curves = fit_hours(feasible, lambda hour: hourly_line(hour, slopes[hour.step]))
    return DayCurves("linear", "hourly", box, feasible.baseline_kw, tuple(curves))


def as_one_plane(feasible: FeasibleSet, lines: DayCurves) -> DayCurves:
    """The multi-step plane with these hourly slopes. It is lower, as hours cannot all be worst at once."""
    plane = covering_plane(DispatchProgram(feasible), lines.tangent(lines.box.middle_kw).y)
    curve = Curve(tuple(range(feasible.steps)), (plane,), plane.mean_usd(lines.box), objective="none")
    return replace(lines, span="horizon", curves=(curve,))
