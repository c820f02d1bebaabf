import numpy as np
import pytest

from tests.fleets import battery, content, feasible_set, on_weak_feeder, random_content
from tests.reference import Reference
from vpp.deliverable import Deliverable


def test_a_battery_shares_its_energy_between_the_hours():
    # Filling up in the first hour frees all 50 kWh for the second, where selling is worth most.
    box = Deliverable(feasible_set(content([battery(kwh=50)], 2))).box(
        np.array([-3.0, -1]), np.array([1.0, 3])
    )
    assert box.min_export_kw == pytest.approx([-25, 0])
    assert box.max_export_kw == pytest.approx([-25, 50])


@pytest.mark.parametrize("seed", range(12))
def test_every_award_inside_the_box_can_be_delivered(seed, tmp_path):
    scenario = random_content(seed, steps=6, lossy=seed % 3 == 0)
    if seed % 2:
        scenario = on_weak_feeder(scenario, tmp_path, seed)
    feasible, rng = feasible_set(scenario), np.random.default_rng(seed)
    reference = Reference(scenario, feasible)
    box = Deliverable(feasible).box(-rng.uniform(0, 1, 6), rng.uniform(0, 1, 6))
    width_kw = box.max_export_kw - box.min_export_kw
    assert width_kw.sum() > 50
    for shares in [*rng.uniform(0, 1, (10, 6)), *np.ndindex((2,) * 6)]:
        award_kw = box.min_export_kw + np.array(shares) * width_kw
        power_kw = box.mixture_kw(award_kw)
        assert reference.excess(power_kw) < 1e-6
        assert reference.export @ reference.point(power_kw) == pytest.approx(award_kw, abs=1e-6)
