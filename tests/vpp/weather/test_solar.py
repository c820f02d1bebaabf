import subprocess
import sys
from datetime import UTC

import numpy as np
import pandas as pd
import pytest

from groundwork.errors import InputError
from tests.fleets import content, feasible_set, saved, with_prices
from tests.shared_data import shared_file
from tests.weather_files import hours, plain, tmy3
from vpp.settings import WeatherSettings
from vpp.weather.record import read_record
from vpp.weather.solar import Sky


def available_kw(tmp_path, text, *arrays, **weather):
    (tmp_path / "site.csv").write_text(text)
    devices = [{"name": str(n), "kind": "pv", "kw": 100, **keys} for n, keys in enumerate(arrays)]
    keys = {"start": "2019-07-15", "timezone": "America/New_York"}
    scenario = content(devices, 24, weather={"file": tmp_path / "site.csv", **weather}, **keys)
    return feasible_set(scenario).fleet.max_kw


def test_a_flat_array_follows_the_pvwatts_equations(tmp_path, caplog):
    # At 1 m/s the cell is 800·exp(−3.635) + 0.8·3 = 23.51 °C above the air, so the array gives
    # 0.8·(1 − 0.0037·18.51)·0.8592 = 0.6403. At 61.5% of its rating the inverter passes 96.27%.
    text = plain(hours(), "time,temp,ghi", lambda t: f"{t},20,800")
    assert available_kw(tmp_path, text, {})[0, 12] == pytest.approx(61.64, abs=0.02)
    assert "taken to lie flat" in caplog.text


def test_the_sun_keeps_standard_time_and_rises_in_the_east(tmp_path):
    arrays = [{"tilt_deg": 40, "azimuth_deg": azimuth} for azimuth in (90, 270)]
    east, west, typed = available_kw(tmp_path, tmy3(hours()), *arrays, {"available_kw": 7})
    assert east.nonzero()[0].tolist() == list(range(8, 20))
    assert (east > west).nonzero()[0].tolist() == list(range(8, 14))
    assert set(typed) == {7}


def test_an_array_south_of_the_equator_faces_north(tmp_path):
    text = plain(hours(), "time,temp,ghi", lambda t: f"{t},20,{400 * (10 <= t.hour < 15)}")
    arrays = {}, {"azimuth_deg": 0}, {"azimuth_deg": 180}
    usual, north, south = available_kw(tmp_path, text, *arrays, latitude=-33, longitude=-68)
    assert usual.tolist() == north.tolist()
    assert north[12] > south[12]


def test_a_pv_without_sunshine_is_refused(tmp_path):
    with pytest.raises(InputError, match="has no irradiance"):
        available_kw(tmp_path, plain(hours()), {})
    with pytest.raises(InputError, match=r"'roof' needs sunshine: give its available_kw, or weather\.file"):
        feasible_set(content([{"name": "roof", "kind": "pv", "kw": 1}]))


def test_a_year_agrees_with_the_pvwatts_calculator():
    path = shared_file("data/weather/pvwatts_8760_rackmount.csv")
    published = pd.read_csv(path, skiprows=17, nrows=8760)["AC System Output (W)"].to_numpy() / 4000
    output = Sky(read_record(WeatherSettings(file=path), UTC)).output_per_kw(np.arange(8760), 20, 180)
    assert output.sum() == pytest.approx(published.sum(), rel=0.02)
    assert np.sqrt(np.mean((output - published) ** 2)) < 0.02


def test_a_fleet_without_a_weather_file_does_not_import_pvlib(tmp_path):
    scenario = with_prices(content([{"name": "roof", "kind": "pv", "kw": 1, "available_kw": 1}]), tmp_path)
    script = (
        "import sys, pathlib, cosim.scenario.files as files\n"
        "scenario = files.load_scenario(pathlib.Path(sys.argv[1]))\n"
        "assert not {'pandas', 'openpyxl', 'highspy'} & set(sys.modules)\n"
        "import cosim.scenario.site as site\n"
        "site.first_feasible_set(scenario)\n"
        "assert 'pvlib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, saved(scenario, tmp_path)], check=True)
