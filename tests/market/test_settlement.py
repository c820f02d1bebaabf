from dataclasses import replace

import numpy as np
import pytest

from market.offers import Offer, Planes, Profiles
from market.rules import RuleSettings
from market.settlement import settle

RULES = RuleSettings()


def offer(min_kw, max_kw, price, **keys):
    return Offer(
        "fleet", np.array([min_kw], float), np.array([max_kw], float), np.array([price], float), **keys
    )


def settled(offer, award_kw, price, rules=RULES):
    award_kw, price = np.array([award_kw], float), np.array([price], float)
    return settle(offer, award_kw, award_kw, price, price, rules)


def test_a_deviation_is_bought_back_in_real_time_with_the_penalty():
    rules = RuleSettings(deviation_penalty_usd_per_mwh=10)
    account = settle(offer(0, 1000, 40, no_load_usd=2), *np.array([[1000.0], [600], [50], [200]]), rules)
    assert (*account.day_ahead_usd, *account.deviation_usd, *account.revenue_usd) == pytest.approx(
        (50, -84, -34)
    )
    assert (account.as_bid_usd, account.make_whole_usd) == pytest.approx((42, 0))


@pytest.mark.parametrize("markup", [0, 50, 900])
def test_no_markup_gains_from_make_whole_on_forced_energy(markup):
    forced = offer(400, 1000, 40 + markup, no_load_usd=markup)
    group = replace(forced, profiles=Profiles(np.array([[400.0], [1000]]), np.array([16.0, 40]) + markup))
    assert [settled(each, 400, 30).make_whole_usd for each in (forced, group)] == [0, 0]


def test_only_the_chosen_part_of_a_concave_offer_is_made_whole():
    # 80 $/MWh up to 500 kW and 40 beyond. From the forced 200 kW to 1,000 costs 44 and earns 40.
    planes = Planes((0,), np.array([[80.0], [40]]), np.array([0.0, 20]))
    assert settled(offer(200, 1000, 60, concave=(planes,)), 1000, 50).make_whole_usd == pytest.approx(4)


@pytest.mark.parametrize(("rule", "expected_usd"), [("daily", 9), ("none", 0)])
def test_a_day_that_could_be_declined_is_made_whole(rule, expected_usd):
    block = offer(400, 1000, 40, no_load_usd=5, declinable=True)
    assert settled(block, 400, 30, RuleSettings(make_whole=rule)).make_whole_usd == pytest.approx(
        expected_usd
    )
