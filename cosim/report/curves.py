"""Each hour's curve as a function of that hour's export alone, and the payment that it has to cover."""

from typing import Any

import numpy as np

from groundwork.arrays import Floats


def hour_curves(details: dict[str, Any], award_kw: Floats, payment_usd: Floats) -> list[list[Any]]:
    """For each hour of a day: [least kW, most kW, pieces, the bound's kW, its dollars, the curve's hours].

    A piece is [q, y, z], for q·x² + y·x + z. A multi-step curve is cut along one hour, with the others held
    at their award, and what was paid in those is taken off: that leaves what this hour may cost.
    """
    hours: dict[int, list[Any]] = {}
    for curve in details["curves"]:
        steps = curve["hours"]
        others_usd = payment_usd[steps].sum() - payment_usd[steps]
        cuts = np.array([_cut(piece, award_kw[steps], others_usd) for piece in curve["pieces"]])
        for step, pieces in zip(steps, cuts.transpose(2, 0, 1).tolist(), strict=True):
            bound = details["payment_bound"][step]
            short = [[float(f"{term:.7g}") for term in piece] for piece in pieces]
            ends_kw = (round(details[key][step], 2) for key in ("min_kw", "max_kw"))
            hours[step] = [*ends_kw, short, bound["kw"], bound["usd"], len(steps)]
    return [hours[step] for step in range(len(award_kw))]


def _cut(piece: dict[str, Any], at_kw: Floats, less_usd: Floats) -> Floats:
    """[q y z, hour]: xᵀQx + yᵀx + z along each hour's own axis through a point."""
    square, linear = np.array(piece.get("Q", np.zeros((len(at_kw),) * 2))), np.array(piece["y"])
    own = square.diagonal()
    slopes = linear + (square + square.T) @ at_kw - 2 * own * at_kw
    value_usd = at_kw @ square @ at_kw + linear @ at_kw + piece["z"]
    return np.array([own, slopes, value_usd - own * at_kw**2 - slopes * at_kw - less_usd]).round(14)
