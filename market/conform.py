"""Bending an offer to the rules without ever lowering its cost or widening what can be awarded."""

from dataclasses import replace

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP
from market.offers import Offer, Planes
from market.review import ROUNDING, no_load_usd
from market.rules import RuleSettings

_MOST_FOLDED_USD_PER_MWH = 10.0
"""A no-load cost that would move prices further is not folded into them: it would distort the offer."""


def allowed_prices(prices_usd_per_mwh: Floats, rules: RuleSettings) -> Floats:
    """The nearest prices on a tick, between the floor and the cap."""
    floor, cap = rules.floor_usd_per_mwh, rules.offer_cap_usd_per_mwh
    cap = np.inf if cap is None else cap
    if not (tick := rules.price_tick_usd_per_mwh):
        return prices_usd_per_mwh.clip(floor, cap)
    ticks = np.round(prices_usd_per_mwh / tick)
    return ticks.clip(np.ceil((floor - ROUNDING) / tick), np.floor((cap + ROUNDING) / tick)) * tick


def conformed(offer: Offer, rules: RuleSettings) -> tuple[Offer, float]:
    """The offer within the rules where it can be, and the most by which its cost had to fall for that.

    That shortfall is zero unless a rule forbids the no-load cost that would make up for the others. A range
    that holds no multiple of the tick is left as it is, for the operator to reject.
    """
    offer = _on_ticks(offer, rules.quantity_tick_kw)
    whole_day = Planes(
        tuple(range(len(offer.min_kw))), offer.price_usd_per_mwh[None], np.array([offer.no_load_usd])
    )
    line, *concave = (_repriced(planes, offer, rules) for planes in (whole_day, *offer.concave))
    offer = replace(
        offer,
        price_usd_per_mwh=line.price_usd_per_mwh[0],
        no_load_usd=float(line.no_load_usd[0]),
        concave=tuple(concave),
    )
    if rules.no_load == "any" or offer.profiles:
        return offer, 0.0
    if rules.no_load == "none" and not offer.concave and offer.no_load_usd > 0:
        offer = _folded(offer, rules)
    asked_usd = no_load_usd(offer)
    allowed_usd = 0.0 if rules.no_load == "none" else max(asked_usd, 0.0)
    return _raised(offer, allowed_usd - asked_usd), max(asked_usd - allowed_usd, 0.0)


def _on_ticks(offer: Offer, tick_kw: float) -> Offer:
    if not tick_kw:
        return offer
    if offer.profiles:
        rounded_kw = np.round(offer.profiles.kw / tick_kw) * tick_kw
        kept = np.abs(rounded_kw - offer.profiles.kw).max(axis=1) <= ROUNDING
        if not kept.any():
            return offer
        profiles = replace(offer.profiles, kw=rounded_kw[kept], cost_usd=offer.profiles.cost_usd[kept])
        return replace(
            offer, profiles=profiles, min_kw=profiles.kw.min(axis=0), max_kw=profiles.kw.max(axis=0)
        )
    # A region limits the award by itself, so its range may round outward.
    inward_kw = -tick_kw + ROUNDING if offer.region else -ROUNDING
    min_kw = np.ceil((offer.min_kw + inward_kw) / tick_kw) * tick_kw
    max_kw = np.floor((offer.max_kw - inward_kw) / tick_kw) * tick_kw
    return replace(offer, min_kw=min_kw, max_kw=max_kw) if (min_kw <= max_kw).all() else offer


def _repriced(planes: Planes, offer: Offer, rules: RuleSettings) -> Planes:
    """Each plane at allowed prices, raised by the most that this loses anywhere in the range."""
    steps, prices = list(planes.steps), allowed_prices(planes.price_usd_per_mwh, rules)
    lost = (planes.price_usd_per_mwh - prices) * MWH_PER_KW_STEP
    most_lost_usd = np.maximum(lost * offer.min_kw[steps], lost * offer.max_kw[steps]).sum(axis=1)
    return Planes(planes.steps, prices, planes.no_load_usd + most_lost_usd)


def _folded(offer: Offer, rules: RuleSettings) -> Offer:
    """Recover the no-load cost from the forced energy, which every award includes."""
    forced_mwh = np.clip(0, offer.min_kw, offer.max_kw) * MWH_PER_KW_STEP
    if offer.no_load_usd > _MOST_FOLDED_USD_PER_MWH * np.abs(forced_mwh).sum():
        return offer
    step = offer.no_load_usd / np.abs(forced_mwh).sum()
    if tick := rules.price_tick_usd_per_mwh:
        step = np.ceil(step / tick) * tick
    prices = allowed_prices(offer.price_usd_per_mwh + np.sign(forced_mwh) * step, rules)
    recovered_usd = float((prices - offer.price_usd_per_mwh) @ forced_mwh)
    return replace(offer, price_usd_per_mwh=prices, no_load_usd=offer.no_load_usd - recovered_usd)


def _raised(offer: Offer, by_usd: float) -> Offer:
    if not offer.concave:
        return replace(offer, no_load_usd=offer.no_load_usd + by_usd)
    first, *others = offer.concave
    return replace(offer, concave=(replace(first, no_load_usd=first.no_load_usd + by_usd), *others))


def marked_up(offer: Offer, markup_usd_per_mwh: float) -> Offer:
    """The offer with every price higher, and a cost that is nowhere lower.

    A higher price would lower the cost of an import, so the markup is counted from the greatest import.
    """
    if offer.profiles:
        markups_usd = markup_usd_per_mwh * np.abs(offer.profiles.kw).sum(axis=1) * MWH_PER_KW_STEP
        offer = replace(
            offer, profiles=replace(offer.profiles, cost_usd=offer.profiles.cost_usd + markups_usd)
        )
    concave = tuple(
        replace(planes, price_usd_per_mwh=planes.price_usd_per_mwh + markup_usd_per_mwh)
        for planes in offer.concave
    )
    offer = replace(offer, price_usd_per_mwh=offer.price_usd_per_mwh + markup_usd_per_mwh, concave=concave)
    return _raised(offer, -markup_usd_per_mwh * float(offer.min_kw.clip(max=0).sum()) * MWH_PER_KW_STEP)
