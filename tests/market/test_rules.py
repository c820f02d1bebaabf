"""The rules: presets, the operator's review, and conforming to them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market.conform import conformed, marked_up
from market.offers import Offer, Planes, Profiles
from market.review import breaches
from market.rules import PRESETS, RuleSettings

OFFER = Offer("fleet", np.array([-30.0, 15]), np.array([45.0, 80]), np.array([41.3, 78.0]), 0.1)
FALLING = tuple(Planes((step,), np.array([[80.0], [60], [40]]), np.array([0, 0.2, 1])) for step in range(2))


def test_a_preset_yields_to_the_keys_beside_it():
    rules = RuleSettings.model_validate({"preset": "SPP", "segments": 3})
    assert (f"{rules.gate_closure:%H:%M}", rules.no_load, rules.segments) == ("09:30", "non-negative", 3)
    assert [RuleSettings(preset=name).least_size_kw for name in PRESETS] == [0] + [100] * 6


@pytest.mark.parametrize(
    ("offer", "rules", "words"),
    [
        (OFFER, {"offer_cap_usd_per_mwh": 70}, "78 is above offer_cap_usd_per_mwh (70)"),
        (OFFER, {"floor_usd_per_mwh": 50}, "41.3 is below floor_usd_per_mwh (50)"),
        (OFFER, {"price_tick_usd_per_mwh": 1}, "41.3 is no multiple"),
        (OFFER, {"quantity_tick_kw": 10}, "15 kW is no multiple"),
        (OFFER, {"least_size_kw": 100}, "80 kW is below least_size_kw"),
        (OFFER, {"no_load": "none"}, "no-load cost of 0.1"),
        (replace(OFFER, no_load_usd=-1), {"no_load": "non-negative"}, "no-load cost of -1"),
        (replace(OFFER, concave=FALLING), {}, "concave_offers is false"),
        (replace(OFFER, concave=FALLING), {"concave_offers": True, "segments": 2}, "3 prices in one hour"),
    ],
)
def test_a_breach_is_named(offer, rules, words):
    (breach,) = breaches(offer, RuleSettings(**rules))
    assert words in breach


def test_a_no_load_cost_is_folded_into_forced_energy():
    offer, shortfall_usd = conformed(OFFER, RuleSettings(no_load="none"))
    assert (*offer.price_usd_per_mwh, offer.no_load_usd) == pytest.approx((41.3, 78 + 100 / 15, 0))
    assert shortfall_usd == pytest.approx(0, abs=1e-12)


def test_a_cap_below_cost_with_no_way_to_make_it_up_says_by_how_much():
    rules = RuleSettings(no_load="none", offer_cap_usd_per_mwh=70)
    assert conformed(OFFER, rules)[1] == pytest.approx(0.1 + 0.008 * 80)


def test_profiles_off_the_tick_are_dropped():
    group = replace(OFFER, profiles=Profiles(np.array([[10.0, 20], [10, 25]]), np.array([1.0, 2])))
    assert conformed(group, RuleSettings(quantity_tick_kw=10))[0].profiles.kw.tolist() == [[10, 20]]


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 10**6),
    concave=st.booleans(),
    markup=st.sampled_from([0, 7.7]),
    rules=st.builds(
        RuleSettings,
        offer_cap_usd_per_mwh=st.sampled_from([None, 70.5]),
        floor_usd_per_mwh=st.sampled_from([-500, 45.5]),
        price_tick_usd_per_mwh=st.sampled_from([0, 0.01, 5]),
        quantity_tick_kw=st.sampled_from([0, 0.1, 10]),
        no_load=st.sampled_from(["any", "non-negative", "none"]),
        concave_offers=st.just(True),
    ),
)
def test_conforming_never_lowers_a_cost_or_widens_a_range(seed, concave, markup, rules):
    rng = np.random.default_rng(seed)
    min_kw = rng.uniform(-100, 100, 2)
    before = Offer(
        "fleet", min_kw, min_kw + rng.uniform(10, 90, 2), rng.uniform(30, 90, 2), rng.normal(0, 0.3)
    )
    before = replace(before, concave=FALLING * concave)
    after, shortfall_usd = conformed(marked_up(before, markup), rules)
    assert breaches(after, rules) == []
    assert (after.min_kw >= before.min_kw - 1e-6).all()
    assert (after.max_kw <= before.max_kw + 1e-6).all()
    assert rules.no_load == "none" or shortfall_usd == 0
    for award_kw in [after.min_kw, after.max_kw, *rng.uniform(after.min_kw, after.max_kw, (5, 2))]:
        assert after.cost_usd(award_kw) + shortfall_usd >= before.cost_usd(award_kw) - 1e-9
