import json
from datetime import date
from zoneinfo import ZoneInfo

import pytest

from groundwork.days import Calendar
from groundwork.errors import InputError
from tests.shared_data import shared_file
from tests.weather_files import HOUR, air_c, epw, hours, nsrdb, plain, pvwatts, tmy3
from vpp.settings import WeatherSettings
from vpp.weather import Weather, describe_weather

NEW_YORK = ZoneInfo("America/New_York")
JULY = hours()
PUBLISHED = {
    "TMY3": tmy3(JULY),
    "TMY3 with a note": tmy3(JULY).replace("\nDate", "\nas downloaded\nDate"),
    "EPW": epw(JULY),
    "NSRDB": nsrdb(JULY),
    "NSRDB in UTC": nsrdb(JULY, zone=0),
    "NSRDB by half hour": nsrdb(hours(minutes=30), minute=0),
    "old PVWatts": pvwatts(JULY),
    "new PVWatts": pvwatts(JULY, old=False),
}
PLAIN = {
    "offsets": plain(JULY),
    "no heading": plain(JULY, ",temp_air"),
    "backwards": plain(JULY[::-1]),
    "market's clock": plain(JULY, row=lambda t: f"{t + HOUR},{air_c(t)}", header="Start,Outdoor (°C)"),
    "UTC": plain(JULY, "Time (UTC),Temperature", lambda t: f"{t + 5 * HOUR},{air_c(t)}"),
    "hour ending": plain(JULY, "interval_end_utc,temp_air", lambda t: f"{t + 6 * HOUR},{air_c(t)}"),
    "Fahrenheit": plain(
        JULY, "month,day,hour,Temp (°F)", lambda t: f"7,{t.day},{t.hour},{air_c(t) * 1.8 + 32}"
    ),
    "date and hour": plain(JULY, "date,hour beginning,temp", lambda t: f"{t + HOUR:%d.%m.%Y,%H},{air_c(t)}"),
}


@pytest.fixture
def outdoor_c(tmp_path):
    def read(text, on="2019-07-15", zone=NEW_YORK, encoding="utf-8", **keys):
        (tmp_path / "site.txt").write_text(text, encoding=encoding)
        weather = Weather(WeatherSettings(file=tmp_path / "site.txt", **keys), zone)
        return weather.on(Calendar(zone).day(date.fromisoformat(on))).outdoor_c

    return read


@pytest.mark.parametrize("layout", [*PUBLISHED, *PLAIN])
@pytest.mark.parametrize("saved_again", [False, True])
def test_midnight_in_summer_is_23_00_standard_time(outdoor_c, layout, saved_again, caplog):
    text = (PUBLISHED | PLAIN)[layout]
    if saved_again and layout != "date and hour":
        text = text.replace(",", ";").replace(".", ",")
    read_c = outdoor_c(text, encoding="utf-16" if saved_again else "utf-8")
    assert read_c == pytest.approx([16.3, *(15 + hour / 10 for hour in range(23))])
    assert caplog.messages == []


@pytest.mark.parametrize("layout", PUBLISHED)
def test_a_published_file_is_described(tmp_path, layout):
    (tmp_path / "site").write_text(PUBLISHED[layout])
    found = describe_weather(tmp_path / "site")
    assert found["layout"] in layout
    assert (found["kind"], found["hours"], found["latitude"], found["longitude"]) == (
        "weather",
        72,
        35.5,
        -87.5,
    )
    assert found["mean_temp_c"] == pytest.approx(15 + 1.15)


@pytest.mark.parametrize("text", ["time,price\n2025-07-15 00:00,3\n", "", "name,kind,indoor_c\na,hvac,3\n"])
def test_other_files_are_not_weather(tmp_path, text):
    (tmp_path / "other.csv").write_text(text)
    assert describe_weather(tmp_path / "other.csv") is None


def test_days_on_which_the_clocks_change_take_23_and_25_different_hours(outdoor_c):
    spring_c = outdoor_c(tmy3(hours("1990-03-08")), "2025-03-09")
    assert spring_c == pytest.approx([9 + hour / 10 for hour in range(23)])
    autumn_c = outdoor_c(epw(hours("1990-11-01")), "2025-11-02")
    assert autumn_c == pytest.approx([3.3, *(2 + hour / 10 for hour in range(24))])


def test_a_table_on_the_markets_clock_repeats_an_hour_in_autumn(outdoor_c):
    rows = [f"2025-11-02 {hour:02}:00,{n}" for n, hour in enumerate([0, 1, *range(1, 24)])]
    assert outdoor_c("\n".join(["time,temp", *rows]), "2025-11-02").tolist() == list(range(25))


def test_a_table_that_ignores_the_change_of_clocks_is_in_standard_time(outdoor_c, caplog):
    text = plain(hours("2025-03-08"), row=lambda t: f"{t},{air_c(t)}")
    assert outdoor_c(text, "2025-03-10")[:2] == pytest.approx([11.3, 10])
    assert "read as standard time, UTC-5" in caplog.text


def test_times_from_one_to_midnight_end_their_hours(outdoor_c, caplog):
    text = plain(JULY, row=lambda t: f"{t + HOUR}-05:00,{air_c(t)}")
    assert outdoor_c(text)[:2] == pytest.approx([16.3, 15])
    assert "read as the end of its interval" in caplog.text


def test_a_named_zone_settles_a_table(outdoor_c):
    text = plain(JULY, row=lambda t: f"{t},{air_c(t)}")
    assert outdoor_c(text, timezone="America/Chicago")[:2] == pytest.approx([16.3, 15])


def test_a_market_half_an_hour_off_takes_the_mean_of_two_hours(outdoor_c):
    # 00:00 in India is 13:30 of the day before at UTC-5.
    assert outdoor_c(tmy3(JULY), zone=ZoneInfo("Asia/Kolkata"))[0] == pytest.approx(14 + 1.35)


@pytest.mark.parametrize("layout", [tmy3, epw, nsrdb, pvwatts])
def test_a_typical_year_serves_a_leap_day_with_the_day_before(outdoor_c, layout):
    stitched = hours("1996-02-27", 2) + hours("1983-03-01", 1)
    assert outdoor_c(layout(stitched), "2028-02-29")[[0, 23]] == pytest.approx([28, 30.3])


def test_a_whole_actual_year_serves_another_with_a_warning(outdoor_c, caplog):
    assert outdoor_c(nsrdb(hours("2019-01-01", 365)), "2025-07-15")[1] == 15
    assert len(caplog.messages) == 1
    assert "same date of its nearest year" in caplog.text


def test_a_wrong_zone_shows_in_the_daylight(outdoor_c, caplog):
    outdoor_c(tmy3(JULY), timezone="America/Denver")
    assert "read as UTC-7, but its daylight fits UTC-4.8" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tmy3(JULY[:30] + JULY[31:]), r"no row for 15 July 06:00 \(UTC-5\).* Fill the gap"),
        (plain(hours("2020-07-14")), "runs from 2020-07-14 00:00 to 2020-07-17 00:00. Change start"),
        (epw(JULY).replace(",15.6,", ",99.9,"), "line 39: the temperature is missing"),
        (tmy3(JULY).replace(",15.6,", ",-9900,"), "line 33: the temperature is missing"),
        (plain(JULY).replace(",15.6", ",warm"), "line 18: temp_c is 'warm'"),
        (plain(JULY).replace(",15.6", ",95"), "line 18: .* head the column temp_f"),
        (plain(JULY) + "2019-07-14T00:00-05:00,1\n", "lines 2 and 74 are both for 2019-07-14 00:00"),
        (plain(JULY) + "2019-07-17 00:00,1\n", "line 74: .* has no offset"),
        (plain(hours("2019-07-01"), row=lambda t: f"{t:%m/%d/%Y %H:%M},1"), "either way round"),
        (epw(JULY)[:-60], "line 80: the row is cut short"),
        (tmy3(JULY).replace("35.5", "north"), "line 1: the latitude is 'north'"),
        ("time,temp\n", "a header and no rows"),
        ("time,price\n2019-07-15 00:00,3\n", "is not a weather file"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(outdoor_c, text, message):
    with pytest.raises(InputError, match=message):
        outdoor_c(text)


def test_public_files_give_their_reference_figures():
    expected = json.loads(shared_file("data/expected.json").read_text())
    for name in (name for name in expected if name.startswith("weather/")):
        found, checks = describe_weather(shared_file(f"data/{name}")), expected[name]["checks"]
        # This figure alone is published to three decimals.
        found["ac_kwh"] = round(found.get("ac_kwh", 0), 3)
        assert {key: found[key] for key in checks} == pytest.approx(checks, abs=1e-4)
