import numpy as np
import pytest

from groundwork.errors import InputError
from tests.fleets import battery, content, feasible_set, parsed
from vpp.curves.hours import outer_box
from vpp.devices import Device, DeviceLimits

OFFICE = {"name": "office", "kind": "hvac", "kw": 20, "alpha": 0.1, "indoor_c": 23, "comfort_c": [21, 25]}


def box_kw(scenario):
    box = outer_box(feasible_set(scenario))
    return np.array([box.min_kw, box.max_kw])


def test_pv_is_limited_by_its_inverter():
    roof = {"name": "roof", "kind": "pv", "kw": 5, "available_kw": [3, 8]}
    assert box_kw(content([roof], 2)).tolist() == [[0, 0], [3, 5]]


def test_battery_loses_the_root_of_its_efficiency_each_way():
    # 20 kWh above the floor give 18 kW; 20 kWh of room take 22.2 kW.
    assert box_kw(content([battery(kwh=40, efficiency=0.81)])).ravel() == pytest.approx([-20 / 0.9, 18])


@pytest.mark.parametrize(
    ("beta", "outdoor_c", "expected_kw"),
    # Idle, the room reaches 25.5 °C or 20.7 °C, and each kWh moves it by 0.25 °C.
    [(-0.25, 48, [-18, -2]), (0.25, 0, [-17.2, -1.2])],
)
def test_hvac_cools_or_heats_into_its_band(beta, outdoor_c, expected_kw):
    scenario = content([{**OFFICE, "beta_c_per_kwh": beta}], weather={"outdoor_c": [outdoor_c]})
    assert box_kw(scenario).ravel() == pytest.approx(expected_kw)


@pytest.mark.parametrize(("power_factor", "kvar_per_kw"), [(1, 0), (0.8, 0.75), (-0.8, -0.75)])
def test_reactive_power_follows_the_power_factor(power_factor, kvar_per_kw):
    device = parsed(content([battery(power_factor=power_factor)])).devices[0]
    assert device.kvar_per_kw == pytest.approx(kvar_per_kw)


def test_a_new_kind_is_one_class(monkeypatch):
    monkeypatch.setattr(Device, "kinds", dict(Device.kinds))

    class Pump(Device):
        kind: str = "pump"
        kw: float

        def limits(self, conditions):
            return DeviceLimits(conditions.day.spread(-self.kw), conditions.day.spread(-1))

    assert box_kw(content([{"name": "well", "kind": "pump", "kw": 7}])).ravel().tolist() == [-7, -1]


def test_a_device_that_cannot_meet_its_limits_is_named_with_the_hour():
    with pytest.raises(InputError, match=r"'shed'.* 01:00 it must be at 200 to 200 kWh.* can get is 120\b"):
        feasible_set(content([battery("shed", kw=10, soc_end=1)], 2))
