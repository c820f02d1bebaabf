"""The auction against a merit order walked by hand, on random offers full of ties and edges."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from market.auction import Demand, run_auction
from market.offers import Offer

STEPS, FLOOR, CEILING = 24, -20.0, 100.0


def lowest_clearing_price(offers, load_kw, step):
    """The first price, from the floor up, at which sellers are willing to meet the load."""
    for price in np.arange(FLOOR, CEILING, 10):
        willing_kw = sum(
            (offer.max_kw if offer.price_usd_per_mwh[step] <= price else offer.min_kw)[step]
            for offer in offers
        )
        if willing_kw >= load_kw - 1e-6:
            return price
    return CEILING


@pytest.mark.parametrize("unit_kw", [0.1, 700.3, 1e7])
@pytest.mark.parametrize("seed", range(15))
def test_outcomes_are_competitive_equilibria(seed, unit_kw):
    rng = np.random.default_rng(seed)
    offers = []
    for seller in range(rng.integers(1, 8)):
        min_kw, max_kw = np.sort(rng.integers(-3, 7, (2, STEPS)), axis=0) * unit_kw
        offers.append(Offer(str(seller), min_kw, max_kw, rng.integers(-3, 12, STEPS) * 10.0, 0.0))
    load_kw = rng.integers(0, 3 * len(offers), STEPS) * unit_kw

    outcome = run_auction(offers, Demand(load_kw, np.full(STEPS, CEILING), np.full(STEPS, FLOOR)))

    price = outcome.price_usd_per_mwh
    assert price.tolist() == [lowest_clearing_price(offers, load_kw[step], step) for step in range(STEPS)]
    assert_allclose(outcome.award_kw.sum(axis=0) + outcome.backstop_kw, load_kw, rtol=0, atol=1e-6)
    assert (price[outcome.backstop_kw > 0] == CEILING).all()
    assert (price[outcome.backstop_kw < 0] == FLOOR).all()
    for offer, award_kw in zip(offers, outcome.award_kw, strict=True):
        assert ((offer.min_kw <= award_kw) & (award_kw <= offer.max_kw)).all()
        assert (award_kw == offer.max_kw)[offer.price_usd_per_mwh < price].all(), "rejected at a profit"
        assert (award_kw == offer.min_kw)[offer.price_usd_per_mwh > price].all(), "accepted at a loss"
