"""From a feasible set to a day's curves."""

from collections.abc import Callable
from functools import partial

from vpp.budget import Budget
from vpp.curves.envelope import hourly_piecewise, hourly_quadratic
from vpp.curves.hours import Hour, fit_hours, outer_box
from vpp.curves.linear import flat_slopes, horizon_plane, hourly_flat, hourly_tangent
from vpp.curves.planes import horizon_planes
from vpp.curves.values import Box, Curve, DayCurves
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram
from vpp.solvers import Backend
from vpp.solvers.highs import Highs


def fit_curves(
    feasible: FeasibleSet,
    form: str,
    span: str,
    budget: Budget | None = None,
    pieces: int | None = None,
    backend: Backend = Highs,
) -> DayCurves:
    """The box, and covering curves of one form. A flat curve is the same over either span.

    `budget` limits the multi-step quadratic and piecewise curves, and `pieces` the piecewise ones.
    """
    if span == "hourly" or form == "flat":
        box, curves = fit_hours(feasible, _hourly_fit(feasible, form, pieces), backend)
        return DayCurves(form, "hourly", box, feasible.baseline_kw, tuple(curves))
    box, curve = _horizon_fit(feasible, form, budget or Budget(), pieces, backend)
    return DayCurves(form, span, box, feasible.baseline_kw, (curve,))


def _hourly_fit(feasible: FeasibleSet, form: str, pieces: int | None) -> Callable[[Hour], Curve]:
    if form == "flat":
        slopes = flat_slopes(feasible)
        return lambda hour: hourly_flat(hour, feasible, slopes[hour.step])
    if form == "piecewise":
        return partial(hourly_piecewise, pieces=pieces)
    return hourly_quadratic if form == "quadratic" else hourly_tangent


def _horizon_fit(
    feasible: FeasibleSet, form: str, budget: Budget, pieces: int | None, backend: Backend
) -> tuple[Box, Curve]:
    if form == "quadratic":
        # Only this form needs CVXPY, which takes a second to import.
        from vpp.curves.quadratic import horizon_quadratic

        return horizon_quadratic(feasible, backend, budget)
    box, program = outer_box(feasible, backend), DispatchProgram(feasible, backend)
    return box, horizon_planes(program, box, pieces, budget) if form == "piecewise" else horizon_plane(
        program, box
    )
