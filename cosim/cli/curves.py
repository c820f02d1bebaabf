"""`cosim curves`."""

from __future__ import annotations

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cosim.cli.options import DEMONSTRATION, AsJson, Overrides, ScenarioName, blaming, read_scenario
from cosim.cli.terminal import say, say_json
from groundwork.files import check_writable, write_whole

if TYPE_CHECKING:
    from vpp.curves.values import DayCurves


class Form(StrEnum):
    LINEAR = "linear"


class Span(StrEnum):
    HOURLY = "hourly"
    HORIZON = "horizon"


def curves(
    name: ScenarioName = DEMONSTRATION,
    form: Annotated[Form, typer.Option(help="The shape of the curves.")] = Form.LINEAR,
    span: Annotated[Span, typer.Option(help="One curve an hour, or one for all hours.")] = Span.HOURLY,
    out: Annotated[Path | None, typer.Option(help="Write the curves file here.")] = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Compute the first day's cost curves."""
    path, scenario = read_scenario(name, overrides)
    if out:
        check_writable(out, inputs=[path])

    from cosim.curves_file import curves_content
    from cosim.scenario.site import first_feasible_set
    from vpp.curves.fit import fit_curves

    with blaming(path):
        feasible = first_feasible_set(scenario)
    fitted = fit_curves(feasible, form.value, span.value)
    content = curves_content(fitted)
    if out:
        write_whole(out, (json.dumps(content, indent=1, allow_nan=False) + "\n").encode())
    if as_json:
        say_json(content)
    else:
        say(in_words(fitted, out))


def in_words(fitted: DayCurves, out: Path | None) -> str:
    """A table of the box and the curves, for a person."""
    from groundwork.days import MWH_PER_KW_STEP

    lines = [f"{'hour':>4} {'min kW':>10} {'max kW':>10} {'USD/MWh':>9} {'z USD':>10} {'mean USD':>10}"]
    for curve in fitted.curves:
        piece = curve.pieces[0]
        for place, step in enumerate(curve.steps):
            line = f"{step:>4} {fitted.box.min_kw[step]:>z10.1f} {fitted.box.max_kw[step]:>z10.1f}"
            line += f" {piece.y[place] / MWH_PER_KW_STEP:>z9.2f}"
            lines.append(line if place else f"{line} {piece.z:>z10.3f} {curve.mean_usd:>z10.3f}")
    if any(curve.objective == "feasible" for curve in fitted.curves):
        lines.append("The mean over the box has no least value, so the curve is fitted to feasible exports.")
    lines.append(f"Written to {out}" if out else "Add --out FILE to write the curves file.")
    return "\n".join(lines)
