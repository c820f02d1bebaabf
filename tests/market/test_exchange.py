"""Clearing, on cases small enough to solve by hand."""

from datetime import date, timedelta
from itertools import permutations

import highspy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from groundwork.errors import InputError, SolverError
from tests.market.markets import CALENDAR, DAY, exchange_of, offer, price_file

STACK = [(10, 20), (5, 50), (5, 90)]


def system(load_mw, stack=STACK, **rules):
    generators = [{"name": f"g{n}", "mw": mw, "usd_per_mwh": cost} for n, (mw, cost) in enumerate(stack)]
    return exchange_of(system={"generators": generators, "load_mw": load_mw}, rules=rules)


@pytest.mark.parametrize(
    ("load_mw", "bid", "price", "award_kw"),
    [
        pytest.param(16, (0, 2000, 30), 50, 2000, id="a cheap offer displaces the dearest plant"),
        pytest.param(16, (0, 2000, 60), 60, 1000, id="a marginal offer sets the price"),
        pytest.param(16, (0, 2000, 95), 90, 0, id="a dear offer is left"),
        pytest.param(9, (-2000, 2000, 60), 50, -2000, id="buying raises the price"),
        pytest.param(14.5, (-2000, 2000, 60), 60, -500, id="a marginal buyer sets the price"),
        pytest.param(5, (300, 900, 60), 20, 300, id="forced export takes a low price"),
        pytest.param(18, (-900, -300, 60), 90, -300, id="forced consumption takes a high price"),
    ],
)
def test_merit_order(load_mw, bid, price, award_kw):
    clearing = system(load_mw).clear(DAY, [offer(*bid)])
    assert_allclose(clearing.price_usd_per_mwh, price, rtol=1e-12)
    assert_allclose(clearing.award_kw["fleet"], award_kw, rtol=1e-12)
    assert list(clearing.award_kw) == ["fleet"]
    assert not clearing.unserved_mw.any()


@pytest.mark.parametrize("leftover_mw", [-1e-14, 1e-14, 1e-9])
def test_a_leftover_does_not_set_the_price(leftover_mw):
    clearing = system(10 + leftover_mw).clear(DAY, [offer(0, 1000, 45)])
    assert (clearing.price_usd_per_mwh == 20).all()
    assert not clearing.award_kw["fleet"].any()


def test_a_leftover_is_not_a_shortage():
    clearing = system(20 + 1e-14).clear(DAY, [])
    assert (clearing.price_usd_per_mwh == 90).all()
    assert not clearing.unserved_mw.any()


def test_one_watt_does_set_the_price():
    assert (system(10 + 1e-6).clear(DAY, []).price_usd_per_mwh == 50).all()


@pytest.mark.parametrize("stack", list(permutations(STACK)))
def test_a_degenerate_optimum_takes_the_lowest_clearing_price(stack):
    price = system([10, 15, 20] * 8, stack).clear(DAY, []).price_usd_per_mwh
    assert price.tolist() == [20, 50, 90] * 8


def test_ties_are_shared_pro_rata_whatever_the_order():
    # With b at its least, 2.5 of the 10 MW offered at 50 are needed: a quarter of each range.
    offers = [offer(0, 1000, 50, "a"), offer(-1000, 2000, 50, "b"), offer(0, 1000, 50, "c")]
    for order in permutations(offers):
        awards = system(11.5).clear(DAY, order).award_kw
        assert {seller: set(kw) for seller, kw in awards.items()} == {"a": {250}, "b": {-250}, "c": {250}}


@pytest.mark.parametrize(
    ("stack", "offers", "unserved_mw"), [([], [], 25), (STACK, [], 5), (STACK, [offer(0, 2000, 60)], 3)]
)
def test_too_few_sellers_clear_at_the_shortage_price(stack, offers, unserved_mw):
    clearing = system(25, stack, shortage_usd_per_mwh=3500).clear(DAY, offers)
    assert (clearing.price_usd_per_mwh == 3500).all()
    assert (clearing.unserved_mw == unserved_mw).all()


def test_a_surplus_clears_at_the_floor():
    clearing = system(1, floor_usd_per_mwh=-150).clear(DAY, [offer(1500, 2000, 40)])
    assert (clearing.price_usd_per_mwh == -150).all()
    assert (clearing.award_kw["fleet"] == 1500).all()
    assert not clearing.unserved_mw.any()


@pytest.mark.parametrize(
    ("on", "prices"),
    [
        (date(2025, 3, 9), [20, 50] + [20] * 20 + [90]),
        (date(2025, 11, 2), [20, 50, 50, 90] + [20] * 20 + [90]),
    ],
)
def test_load_follows_the_clock_on_short_and_long_days(on, prices):
    load_mw = [5, 12, 18] + [5] * 20 + [18]
    assert system(load_mw).clear(CALENDAR.day(on), []).price_usd_per_mwh.tolist() == prices


@pytest.mark.parametrize(("on", "hours"), [(date(2025, 3, 9), 23), (date(2025, 11, 2), 25)])
def test_a_file_keeps_its_hours_on_short_and_long_days(tmp_path, on, hours):
    day, next_day = CALENDAR.day(on), CALENDAR.day(on + timedelta(days=1))
    exchange = price_file(tmp_path, range(50), day, [day, next_day])
    assert exchange.clear(day, []).price_usd_per_mwh.tolist() == list(range(hours))
    assert exchange.clear(next_day, []).price_usd_per_mwh[0] == hours


def test_neither_the_fleet_nor_the_rules_move_a_files_price(tmp_path):
    prices = [-1234.567891, 59.999, 60.001, 9000.1] * 6
    clearing = price_file(tmp_path, prices).clear(DAY, [offer(-1e7, 2e7, 60)])
    assert clearing.price_usd_per_mwh.tolist() == prices
    assert clearing.award_kw["fleet"].tolist() == [-1e7, -1e7, 2e7, 2e7] * 6
    assert not clearing.unserved_mw.any()


@pytest.mark.parametrize("asked", [60, 60 - 1e-9, 60 + 1e-9])
def test_an_offer_at_the_files_price_trades_as_little_as_it_can(tmp_path, asked):
    tied = offer([-100, 30, -80] * 8, [300, 90, -20] * 8, asked)
    clearing = price_file(tmp_path, [60] * 24).clear(DAY, [tied])
    assert (clearing.price_usd_per_mwh == 60).all()
    assert clearing.award_kw["fleet"].tolist() == [0, 30, -20] * 8


def test_history_is_the_whole_days_that_the_file_has_before_the_first(tmp_path):
    prices = [11] * 24 + [12] * 24 + [13] * 23 + [None] + [14] * 24 + [15] * 24
    exchange = price_file(tmp_path, prices, CALENDAR.day(date(2025, 7, 11)))

    def history(count):
        return [(day.date.day, set(price)) for day, price in exchange.prices_before(DAY, count)]

    assert history(14) == [(11, {11}), (12, {12}), (14, {14})]
    assert history(3) == [(12, {12}), (14, {14})]
    assert history(0) == []


def test_a_systems_history_is_the_day_before_without_the_fleet():
    [(day, price)] = system([5, 12, 18] * 8).prices_before(DAY, 14)
    assert day.date == date(2025, 7, 14)
    assert price.tolist() == [20, 50, 90] * 8


def test_dates_that_the_file_lacks_are_refused_with_its_range(tmp_path):
    with pytest.raises(InputError, match=r"24 of .* 2025-08-01 00:00.* 2025-07-15 00:00 to 2025-07-16 23:00"):
        price_file(tmp_path, [30] * 48, days=[DAY, CALENDAR.day(date(2025, 8, 1))])


def test_a_gap_in_a_traded_day_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"2025-07-15 05:00-04:00.*gap"):
        price_file(tmp_path, [30] * 5 + [None] + [30] * 18)


@pytest.mark.parametrize(("keys", "first_price"), [({}, 0), ({"timezone": "UTC"}, 4)])
def test_times_without_an_offset_are_in_the_given_zone_or_else_the_scenarios(tmp_path, keys, first_price):
    path = tmp_path / "local.csv"
    path.write_text(
        "time,price\n" + "".join(f"2025-07-{15 + n // 24} {n % 24:02}:00,{n}\n" for n in range(48))
    )
    exchange = exchange_of(prices={"file": path, **keys})
    assert exchange.clear(DAY, []).price_usd_per_mwh[0] == first_price


def test_a_solvers_failure_is_no_answer(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kIterationLimit)
    with pytest.raises(SolverError, match="Iteration limit"):
        system(12).clear(DAY, [])


def test_offers_that_do_not_fit_the_day_are_refused():
    with pytest.raises(ValueError, match="more than one offer"):
        system(12).clear(DAY, [offer(0, 1, 30), offer(0, 2, 40)])
    with pytest.raises(ValueError, match="24 steps; 2025-11-02 has 25"):
        system(12).clear(CALENDAR.day(date(2025, 11, 2)), [offer(0, 1, 30)])


def test_a_clearing_depends_on_that_days_offers_alone():
    rng = np.random.default_rng(0)
    offers = [offer(-900 * rng.random(24), 900 * rng.random(24), 50, seller) for seller in "abcde"]
    exchange = system(list(rng.uniform(5, 22, 24)))
    first = exchange.clear(DAY, offers)
    exchange.clear(DAY, [offer(0, 9000, 1)])
    again = exchange.clear(DAY, offers[::-1])
    assert first.price_usd_per_mwh.tobytes() == again.price_usd_per_mwh.tobytes()
    assert all(first.award_kw[seller].tobytes() == again.award_kw[seller].tobytes() for seller in "abcde")
