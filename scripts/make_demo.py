"""Write the built-in scenarios and their feeder: `python -m scripts.make_demo`."""

import math
import textwrap
from pathlib import Path
from random import Random

import yaml

from scripts.demo_feeder import lay_out, opendss_script
from scripts.demo_fleet import Keys, make_fleet

SEED = 126
FEEDER_FILE = "synthetic126.dss"
WIDTH = 110

NOTICE = (
    "Synthetic: the paper's feeder is not public, so this has its counts and none of its data. "
    "Written by scripts/make_demo.py; change that, not this file."
)

# fmt: off
LOAD_SHAPE = (
    0.52, 0.48, 0.46, 0.45, 0.46, 0.50, 0.57, 0.64, 0.68, 0.70, 0.72, 0.74,
    0.76, 0.79, 0.82, 0.87, 0.92, 0.97, 1.00, 0.99, 0.93, 0.83, 0.70, 0.59,
)
SYSTEM_LOAD_MW = (
    24.2, 22.6, 21.7, 21.3, 21.9, 23.8, 27.1, 30.1, 31.2, 31.5, 31.8, 32.1,
    32.5, 34.2, 34.6, 35.0, 37.2, 42.5, 45.6, 44.7, 40.6, 34.4, 30.3, 26.6,
)
"""It lingers just past what the plants below 40, 60 and 80 $/MWh can supply. Those are the prices at which
the fleet tends to offer, so it is often marginal, and an adversary has room inside its awards."""
# fmt: on
STACK_USD_PER_MWH = (18, 21, 24, 27, 30, 33, 36, 46, 54, 65, 72, 86, 92, 99, 106, 114, 122, 131, 140)
BASE_PLANT = {"name": "base", "mw": 21, "usd_per_mwh": 15}
STEP_MW = 1.4
"""Each plant above the base is smaller than the fleet, so the fleet moves the price."""

OUTDOOR_C = tuple(round(28 + 5 * math.cos(2 * math.pi * (hour - 15) / 24), 1) for hour in range(24))


def built_in_files() -> dict[str, str]:
    """The text of each file, by name."""
    # Unlike NumPy's generators, this one gives the same numbers whichever libraries are installed.
    rng = Random(SEED)
    buses = lay_out(rng)
    feeder = opendss_script(rng, buses)
    fleet = make_fleet(rng, buses)
    return {
        FEEDER_FILE: _heading("!", "A 12 kV feeder of 126 buses and 55 unbalanced loads.") + feeder,
        "demo.yaml": _heading("#", "The demonstration: a summer week in a market that the fleet can move.")
        + _yaml(_scenario(fleet, days=7, hours=(0, 24))),
        "paper.yaml": _heading("#", "The paper's study: 9:00 to 13:00 of one day, with c_s twice c_b.")
        + _yaml(_scenario(fleet, days=1, hours=(9, 13))),
    }


def _scenario(fleet: list[Keys], days: int, hours: tuple[int, int]) -> Keys:
    traded = slice(*hours)
    plants = [
        {"name": f"unit{number}", "mw": STEP_MW, "usd_per_mwh": usd_per_mwh}
        for number, usd_per_mwh in enumerate(STACK_USD_PER_MWH, start=1)
    ]
    return {
        "version": 1,
        "start": "2025-07-15",
        "days": days,
        "timezone": "America/New_York",
        "hours": hours,
        "seed": 0,
        "feeder": {
            "file": f"builtin:{FEEDER_FILE}",
            "load_scale": 1,
            "load_shape": LOAD_SHAPE[traded],
            "voltage_pu": [0.95, 1.05],
        },
        "weather": {"outdoor_c": OUTDOOR_C[traded]},
        "tariff": {"buy_usd_per_mwh": 40, "sell_usd_per_mwh": 80},
        "aggregator": {
            "strategy": "box",
            "curve": "linear",
            "span": "hourly",
            "disaggregation": "adversarial",
        },
        "market": {"system": {"load_mw": SYSTEM_LOAD_MW[traded], "generators": [BASE_PLANT, *plants]}},
        "devices": [
            {key: value[traded] if key == "available_kw" else value for key, value in device.items()}
            for device in fleet
        ],
    }


def _heading(mark: str, title: str) -> str:
    return "".join(f"{mark} {line}\n" for line in [title, *textwrap.wrap(NOTICE, WIDTH - 2)]) + "\n"


def _yaml(scenario: Keys) -> str:
    return yaml.safe_dump(scenario, sort_keys=False, default_flow_style=None, width=WIDTH - 10)


def main() -> None:
    folder = Path(__file__).resolve().parents[1] / "scenarios"
    for name, text in built_in_files().items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
