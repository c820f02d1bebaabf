"""Bidding strategies: from what is known at gate closure to an offer."""

from abc import ABC, abstractmethod

import numpy as np

from agents.outlook import Outlook
from groundwork.arrays import Floats
from market.offers import Offer

_WIDTH_USD_PER_MWH = 0.01
"""What width is worth for its own sake. It breaks ties in favour of prices that history has not seen."""
_REFINEMENTS = 3


class Strategy(ABC):
    """A way of bidding. A new one is made for each day, so it has nothing but the outlook to go on."""

    @abstractmethod
    def offer(self, outlook: Outlook) -> Offer:
        """The day's offer, usually from `outlook.range_offer` or `outlook.profile_offer`."""


def range_weights(scenarios_usd_per_mwh: Floats, slopes_usd_per_mwh: Floats) -> tuple[Floats, Floats]:
    """The expected surplus of a kW at each end of a range.

    The market takes the top of an hour's range at a price above the slope, and the bottom below it.
    """
    margins = scenarios_usd_per_mwh - slopes_usd_per_mwh
    below, above = np.minimum(margins, 0).mean(axis=0), np.maximum(margins, 0).mean(axis=0)
    return below - _WIDTH_USD_PER_MWH, above + _WIDTH_USD_PER_MWH


def best_profile_kw(outlook: Outlook, prices_usd_per_mwh: Floats) -> Floats:
    """A profile with a high surplus at these prices. On a concave curve, each new tangent raises it."""
    slopes = outlook.slopes_usd_per_mwh
    for _ in range(_REFINEMENTS):
        profile_kw = outlook.deliverable_profile(prices_usd_per_mwh - slopes)
        before, slopes = slopes, outlook.marginal_cost_usd_per_mwh(profile_kw)
        if np.allclose(before, slopes):
            break
    return profile_kw


def _scenario_profiles_kw(outlook: Outlook) -> Floats:
    return np.array([best_profile_kw(outlook, prices) for prices in outlook.price_scenarios_usd_per_mwh])


class Box(Strategy):
    """The deliverable hourly ranges with the greatest expected surplus."""

    def offer(self, outlook: Outlook) -> Offer:
        weights = range_weights(outlook.price_scenarios_usd_per_mwh, outlook.slopes_usd_per_mwh)
        return outlook.range_offer(*outlook.deliverable_range(*weights))


class Profiles(Strategy):
    """An exclusive group, with the best profile for each price scenario."""

    def offer(self, outlook: Outlook) -> Offer:
        return outlook.profile_offer(_scenario_profiles_kw(outlook))


class SelfSchedule(Strategy):
    """The best profile for the expected prices, at any price."""

    def offer(self, outlook: Outlook) -> Offer:
        return outlook.profile_offer(
            best_profile_kw(outlook, outlook.price_scenarios_usd_per_mwh.mean(axis=0))
        )


class Exact(Strategy):
    """The feasible set itself. No real market takes that; it is the upper bound."""

    def offer(self, outlook: Outlook) -> Offer:
        return outlook.region_offer(lambda: _scenario_profiles_kw(outlook))


class Naive(Strategy):
    """Each hour's whole range, as if there were no states. Its awards often cannot be delivered."""

    def offer(self, outlook: Outlook) -> Offer:
        return outlook.range_offer(outlook.min_kw, outlook.max_kw)


STRATEGIES: dict[str, type[Strategy]] = {
    "box": Box,
    "profiles": Profiles,
    "self-schedule": SelfSchedule,
    "exact": Exact,
    "naive": Naive,
}
