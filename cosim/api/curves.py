"""Cost curves, and proofs that they cover."""

import os
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cosim.api.scenarios import Source, as_path, load, plain
from cosim.curves.first_day import FirstDay
from cosim.curves.reading import parse_curves, read_curves
from cosim.curves.study import study_figure
from cosim.curves.writing import curves_content, write_curves
from groundwork.days import MWH_PER_KW_STEP
from groundwork.errors import InputError, suggest
from vpp.budget import DEFAULT_SECONDS, Budget
from vpp.curves import fit
from vpp.curves.values import DayCurves
from vpp.feasible import FeasibleSet
from vpp.site import SiteDay
from vpp.solvers import backend_named

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHOICES = {
    "form": ("linear", "quadratic", "piecewise"),
    "span": ("hourly", "horizon"),
    "solver": ("highs", "gurobi"),
}


class Curves:
    """The first day's cost curves, from `fit_curves`. Export is in kW, and cost in dollars."""

    def __init__(self, fitted: DayCurves, today: SiteDay, feasible: FeasibleSet) -> None:
        self._fitted, self._today, self._feasible = fitted, today, feasible

    @property
    def table(self) -> pd.DataFrame:
        """For each traded hour: `min_kw`, `max_kw`, `baseline_kw`, and the slope at mid-range in $/MWh."""
        box = self._fitted.box
        columns = {"min_kw": box.min_kw, "max_kw": box.max_kw, "baseline_kw": self._fitted.baseline_kw}
        slopes = self._fitted.tangent(box.middle_kw).y / MWH_PER_KW_STEP
        return pd.DataFrame({**columns, "slope_usd_per_mwh": slopes}).rename_axis("hour")

    def cost_usd(self, export_kw: ArrayLike) -> float:
        """The day's cost of an export, given for each traded hour."""
        given_kw = np.atleast_1d(np.asarray(export_kw, float))
        if given_kw.shape != (self._feasible.steps,):
            raise InputError(
                f"export_kw has shape {given_kw.shape}; give {self._feasible.steps} values, one an hour"
            )
        return self._fitted.cost_usd(given_kw)

    def to_dict(self) -> dict[str, Any]:
        """The content of the curves file, with every coefficient."""
        return curves_content(self._fitted)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the curves file."""
        write_curves(as_path(path, "the name of a file"), self._fitted)

    def figure(self) -> "Figure":
        """Every form of curve over the worst payment, as `--plot` draws it. It may take a minute."""
        return study_figure(self._today, self._feasible, self._fitted, None, backend_named("highs"), Budget)


@dataclass(frozen=True, eq=False)
class Verification:
    """The answer of `verify`. It is true only if cover was proved."""

    covered: bool | None
    """None if undecided, as when the time ran out."""
    lower_bound_usd: float
    upper_bound_usd: float
    """On the most by which any dispatch is paid more than its curve."""
    dispatch: pd.DataFrame | None = field(repr=False)
    """If not covered, a dispatch that fails by `lower_bound_usd`: kW injected, by hour and device."""

    def __bool__(self) -> bool:
        return bool(self.covered)


def fit_curves(
    scenario: Source = "demo",
    form: Literal["linear", "quadratic", "piecewise"] = "linear",
    span: Literal["hourly", "horizon"] = "hourly",
    *,
    pieces: int | None = None,
    solver: Literal["highs", "gurobi"] = "highs",
    aggregator: str | None = None,
) -> Curves:
    """Curves that cover the worst payment on the scenario's first day, as `cosim curves` computes them."""
    for name, choice in (("form", form), ("span", span), ("solver", solver)):
        if choice not in _CHOICES[name]:
            raise InputError(
                f"{name} = {choice!r}: there is no such {name}. {suggest(str(choice), _CHOICES[name])}"
            )
    if pieces is not None and (form != "piecewise" or not isinstance(pieces, Integral) or pieces < 1):
        raise InputError(f"pieces = {pieces!r}: it is a whole number from 1, and only for form='piecewise'")
    first = FirstDay(load(scenario).of_aggregator(aggregator))
    fitted = fit.fit_curves(first.covered, form, span, Budget(), pieces, backend_named(solver))
    return Curves(fitted, first.today, first.covered)


def verify(
    scenario: Source,
    curves: Curves | dict[str, Any] | str | os.PathLike[str],
    *,
    time_limit_s: float = DEFAULT_SECONDS,
    aggregator: str | None = None,
) -> Verification:
    """Prove that curves, their file or its content cover the first day to $0.001, or find a failure."""
    if not time_limit_s > 0:
        raise InputError(f"time_limit_s = {time_limit_s}: give a number of seconds above 0")
    first = FirstDay(load(scenario).of_aggregator(aggregator))
    feasible = first.covered
    if isinstance(curves, Curves | dict):
        content = curves.to_dict() if isinstance(curves, Curves) else plain(curves)
        claimed = parse_curves(content, feasible.steps, "the curves")
    else:
        claimed = read_curves(as_path(curves, "curves, their file or its content"), feasible.steps)
    verdict = first.verify(claimed, Budget(time_limit_s, wall_clock=True))
    dispatch = None
    if verdict.counterexample:
        dispatch = pd.DataFrame(
            verdict.counterexample.power_kw.T, columns=list(feasible.fleet.names)
        ).rename_axis("hour")
    return Verification(verdict.covered, verdict.found_usd, verdict.bound_usd, dispatch)
