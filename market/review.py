"""The operator's review of an offer against the market's rules."""

import numpy as np

from groundwork.arrays import Floats
from market.offers import Offer
from market.rules import RuleSettings

ROUNDING = 1e-6
"""In kW, dollars or dollars per MWh: a rule is not broken by less."""


def breaches(offer: Offer, rules: RuleSettings) -> list[str]:
    """Each rule that an offer breaks, in words."""
    return [*_price_breaches(offer, rules), *_quantity_breaches(offer, rules), *_shape_breaches(offer, rules)]


def no_load_usd(offer: Offer) -> float:
    """What the offer asks for a day of zero power. A profile's cost is one sum, with no such part."""
    return 0.0 if offer.profiles else offer.cost_usd(np.zeros_like(offer.min_kw))


def _off_tick(values: Floats, tick: float) -> Floats:
    return values[np.abs(values - np.round(values / tick) * tick) > ROUNDING] if tick else values[:0]


def _price_breaches(offer: Offer, rules: RuleSettings) -> list[str]:
    by_plane = [planes.price_usd_per_mwh for planes in offer.concave]
    prices, found = np.concatenate(by_plane or [offer.price_usd_per_mwh], axis=None), []
    if rules.offer_cap_usd_per_mwh is not None and prices.max() > rules.offer_cap_usd_per_mwh + ROUNDING:
        found.append(
            f"a price of {prices.max():g} is above offer_cap_usd_per_mwh ({rules.offer_cap_usd_per_mwh:g})"
        )
    if prices.min() < rules.floor_usd_per_mwh - ROUNDING:
        found.append(f"a price of {prices.min():g} is below floor_usd_per_mwh ({rules.floor_usd_per_mwh:g})")
    if len(off := _off_tick(prices, tick := rules.price_tick_usd_per_mwh)):
        found.append(f"a price of {off[0]:g} is no multiple of price_tick_usd_per_mwh ({tick:g})")
    asked_usd = no_load_usd(offer)
    if (rules.no_load != "any" and asked_usd < -ROUNDING) or (
        rules.no_load == "none" and asked_usd > ROUNDING
    ):
        found.append(f"it has a no-load cost of {asked_usd:g}, and the rule no_load is {rules.no_load!r}")
    return found


def _quantity_breaches(offer: Offer, rules: RuleSettings) -> list[str]:
    quantities_kw = np.ravel(offer.profiles.kw if offer.profiles else [offer.min_kw, offer.max_kw])
    found = []
    if (size_kw := np.abs(quantities_kw).max()) < rules.least_size_kw - ROUNDING:
        found.append(f"its size of {size_kw:g} kW is below least_size_kw ({rules.least_size_kw:g})")
    if len(off := _off_tick(quantities_kw, tick := rules.quantity_tick_kw)):
        found.append(f"a quantity of {off[0]:g} kW is no multiple of quantity_tick_kw ({tick:g})")
    return found


def _shape_breaches(offer: Offer, rules: RuleSettings) -> list[str]:
    # A region's own cost is outside these two rules: no real market takes a region, so none limits it.
    segments = 1 if offer.region else max((len(planes.no_load_usd) for planes in offer.concave), default=1)
    if segments > 1 and not rules.concave_offers:
        return ["its price falls as its quantity rises, and concave_offers is false"]
    if rules.segments is not None and segments > rules.segments:
        return [f"it has {segments} prices in one hour, and segments is {rules.segments}"]
    return []
