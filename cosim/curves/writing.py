"""Writing the curves file: a day's curves as JSON."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from groundwork.arrays import Floats
from groundwork.files import write_whole
from vpp.curves.values import Curve, DayCurves, Piece

VERSION = 1


def write_curves(path: Path, curves: DayCurves) -> None:
    """Write the file whole, or not at all."""
    write_whole(path, (json.dumps(curves_content(curves), indent=1, allow_nan=False) + "\n").encode())


def curves_content(curves: DayCurves) -> dict[str, Any]:
    """The file's content. Nothing is rounded, since a rounded curve might not cover."""
    return {
        "version": VERSION,
        "form": curves.form,
        "span": curves.span,
        "min_kw": _listed(curves.box.min_kw),
        "max_kw": _listed(curves.box.max_kw),
        "box_gap_kw": curves.box.gap_kw,
        "baseline_kw": _listed(curves.baseline_kw),
        "curves": [_curve_content(curve) for curve in curves.curves],
    }


def _curve_content(curve: Curve) -> dict[str, Any]:
    search = {"gap_usd": curve.gap_usd, "history": [asdict(stage) for stage in curve.history]}
    return {
        "hours": list(curve.steps),
        "pieces": [_piece_content(piece) for piece in curve.pieces],
        "margin_usd": curve.margin_usd,
        "mean_usd": curve.mean_usd + 0.0,
        "mean_over": curve.mean_over,
        "objective": curve.objective,
        **(search if curve.history else {}),
    }


def _piece_content(piece: Piece) -> dict[str, Any]:
    quadratic = {} if piece.Q is None else {"Q": _listed(piece.Q)}
    return {**quadratic, "y": _listed(piece.y), "z": piece.z + 0.0}


def _listed(values: Floats) -> list[Any]:
    # Adding zero turns −0.0 into 0.0.
    return (values + 0.0).tolist()
