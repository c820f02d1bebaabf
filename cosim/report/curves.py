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
        cuts = _cuts(curve["pieces"], award_kw[steps], others_usd)
        for step, pieces in zip(steps, cuts.tolist(), strict=True):
            bound = details["payment_bound"][step]
            ends_kw = (round(details[key][step], 2) for key in ("min_kw", "max_kw"))
            hours[step] = [*ends_kw, pieces, bound["kw"], bound["usd"], len(steps)]
    return [hours[step] for step in range(len(award_kw))]


def _cuts(pieces: list[dict[str, Any]], at_kw: Floats, less_usd: Floats) -> Floats:
    """[hour, piece, q y z]: each xᵀQx + yᵀx + z along each hour's own axis through a point."""
    none = np.zeros((len(at_kw),) * 2)
    square, linear, constant = (np.array([piece.get(key, none) for piece in pieces]) for key in "Qyz")
    own = square.diagonal(axis1=1, axis2=2)
    slopes = linear + square @ at_kw + at_kw @ square - 2 * own * at_kw
    value_usd = (square @ at_kw + linear) @ at_kw + constant
    rest_usd = value_usd[:, None] - own * at_kw**2 - slopes * at_kw - less_usd
    return np.array([own.round(14), slopes.round(8), rest_usd.round(4)]).T
