"""`python -m benchmarks.guarantee [HOURS]`: random fleets, tariffs, prices and adversaries.

Every forecast error is inside the stated band. The command exits 1 if any hour is uncovered, or if any check
at all fails on a day whose delivery was guaranteed.
"""

import argparse
import sys
from collections import Counter
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from cosim.audit import Check
from cosim.results import DayResult
from cosim.scenario.files import parse_scenario
from cosim.simulation import Simulation

_DAYS = 4
_CHOICES = {
    "strategy": ["box", "box", "profiles", "self-schedule", "exact"],
    "curve": ["linear", "linear", "flat", "quadratic", "piecewise"],
    "span": ["hourly", "hourly", "horizon"],
    "touch": ["chord", "middle"],
    "disaggregation": ["adversarial", "adversarial", "adversarial-hourly", "proportional", "random"],
    "award": ["cleared", "interior", "tightest"],
}


def random_scenario(seed: int, folder: Path) -> dict[str, Any]:
    """A scenario's content. Its price file is written to the folder."""
    rng = np.random.default_rng(seed)
    steps, on_feeder = int(rng.choice([4, 8, 12, 24])), rng.random() < 0.25

    def draw(low: float, high: float, size: int | None = None) -> Any:
        return np.round(rng.uniform(low, high, size), 3).tolist()

    # On the feeder the devices are large enough for its voltage limits to bind.
    size, losses = 6.0 if on_feeder else 10 ** draw(-1, 1), rng.random() < 0.3
    devices: list[dict[str, Any]] = []
    for _ in range(rng.integers(0, 4)):
        devices.append({"kind": "pv", "kw": 80 * size, "available_kw": draw(0, 90 * size, steps)})
    for _ in range(rng.integers(1, 4)):
        sizes = {"kw": draw(40, 90) * size, "kwh": draw(80, 300) * size, "retention": draw(0.97, 1)}
        levels = {"soc": draw(0.4, 0.7), "soc_min": draw(0, 0.2), "soc_end": draw(0, 0.5)}
        devices.append({"kind": "battery", **sizes, **levels, "efficiency": draw(0.8, 0.95) if losses else 1})
    for _ in range(rng.integers(0, 3)):
        building = {"alpha": draw(0.05, 0.25), "beta_c_per_kwh": draw(-0.3, -0.15) / size, "indoor_c": 23}
        devices.append({"kind": "hvac", "kw": draw(25, 40) * size, "comfort_c": [21, 25], **building})
    for place, device in enumerate(devices):
        device["name"] = f"device{place}"
        if on_feeder:
            device["bus"] = f"b{rng.integers(20, 60)}"

    starts = (datetime(2025, 6, 28) + timedelta(hours=hour) for hour in range(24 * (_DAYS + 3)))
    rows = [f"{start.isoformat()}Z,{draw(-20, 160)}" for start in starts]
    (folder / "prices.csv").write_text("\n".join(["time,price", *rows]))
    band = {"sun": draw(0, 0.4), "outdoor_c": draw(0, 2), "load": draw(0, 0.15)}
    # Now and then the tariff pays more than it charges.
    highest_buy = 70 if steps <= 8 and rng.random() < 0.3 else 50
    return {
        "start": "2025-07-01",
        "days": _DAYS,
        "hours": [0, steps],
        "seed": seed,
        "feeder": {"file": "builtin:synthetic126.dss", "load_scale": 0.7} if on_feeder else None,
        "weather": {"outdoor_c": draw(26, 33, steps)},
        "tariff": {"buy_usd_per_mwh": draw(0, highest_buy, steps), "sell_usd_per_mwh": draw(50, 120, steps)},
        "uncertainty": {"band": band, "error": band},
        "market": {"prices": {"file": "prices.csv"}},
        "aggregator": {
            "curve_work": 0.2,
            "pieces": 6,
            **{key: str(rng.choice(among)) for key, among in _CHOICES.items()},
        },
        "devices": devices,
    }


def tally(seed: int) -> Counter[str]:
    """Run one random scenario, and count its hours of each kind."""
    counts: Counter[str] = Counter()

    def add(result: DayResult) -> None:
        (account,) = result.accounts
        for audit in account.audits:
            counts["hours"] += 1
            counts["outside the band"] += bool(audit.events)
            counts["not guaranteed"] += not account.trade.guaranteed
            counts["uncovered"] += any(failure.check is Check.COVERED for failure in audit.failures)
            counts["failed though guaranteed"] += bool(audit.failures and account.trade.guaranteed)

    with TemporaryDirectory() as name:
        folder = Path(name)
        Simulation(parse_scenario(random_scenario(seed, folder), folder, f"seed {seed}")).run(
            folder / "run", add
        )
    return counts


def main() -> None:
    """Run seeds until there are enough hours."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.guarantee")
    parser.add_argument("hours", nargs="?", type=int, default=10_000)
    wanted, totals = parser.parse_args().hours, Counter[str]()
    for seed in count():
        totals.update(counts := tally(seed))
        if counts["uncovered"] or counts["failed though guaranteed"]:
            print(f"seed {seed}: {dict(counts)}", flush=True)
        if totals["hours"] >= wanted:
            break
    print(f"{seed + 1} fleets: " + ", ".join(f"{hours:,} {kind}" for kind, hours in totals.items()))
    sys.exit(bool(totals["uncovered"] or totals["failed though guaranteed"]))


if __name__ == "__main__":
    main()
