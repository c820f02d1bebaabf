"""What the market pays a seller for a day."""

from dataclasses import dataclass

from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP
from market.offers import Offer


@dataclass(frozen=True)
class Settlement:
    """A seller's account for one day."""

    revenue_usd: Floats
    """By step, net of what was bought back. Negative where the seller pays."""
    as_bid_usd: float
    """The cost of the award, by the seller's own offer."""
    make_whole_usd: float


def settle(offer: Offer, award_kw: Floats, delivered_kw: Floats, price_usd_per_mwh: Floats) -> Settlement:
    """Pay for the award, and settle any deviation from it, at the day-ahead price.

    With one price for both, that is to pay for what was delivered.

    No make-whole is due. The market cannot decline an offer, and never takes its flexible part at a loss.
    So revenue falls short of the as-bid cost only by forced energy or a no-load cost, which are the
    seller's own choice: making them whole would turn any markup into free money.
    """
    return Settlement(
        revenue_usd=price_usd_per_mwh * delivered_kw * MWH_PER_KW_STEP,
        as_bid_usd=offer.cost_usd(award_kw),
        make_whole_usd=0.0,
    )
