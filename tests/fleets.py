"""Scenarios for tests: seeded random ones, and the reference cases."""

import json
from pathlib import Path

import numpy as np
import yaml

from cosim.scenario.files import load_scenario, parse_scenario
from cosim.scenario.site import first_feasible_set

CASES = Path(__file__).parent / "cases"
CASE_NAMES = sorted(path.stem for path in CASES.glob("*.yaml"))

WEAK_FEEDER = """
new circuit.weak basekv=4.16 pu=1.0 bus1=source mvasc3=2000 mvasc1=2000
new linecode.thin nphases=3 r1=1.6 x1=1.0 r0=3.0 x0=2.4 c1=0 c0=0 units=km
new line.first bus1=source bus2=near linecode=thin length=1.5 units=km
new line.second bus1=near bus2=far linecode=thin length=1.5 units=km
new load.near bus1=near kv=4.16 kw=60 pf=0.95
new load.far bus1=far.1 phases=1 kv=2.4 kw=10 pf=0.95
set voltagebases=[4.16]
calcvoltagebases
"""


def content(devices, steps=1, **keys):
    """A scenario's content, with the usual tariff."""
    tariff = {"buy_usd_per_mwh": 40, "sell_usd_per_mwh": 80}
    return {"start": "2024-07-01", "hours": [0, steps], "tariff": tariff, "devices": devices, **keys}


def battery(name="battery", **keys):
    return {"name": name, "kind": "battery", "kw": 50, "kwh": 200, **keys}


def random_content(seed, steps=4, counts=(2, 2, 1), lossy=False):
    """A feasible fleet with so many PV, batteries and HVAC."""
    rng = np.random.default_rng(seed)

    def draw(low, high, size=None):
        return np.round(rng.uniform(low, high, size), 3).tolist()

    devices = [
        {"name": f"pv{n}", "kind": "pv", "kw": 80, "available_kw": draw(0, 90, steps)}
        for n in range(counts[0])
    ]
    for n in range(counts[1]):
        sizes = {"kw": draw(30, 90), "charge_kw": draw(40, 90), "kwh": draw(40, 160)}
        levels = {"soc": draw(0.4, 0.8), "soc_min": draw(0, 0.3), "soc_end": draw(0, 0.55)}
        efficiency = draw(0.7, 0.95) if lossy else 1
        devices.append(
            battery(f"battery{n}", **sizes, **levels, retention=draw(0.95, 1), efficiency=efficiency)
        )
    for n in range(counts[2]):
        building = {"alpha": draw(0.05, 0.3), "beta_c_per_kwh": draw(-0.3, -0.12), "indoor_c": draw(22, 25)}
        devices.append(
            {"name": f"hvac{n}", "kind": "hvac", "kw": draw(22, 40), "comfort_c": [21, 25], **building}
        )
    tariff = {"buy_usd_per_mwh": draw(10, 50), "sell_usd_per_mwh": draw(55, 120)}
    return content(devices, steps, tariff=tariff, weather={"outdoor_c": draw(24, 33, steps)})


def on_weak_feeder(scenario, folder, seed=0):
    """The same fleet at random places on a feeder whose voltage limits bind."""
    (folder / "weak.dss").write_text(WEAK_FEEDER)
    rng = np.random.default_rng(seed)
    places = [{"bus": "far.1"}, {"bus": "far.2"}, {"bus": "far"}, {"bus": "far.2.3", "connection": "delta"}]
    devices = [
        {**device, **places[rng.integers(len(places))], "power_factor": float(rng.choice([1, 0.95, -0.95]))}
        for device in scenario["devices"]
    ]
    feeder = {"file": str(folder / "weak.dss"), "voltage_pu": [0.95, 1.03]}
    return {**scenario, "devices": devices, "feeder": feeder}


def with_prices(scenario, folder, seed=0, days=2):
    """The same fleet trading at random prices, with three days of history."""
    stamps = np.datetime64(scenario["start"], "h") + np.arange(-72, 24 * (days + 1))
    prices = np.random.default_rng(seed).uniform(-10, 140, len(stamps)).round(2)
    rows = [f"{stamp}:00:00+00:00,{price}" for stamp, price in zip(stamps, prices, strict=True)]
    (folder / "prices.csv").write_text("\n".join(["time,price", *rows]))
    return {**scenario, "days": days, "market": {"prices": {"file": str(folder / "prices.csv")}}}


def at_100_usd(scenario, **rules):
    """The same fleet in a market whose price it cannot move."""
    plant = {"name": "plant", "mw": 10, "usd_per_mwh": 100}
    return {**scenario, "market": {"system": {"generators": [plant], "load_mw": 5}, "rules": rules}}


def parsed(scenario):
    return parse_scenario(scenario, Path(), "test")


def feasible_set(scenario):
    return first_feasible_set(parsed(scenario))


def saved(scenario, folder):
    path = folder / "scenario.yaml"
    path.write_text(yaml.safe_dump(scenario, sort_keys=False))
    return path


def case(path, *overrides):
    """A reference case's feasible set, and its expected values."""
    expected = json.loads(path.with_suffix(".expected.json").read_text())
    return first_feasible_set(load_scenario(path, overrides)), expected
