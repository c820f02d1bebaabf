"""From a feasible set to a day's curves."""

from vpp.curves.hours import fit_hours, outer_box
from vpp.curves.linear import flat_slopes, horizon_plane, hourly_flat, hourly_tangent
from vpp.curves.values import DayCurves
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram


def fit_curves(feasible: FeasibleSet, form: str, span: str) -> DayCurves:
    """The box, and covering curves of one form. A flat curve is the same over either span."""
    if form == "flat":
        slopes, span = flat_slopes(feasible), "hourly"
        box, curves = fit_hours(feasible, lambda hour: hourly_flat(hour, feasible, slopes[hour.step]))
    elif span == "hourly":
        box, curves = fit_hours(feasible, hourly_tangent)
    else:
        box = outer_box(feasible)
        curves = [horizon_plane(DispatchProgram(feasible), box)]
    return DayCurves(form, span, box, feasible.baseline_kw, tuple(curves))
