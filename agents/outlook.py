"""What a bidding strategy knows at gate closure, and the offers that it can make from that."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from agents.weights import finite_weights
from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP, Day
from market.conform import conformed
from market.offers import Offer, Planes, Profiles, Region
from market.rules import RuleSettings
from vpp.curves.outer_planes import hourly_planes, planes_at
from vpp.curves.values import Box, Curve, DayCurves, Piece
from vpp.deliverable import Deliverable

_USUAL_SEGMENTS = 10


@dataclass(frozen=True)
class Outlook:
    """Arrays are by traded hour. Power is in kW, export positive, and prices are in dollars per MWh."""

    day: Day
    price_scenarios_usd_per_mwh: Floats
    """[scenario, hour], equally likely, from the prices published so far."""
    rules: RuleSettings
    _curves: DayCurves
    _touch_kw: Floats
    _deliverable: Deliverable
    _seller: str

    @property
    def min_kw(self) -> Floats:
        """The least export of each hour by itself. The fleet cannot deliver all of these in one day."""
        return self._curves.box.min_kw

    @property
    def max_kw(self) -> Floats:
        """The greatest export of each hour by itself."""
        return self._curves.box.max_kw

    @cached_property
    def _line(self) -> Piece:
        return self._curves.tangent(self._touch_kw)

    @property
    def slopes_usd_per_mwh(self) -> Floats:
        """The marginal cost of export in each hour, by the tangent that `range_offer` asks."""
        return self._line.y / MWH_PER_KW_STEP

    def marginal_cost_usd_per_mwh(self, export_kw: ArrayLike) -> Floats:
        """The slopes of the cost curve at a day's export."""
        return self._curves.tangent(np.asarray(export_kw, float)).y / MWH_PER_KW_STEP

    def deliverable_range(self, min_weights: ArrayLike, max_weights: ArrayLike) -> tuple[Floats, Floats]:
        """The hourly ranges, deliverable at every point, with the greatest weighted sum of their ends."""
        box = self._deliverable.box(
            *(finite_weights(end, self.min_kw.shape) for end in (min_weights, max_weights))
        )
        return box.min_export_kw, box.max_export_kw

    def deliverable_profile(self, weights: ArrayLike) -> Floats:
        """The deliverable export with the greatest weighted sum."""
        return self._deliverable.profile_kw(finite_weights(weights, self.min_kw.shape))

    def range_offer(self, min_kw: ArrayLike, max_kw: ArrayLike) -> Offer:
        """Hourly ranges at the cost curve, or at its tangent where the market takes only convex offers."""
        ranges = Box(np.asarray(min_kw, float), np.asarray(max_kw, float))
        offer = Offer(self._seller, ranges.min_kw, ranges.max_kw, self.slopes_usd_per_mwh, self._line.z)
        if not (self.rules.concave_offers and self._curves.is_concave and self._curves.span == "hourly"):
            return offer
        count = self.rules.segments or self._most_pieces
        concave = (_planes(curve, hourly_planes(curve, ranges, count)) for curve in self._curves.curves)
        return replace(offer, concave=tuple(concave))

    def profile_offer(self, profiles_kw: ArrayLike) -> Offer:
        """An exclusive group of whole days [profile, hour], each at its cost on the curve."""
        given_kw = np.atleast_2d(np.asarray(profiles_kw, float))
        kw = given_kw[np.sort(np.unique(given_kw.round(2) + 0.0, axis=0, return_index=True)[1])]
        profiles = Profiles(kw, np.array([self._curves.cost_usd(profile_kw) for profile_kw in kw]))
        return Offer(self._seller, kw.min(axis=0), kw.max(axis=0), self.slopes_usd_per_mwh, profiles=profiles)

    def region_offer(self, likely_kw: Callable[[], Floats]) -> Offer:
        """The deliverable set itself. A multi-step quadratic becomes its tangents at some likely exports."""
        limits, steps = self._deliverable.constraints(), len(self.day)
        export = sparse.csr_array(
            (np.ones(steps), (range(steps), limits.exports)), (steps, len(limits.lower))
        )
        region = Region(limits.lower, limits.upper, limits.matrix, limits.row_lower, limits.row_upper, export)
        offer = replace(self.range_offer(self.min_kw, self.max_kw), region=region)
        if self._curves.span == "hourly" or not self._curves.is_concave:
            return offer
        (curve,) = self._curves.curves
        curved = curve.pieces[0].Q is not None
        pieces = planes_at(curve, np.vstack([self._touch_kw, likely_kw()])) if curved else list(curve.pieces)
        return replace(offer, concave=(_planes(curve, pieces),))

    def conform(self, offer: Offer) -> Offer:
        """The offer on the market's ticks and within its cap and floor, at no lower cost where it can be."""
        return conformed(offer, self.rules)[0]

    @property
    def _most_pieces(self) -> int:
        return max(_USUAL_SEGMENTS, *(len(curve.pieces) for curve in self._curves.curves))


def _planes(curve: Curve, pieces: list[Piece]) -> Planes:
    slopes, constants_usd = np.array([piece.y for piece in pieces]), np.array([piece.z for piece in pieces])
    return Planes(curve.steps, slopes / MWH_PER_KW_STEP, constants_usd)
