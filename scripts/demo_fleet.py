"""A made-up fleet with the paper's counts: 33 PV, 28 batteries and 5 HVAC."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

from scripts.demo_feeder import Bus, Site, pick_sites

PVS, BATTERIES, HVACS = 33, 28, 5
BATTERIES_BESIDE_PV = 16
SUNRISE_HOUR, SUNSET_HOUR = 5.7, 20.3

Keys = dict[str, Any]
"""A part of a scenario, as it is written."""


def make_fleet(rng: Random, buses: Sequence[Bus]) -> list[Keys]:
    """The devices, with lists for all 24 hours. Those at one site belong to one customer."""
    sites = pick_sites(rng, buses, PVS + BATTERIES - BATTERIES_BESIDE_PV)
    sunny = rng.sample(sites, PVS)
    stored = rng.sample(sunny, BATTERIES_BESIDE_PV) + [site for site in sites if site not in sunny]
    cooled = rng.sample(sites, HVACS)
    return [
        {"name": f"{kind}{number}", "kind": kind, **_placement(site), **ratings(rng)}
        for kind, ratings, chosen in (
            ("pv", _pv, sunny),
            ("battery", _battery, stored),
            ("hvac", _hvac, cooled),
        )
        for number, site in enumerate(sorted(chosen, key=sites.index), start=1)
    ]


def _placement(site: Site) -> Keys:
    keys = {"customer": f"site-{site.bus.name}", "bus": site.bus.terminal(site.phases)}
    return keys | {"connection": "delta"} if site.delta else keys


def _pv(rng: Random) -> Keys:
    kw = rng.randint(45, 120)
    peak_kw, facing_hours = kw * rng.uniform(0.8, 0.95), rng.uniform(-0.6, 0.6)
    # Some inverters absorb reactive power as they export, which holds the voltage down.
    absorbs = {"power_factor": -0.98} if rng.random() < 0.2 else {}
    available_kw = [round(peak_kw * _sun(hour + 0.5 + facing_hours)) for hour in range(24)]
    return {**absorbs, "kw": kw, "available_kw": available_kw}


def _sun(clock_hour: float) -> float:
    """A clear summer day's output as a share of its peak."""
    daylight = (clock_hour - SUNRISE_HOUR) / (SUNSET_HOUR - SUNRISE_HOUR)
    return math.sin(math.pi * daylight) ** 1.5 if 0 < daylight < 1 else 0.0


def _battery(rng: Random) -> Keys:
    kw = rng.randint(45, 110)
    return {
        "kw": kw,
        "kwh": round(kw * rng.uniform(2, 4)),
        "soc": 0.5,
        "soc_min": 0.1,
        "soc_end": rng.choice((0.2, 0.3, 0.4)),
        "retention": rng.randint(990, 999) / 1000,
    }


def _hvac(rng: Random) -> Keys:
    kw = rng.randint(20, 40)
    # Full power cools by 4 °C an hour, twice what the hottest hour adds in the middle of the band.
    return {
        "power_factor": 0.95,
        "kw": kw,
        "alpha": 0.2,
        "beta_c_per_kwh": round(-4 / kw, 3),
        "indoor_c": 23,
        "comfort_c": [21, 25],
    }
