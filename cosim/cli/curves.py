"""`cosim curves`."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cosim.cli.options import (
    DEMONSTRATION,
    AggregatorName,
    AsJson,
    Overrides,
    ScenarioName,
    TimeLimit,
    blaming,
    read_scenario,
)
from cosim.cli.terminal import complain, say, say_json
from cosim.home import at_home
from groundwork.errors import InputError
from groundwork.files import check_writable, write_whole

if TYPE_CHECKING:
    from vpp.curves.values import Curve, DayCurves

_PLOT_TYPES = (".png", ".svg", ".pdf", ".html")


class Form(StrEnum):
    LINEAR = "linear"
    QUADRATIC = "quadratic"
    PIECEWISE = "piecewise"


class Span(StrEnum):
    HOURLY = "hourly"
    HORIZON = "horizon"


class Solver(StrEnum):
    HIGHS = "highs"
    GUROBI = "gurobi"


def curves(
    name: ScenarioName = DEMONSTRATION,
    form: Annotated[Form, typer.Option(help="The shape of the curves.")] = Form.LINEAR,
    span: Annotated[Span, typer.Option(help="One curve an hour, or one for all hours.")] = Span.HOURLY,
    pieces: Annotated[
        int | None, typer.Option(min=1, help="At most so many pieces in a piecewise curve.")
    ] = None,
    alone: Annotated[bool, typer.Option("--alone", help="Take each hour alone, ignoring states.")] = False,
    solver: Annotated[Solver, typer.Option(help="Gurobi needs the extra [gurobi].")] = Solver.HIGHS,
    time_limit: TimeLimit = None,
    out: Annotated[Path | None, typer.Option(help="Write the curves file here.")] = None,
    plot: Annotated[Path | None, typer.Option(help=f"Draw all forms here: {', '.join(_PLOT_TYPES)}.")] = None,
    aggregator: AggregatorName = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Compute the first day's cost curves."""
    if pieces and form is not Form.PIECEWISE and not plot:
        raise InputError(f"--pieces is for --form piecewise, and the form is {form}")
    if alone and span is not Span.HOURLY:
        raise InputError("--alone is for --span hourly")
    if plot and plot.suffix.lower() not in _PLOT_TYPES:
        raise InputError(f"--plot {plot}: the name should end in one of {', '.join(_PLOT_TYPES)}")
    path, scenario = read_scenario(name, overrides)
    out, plot = out and at_home(out), plot and at_home(plot)
    for output in filter(None, (out, plot)):
        check_writable(output, inputs=[path])

    from cosim.curves.first_day import FirstDay
    from cosim.curves.study import hours_alone, study_figure
    from cosim.curves.writing import curves_content, write_curves
    from vpp.budget import DEFAULT_SECONDS, Budget
    from vpp.curves.fit import fit_curves
    from vpp.solvers import backend_named

    backend = backend_named(solver)
    with blaming(path):
        first = FirstDay(scenario.of_aggregator(aggregator))
    today, feasible = first.today, first.covered

    def budget() -> Budget:
        complain(f"Searching for a multi-step curve, for up to about {time_limit or DEFAULT_SECONDS:g} s")
        return Budget(time_limit, wall_clock=True) if time_limit else Budget()

    searches = span is Span.HORIZON and form is not Form.LINEAR
    over = hours_alone(today, feasible) if alone else feasible
    fitted = fit_curves(over, form.value, span.value, budget() if searches else None, pieces, backend)
    if out:
        write_curves(out, fitted)
    if plot:
        from cosim.curves.plot import render

        write_whole(
            plot, render(study_figure(today, feasible, fitted, pieces, backend, budget), plot.suffix.lower())
        )
    if as_json:
        say_json(curves_content(fitted))
    else:
        written = " and ".join(str(output) for output in (out, plot) if output)
        say(in_words(fitted))
        say(f"Written to {written}" if written else "Add --out FILE to write the curves file.")


def in_words(fitted: DayCurves) -> str:
    """A table of the box and the curves, for a person."""
    from groundwork.days import MWH_PER_KW_STEP

    box = fitted.box
    lines = [f"{'hour':>4} {'min kW':>10} {'max kW':>10} {'mid USD/MWh':>12} {'pieces':>7} {'mean USD':>10}"]
    for curve in fitted.curves:
        slopes = curve.tangent(box.middle_kw).y / MWH_PER_KW_STEP
        for step, slope in zip(curve.steps, slopes, strict=True):
            line = f"{step:>4} {box.min_kw[step]:>z10.1f} {box.max_kw[step]:>z10.1f} {slope:>z12.2f}"
            lines.append(
                f"{line} {len(curve.pieces):>7} {curve.mean_usd:>z10.3f}" if step == curve.steps[0] else line
            )
    return "\n".join([*lines, *_remarks(fitted.curves[0])])


def _remarks(curve: Curve) -> list[str]:
    remarks = []
    if curve.mean_over == "sample":
        remarks.append("The mean is over a sample of feasible exports.")
    elif curve.objective == "feasible":
        remarks.append(
            "The mean over the box has no least value, so the curve is fitted to feasible exports."
        )
    if curve.history:
        known = curve.gap_usd is not None
        gap = f"is within {curve.gap_usd:.4f} USD of the best" if known else "is the best found in the time"
        remarks.append(f"It is proved to cover, with a margin of {curve.margin_usd:.4f} USD, and {gap}.")
    return remarks
