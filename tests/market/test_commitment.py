"""Unit commitment, by hand and against every schedule there is."""

from datetime import date, timedelta
from itertools import groupby, permutations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.market.markets import (
    CALENDAR,
    bus,
    cost_usd,
    exchange_of,
    gen,
    line,
    offer,
    output_mw,
    plant,
    short_day,
    triangle,
    write_case,
)

BASE = plant("base", 100, 20)
PEAKER = plant("peaker", 50, 50, min_mw=10, no_load_usd_per_hour=100, startup_usd=300, initial_mw=0)


def cleared(load_mw, *generators, rules=None, **system):
    exchange, day = short_day(len(load_mw), rules, load_mw=load_mw, generators=generators, gap=0, **system)
    return exchange.clear(day, [])


def test_prices_are_those_with_the_commitment_fixed_and_uplift_covers_the_rest():
    clearing = cleared([80, 105, 130], BASE, PEAKER)
    assert_allclose(output_mw(clearing, "peaker"), [0, 10, 30])
    assert clearing.price_usd_per_mwh.tolist() == [20, 20, 50]
    # The peaker spends 300 + 2 × 100 + 40 × 50, and earns 10 × 20 + 30 × 50.
    assert clearing.money.generator_uplift_usd == pytest.approx(800)
    assert clearing.money.loads_usd == pytest.approx(185 * 20 + 130 * 50 + 800)
    assert cleared([80, 105, 130], BASE, PEAKER, rules={"make_whole": "none"}).money.generator_uplift_usd == 0


def test_relaxed_prices_spread_the_fixed_costs_over_the_capacity():
    clearing = cleared([80, 105], BASE, PEAKER, rules={"pricing": "relaxed"})
    assert_allclose(output_mw(clearing, "peaker"), [0, 10])
    assert clearing.price_usd_per_mwh.tolist() == [20, 50 + 400 / 50]


def test_load_is_served_if_a_commitment_can_serve_it():
    assert not cleared([100.01], BASE, PEAKER).unserved_mw.any()


def test_too_few_units_clear_at_the_shortage_price():
    clearing = cleared([80, 170], BASE, PEAKER)
    assert clearing.price_usd_per_mwh.tolist() == [20, 2000]
    assert_allclose(clearing.unserved_mw, [0, 20])


@pytest.mark.parametrize("leftover_mw", [-1e-14, 0, 1e-14, 1e-9])
def test_a_leftover_starts_no_unit_and_sets_no_price(leftover_mw):
    clearing = cleared([100 + leftover_mw, 150 + leftover_mw], BASE, PEAKER)
    assert clearing.price_usd_per_mwh.tolist() == [20, 50]
    assert_allclose(output_mw(clearing, "peaker"), [0, 50])


def test_a_ramp_lowers_the_price_before_it():
    # One more MW in the first hour lets the slow plant displace one MW at 50 in the second: 20 + 20 − 50.
    clearing = cleared([40, 80], plant("slow", 100, 20, ramp_mw_per_hour=15), plant("fast", 100, 50))
    assert_allclose(output_mw(clearing, "slow"), [40, 55])
    assert clearing.price_usd_per_mwh.tolist() == [-10, 50]


def test_reserve_commits_a_unit_and_is_given_up_before_load():
    clearing = cleared([70, 90, 140], BASE, PEAKER, reserve_mw=20)
    assert_allclose(output_mw(clearing, "peaker"), [0, 10, 40])
    assert_allclose(clearing.outcome.reserve_shortfall_mw, [0, 0, 10])
    assert clearing.outcome.reserve_usd_per_mwh.tolist() == [0, 0, 1000]
    assert clearing.price_usd_per_mwh.tolist() == [20, 20, 1050]
    assert not clearing.unserved_mw.any()


def two_days(load_mw, name, *generators):
    exchange, day = short_day(len(load_mw), load_mw=load_mw, generators=generators, gap=0)
    first = exchange.clear(day, [])
    second = exchange.clear(exchange.calendar.day(day.date + timedelta(days=1)), [], first.state)
    return [output_mw(clearing, name).round(6).tolist() for clearing in (first, second)]


def test_minimum_up_time_is_remembered_overnight():
    peaker = {**PEAKER, "min_up_hours": 3}
    assert two_days([50, 50, 50, 120], "peaker", BASE, peaker) == [[0, 0, 0, 20], [10, 10, 0, 20]]


def test_minimum_down_time_is_remembered_overnight():
    coal = plant("coal", 100, 5, min_mw=40, min_down_hours=3)
    assert two_days([60, 60, 60, 10], "coal", BASE, coal) == [[60, 60, 60, 0], [0, 0, 60, 0]]


def test_the_last_output_is_remembered_overnight():
    slow = plant("slow", 100, 5, ramp_mw_per_hour=15, initial_mw=0)
    assert two_days([70, 70, 70], "slow", BASE, slow) == [[15, 30, 45], [60, 70, 70]]


def test_a_unit_that_stays_on_overnight_does_not_start_again():
    exchange, day = short_day(1, load_mw=120, generators=[BASE, PEAKER])
    first = exchange.clear(day, [])
    assert cost_usd(first) - cost_usd(exchange.clear(day, [], first.state)) == pytest.approx(300)


@pytest.mark.parametrize(("on", "running"), [(date(2025, 3, 9), [1, 3, 4]), (date(2025, 11, 2), [1, 1, 2])])
def test_minimum_times_count_real_hours_on_short_and_long_days(on, running):
    # A low first hour keeps the peaker from starting early.
    peaker, day = {**PEAKER, "min_up_hours": 3}, CALENDAR.day(on)
    exchange = exchange_of(system={"load_mw": [5, 120] + [50] * 22, "generators": [BASE, peaker], "gap": 0})
    mw = output_mw(exchange.clear(day, []), "peaker")
    assert [start.hour for start, each in zip(day.starts, mw, strict=True) if each] == running


def test_ties_are_shared_with_the_units_that_are_on():
    # Above its minimum the peaker has 40 MW at 50, and the fleets 10 MW; 25 are needed. The spare stays off.
    spare = {**PEAKER, "name": "spare", "startup_usd": 999}
    for units in permutations([BASE, PEAKER, spare]):
        exchange, day = short_day(1, load_mw=135, generators=units, gap=0)
        awards = exchange.clear(day, [offer(0, 8000, 50, "a", day), offer(0, 2000, 50, "b", day)]).award_kw
        assert (awards["a"], awards["b"]) == pytest.approx((4000, 1000), abs=1e-6)


def test_a_unit_is_committed_behind_a_congested_line(tmp_path):
    # Its least 20 MW at bus 3 relieve the line, and save 1,500 − 700 for 20 × 35.
    local = plant("local", 40, 35, bus=3, min_mw=20)
    exchange, day = short_day(2, file=triangle(tmp_path), load_shape=[0.5, 1], generators=[local], gap=0)
    clearing = exchange.clear(day, [])
    assert_allclose(output_mw(clearing, "local"), [0, 20])
    assert clearing.price_at(3).tolist() == [10, 10]
    assert clearing.money.generator_uplift_usd == pytest.approx(20 * 25)


@pytest.mark.parametrize(("no_load_usd", "mw"), [(249.9, 50), (250.1, 0)])
def test_quadratic_costs_decide_a_commitment_to_the_cent(tmp_path, no_load_usd, mw):
    # Alone, 0.1 p² + 10 p costs 2,000 for 100 MW. Half of it at 20 leaves 750 + 1,000, which saves 250.
    case = write_case(tmp_path, [bus(1), bus(2, 100)], [gen(1, 170, 0.1, 10)], [line(1, 2)])
    unit = plant("unit", 80, 20, bus=2, no_load_usd_per_hour=no_load_usd)
    exchange, day = short_day(1, file=case, generators=[unit], gap=0)
    assert output_mw(exchange.clear(day, []), "unit") == pytest.approx(mw, abs=1e-4)


def least_cost_by_trying_all(units, load_mw, dear_usd_per_mwh):
    def schedules(unit):
        for on in product([False, True], repeat=len(load_mw)):
            runs = [(key, len(list(run))) for key, run in groupby([unit["initial_mw"] > 0] * 9 + list(on))]
            if all(hours >= unit["min_up_hours" if key else "min_down_hours"] for key, hours in runs[:-1]):
                yield on, unit["startup_usd"] * sum(key for key, _ in runs[1:])

    def hour_usd(running, left_mw):
        left_mw -= sum(unit["min_mw"] for unit in running)
        usd = sum(unit["no_load_usd_per_hour"] + unit["min_mw"] * unit["usd_per_mwh"] for unit in running)
        if left_mw < 0:
            return np.inf
        for unit in sorted(running, key=lambda unit: unit["usd_per_mwh"]):
            mw = min(left_mw, unit["mw"] - unit["min_mw"])
            usd, left_mw = usd + mw * unit["usd_per_mwh"], left_mw - mw
        return usd + left_mw * dear_usd_per_mwh

    return min(
        sum(usd for _, usd in plan)
        + sum(
            hour_usd([unit for unit, (on, _) in zip(units, plan, strict=True) if on[hour]], mw)
            for hour, mw in enumerate(load_mw)
        )
        for plan in product(*(list(schedules(unit)) for unit in units))
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_commitment_is_the_best_of_all(seed):
    draw = np.random.default_rng(seed).integers
    units = [
        plant(
            name,
            int(draw(30, 60)),
            int(draw(10, 60)),
            min_mw=int(draw(5, 30)),
            no_load_usd_per_hour=int(draw(300)),
            startup_usd=int(draw(600)),
            min_up_hours=int(draw(1, 4)),
            min_down_hours=int(draw(1, 4)),
            initial_mw=30 * int(draw(2)),
        )
        for name in "abc"
    ]
    load_mw = draw(5, 140, 4).tolist()
    clearing = cleared(load_mw, *units, plant("dear", 200, 90))
    assert cost_usd(clearing) == pytest.approx(least_cost_by_trying_all(units, load_mw, 90))


@pytest.mark.parametrize(("gap", "reached"), [(0.05, 100 / 3730), (1e-6, 0)])
def test_a_large_system_stops_near_its_relaxation_only_if_that_meets_the_gap(gap, reached):
    # 29 units cost 120 each. The last 5 MW cost 250, where the relaxation pays 150 for 5% of the large unit.
    units = [plant(f"unit {n}", 10, 10, min_mw=5, no_load_usd_per_hour=20) for n in range(29)]
    units += [plant("large", 100, 20, no_load_usd_per_hour=1000), plant("flexible", 100, 50)]
    exchange, day = short_day(24, load_mw=295, generators=units, gap=gap)
    clearing = exchange.clear(day, [])
    assert cost_usd(clearing) == pytest.approx(24 * 3730)
    assert clearing.gap == pytest.approx(reached)
