"""Every curve and strategy in the market, under its rules, link by link."""

import numpy as np
import pytest

from tests.fleets import at_100_usd, battery, content, on_weak_feeder, random_content, saved, with_prices
from tests.shared_data import shared_file

ROOF = {"name": "roof", "kind": "pv", "kw": 100, "available_kw": 100}
LINKS = ["cover_link_usd", "offer_link_usd", "market_link_usd", "deviation_link_usd"]


def check_links(run):
    days = run.days
    assert days[LINKS].sum(axis=1).to_numpy() == pytest.approx(days.profit_usd, abs=1e-4)
    assert (days.cover_link_usd >= -1e-4).all()
    assert (days.offer_link_usd >= -1e-4).all()
    assert run.market.imbalance_usd.abs().max() < 1e-3


@pytest.mark.parametrize("strategy", ["box", "profiles", "self-schedule", "exact"])
@pytest.mark.parametrize("span", ["hourly", "horizon"])
@pytest.mark.parametrize("curve", ["linear", "quadratic", "piecewise"])
def test_every_curve_trades_by_every_strategy(simulate, tmp_path, curve, span, strategy):
    seed = len(curve + span + strategy)
    scenario = random_content(seed, steps=3, counts=(1, 2, 1), lossy=seed % 3 == 0)
    scenario = with_prices(on_weak_feeder(scenario, tmp_path, seed) if seed % 2 else scenario, tmp_path, seed)
    scenario["aggregator"] = {
        "strategy": strategy,
        "curve": curve,
        "span": span,
        "pieces": 6,
        "curve_work": 0.5,
    }
    run = simulate(scenario, f"market.rules.concave_offers={seed % 4 > 1}", "aggregator.commitment=market")
    check_links(run)
    assert run.summary["accepted_days"] >= 1
    assert (run.days.profit_usd[run.days.status == "accepted"] >= -1e-3).all()


@pytest.mark.parametrize(
    ("curve", "strategy"), [("linear", "exact"), ("quadratic", "profiles"), ("piecewise", "profiles")]
)
@pytest.mark.parametrize("span", ["hourly", "horizon"])
def test_the_six_curves_at_bus_4_of_case5(simulate, curve, strategy, span):
    market = f"market={{system: {{file: {shared_file('data/systems/case5.m')}, bus: 4}}}}"
    strategy = "box" if span == "hourly" else strategy
    choice = f"aggregator={{curve: {curve}, span: {span}, curve_work: 2, strategy: {strategy}}}"
    run = simulate(shared_file("cases/ieee123-four-hours.yaml"), market, choice, "days=1")
    check_links(run)
    assert run.hours.price_usd_per_mwh.to_numpy() == pytest.approx(39.94, abs=0.01)


@pytest.mark.parametrize(("concave", "award_kw", "profit_usd"), [(False, -50, 0.75), (True, 50, 1.25)])
def test_a_concave_offer_by_hand(simulate, concave, award_kw, profit_usd):
    # At 65 $/MWh selling 50 kWh earns 25 $/MWh and buying 15. A tangent on the side of 80 only ever buys.
    scenario = at_100_usd(
        content([battery()], aggregator={"curve": "piecewise", "touch": 0.1}), concave_offers=concave
    )
    run = simulate(scenario, "market.system.generators.plant.usd_per_mwh=65")
    assert (run.hours.award_kw[0], run.summary["profit_usd"]) == pytest.approx((award_kw, profit_usd))


def test_exact_keeps_all_of_the_surplus(simulate, tmp_path):
    scenario = with_prices(on_weak_feeder(random_content(4), tmp_path), tmp_path)
    run = simulate(scenario, "aggregator.strategy=exact", "audit.foresight=true")
    assert run.summary["surplus_share"] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("strategy", ["box", "profiles", "exact"])
@pytest.mark.parametrize(
    "rules",
    [
        {"preset": "spp"},
        {"quantity_tick_kw": 10, "price_tick_usd_per_mwh": 7},
        {"no_load": "none", "price_tick_usd_per_mwh": 1},
        {"offer_cap_usd_per_mwh": 30, "floor_usd_per_mwh": 25},
    ],
    ids=str,
)
def test_conformed_offers_are_accepted_covered_and_delivered(simulate, tmp_path, strategy, rules):
    scenario = with_prices(random_content(5, steps=5, counts=(2, 3, 1)), tmp_path, days=3)
    scenario["market"]["rules"] = rules
    run = simulate(scenario, f"aggregator={{strategy: {strategy}, curve: quadratic}}")
    check_links(run)
    assert run.summary["accepted_days"] == 3
    for column, key in [
        ("offer_min_kw", "quantity_tick_kw"),
        ("offer_usd_per_mwh", "price_tick_usd_per_mwh"),
    ]:
        ticks = run.hours[column] / rules.get(key, np.inf)
        assert ticks.to_numpy() == pytest.approx(ticks.round())


def test_a_rejected_offer_says_why_and_the_fleet_draws_what_it_must(simulate):
    run = simulate(at_100_usd(content([battery(soc_end=0.6)]), preset="order-2222"))
    (day,) = run.days.itertuples()
    assert (day.status, run.hours.delivered_kw[0], day.revenue_usd) == ("rejected", -20, -2)
    assert "50 kW is below least_size_kw (100)" in day.reason
    assert "rejected" in run.err


def test_a_tick_that_no_dispatch_meets_is_rejected(simulate):
    run = simulate(at_100_usd(content([battery(soc_end=0.6)]), quantity_tick_kw=100))
    assert "no multiple of quantity_tick_kw" in run.days.reason[0]


@pytest.mark.parametrize(
    ("commitment", "status", "link"), [("self", "accepted", "offer"), ("market", "withheld", "nan")]
)
def test_rules_that_leave_no_covering_offer_are_named(simulate, commitment, status, link):
    scenario = at_100_usd(content([ROOF]), offer_cap_usd_per_mwh=20, no_load="none")
    run = simulate(
        scenario, f"aggregator.commitment={commitment}", "market.system.generators.plant.usd_per_mwh=30"
    )
    assert (run.days.status[0], str(run.days.broken_link[0])) == (status, link)
    assert "no offer covers" in run.err


def test_the_market_declines_a_day_that_would_lose(simulate):
    # It must buy 50 kWh at 100 $/MWh and bids 80 for them, so it takes them as an ordinary load.
    run = simulate(at_100_usd(content([battery(soc_end=0.75)])), "aggregator.commitment=market")
    (day,) = run.days.itertuples()
    assert (day.status, day.make_whole_usd, day.profit_usd) == ("declined", 0, -1)
    assert run.market.agents_usd[0] == -5


@pytest.mark.parametrize("commitment", ["self", "market"])
@pytest.mark.parametrize("strategy", ["box", "self-schedule"])
def test_no_markup_earns_make_whole(simulate, tmp_path, commitment, strategy):
    scenario = with_prices(random_content(1), tmp_path)
    for markup in (15, 500):
        run = simulate(
            scenario,
            f"aggregator={{strategy: {strategy}, commitment: {commitment}, markup_usd_per_mwh: {markup}}}",
        )
        check_links(run)
        assert run.summary["make_whole_usd"] == 0


def test_a_deviation_is_settled_at_the_real_time_price_with_its_penalty(simulate, tmp_path):
    # Awarded 50 kW twice at 100 $/MWh with only 75 kWh, it buys 25 back at 300 and pays 20 more for each.
    (tmp_path / "rt.csv").write_text("time,price\n2024-07-01T00:00Z,300\n2024-07-01T01:00Z,300\n")
    scenario = at_100_usd(content([battery(kwh=150)], 2), deviation_penalty_usd_per_mwh=20)
    run = simulate(scenario, "aggregator.strategy=naive", "market.real_time.file=rt.csv", status=1)
    assert run.hours.delivered_kw.tolist() == [50, 25]
    assert (run.summary["undelivered_kwh"], run.summary["revenue_usd"]) == (25, 10 - 8)
    assert run.days.broken_link[0] == "deviation"


@pytest.mark.parametrize("curve", ["flat", "linear", "quadratic"])
def test_the_substations_meter_is_settled_and_still_covered(simulate, tmp_path, curve):
    scenario = with_prices(on_weak_feeder(random_content(2), tmp_path), tmp_path, days=3)
    run = simulate(scenario, f"aggregator={{meter: substation, curve: {curve}}}")
    hours = run.hours
    check_links(run)
    assert (hours.ac_kw - hours.delivered_kw).min() < -1
    assert hours.revenue_usd.to_numpy() == pytest.approx(
        hours.price_usd_per_mwh * hours.ac_kw / 1000, abs=1e-4
    )


@pytest.fixture
def rivals():
    """150 kW of load, for two fleets of PV that cost 40 and 30 $/MWh."""
    scenario = at_100_usd(content([]))
    del scenario["devices"]
    scenario["market"]["system"]["load_mw"] = 0.15
    cheap = {"buy_usd_per_mwh": 30, "sell_usd_per_mwh": 80}
    scenario["aggregators"] = [
        {"name": "north", "devices": [ROOF]},
        {"name": "south", "devices": [ROOF], "tariff": cheap, "strategy": "exact"},
    ]
    return scenario


def test_several_aggregators_meet_in_one_market(simulate, rivals, tmp_path):
    run = simulate(rivals)
    assert run.hours[["aggregator", "award_kw", "price_usd_per_mwh"]].values.tolist() == [
        ["north", 50, 40],
        ["south", 100, 40],
    ]
    assert {name: own["profit_usd"] for name, own in run.summary["aggregators"].items()} == {
        "north": 0,
        "south": 1,
    }
    assert simulate(tmp_path / "out/scenario.yaml").summary == run.summary


def test_curves_of_several_aggregators_need_a_name(cosim, rivals, tmp_path):
    path = saved(rivals, tmp_path)
    assert "--aggregator" in cosim("curves", path).err
    assert "30.00" in cosim("curves", path, "--aggregator", "south").out
