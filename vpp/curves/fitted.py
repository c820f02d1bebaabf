"""A curve that is NOT robust, for contrast: what an aggregator might fit to its usual, cheap dispatches."""

import numpy as np

from vpp.budget import Budget
from vpp.curves.hours import NO_RANGE_KW, outer_box
from vpp.curves.sample import sample_exports
from vpp.curves.values import Curve, DayCurves, Piece
from vpp.feasible import FeasibleSet
from vpp.program import DispatchProgram
from vpp.tariff import Rates

_VERTICES, _AWARDS = 8, 12


def least_squares_lines(feasible: FeasibleSet) -> DayCurves:
    """In each step, the least-squares line through the payments of cheap dispatches of sampled awards."""
    program, rates = DispatchProgram(feasible), feasible.rates
    # Pricing every other device as a seller makes neighbours trade with each other, which is cheap.
    sells = np.indices(feasible.necessary_kw.shape).sum(axis=0) % 2 == 0
    fleet = feasible.fleet
    price = np.where(
        np.where(fleet.two_way, sells, fleet.max_kw > 0), rates.buy_usd_per_kw, rates.sell_usd_per_kw
    )
    cost, dispatches_kw = program.objective(payment=-1.0, rates=Rates(price, price)), [feasible.necessary_kw]
    for award_kw in sample_exports(program, _VERTICES, _AWARDS, Budget(np.inf)).exports_kw:
        with program.delivering(award_kw, cost) as cheap:
            dispatches_kw += [cheap.power_kw] if cheap else []
    exports_kw = np.array([feasible.export_kw(power_kw) for power_kw in dispatches_kw]).T
    payments_usd = np.array([feasible.payment_usd(power_kw) for power_kw in dispatches_kw]).T

    box, curves = outer_box(feasible), []
    for step, (export_kw, payment_usd) in enumerate(zip(exports_kw, payments_usd, strict=True)):
        slope = np.polyfit(export_kw, payment_usd, 1)[0] if np.ptp(export_kw) > NO_RANGE_KW else 0.0
        line = Piece(np.array([slope]), float(np.mean(payment_usd - slope * export_kw)))
        curves.append(Curve((step,), (line,), line.mean_usd(box[[step]]), objective="none"))
    return DayCurves("fitted", "hourly", box, feasible.baseline_kw, tuple(curves))
