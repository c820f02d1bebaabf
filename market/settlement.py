"""What the market pays for a day: the award at day-ahead prices, and deviations at real-time ones."""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP
from market.offers import Offer
from market.rules import RuleSettings


@dataclass(frozen=True)
class Settlement:
    """A seller's account for one day. Arrays are by step, and negative where the seller pays."""

    day_ahead_usd: Floats
    deviation_usd: Floats
    """For metered energy other than the award, less any penalty."""
    real_time_usd_per_mwh: Floats
    as_bid_usd: float
    """The cost of the award, by the seller's own offer."""
    make_whole_usd: float

    @property
    def revenue_usd(self) -> Floats:
        return self.day_ahead_usd + self.deviation_usd


def settle(
    offer: Offer,
    award_kw: Floats,
    metered_kw: Floats,
    day_ahead_usd_per_mwh: Floats,
    real_time_usd_per_mwh: Floats,
    rules: RuleSettings,
) -> Settlement:
    """Settle an accepted offer."""
    deviation_mwh = (metered_kw - award_kw) * MWH_PER_KW_STEP
    penalty_usd = rules.deviation_penalty_usd_per_mwh * np.abs(deviation_mwh)
    return Settlement(
        day_ahead_usd=day_ahead_usd_per_mwh * award_kw * MWH_PER_KW_STEP,
        deviation_usd=real_time_usd_per_mwh * deviation_mwh - penalty_usd,
        real_time_usd_per_mwh=real_time_usd_per_mwh,
        as_bid_usd=offer.cost_usd(award_kw),
        make_whole_usd=_chosen_loss_usd(offer, award_kw, day_ahead_usd_per_mwh)
        * (rules.make_whole == "daily"),
    )


def _chosen_loss_usd(offer: Offer, award_kw: Floats, price_usd_per_mwh: Floats) -> float:
    """The day's as-bid loss on what the market could have declined.

    Forced energy and its no-load cost are the seller's own choice: making them whole would turn any markup
    into free money. Every profile of a group, and every point of a region, may be forced in that sense.
    """

    def loss_usd(export_kw: Floats) -> float:
        return offer.cost_usd(export_kw) - float(price_usd_per_mwh @ export_kw) * MWH_PER_KW_STEP

    if offer.declinable:
        return max(loss_usd(award_kw), 0.0)
    if offer.profiles or offer.region:
        return 0.0
    return max(loss_usd(award_kw) - loss_usd(np.clip(0, offer.min_kw, offer.max_kw)), 0.0)
