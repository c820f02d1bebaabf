"""The prices of deviations, and the daily balance of money."""

from dataclasses import replace

import numpy as np
import pytest

from groundwork.errors import InputError, SolverError
from market.money import count_money
from tests.market.markets import DAY, exchange_of, offer, plant, price_file, short_day, triangle, write_prices


def test_a_price_taker_deviates_at_the_day_ahead_price(tmp_path):
    exchange = price_file(tmp_path, range(24))
    clearing = exchange.clear(DAY, [offer(0, 100, 10)])
    assert exchange.real_time(DAY, clearing, {"fleet": DAY.spread(-7)})["fleet"].tolist() == list(range(24))


def test_a_file_gives_the_real_time_prices(tmp_path):
    file = {"file": write_prices(tmp_path / "rt.csv", [9000, -900] * 12)}
    exchange = exchange_of(system={"load_mw": 1}, real_time=file)
    prices = exchange.real_time(DAY, exchange.clear(DAY, []), {"fleet": DAY.spread(0)})
    assert prices["fleet"].tolist() == [9000, -900] * 12
    with pytest.raises(InputError, match="no price for 1 of the traded hours"):
        exchange_of(system={"load_mw": 1}, real_time={"file": write_prices(tmp_path / "rt.csv", [1] * 23)})


def test_a_system_clears_again_with_its_commitment_held():
    # The fleet is marginal at 40. What it fails to deliver comes from the plant at 70 and then from nobody,
    # since the spare is off.
    units = [
        plant("base", 10, 20),
        plant("dear", 0.5, 70),
        plant("spare", 9, 60, startup_usd=99, initial_mw=0),
    ]
    exchange, day = short_day(4, load_mw=11, generators=units)
    clearing = exchange.clear(day, [offer(0, 2000, 40, day=day)])
    assert exchange.real_time(day, clearing, clearing.award_kw)["fleet"].tolist() == [40] * 4
    delivered_kw = {"fleet": np.array([1000.0, 1200, 800, 0])}
    assert exchange.real_time(day, clearing, delivered_kw)["fleet"].tolist() == [40, 20, 70, 2000]


def test_each_seller_has_the_real_time_price_of_its_bus(tmp_path):
    exchange, day = short_day(1, file=triangle(tmp_path, load_mw=76), bus=3)
    clearing = exchange.clear(day, [offer(0, 2000, 5, "town", day), offer(0, 10, 99, "hills", day, bus=2)])
    assert clearing.price_at(3) == 10
    prices = exchange.real_time(day, clearing, dict.fromkeys(["town", "hills", "no offer"], day.spread(0)))
    assert prices == {"town": 50, "hills": 30, "no offer": 50}


def test_money_that_does_not_balance_is_no_answer(tmp_path):
    exchange, day = short_day(1, file=triangle(tmp_path), bus=3)
    outcome = exchange.clear(day, [offer(0, 2000, 5, day=day)]).outcome
    assert count_money(outcome, make_whole=True).imbalance_usd == pytest.approx(0, abs=1e-9)
    with pytest.raises(SolverError, match="does not balance"):
        count_money(replace(outcome, award_kw=(outcome.award_kw[0] + 1,)), make_whole=True)
