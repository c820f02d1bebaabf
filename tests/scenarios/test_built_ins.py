"""The built-in scenarios are what their script writes, and do what they are for.

Voltages come from OpenDSS directly, with devices as its own loads, and not through the project's feeder.
"""

import math
from collections import Counter

import numpy as np
import pytest
import yaml
from dss import DSS

from groundwork.settings import built_in_folder
from scripts.make_demo import built_in_files

FOLDER = built_in_folder()
DEMO, PAPER = (yaml.safe_load((FOLDER / f"{name}.yaml").read_text()) for name in ("demo", "paper"))
NOON, EVENING_PEAK = 12, 18


def devices(kind):
    return [device for device in DEMO["devices"] if device["kind"] == kind]


@pytest.fixture
def engine():
    engine = DSS.NewContext()
    engine.Text.Commands((FOLDER / "synthetic126.dss").read_text().splitlines())
    return engine


def voltages_pu(engine, hour, injections=()):
    engine.ActiveCircuit.Solution.LoadMult = DEMO["feeder"]["load_scale"] * DEMO["feeder"]["load_shape"][hour]
    for device, kw in injections:
        connection, three_phase = device.get("connection", "wye"), device["bus"].count(".") == 3
        kv = 12 if three_phase or connection == "delta" else 12 / math.sqrt(3)
        factor = device.get("power_factor", 1)
        kvar = kw * math.copysign(math.tan(math.acos(abs(factor))), factor)
        engine.Text.Command = (
            f"New Load.{device['name']} bus1={device['bus']} phases={3 if three_phase else 1} "
            f"conn={connection} kv={kv} kw={-kw} kvar={-kvar} status=fixed vminpu=0.8 vmaxpu=1.2"
        )
    engine.ActiveCircuit.Solution.Solve()
    assert engine.ActiveCircuit.Solution.Converged
    return np.array(engine.ActiveCircuit.AllBusVmagPu)


def test_the_files_are_what_the_script_writes():
    for name, text in built_in_files().items():
        assert (FOLDER / name).read_text() == text, f"{name} is stale: run python -m scripts.make_demo"
        assert "Synthetic" in text[:300] and "scripts/make_demo.py" in text[:300]


def test_the_feeder_has_the_papers_counts(engine):
    circuit = engine.ActiveCircuit
    assert (circuit.NumBuses, circuit.NumNodes, circuit.Loads.Count) == (126, 366, 55)
    assert {load.IsDelta for load in circuit.Loads} == {True, False}
    assert [bus.kVBase * math.sqrt(3) for bus in circuit.Buses] == pytest.approx([12] * 126)
    assert len({(bus.x, bus.y) for bus in circuit.Buses if bus.Coorddefined}) == 126


def test_the_fleet_has_the_papers_counts():
    assert Counter(device["kind"] for device in DEMO["devices"]) == {"pv": 33, "battery": 28, "hvac": 5}
    assert any(device.get("connection") == "delta" for device in DEMO["devices"])
    assert max(Counter(device["customer"] for device in DEMO["devices"]).values()) > 1


def test_the_papers_study_is_four_hours_of_the_same_fleet():
    assert (PAPER["hours"], PAPER["days"]) == ([9, 13], 1)
    assert PAPER["tariff"]["sell_usd_per_mwh"] == 2 * PAPER["tariff"]["buy_usd_per_mwh"]
    assert PAPER["feeder"] == DEMO["feeder"] | {"load_shape": DEMO["feeder"]["load_shape"][9:13]}
    for short, whole in zip(PAPER["devices"], DEMO["devices"], strict=True):
        sun = {"available_kw": whole["available_kw"][9:13]} if whole["kind"] == "pv" else {}
        assert short == whole | sun


def test_voltages_are_comfortable_with_the_fleet_idle(engine):
    idle_pu = np.array([voltages_pu(engine, hour) for hour in range(24)])
    assert idle_pu.min() > 0.97 and idle_pu.max() < 1.03


def test_full_export_at_noon_breaks_the_upper_limit(engine):
    injections = [(pv, pv["available_kw"][NOON]) for pv in devices("pv")]
    injections += [(battery, battery["kw"]) for battery in devices("battery")]
    assert voltages_pu(engine, NOON, injections).max() > 1.06


def test_full_charging_at_the_evening_peak_breaks_the_lower_limit(engine):
    injections = [(battery, -battery["kw"]) for battery in devices("battery")]
    assert voltages_pu(engine, EVENING_PEAK, injections).min() < 0.94


def test_each_hvac_can_hold_its_starting_temperature_in_every_hour():
    for hvac in devices("hvac"):
        gain_c = hvac["alpha"] * (np.array(DEMO["weather"]["outdoor_c"]) - hvac["indoor_c"])
        needed_kw = -gain_c / hvac["beta_c_per_kwh"]
        assert needed_kw.min() >= 0 and needed_kw.max() <= hvac["kw"]
        assert hvac["comfort_c"][0] < hvac["indoor_c"] < hvac["comfort_c"][1]
