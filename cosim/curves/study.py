"""The curves that the paper's study compares."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from vpp.budget import Budget
from vpp.curves.fit import fit_curves
from vpp.curves.values import DayCurves
from vpp.feasible import FeasibleSet
from vpp.site import SiteDay
from vpp.solvers import Backend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED_PIECES = 2


def hours_alone(today: SiteDay, feasible: FeasibleSet) -> FeasibleSet:
    """Each hour taken alone, as if no device had a state: a larger set, and so looser curves."""
    return replace(feasible, fleet=today.fleet.without_states())


def _hourly_forms(
    today: SiteDay, feasible: FeasibleSet, pieces: int | None, backend: Backend
) -> dict[str, DayCurves]:
    """Each form of hourly curve, by its label."""
    pieces = pieces or _PLOTTED_PIECES
    return {
        "linear": fit_curves(feasible, "linear", "hourly", backend=backend),
        "quadratic": fit_curves(feasible, "quadratic", "hourly", backend=backend),
        f"piecewise ({pieces} pieces)": fit_curves(
            feasible, "piecewise", "hourly", pieces=pieces, backend=backend
        ),
        "quadratic, hour alone": fit_curves(
            hours_alone(today, feasible), "quadratic", "hourly", backend=backend
        ),
    }


def study_figure(
    today: SiteDay,
    feasible: FeasibleSet,
    fitted: DayCurves,
    pieces: int | None,
    backend: Backend,
    budget: Callable[[], Budget],
) -> "Figure":
    """All forms over the worst payment, and the search for the multi-step quadratic."""
    from cosim.curves.plot import draw

    searched = (
        fitted
        if fitted.curves[0].history
        else fit_curves(feasible, "quadratic", "horizon", budget(), None, backend)
    )
    worst = fit_curves(feasible, "piecewise", "hourly", backend=backend)
    return draw(today.day.starts, worst, _hourly_forms(today, feasible, pieces, backend), searched.curves[0])
