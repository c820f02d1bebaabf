"""Runs on price files are right about each hour's price."""

import csv
import json
from pathlib import Path

import pytest

from tests.fleets import battery, content, saved
from tests.shared_data import shared_file


@pytest.fixture
def run(cosim, tmp_path):
    """Runs one battery on a price file, and gives the outcome and the price by each hour's start."""

    def hourly(prices, *options, **keys):
        scenario = content([battery()], steps=24, market={"prices": prices}, **keys)
        (tmp_path / "study").mkdir(exist_ok=True)
        done = cosim("run", saved(scenario, tmp_path / "study"), "--out", "out", "--strict", *options)
        assert done.status == 0, done.err
        with Path("out/hours.csv").open() as file:
            return done, {row["start"]: float(row["price_usd_per_mwh"]) for row in csv.DictReader(file)}

    return hourly


def reference(name):
    expected = json.loads(shared_file("data/expected.json").read_text())
    [name] = [known for known in expected if known.startswith(f"prices/{name}")]
    prices = {"file": str(shared_file(f"data/{name}")), "location": expected[name]["checks"][0]["location"]}
    return prices, expected[name]


@pytest.mark.parametrize(
    ("name", "start", "days", "hours"),
    [
        ("nyiso/20170312", "2017-03-12", 1, 23),
        ("nyiso/20171105", "2017-11-05", 1, 25),
        ("caiso/20190301", "2019-03-09", 3, 71),
        ("caiso/20191012", "2019-11-02", 3, 73),
    ],
)
def test_across_a_change_of_clocks(run, name, start, days, hours):
    prices, expected = reference(name)
    _, paid = run(prices, start=start, days=days, timezone=expected["timezone"])
    on_the_day = [price for hour, price in paid.items() if hour.startswith(expected["day"]["date"])]
    assert (len(paid), on_the_day) == (hours, expected["day"]["prices"])


def test_through_the_storm_of_february_2021_in_ercot(run):
    prices, _ = reference("ercot/")
    _, paid = run(prices, start="2021-02-13", days=8, timezone="America/Chicago")
    # From the workbook's rows for HB_HOUSTON: the year's peak is in the hour ending 01:00 on the 17th.
    assert (len(paid), paid["2021-02-17T00:00:00-06:00"]) == (8 * 24, 8995.11)
    assert sum(paid.values()) == pytest.approx(982_573.30, abs=1e-6)


def test_a_bare_column_replaces_a_file_with_locations_and_names_its_currency(run):
    Path("hours_1.csv").write_text("Price (EUR/MWh)\n" + "".join(f"{hour}\n" for hour in range(48)))
    prices = {"file": "missing.csv", "location": "PJM-RTO"}
    keys = {"start": "2025-03-30", "days": 2, "timezone": "Europe/Berlin"}
    done, paid = run(prices, "--set", "market.prices.file=hours_*.csv", **keys)
    assert list(paid.values()) == list(range(47))
    assert paid["2025-03-31T00:00:00+02:00"] == 23
    assert "names no location" in done.err
    assert "EUR" in done.out
    assert "USD" not in done.out


def test_a_scenario_in_another_zone_gets_the_price_of_each_instant(run, tmp_path):
    rows = [f"07/{15 + hour // 24}/2025 {hour % 24:02}:00,WEST,1,{hour}\n" for hour in range(48)]
    (tmp_path / "nyiso.csv").write_text("Time Stamp,Name,PTID,LBMP ($/MWHr)\n" + "".join(rows))
    done, paid = run({"file": "../nyiso.csv"}, start="2025-07-15", timezone="America/Los_Angeles")
    assert list(paid.values()) == list(range(3, 27))
    assert "keeps the time of America/New_York" in done.err
