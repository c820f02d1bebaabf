"""Clearing on networks small enough to solve by hand."""

import math
from datetime import date
from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from groundwork.errors import InputError
from market.clearing import parts
from tests.market.markets import (
    CALENDAR,
    DAY,
    bus,
    cost_usd,
    exchange_of,
    gen,
    line,
    offer,
    output_mw,
    short_day,
    triangle,
    write_case,
)


def one_hour(file, *offers, **system):
    exchange, day = short_day(1, file=file, **system)
    return exchange.clear(day, [offer(*terms, day=day, bus=at) for *terms, at in offers])


def prices(clearing):
    return clearing.outcome.price_usd_per_mwh[:, 0].tolist()


def test_a_congested_triangle(tmp_path):
    # 60 + 30 MW fill the line. One more MW at bus 3 takes 2 more from bus 2 and 1 less from bus 1.
    clearing = one_hour(triangle(tmp_path))
    assert prices(clearing) == [10, 30, 50]
    assert clearing.price_usd_per_mwh == 10
    assert clearing.price_at(3) == 50
    money = clearing.money
    assert (money.loads_usd, money.generators_usd, money.congestion_usd) == pytest.approx((4500, 1500, 3000))


def test_an_offer_is_cleared_and_paid_at_its_own_bus(tmp_path):
    clearing = one_hour(triangle(tmp_path), (0, 2000, 40, "town", 3), (0, 2000, 40, "hills", 1))
    assert (clearing.award_kw["town"], clearing.award_kw["hills"]) == (2000, 0)
    assert clearing.money.agents_usd == pytest.approx(100)


# Two parallel branches feed 100 MW at bus 2, where power costs 30; at bus 1 it costs 10. The first is rated
# 30 MW, and has 1,000 MW per radian.
@pytest.mark.parametrize(
    ("second", "imported_mw"),
    [
        pytest.param({}, 60, id="equal"),
        pytest.param({"x": 0.05}, 90, id="less reactance"),
        pytest.param({"tap": 1.25}, 54, id="tap"),
        pytest.param({"shift": -1}, 60 + 1000 * math.radians(1), id="phase shifter"),
        pytest.param({"degrees": 1}, 2000 * math.radians(1), id="angle limit"),
        pytest.param({"degrees": 0}, 60, id="an angle limit of zero is none"),
        pytest.param({"status": 0}, 30, id="out of service"),
    ],
)
def test_branches_follow_matpowers_conventions(tmp_path, second, imported_mw):
    lines = [line(1, 2, 30), line(1, 2, **second)]
    clearing = one_hour(
        write_case(tmp_path, [bus(1), bus(2, 100)], [gen(1, 200, 10), gen(2, 200, 30)], lines)
    )
    assert cost_usd(clearing) == pytest.approx(3000 - 20 * imported_mw)
    assert clearing.money.congestion_usd == pytest.approx(20 * imported_mw)


def test_a_branch_may_have_no_reactance(tmp_path):
    lines = [line(1, 2, 30), line(1, 2, 70, x=0)]
    case = write_case(tmp_path, [bus(1), bus(2, 100)], [gen(1, 200, 10), gen(2, 200, 30)], lines)
    exchange, day = short_day(1, file=case)
    # The optimality check divides by the reactance, so this is the one clearing that goes without it.
    clearing = super(type(exchange), exchange).clear(day, [])
    assert cost_usd(clearing) == pytest.approx(70 * 10 + 30 * 30)
    assert clearing.money.congestion_usd == pytest.approx(70 * 20)


def test_a_shape_scales_loads_but_not_shunts_and_parts_out_of_service_are_left_out(tmp_path):
    buses = [bus(7, 40, shunt_mw=5), bus(3, kind=3), bus(9, 500, kind=4), bus(11)]
    gens = [gen(3, 100, 10), gen(3, 100, 1, status=0), gen(9, 100, 2)]
    case = write_case(tmp_path, buses, gens, [line(3, 7), line(7, 9)])
    exchange, day = short_day(2, file=case, load_shape=[0.5, 2])
    assert_allclose(output_mw(exchange.clear(day, []), "gen 1"), [25, 85])


def test_quadratic_costs_meet_at_one_marginal_cost(tmp_path):
    # 10 + 0.2 a = 20 + 0.1 b and a + b = 200 give a = b = 100 at 30. At 25 they give 75 + 50.
    case = write_case(
        tmp_path, [bus(1), bus(2, 200)], [gen(1, 300, 0.1, 10), gen(2, 300, 0.05, 20)], [line(1, 2)]
    )
    alone = one_hour(case)
    assert prices(alone) == pytest.approx([30, 30], abs=1e-5)
    assert cost_usd(alone) == pytest.approx(2000 + 2500)
    marginal = one_hour(case, (0, 100_000, 25, "fleet", 2))
    assert prices(marginal) == [25, 25]
    assert marginal.award_kw["fleet"] == pytest.approx(75_000, abs=0.02)


@pytest.mark.parametrize(
    ("load_mw", "price", "usd"), [(30, 10, 400), (50, 10, 600), (70, 20, 1000), (120, 20, 2000)]
)
def test_a_piecewise_cost_goes_on_past_its_last_point(tmp_path, load_mw, price, usd):
    unit = gen(1, 150, points=(20, 300, 50, 600, 100, 1600), min_mw=20)
    clearing = one_hour(write_case(tmp_path, [bus(1), bus(2, load_mw)], [unit], [line(1, 2)]))
    assert prices(clearing) == [price, price]
    assert cost_usd(clearing) == pytest.approx(usd)


def test_a_dispatchable_load_buys_up_to_its_price(tmp_path):
    gens = [gen(1, 50, 10), gen(2, 0, 25, min_mw=-40)]
    clearing = one_hour(write_case(tmp_path, [bus(1), bus(2, 20)], gens, [line(1, 2)]))
    assert prices(clearing) == [25, 25]
    assert output_mw(clearing, "gen 2") == pytest.approx(-30)


@pytest.mark.parametrize(
    ("load_mw", "expected"), [(75, [10] * 3), (75 + 1e-13, [10] * 3), (75.001, [10, 30, 50])]
)
def test_a_line_that_is_just_full_sets_no_price(tmp_path, load_mw, expected):
    assert prices(one_hour(triangle(tmp_path, load_mw))) == expected


def test_a_degenerate_price_is_the_lowest_whatever_the_order_of_the_rows(tmp_path):
    # Both lines of the chain are full, so any price from 10 to 30 clears the bus between them.
    for order in permutations(range(3)):
        buses = [[bus(1, kind=3), bus(2), bus(3, 80)][row] for row in order]
        step = 1 if order[0] else -1
        gens, lines = [gen(1, 100, 10), gen(3, 100, 30)][::step], [line(1, 2, 50), line(3, 2, 50)][::step]
        assert prices(one_hour(write_case(tmp_path, buses, gens, lines))) == [10, 10, 30]


def test_ties_across_buses_are_shared_pro_rata(tmp_path):
    offers = [(0, 20_000, 10, "a", 3), (0, 80_000, 10, "b", 2)]
    for order in permutations(offers):
        awards = one_hour(triangle(tmp_path, prices=(10, 10)), *order).award_kw
        assert (awards["a"], awards["b"]) == pytest.approx((6000, 24_000), abs=1e-6)


def test_ties_are_as_even_as_a_line_allows(tmp_path):
    # Bus 1 can send 12 of its 120 MW: a tenth. Bus 2 covers the other 48 MW with 0.4 of its own 120.
    case = write_case(tmp_path, [bus(1), bus(2, 60)], [gen(1, 100, 10), gen(2, 100, 10)], [line(1, 2, 12)])
    offers = [(0, 20_000, 10, "a", 1), (0, 5000, 10, "b", 2), (0, 15_000, 10, "c", 2)]
    for order in permutations(offers):
        awards = one_hour(case, *order).award_kw
        assert [awards[seller][0] for seller in "abc"] == pytest.approx([2000, 2000, 6000], abs=1e-6)


def test_a_load_pocket_is_short_at_the_shortage_price_and_a_trapped_surplus_at_the_floor(tmp_path):
    gens = [gen(1, 100, 10, min_mw=60)]
    clearing = one_hour(write_case(tmp_path, [bus(1), bus(2, 80)], gens, [line(1, 2, 50)]))
    assert prices(clearing) == [-500, 2000]
    assert clearing.unserved_mw == pytest.approx(30)
    assert clearing.money.loads_usd == pytest.approx(50 * 2000)
    assert clearing.money.surplus_usd == pytest.approx(10 * 500)


def test_a_network_with_no_sellers_clears_at_the_shortage_price(tmp_path):
    clearing = one_hour(write_case(tmp_path, [bus(1), bus(2, 80)], [], [line(1, 2)]))
    assert prices(clearing) == [2000, 2000]
    assert clearing.unserved_mw == 80


@pytest.mark.parametrize(
    ("on", "expected"),
    [(date(2025, 3, 9), [10, 50] + [10] * 21), (date(2025, 11, 2), [10, 50, 50] + [10] * 22)],
)
def test_the_shape_follows_the_clock_on_short_and_long_days(tmp_path, on, expected):
    exchange = exchange_of(system={"file": triangle(tmp_path), "load_shape": [0.5, 1] + [0.5] * 22})
    assert exchange.clear(CALENDAR.day(on), []).price_at(3).tolist() == expected


def test_a_day_in_parts_clears_as_the_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "_BALANCES", 10)
    exchange = exchange_of(system={"file": triangle(tmp_path), "bus": 3, "load_shape": [0.5, 1, 0.5] * 8})
    clearing = exchange.clear(DAY, [offer(0, np.arange(24), 40)])
    assert clearing.price_at(3).tolist() == [10, 50, 10] * 8
    assert clearing.award_kw["fleet"].tolist() == [hour * (hour % 3 == 1) for hour in range(24)]


def test_an_aggregators_bus_is_its_own_or_else_the_scenarios(tmp_path):
    case = triangle(tmp_path)
    exchange = exchange_of(system={"file": case, "bus": 3})
    assert (exchange.bus_of(None), exchange.bus_of(2)) == (3, 2)
    assert set(exchange.prices_before(DAY, 1, bus=3)[0][1]) == {50}
    assert exchange_of(system={"load_mw": 1}).bus_of(2) is None
    with pytest.raises(InputError, match=r"bus is 9, but the system has no such bus .* 1, 2, 3"):
        exchange.bus_of(9)
    with pytest.raises(InputError, match=r"market\.system\.bus is 9"):
        exchange_of(system={"file": case, "bus": 9})
    with pytest.raises(InputError, match=r"market\.system\.bus is missing"):
        exchange_of(system={"file": case}).bus_of(None)
    with pytest.raises(InputError, match="bus of generator 'gas' is missing"):
        exchange_of(system={"file": case, "generators": [{"name": "gas", "mw": 1, "usd_per_mwh": 1}]})
