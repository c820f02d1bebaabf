"""The paper's study as a figure: each hour's worst payment under its curves, and the convergence."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from io import BytesIO

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cosim.figures import BLUE, GREEN, PINK, VERMILION, NotebookFigure
from vpp.curves.values import Curve, DayCurves

_COLUMNS = 4
# Each colour has a dash of its own, for colour-blind readers and for print.
_STYLES = [(BLUE, "--"), (VERMILION, "-"), (GREEN, "-."), (PINK, ":")]
_PAGE = """<!doctype html>
<meta charset="utf-8">
<title>Cost curves</title>
<style>svg { max-width: 100%; height: auto }</style>
"""


def draw(
    starts: Sequence[datetime], worst: DayCurves, hourly: Mapping[str, DayCurves], horizon: Curve
) -> Figure:
    """A panel for each hour, and below them the search for the multi-step quadratic `horizon`."""
    columns = min(len(starts), _COLUMNS)
    rows = math.ceil(len(starts) / columns)
    figure = NotebookFigure(figsize=(max(3.3 * columns, 9), 3 * rows + 3.6), layout="constrained")
    grid = figure.add_gridspec(2, height_ratios=[3 * rows + 0.5, 3.1])
    above, below = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    for step, start in enumerate(starts):
        axes = above.add_subplot(rows, columns, step + 1)
        _draw_hour(axes, step, worst, hourly)
        axes.set(
            title=f"{start:%H:%M}", xlabel="export (kW)", ylabel="" if step % columns else "payment (USD)"
        )
    above.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False)
    _draw_convergence(below.add_subplot(1, 2, 1), below.add_subplot(1, 2, 2), horizon)
    for axes in figure.axes:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def _draw_hour(axes: Axes, step: int, worst: DayCurves, hourly: Mapping[str, DayCurves]) -> None:
    export_kw = np.linspace(worst.box.min_kw[step], worst.box.max_kw[step], 401)

    def cost_usd(curves: DayCurves) -> np.ndarray:
        return np.min([piece.cost_usd(export_kw[:, None]) for piece in curves.curves[step].pieces], axis=0)

    axes.xaxis.set_major_locator(MaxNLocator(4))
    dot = "o" if export_kw[0] == export_kw[-1] else ""
    axes.plot(export_kw, cost_usd(worst), color="0.75", linewidth=5, marker=dot, label="worst payment")
    for (label, curves), (colour, dashes) in zip(hourly.items(), _STYLES, strict=True):
        axes.plot(export_kw, cost_usd(curves), color=colour, linestyle=dashes, linewidth=1.4, label=label)


def _draw_convergence(bounds: Axes, shortfalls: Axes, curve: Curve) -> None:
    rounds = np.arange(len(curve.history))
    upper_usd, lower_usd, shortfall_usd = np.array(
        [(stage.upper_usd, stage.lower_usd, stage.shortfall_usd) for stage in curve.history], float
    ).T
    bounds.step(
        rounds, upper_usd, "o-", where="post", color=VERMILION, markersize=3, label="best proved curve"
    )
    bounds.plot(rounds, lower_usd, "s--", color=BLUE, markersize=3, label="master (lower bound)")
    over = "the box" if curve.objective == "box" or np.isnan(lower_usd).all() else "feasible exports"
    bounds.set(title="Multi-step quadratic: both bounds", xlabel="round", ylabel=f"mean over {over} (USD)")
    bounds.legend(frameon=False)
    shortfalls.plot(rounds, shortfall_usd.clip(min=0), "o-", color=GREEN, markersize=3)
    shortfalls.set_yscale("symlog", linthresh=0.001)
    shortfalls.set(title="Worst shortfall of the master's curve", xlabel="round", ylabel="USD")
    if np.isnan(shortfall_usd).all():
        note = "The day was solved in blocks of hours,\nwhich give no lower bound."
        shortfalls.text(0.5, 0.5, note, ha="center", va="center", transform=shortfalls.transAxes)
    for axes in (bounds, shortfalls):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def render(figure: Figure, suffix: str) -> bytes:
    """The figure as a file of this type, the same bytes every time. A page is the SVG in HTML."""
    kind = "svg" if suffix == ".html" else suffix.removeprefix(".")
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    file = BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "cosim", "svg.fonttype": "none"}):
        figure.savefig(file, format=kind, dpi=110, metadata=undated)
    content = file.getvalue()
    return _PAGE.encode() + content[content.index(b"<svg") :] if suffix == ".html" else content
