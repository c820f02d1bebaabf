import numpy as np
import pytest

from tests.fleets import battery, content, feasible_set, random_content
from tests.reference import Reference
from vpp.extension import extend_step, window_extends


@pytest.mark.parametrize("seed", range(4))
def test_each_tightened_power_limit_is_the_true_extreme(seed):
    scenario = random_content(seed, counts=(0, 1, 1), lossy=seed % 2)
    fleet, reference = feasible_set(scenario).fleet, Reference(scenario)
    for place in np.ndindex(reference.shape):
        power = (reference.inject - reference.draw)[place]
        assert fleet.max_kw[place] == pytest.approx(reference.greatest(power), abs=1e-5)
        assert fleet.min_kw[place] == pytest.approx(-reference.greatest(-power), abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_any_reachable_power_extends_to_a_feasible_day(seed):
    scenario = random_content(seed, steps=6, lossy=seed % 2)
    scenario["devices"][-1].update(alpha=[0.1, 1][seed // 3], beta_c_per_kwh=-0.5)
    feasible, reference = feasible_set(scenario), Reference(scenario)
    fleet = feasible.fleet
    assert reference.excess(feasible.necessary_kw) < 1e-9
    steps, ends_kw = np.tile(np.arange(6), 2), np.vstack([fleet.min_kw.T, fleet.max_kw.T])
    effort = np.random.default_rng(seed).choice([1e-12, 1], (6, 12))
    days_kw = extend_step(fleet, feasible.necessary_kw, steps, ends_kw, effort).swapaxes(0, 1)
    for step, end_kw, day_kw in zip(steps, ends_kw, days_kw, strict=True):
        assert day_kw[step] == pytest.approx(end_kw)
        assert reference.excess(day_kw.T) < 1e-9
        assert window_extends(feasible, 1, day_kw.T[:, 1:4])


def test_a_window_that_empties_a_battery_twice_does_not_extend():
    feasible = feasible_set(content([battery(kw=50, kwh=60, soc=1, soc_min=0, soc_end=0)], 4))
    assert window_extends(feasible, 1, np.array([[50.0, 10.0]]))
    assert not window_extends(feasible, 1, np.array([[50.0, 50.0]]))


def test_the_end_of_day_charge_is_drawn_evenly():
    feasible = feasible_set(content([battery(soc=0.1, soc_end=0.5)], 4))
    assert feasible.necessary_kw.ravel() == pytest.approx([-20] * 4)
