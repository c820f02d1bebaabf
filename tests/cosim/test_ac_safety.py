"""Whole runs on the two-bus feeder, where v (1 - v) is the load in MW and the current is 1000 (1 - v) A."""

import csv
import json
from pathlib import Path

import pytest

from tests.fleets import at_100_usd, battery, content, saved

TWO_BUS = (Path(__file__).parents[1] / "vpp/feeder/models/two_bus.dss").read_text()


@pytest.fixture
def run(cosim, tmp_path):
    """Two hours in which a battery is paid to charge all it can."""

    def simulate(extra="", *options, **feeder):
        (tmp_path / "feeder.dss").write_text(TWO_BUS + extra)
        system = {"load_mw": 5, "generators": [{"name": "wind", "mw": 10, "usd_per_mwh": -50}]}
        scenario = content(
            [battery(bus="end", kw=150, kwh=1000)],
            steps=2,
            market={"system": system},
            feeder={"file": "feeder.dss", "voltage_pu": [0.9, 1.1], "load_scale": 0, **feeder},
        )
        outcome = cosim("run", saved(scenario, tmp_path), "--out", "out", "--strict", *options)
        with Path("out/hours.csv").open() as hours:
            lowest_pu = [float(hour["min_voltage_pu"]) for hour in csv.DictReader(hours)]
        return outcome, json.loads(Path("out/summary.json").read_text()), lowest_pu

    return simulate


def test_without_a_margin_the_error_is_stated_and_breaks_the_limit(run):
    # The linear model reaches 0.9 at 100 kW, where v is 0.5 + √0.15 = 0.8873.
    outcome, summary, _ = run(margin_pu=0)
    assert (outcome.status, summary["voltage_violation_hours"]) == (1, 2)
    assert summary["max_voltage_error_pu"] == pytest.approx(0.4 - 0.15**0.5, abs=1e-6)
    assert "at most 0.0127 pu" in outcome.out


@pytest.mark.parametrize("policy", ["adversarial", "least-cost", "proportional", "random"])
def test_measured_margins_hold_the_limit(run, policy):
    outcome, _, lowest_pu = run("", "--set", f"aggregator.disaggregation={policy}")
    assert outcome.status == 0
    assert 0.8995 <= min(lowest_pu) < 0.915


def test_a_run_keeps_to_the_room_that_was_taken_from_devices(run):
    # The feeder idles at its limit, so all that one battery draws the other must inject. Their reactive
    # power adds up, which lowers the voltage although the linear model cannot see it.
    shed = battery("shed", bus="end", kw=150, kwh=1000, power_factor=0.7, sell_usd_per_mwh=900)
    barn = battery("barn", bus="end", kw=150, kwh=1000, power_factor=-0.7)
    fleet = "--set", f"devices={json.dumps([shed, barn])}"
    assert min(run("", *fleet, voltage_pu=[1, 1.1], margin_pu=0)[2]) < 0.99
    assert min(run("", *fleet, voltage_pu=[1, 1.1])[2]) >= 0.9995


def test_a_rating_is_enforced_on_request(run):
    outcome, _, lowest_pu = run("Line.only.normamps=50", thermal_limits=True)
    assert outcome.status == 0
    assert 0.95 <= min(lowest_pu) < 0.955


def test_the_audit_finds_a_current_past_its_rating(run):
    # The linear model reaches 96% of 100 A at 96 kW, which truly takes 107.6 A.
    outcome, summary, _ = run(
        "Line.only.normamps=100", thermal_limits=True, margin_pu=0, voltage_pu=[0.5, 1.1]
    )
    assert (outcome.status, summary["thermal_violation_hours"]) == (1, 2)
    assert "thermal,line.only,0.0757" in Path("out/failures.csv").read_text()


@pytest.mark.parametrize(("shape", "expected_pu"), [(None, [0.9, 0.9]), ("model", [0.9, 0.8])])
def test_the_models_shapes_follow_the_calendar(run, shape, expected_pu):
    # The run is on 1 July 2024, which begins 4368 hours into the year: a whole number of these shapes.
    extra = "New LoadShape.s npts=7 interval=1 mult=[9 16 0 0 0 0 0]\nEdit Load.only kw=10 kvar=0 yearly=s"
    idle = "--set", "devices.battery.kw=0"
    _, _, lowest_pu = run(extra, *idle, load_scale=1 if shape else 9, load_shape=shape)
    assert lowest_pu == pytest.approx(expected_pu, abs=1e-6)


def test_a_draw_that_the_feeder_cannot_carry_is_bad_input(cosim, tmp_path):
    # The line carries at most 250 kW, and the battery must take 1,000 kWh in two hours.
    (tmp_path / "feeder.dss").write_text(TWO_BUS)
    fleet = [battery(bus="end", kw=600, kwh=1000, soc=0, soc_end=1)]
    done = cosim("curves", saved(content(fleet, 2, feeder={"file": "feeder.dss", "load_scale": 0}), tmp_path))
    assert done.status == 2
    assert "cannot carry the 500 kW" in done.err


def test_a_small_device_beside_ones_that_dwarf_the_feeder_leaves_it_safe(simulate):
    fleet = [
        battery("small", bus="b22"),
        {"name": "field", "kind": "pv", "bus": "b55", "kw": 1e5, "available_kw": [46538, 0]},
        battery("huge", bus="b54", kw=1e5, kwh=3e5, power_factor=-0.9),
    ]
    feeder = {"file": "builtin:synthetic126.dss", "load_scale": 1.3}
    assert simulate(at_100_usd(content(fleet, 2, feeder=feeder))).summary["voltage_violation_hours"] == 0
