"""Offers that the market may decline, or that tie their steps together."""

from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

from market.offers import Planes, Profiles, Region
from tests.market.markets import DAY, offer, plant, price_file, short_day, triangle

PRICES = [20.123456789012, 80.0] * 12


@pytest.fixture(params=["price file", "one bus", "network", "commitment"])
def market(request, tmp_path):
    """Markets of every kind whose prices, at the fleet's bus, are about 20 and 80 by turns."""
    if request.param == "price file":
        return price_file(tmp_path, PRICES)
    system = {"load_mw": [500, 1500] * 12, "generators": [plant("a", 1000, PRICES[0]), plant("b", 900, 80)]}
    if request.param == "network":
        case = triangle(tmp_path, prices=(PRICES[0], (PRICES[0] + 80) / 2))
        system = {"file": case, "bus": 3, "load_shape": [0.5, 1] * 12}
    if request.param == "commitment":
        # At this gap the search may stop with any answer for the fleet.
        system["generators"][1] |= {"min_mw": 100, "startup_usd": 500}
        system["gap"] = 0.02
    return short_day(24, **system)[0]


@pytest.mark.parametrize(("more_usd", "declined"), [(-0.01, set()), (0.01, {"fleet"})])
def test_a_day_is_declined_if_it_would_lose_a_cent(market, more_usd, declined):
    surplus_usd = 12 * (2 * 30 + 0.5 * (PRICES[0] - 50))
    clearing = market.clear(DAY, [offer(500, 2000, 50, no_load_usd=surplus_usd + more_usd, declinable=True)])
    assert clearing.declined == declined
    assert clearing.award_kw["fleet"].tolist() == ([0, 0] if declined else [500, 2000]) * 12
    assert_allclose(clearing.price_at(market.bus_of(None)), PRICES, atol=1e-8)


def test_the_best_profile_is_taken_whole(market):
    kw = np.array([[0.1, 1000] * 12, [1000, 0] * 12, [-1000, 2000] * 12])
    worth_usd = kw @ PRICES / 1000
    group = offer(-1000, 2000, 50, profiles=Profiles(kw, worth_usd - [5.01, 5, -3]))
    assert market.clear(DAY, [group]).award_kw["fleet"].tolist() == kw[0].tolist()


def test_a_concave_hour_is_taken_only_if_all_of_it_pays(market):
    # The first MW costs 100 and the second 10, so both cost 110: less than 2 × 80, more than 2 × 20.
    hours = tuple(Planes((hour,), np.array([[100.0], [10.0]]), np.array([0, 90.0])) for hour in range(24))
    assert market.clear(DAY, [offer(0, 2000, 55, concave=hours)]).award_kw["fleet"].tolist() == [0, 2000] * 12


def test_a_region_keeps_a_battery_within_its_energy(market):
    ones, sold = np.ones(24), csr_array(np.tril(np.ones((24, 24))))
    battery = Region(-1000 * ones, 1000 * ones, sold, -600 * ones, 0 * ones, csr_array(np.eye(24)))
    award_kw = market.clear(DAY, [offer(-1000, 1000, 0, region=battery)]).award_kw["fleet"]
    assert_allclose(award_kw, [-600, 600] * 12, atol=1e-6)


@pytest.mark.parametrize("pricing", ["fixed", "relaxed"])
def test_integers_leave_a_files_prices_exact(tmp_path, pricing):
    clearing = price_file(tmp_path, PRICES, pricing=pricing).clear(DAY, [offer(-9, -5, 50, declinable=True)])
    assert clearing.price_usd_per_mwh.tolist() == PRICES
    assert clearing.gap == 0
    assert clearing.money.loads_usd == pytest.approx(clearing.money.agents_usd)


def test_the_choice_between_equal_blocks_does_not_depend_on_their_order():
    exchange, day = short_day(1, load_mw=11, generators=[plant("a", 10, 20), plant("b", 10, 90)])
    blocks = [offer(1000, 1000, 50, seller, day, declinable=True) for seller in "xyz"]
    [declined] = {exchange.clear(day, order).declined for order in permutations(blocks)}
    assert len(declined) == 2
