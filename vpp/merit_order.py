"""The worst payment of each step without the network, in closed form: call on the dearest kW first.

It is V_t where no limit of the network binds, and above V_t everywhere.
"""

import numpy as np

from groundwork.arrays import Floats
from vpp.feasible import FeasibleSet

_SHORTEST_CHORD_KW = 0.01


def unlimited_payment_usd(feasible: FeasibleSet, export_kw: Floats) -> Floats:
    """At exports [..., step], each of which is first brought inside its step's range."""
    fleet, rates = feasible.fleet, feasible.rates
    turn_kw = np.clip(0, fleet.min_kw, fleet.max_kw)
    widths_kw = np.vstack([turn_kw - fleet.min_kw, fleet.max_kw - turn_kw])
    exports_kw = widths_kw * np.tile(feasible.export_per_kw, (2, 1))
    payments_usd = widths_kw * np.vstack([rates.sell_usd_per_kw, rates.buy_usd_per_kw])
    order = np.argsort(-payments_usd / np.where(exports_kw > 0, exports_kw, np.inf), axis=0, kind="stable")
    corners_kw, corners_usd = (
        np.vstack([least, np.take_along_axis(rises, order, axis=0)]).cumsum(axis=0).T
        for least, rises in (
            (feasible.export_kw(fleet.min_kw), exports_kw),
            (feasible.payment_usd(fleet.min_kw), payments_usd),
        )
    )
    return np.array([np.interp(*step) for step in zip(export_kw.T, corners_kw, corners_usd, strict=True)]).T


def chord_slopes(feasible: FeasibleSet, least_kw: Floats, most_kw: Floats) -> Floats:
    """The slope of its chord over a range in each step, in dollars per kW; for a point, across it."""
    spare_kw = (_SHORTEST_CHORD_KW - (most_kw - least_kw)).clip(min=0) / 2
    reach_kw = feasible.export_kw(feasible.fleet.min_kw), feasible.export_kw(feasible.fleet.max_kw)
    ends_kw = np.clip([least_kw - spare_kw, most_kw + spare_kw], *reach_kw)
    (rise_usd,), (run_kw,) = (
        np.diff(unlimited_payment_usd(feasible, ends_kw), axis=0),
        np.diff(ends_kw, axis=0),
    )
    return rise_usd / np.where(run_kw > _SHORTEST_CHORD_KW / 10, run_kw, np.inf)
