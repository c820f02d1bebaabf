import numpy as np
import pandas as pd
import pytest

from cosim.scenario.site import open_site
from groundwork.errors import InputError
from tests.fleets import battery, content, on_weak_feeder, parsed, saved, with_prices
from vpp.comfort import with_bands_of

# Each hour closes half the gap to the outdoors, and full power takes off 2 °C.
OFFICE = {"name": "office", "kind": "hvac", "kw": 10, "alpha": 0.5, "beta_c_per_kwh": -0.2}
OFFICE |= {"indoor_c": 23, "comfort_c": [21, 25]}


def in_weather(folder, days_c, devices=(OFFICE,)):
    rows = [f"2024-07-{d + 1:02} {h:02}:00,{c}" for d, day in enumerate(days_c) for h, c in enumerate(day)]
    (folder / "air.csv").write_text("\n".join(["time,temp_c", *rows]))
    weather = {"file": str(folder / "air.csv")}
    return content(list(devices), len(days_c[0]), days=len(days_c), weather=weather)


def band_c(scenario, start_c):
    scenario = parsed(scenario)
    days = scenario.traded_days()
    today = open_site(scenario, days).on(days[0])
    state = with_bands_of(today.fleet.starting_from(np.array([start_c])), today.limits)[0].state
    return [*state.low, *state.high]


def test_a_band_widens_only_in_the_hours_and_on_the_side_that_it_must(tmp_path):
    # Cooled to 21 °C first, it reaches 21/2 + 18 − 2, and then idles to 26.5/2 + 5.
    scenario = in_weather(tmp_path, [[23, 36, 10, 28]])
    assert band_c(scenario, 23) == pytest.approx([21, 21, 18.25, 21, 25, 26.5, 25, 25], abs=1e-4)


def test_the_band_follows_the_start_state_and_no_later_day(tmp_path):
    for tomorrow_c in (20, 50):
        scenario = in_weather(tmp_path, [[30], [tomorrow_c]])
        assert band_c(scenario, 23) == pytest.approx([21, 25])
        assert band_c(scenario, 27) == pytest.approx([21, 26.5], abs=1e-4)


def test_a_heater_that_is_too_small_widens_the_floor(tmp_path):
    scenario = in_weather(tmp_path, [[5]], [OFFICE | {"beta_c_per_kwh": 0.2}])
    assert band_c(scenario, 23) == pytest.approx([16, 25], abs=1e-4)


def test_a_typed_temperature_and_a_battery_do_not_yield(tmp_path):
    with pytest.raises(InputError, match="'office' cannot meet its own limits"):
        band_c(content([OFFICE], weather={"outdoor_c": 36}), 23)
    with pytest.raises(InputError, match="'battery' cannot meet its own limits"):
        band_c(in_weather(tmp_path, [[36]], [battery(soc_end=1)]), 100)


def test_a_heat_wave_runs_through_with_one_warning(cosim, tmp_path):
    scenario = in_weather(tmp_path, [[23, 36], [40, 40], [22, 24]], [OFFICE, battery()])
    scenario = with_prices(on_weak_feeder(scenario, tmp_path), tmp_path, days=3)
    outcome = cosim("run", saved(scenario, tmp_path), "--out", "out")
    assert (outcome.status, outcome.err.count("comfort band")) == (0, 1)
    assert pd.read_csv("out/failures.csv").empty
    indoor_c = pd.read_csv("out/dispatch.csv").query("device == 'office'").state.tolist()
    assert indoor_c[:5] == pytest.approx([21, 26.5, 31.25, 33.625, 25.8125], abs=1e-3)
    assert 21 - 1e-3 <= indoor_c[5] <= 25
