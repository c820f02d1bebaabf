"""Many unlike devices give the linear model's error several peaks, and the margins must allow for all."""

import numpy as np
import pytest

from tests.shared_data import shared_file
from tests.vpp.feeder.test_margins import TOLERANCE_PU, Accepted, safe_room, worst_violation
from vpp.feeder import Connection, Feeder, effort

BUSES = [f"{bus}.{phase}" for bus in (632, 634, 671, 675, 680) for phase in (1, 2, 3)]
BUSES += ["646.2", "611.3", "652.1"]


def worst_found_pu(seed, kvars_per_kw):
    """Climb the error at each node from a random dispatch, and replay each point on the way."""
    rng = np.random.default_rng(seed)
    buses, rating_kw = rng.choice(BUSES, 24), rng.uniform(10, 300, 24)
    fleet = [Connection(f"d{i}", str(bus), False, rng.choice(kvars_per_kw)) for i, bus in enumerate(buses)]
    feeder = Feeder(shared_file("data/feeders/ieee13/IEEE13Nodeckt.dss"), fleet)
    point = feeder.settle(0.4)
    accepted, voltages_pu = Accepted(point, safe_room(feeder, point, -rating_kw, rating_kw)), []
    for node in range(len(feeder.nodes)):
        for side in (-1, 1):
            power_kw = rng.uniform(-rating_kw, rating_kw)
            for _ in range(3):
                slopes = point.model.slopes_at(node, power_kw) - 0.8 * accepted.slopes[node]
                power_kw = accepted.furthest(side * slopes)
                voltages_pu.append(feeder.replay(point, power_kw).voltage_pu)
    return worst_violation(point, voltages_pu)


def test_a_limit_that_no_corner_comes_near_is_held():
    assert worst_found_pu(11, [1.33]) <= TOLERANCE_PU


@pytest.mark.parametrize("few_devices", [0, 100], ids=["many", "few"])
def test_a_peak_that_the_first_starts_miss_is_allowed_for(monkeypatch, few_devices):
    monkeypatch.setattr(effort, "_FEW_DEVICES", few_devices)
    assert worst_found_pu(11, [-1.33, 1.33]) <= TOLERANCE_PU
