"""The curves that the paper's study compares."""

from dataclasses import replace

from vpp.curves.fit import fit_curves
from vpp.curves.values import DayCurves
from vpp.feasible import FeasibleSet
from vpp.site import SiteDay
from vpp.solvers import Backend

_PLOTTED_PIECES = 2


def hours_alone(today: SiteDay, feasible: FeasibleSet) -> FeasibleSet:
    """Each hour taken alone, as if no device had a state: a larger set, and so looser curves."""
    return replace(feasible, fleet=today.fleet.without_states())


def hourly_forms(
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
