"""Bidding strategies: from what is known at gate closure to an offer that can be delivered."""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP
from market.offers import Offer
from vpp.curves.values import DayCurves
from vpp.deliverable import Deliverable
from vpp.feasible import FeasibleSet
from vpp.inner import InnerBox

_WIDTH_USD_PER_MWH = 0.01
"""What width is worth for its own sake. It breaks ties in favour of prices that history has not seen."""


@dataclass(frozen=True)
class Bid:
    """An offer, with what the aggregator keeps to itself in order to meet any award of it."""

    offer: Offer
    feasible: FeasibleSet
    box: InnerBox


def box_bid(seller: str, feasible: FeasibleSet, curves: DayCurves, scenarios_usd_per_mwh: Floats) -> Bid:
    """Offer the curves' tangents at mid-box, over the deliverable box with the greatest expected surplus."""
    tangents = [curve.tangent(curves.box.middle_kw) for curve in curves.curves]
    slopes_usd_per_mwh = np.concatenate([tangent.y for tangent in tangents]) / MWH_PER_KW_STEP
    no_load_usd = sum(tangent.z for tangent in tangents)
    # The market takes the top of an hour's range at a price above the slope, and the bottom below it.
    margins = scenarios_usd_per_mwh - slopes_usd_per_mwh
    min_weights = np.minimum(margins, 0).mean(axis=0) - _WIDTH_USD_PER_MWH
    max_weights = np.maximum(margins, 0).mean(axis=0) + _WIDTH_USD_PER_MWH
    box = Deliverable(feasible).box(min_weights, max_weights)
    return Bid(
        Offer(seller, box.min_export_kw, box.max_export_kw, slopes_usd_per_mwh, no_load_usd), feasible, box
    )
