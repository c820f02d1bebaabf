"""Forecast errors, customers who act, and the utility."""

import numpy as np
import pytest

from cosim.simulation import Simulation
from cosim.snapshot import Snapshot
from tests.fleets import at_100_usd, battery, content, on_weak_feeder, parsed, random_content, with_prices

ROOF = {"name": "roof", "kind": "pv", "kw": 200, "available_kw": 100}
OFFICE = {
    "name": "office",
    "kind": "hvac",
    "kw": 40,
    "alpha": 0.2,
    "beta_c_per_kwh": -0.2,
    "indoor_c": 23,
    "comfort_c": [21, 25],
}
BAND = {"sun": 0.3, "outdoor_c": 1.5, "load": 0.2}


@pytest.mark.parametrize("seed", range(8))
def test_inside_the_band_everything_holds(simulate, tmp_path, seed):
    scenario = random_content(seed, steps=8, counts=(2, 3, 1), lossy=seed % 4 == 2)
    scenario = with_prices(
        on_weak_feeder(scenario, tmp_path, seed) if seed % 2 else scenario, tmp_path, seed, 4
    )
    scenario["uncertainty"] = {"band": BAND, "error": BAND}
    scenario["aggregator"] = {
        "span": ["hourly", "horizon"][seed // 4],
        "strategy": ["box", "profiles", "exact"][seed % 3],
        "disaggregation": ["adversarial", "random"][seed % 2],
    }
    summary = simulate(scenario).summary
    assert (summary["unguaranteed_days"], summary["event_hours"]) == (0, {})
    assert summary["band_cost_usd"] > 0


def test_the_band_keeps_pv_to_the_least_sun_and_says_what_that_costs(simulate):
    run = simulate(at_100_usd(content([ROOF], uncertainty={"band": {"sun": 0.25}, "error": {"sun": 0.25}})))
    assert (run.hours.delivered_kw[0], run.summary["band_cost_usd"]) == pytest.approx((75, 25 * 0.06))


def test_a_building_cancels_what_its_band_cannot_absorb(simulate):
    # 5 °C of error would move an uncorrected room by more than its whole band.
    error = {"outdoor_c": 5}
    scenario = content([OFFICE, battery(kw=200, kwh=2000)], 24, weather={"outdoor_c": 32}, days=3)
    run = simulate(at_100_usd({**scenario, "uncertainty": {"band": error, "error": error}}))
    assert run.summary["unguaranteed_days"] == 0
    assert run.dispatch.state[run.dispatch.device == "office"].between(21, 25).all()


def test_where_no_plan_holds_for_the_band_it_is_said(simulate):
    scenario = content([OFFICE], 24, weather={"outdoor_c": 32}, uncertainty={"band": {"outdoor_c": 5}})
    run = simulate(at_100_usd(scenario))
    assert (run.days.guaranteed.tolist(), "no plan holds" in run.err) == ([False], True)


def test_the_day_after_an_unguaranteed_one_allows_for_all_of_its_error(tmp_path):
    scenario = content([OFFICE], 24, weather={"outdoor_c": 32}, uncertainty={"band": {"outdoor_c": 5}})
    simulation = Simulation(parsed(at_100_usd(scenario)))
    assert simulation.run(tmp_path / "out")["unguaranteed_days"] == 1
    # A fifth of the gap closes in each hour, and a kWh is 0.2 °C.
    opening = simulation.model.portfolios["aggregator"].aggregator.opening
    assert opening.error_kwh.ravel() == pytest.approx([5 * (1 - 0.8**24) / 0.2] * 2)


def test_a_second_weather_outside_the_band_is_dispatched_again_and_blamed(simulate):
    # Planned for 25 °C at 28 outdoors, the room needs 10 kW more at 38, which the curtailed PV gives up.
    office = {**OFFICE, "indoor_c": 25}
    scenario = content([office], weather={"outdoor_c": 28}, uncertainty={"weather": {"outdoor_c": 38}})
    run = simulate(at_100_usd(scenario), status=1)
    assert (run.hours.award_kw[0], run.hours.delivered_kw[0], run.dispatch.state[0]) == pytest.approx(
        (-3, -13, 25)
    )
    assert run.summary["undelivered_kwh_by_cause"] == {"band": pytest.approx(10)}
    spare = simulate(
        at_100_usd({**scenario, "devices": [office, ROOF]}),
        "market.system.generators.plant.usd_per_mwh=10",
        "aggregator.strategy=self-schedule",
        "uncertainty.weather.outdoor_c=30",
        "devices.office.kw=23",
    )
    assert (spare.summary["undelivered_kwh"], spare.hours.events[0]) == (0, "band")


def test_a_heat_wave_is_recorded_and_does_not_stop_the_run(simulate):
    scenario = content([{**OFFICE, "kw": 10}], 6, weather={"outdoor_c": 28}, days=3)
    run = simulate(at_100_usd(scenario), "uncertainty.weather.outdoor_c=45", status=1)
    assert (run.summary["days"], set(run.failures.cause)) == (3, {"band"})
    assert run.summary["device_violation_hours"] > 12


def test_others_make_up_for_a_dropout(simulate):
    # The award is 150 kW of 200. Alone, the first roof gives all of its 100.
    scenario = at_100_usd(content([{**ROOF, "name": name} for name in ("first", "second")], 2))
    scenario["market"]["system"]["load_mw"] = 0.15
    scenario["customers"] = {"dropouts": [{"customer": "first", "hours": [1, 2]}]}
    run = simulate(scenario, "aggregator.disaggregation=proportional")
    assert run.dispatch.kw.tolist() == pytest.approx([75, 75, 100, 50])
    assert run.customers.dropped_out_hours.tolist() == [1, 0]
    assert run.customers.gain_usd.tolist() == pytest.approx([-1, -3])


def test_a_shortfall_is_put_down_to_the_dropout(simulate):
    scenario = at_100_usd(content([ROOF], customers={"dropout_rate": 1}))
    run = simulate(scenario, "market.system.generators.plant.usd_per_mwh=10", status=1)
    assert run.summary["undelivered_kwh_by_cause"] == {"dropout": 100}


@pytest.mark.parametrize(("share", "days_billed"), [(0, 3), (1, 6)])
def test_a_customer_who_loses_leaves_unless_the_profit_is_shared(simulate, share, days_billed):
    # Cycled for the spread between 10 and 150 $/MWh, the battery's owner buys at 80 and sells at 40.
    scenario = content([battery(kwh=50, soc=0)], 2, days=6, customers={"leave_after_days": 2})
    plants = [{"name": "base", "mw": 5, "usd_per_mwh": 10}, {"name": "peak", "mw": 5, "usd_per_mwh": 150}]
    scenario["market"] = {"system": {"generators": plants, "load_mw": [2, 8]}}
    run = simulate(scenario, f"aggregator.profit_share={share}")
    assert len(run.customers) == days_billed
    assert run.customers.gain_usd.tolist() == pytest.approx([-2 + 9 * share] * days_billed)
    assert run.days.profit_usd.tolist() == pytest.approx([9] * days_billed + [0] * (6 - days_billed))


def test_the_utility_derates_and_the_midnight_state_is_kept(simulate):
    # The battery was to sell 100 kWh in the first two hours. Held to 20 kW in one, it sells the rest later.
    scenario = content([battery()], 3, utility={"derates": [{"hours": [1, 2], "max_kw": 20}]})
    plants = [{"name": "base", "mw": 5, "usd_per_mwh": 70}, {"name": "peak", "mw": 5, "usd_per_mwh": 100}]
    scenario["market"] = {"system": {"generators": plants, "load_mw": [8, 8, 2]}}
    run = simulate(scenario, "aggregator={curve: flat, strategy: self-schedule}", status=1)
    assert (run.hours.award_kw.tolist(), run.hours.delivered_kw.tolist()) == ([50, 50, 0], [50, 20, 30])
    assert run.summary["undelivered_kwh_by_cause"] == {"utility": 60}


def test_a_lossy_battery_that_is_turned_round_still_reaches_its_midnight_state(simulate):
    # It was to stay full. The 20 kW that are ordered take 25 kWh out, and 31.25 kW put them back.
    order = {"derates": [{"hours": [0, 1], "min_kw": 20}]}
    scenario = at_100_usd(content([battery(soc=1, efficiency=0.64)], 2, utility=order))
    scenario["tariff"] = {"buy_usd_per_mwh": [40, 0], "sell_usd_per_mwh": [80, 40]}
    cheap, flat = "market.system.generators.plant.usd_per_mwh=10", "aggregator.curve=flat"
    run = simulate(scenario, cheap, flat, status=1)
    assert run.hours.award_kw.tolist() == [0, 0]
    assert run.dispatch.kw.tolist() == pytest.approx([20, -31.25])


def test_the_utility_cuts_back_what_the_ac_replay_shows_unsafe(simulate, tmp_path):
    scenario = on_weak_feeder(content([battery(kw=300, kwh=2000)]), tmp_path)
    scenario["devices"][0].update(bus="far", connection="wye", power_factor=1)
    scenario = at_100_usd({**scenario, "feeder": {**scenario["feeder"], "margin_pu": 0}})
    cheap = "market.system.generators.plant.usd_per_mwh=0"
    assert simulate(scenario, cheap, status=1).summary["voltage_violation_hours"] == 1
    summary = simulate(scenario, cheap, "utility.override=true", status=1).summary
    assert (summary["voltage_violation_hours"], list(summary["undelivered_kwh_by_cause"])) == (0, ["utility"])


@pytest.mark.parametrize("hours", [[0, 6], [8, 14]])
def test_a_snapshot_holds_all_that_the_next_days_depend_on(tmp_path, hours):
    scenario = with_prices(on_weak_feeder(random_content(1, steps=6), tmp_path), tmp_path, days=18)
    scenario |= {"hours": hours, "uncertainty": {"band": BAND, "error": {**BAND, "outdoor_c": 3}}}
    scenario = parsed({**scenario, "customers": {"dropout_rate": 0.05, "leave_after_days": 12}})
    whole, snapshots, dispatches = Simulation(scenario), [], []

    def keep(result):
        snapshots.append(Snapshot.of(whole.model, result).model_dump_json())
        dispatches.append([[reading.kw for reading in step] for step in result.accounts[0].readings])

    whole.run(tmp_path / "whole", keep)
    assert any(customer.leaves_on for customer in whole.model.portfolios["aggregator"].customers)
    for done in (1, 13, 15):
        rest, later = (
            Simulation(scenario.model_copy(update={"start": whole.days[done].date, "days": 18 - done})),
            [],
        )
        Snapshot.model_validate_json(snapshots[done - 1]).restore(rest.model, scenario.calendar)
        rest.run(
            tmp_path / "rest",
            lambda result, later=later: later.append(
                [[reading.kw for reading in step] for step in result.accounts[0].readings]
            ),
        )
        assert np.array_equal(later, dispatches[done:])
