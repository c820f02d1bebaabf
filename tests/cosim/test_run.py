"""`cosim run`, as a user calls it."""

import json
from dataclasses import replace
from datetime import UTC, datetime

import pandas as pd
import pytest

import agents.bidder
from cosim.simulation import Simulation
from groundwork.errors import SolverError
from tests.fleets import (
    at_100_usd,
    battery,
    content,
    on_weak_feeder,
    parsed,
    random_content,
    saved,
    with_prices,
)
from tests.reference import Reference
from tests.shared_data import shared_file


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def small(tmp_path):
    return saved(with_prices(random_content(0), tmp_path), tmp_path)


def test_one_battery_by_hand(cosim, tmp_path):
    # It sells its 100 kWh at 100 $/MWh over two days and pays 40 $/MWh for them; then it is empty.
    done = cosim(
        "run", saved(at_100_usd(content([battery()])), tmp_path), "--days", 3, "--out", "out", "--json"
    )
    summary = json.loads(done.out)
    assert summary == json.loads((tmp_path / "out/summary.json").read_text())
    assert [summary[key] for key in ("revenue_usd", "payments_usd", "profit_usd")] == [10, 4, 6]
    assert pd.read_csv("out/dispatch.csv").state.tolist() == [50, 0, 0]
    assert "day 3 of 3" in done.err


@pytest.mark.parametrize("seed", range(8))
def test_random_fleets_are_covered_and_delivered(cosim, tmp_path, seed):
    scenario = random_content(seed, steps=6, lossy=seed == 7)
    if seed % 2:
        scenario = on_weak_feeder(scenario, tmp_path, seed)
    policy = ["adversarial", "least-cost", "proportional", "random"][seed // 2]
    scenario["aggregator"] = {"disaggregation": policy, "span": "horizon" if seed % 3 == 0 else "hourly"}
    path = saved(with_prices(scenario, tmp_path, seed, days=3), tmp_path)
    assert cosim("run", path, "--out", "out", "--strict").status == 0

    hours, days, dispatch = (pd.read_csv(f"out/{name}.csv") for name in ("hours", "days", "dispatch"))
    assert (days.payments_usd <= days.curve_usd + 1e-5).all()
    assert hours.delivered_kw.to_numpy() == pytest.approx(hours.award_kw, abs=1e-3)
    for day_kw, states, paid_usd in zip(
        *(dispatch[key].to_numpy().reshape(3, 6, -1) for key in ("kw", "state")),
        days.payments_usd,
        strict=True,
    ):
        reference = Reference(scenario)
        assert reference.excess(day_kw.T) < 1e-4
        assert reference.payment.sum(0) @ reference.point(day_kw.T) == pytest.approx(paid_usd, abs=1e-4)
        for device, state in zip(scenario["devices"], states[-1], strict=True):
            device.update({"soc": state / device["kwh"]} if "kwh" in device else {"indoor_c": state})


def test_a_building_is_left_cool_enough_for_the_next_morning(cosim, tmp_path):
    # At full power it still warms by 1.5 °C or more in the first hour, so it must not end a day at 25 °C.
    office = {"name": "office", "kind": "hvac", "kw": [5, 40], "alpha": 0.1, "beta_c_per_kwh": -0.1}
    office |= {"indoor_c": 22, "comfort_c": [21, 25]}
    scenario = at_100_usd(content([office], 2, weather={"outdoor_c": [45, 25]}, days=3))
    assert cosim("run", saved(scenario, tmp_path), "--out", "out", "--strict").status == 0
    assert pd.read_csv("out/dispatch.csv").state[1] == pytest.approx((25 - 4.5 + 0.5) / 0.9)


def test_a_lowered_curve_is_reported_and_does_not_stop_the_run(cosim, tmp_path, monkeypatch):
    priced = agents.bidder.pricings

    def lowered(*arguments):
        fitted, *rest = next(priced(*arguments))
        (curve,) = fitted.curves
        piece = replace(curve.pieces[0], z=curve.pieces[0].z - 0.01)
        yield replace(fitted, curves=(replace(curve, pieces=(piece,)),)), *rest

    monkeypatch.setattr(agents.bidder, "pricings", lowered)
    roof = {"name": "roof", "kind": "pv", "kw": 9, "available_kw": 9}
    path = saved(at_100_usd(content([roof], days=2)), tmp_path)
    done = cosim("run", path, "--out", "out")
    assert (done.status, "BROKEN" in done.out) == (0, True)
    assert pd.read_csv("out/failures.csv").excess.tolist() == [0.01, 0.01]
    assert cosim("run", path, "--out", "out", "--strict").status == 1


def test_a_losing_day_names_its_link(cosim, tmp_path):
    # It must buy 50 kWh at 100 $/MWh, and charges its customer 80.
    done = cosim("run", saved(at_100_usd(content([battery(soc_end=0.75)])), tmp_path), "--out", "out")
    (day,) = pd.read_csv("out/days.csv").itertuples()
    assert (day.profit_usd, day.broken_link) == (-1, "market")
    assert "forced energy" in done.out


def test_tomorrow_is_offered_while_today_is_delivered(tmp_path):
    simulation, events = Simulation(parsed(at_100_usd(content([battery()], 24, days=2)))), []
    for name in ("clear", "deliver"):

        def logged(*arguments, name=name, act=getattr(simulation.model, name)):  # noqa: B008
            events.append((name, simulation.clock.now))
            return act(*arguments)

        setattr(simulation.model, name, logged)
    simulation.run(tmp_path / "out")
    assert [name for name, _ in events] == ["clear", *["deliver"] * 10, "clear", *["deliver"] * 38]
    assert events[11][1] == datetime(2024, 7, 1, 10, 30, tzinfo=UTC)


def test_a_days_own_prices_do_not_change_its_offer(cosim, small, tmp_path):
    cosim("run", small, "--out", "before")
    prices = pd.read_csv("prices.csv")
    prices.loc[prices.time >= "2024-07-02", "price"] *= -1
    prices.to_csv("prices.csv", index=False)
    cosim("run", small, "--out", "after")
    before, after = (pd.read_csv(f"{name}/hours.csv") for name in ("before", "after"))
    assert before.filter(like="offer").equals(after.filter(like="offer"))
    assert not before.award_kw.equals(after.award_kw)


@pytest.mark.parametrize(("start", "hours"), [("2025-03-08", 71), ("2025-11-01", 73)])
def test_a_change_of_clocks(cosim, tmp_path, start, hours):
    scenario = at_100_usd({**random_content(1, steps=24), "start": start, "timezone": "America/New_York"})
    assert cosim("run", saved(scenario, tmp_path), "--days", 3, "--out", "out", "--strict").status == 0
    starts = pd.to_datetime(pd.read_csv("out/hours.csv").start, utc=True)
    assert (len(starts), set(starts.diff().dropna())) == (hours, {pd.Timedelta(hours=1)})


def test_the_same_seed_gives_the_same_bytes_also_from_the_stored_scenario(cosim, tmp_path):
    cosim(
        "run",
        "paper",
        "--out",
        "first",
        "--days",
        2,
        "--seed",
        5,
        "--set",
        "aggregator.disaggregation=random",
    )
    cosim("run", "first/scenario.yaml", "--out", "second")
    assert files(tmp_path / "first") == files(tmp_path / "second")


def test_the_demonstration_binds_voltages_and_is_sometimes_marginal(cosim):
    done = cosim("run", "--days", 2, "--strict")
    assert (done.status, "guarantee held" in done.out, "runs/demo" in done.out) == (0, True, True)
    hours = pd.read_csv("runs/demo/hours.csv")
    inside = (hours.award_kw > hours.offer_min_kw + 1) & (hours.award_kw < hours.offer_max_kw - 1)
    assert inside.sum() >= 3
    assert hours.price_usd_per_mwh[inside].to_numpy() == pytest.approx(hours.offer_usd_per_mwh[inside])
    cosim("run", "--days", 2, "--out", "unlimited", "--set", "feeder.voltage_pu=[0.5, 1.5]")
    assert pd.read_csv("unlimited/hours.csv").min_voltage_pu.min() < 0.94


def test_a_week_on_ieee123_at_pjm_prices(cosim):
    path = shared_file("cases/ieee123.yaml")
    done = cosim("run", path, "--set", "audit.foresight=true", "--json", "--strict")
    summary = json.loads(done.out)
    assert (done.status, summary["hours"], summary["uncovered_hours"], summary["undelivered_kwh"]) == (
        0,
        168,
        0,
        0,
    )
    assert 0.9 <= summary["surplus_share"] <= 1


def test_names_stay_text_in_a_spreadsheet(cosim, tmp_path):
    cosim("run", saved(at_100_usd(content([battery('=1+1,"é"')])), tmp_path), "--out", "out")
    assert pd.read_csv("out/dispatch.csv").device.tolist() == ['\'=1+1,"é"']


@pytest.mark.parametrize("holds_a_run", [False, True])
def test_a_folder_with_other_files_is_left_alone(cosim, small, tmp_path, holds_a_run):
    (tmp_path / "out").mkdir()
    if holds_a_run:
        cosim("run", small, "--out", "out")
    (tmp_path / "out/notes.txt").write_text("mine")
    before = files(tmp_path / "out")
    done = cosim("run", small, "--out", "out", "--days", 1)
    assert (done.status, "notes.txt" in done.err) == (2, True)
    assert files(tmp_path / "out") == before


def test_a_failed_run_keeps_the_earlier_results(cosim, small, tmp_path, monkeypatch):
    def fail(*_):
        raise SolverError("HiGHS stopped")

    cosim("run", small, "--out", "out")
    before = files(tmp_path / "out")
    monkeypatch.setattr(agents.bidder, "pricings", fail)
    assert cosim("run", small, "--out", "out").status == 4
    assert files(tmp_path / "out") == before


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("start=2030-01-01", ["prices.csv", "2030-01-01"]),
        ("market=", ["market.prices"]),
        ("weather=", ["hvac0", "weather.outdoor_c"]),
        ("devices.hvac0={name: oven, kind: hvac, bus: far, kw: 0, alpha: 0.01, beta_c_per_kwh: -1, "
         "indoor_c: 24.8, comfort_c: [21, 25]}", ["oven", "2024-07-02", "°C"]),
        ("devices.pv0.bus=fer", ["pv0", "fer", "far"]),
        ("devices.pv0={name: pv0, kind: pv, kw: 1, available_kw: 1, bus: far.5}", ["pv0", "far.5"]),
        ("devices.pv0.bus=", ["pv0", "no bus"]),
    ],
)  # fmt: skip
def test_bad_input_is_refused_before_any_solving(cosim, tmp_path, monkeypatch, change, words):
    monkeypatch.delattr(agents.bidder, "pricings")
    scenario = {**on_weak_feeder(random_content(0), tmp_path), "weather": {"outdoor_c": 28}}
    done = cosim("run", saved(with_prices(scenario, tmp_path), tmp_path), "--out", "out", "--set", change)
    assert (done.status, done.out, (tmp_path / "out").exists()) == (2, "", False)
    assert [word for word in ["scenario.yaml", *words] if word not in done.err] == []


@pytest.mark.parametrize("span", ["hourly", "horizon"])
@pytest.mark.parametrize("curve", ["quadratic", "piecewise"])
def test_a_concave_curve_is_audited_and_offered_through_a_tangent(cosim, tmp_path, curve, span):
    scenario = {**random_content(2, steps=3), "aggregator": {"curve": curve, "span": span, "touch": "middle"}}
    assert (
        cosim("run", saved(with_prices(scenario, tmp_path), tmp_path), "--out", "out", "--strict").status == 0
    )
    days = pd.read_csv("out/days.csv")
    assert (days.payments_usd <= days.curve_usd + 1e-5).all()
    assert (days.curve_usd <= days.as_bid_usd + 1e-5).all()
    assert (days.curve_usd < days.as_bid_usd - 0.01).any()
