"""Offers and their settlement, by hand."""

import numpy as np
import pytest

from market.offers import Offer
from market.settlement import settle

OFFER = Offer("fleet", np.array([-500.0, 100]), np.array([500.0, 400]), np.array([40.0, 80]), 3.0)
AWARD_KW = np.array([-500.0, 400])
PRICE = np.array([20.0, 100])


def test_a_delivered_award_earns_the_price():
    settlement = settle(OFFER, AWARD_KW, AWARD_KW, PRICE)
    assert settlement.revenue_usd == pytest.approx([-10, 40])
    assert settlement.as_bid_usd == pytest.approx(-20 + 32 + 3)


def test_undelivered_energy_is_bought_back_at_the_same_price():
    settlement = settle(OFFER, AWARD_KW, np.array([-500.0, 250]), PRICE)
    assert settlement.revenue_usd == pytest.approx([-10, 40 - 15])
    assert settlement.as_bid_usd == pytest.approx(15)


def test_forced_energy_sold_at_a_loss_is_not_made_whole():
    forced_kw = np.array([0.0, 100])
    settlement = settle(OFFER, forced_kw, forced_kw, np.array([40.0, 10]))
    assert settlement.revenue_usd.sum() == pytest.approx(1)
    assert settlement.as_bid_usd == pytest.approx(11)
    assert settlement.make_whole_usd == 0


@pytest.mark.parametrize(
    ("min_kw", "message"), [([0, 2], "empty range in step 1"), ([0, np.nan], "not finite"), ([0], "shapes")]
)
def test_a_malformed_offer_cannot_be_made(min_kw, message):
    with pytest.raises(ValueError, match=message):
        Offer("fleet", np.array(min_kw, dtype=float), np.ones(2), np.ones(2), 0.0)
