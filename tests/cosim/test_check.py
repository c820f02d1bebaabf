"""`cosim check`, on made-up files of each kind and on the reference files."""

import json
from pathlib import Path

import pytest

from tests.fleets import WEAK_FEEDER, battery, content, saved, with_prices
from tests.shared_data import shared_file

PRICES = "time;Preis (EUR/MWh)\n15.07.2025 00:00;10,5\n15.07.2025 01:00;-4,5\n15.07.2025 02:00;-\n"


@pytest.fixture
def check(cosim):
    """Checks a file with this content. Its name gives nothing away."""

    def run(text, *options):
        Path("input.txt").write_text(text)
        return cosim("check", "input.txt", *options)

    return run


def test_prices_are_described_and_written_so_that_they_read_back(check, cosim):
    done = check(PRICES, "--timezone", "Europe/Berlin", "--json", "--out", "out.csv")
    assert json.loads(done.out) == {
        "kind": "prices",
        "layout": "a table of times and prices",
        "location": None,
        "hours": 2,
        "first_start_utc": "2025-07-14T22:00:00Z",
        "last_start_utc": "2025-07-14T23:00:00Z",
        "currency": "EUR",
        "mean": 3,
        "min": -4.5,
        "max": 10.5,
    }
    assert (
        Path("out.csv").read_text()
        == "start_utc,price\n2025-07-14T22:00:00Z,10.5\n2025-07-14T23:00:00Z,-4.5\n"
    )
    assert "first_start_utc  2025-07-14T22:00:00Z" in cosim("check", "out.csv").out


def test_a_bare_column_has_no_start(check):
    described = json.loads(check("10\n30\n", "--json").out)
    assert (described["hours"], described["mean"], described["first_start_utc"]) == (2, 20, None)
    assert "midnight on the scenario's start" in check("10\n30\n").out


def test_a_gap_is_refused_until_it_is_bridged(check):
    text = "start_utc,price\n2025-07-15 00:00,1\n2025-07-15 01:00,n/a\n2025-07-15 02:00,3\n"
    refused = check(text)
    assert refused.status == 2
    assert "gap of 1 h from 2025-07-15 01:00 UTC" in refused.err
    assert "--fill-gap-hours" in refused.err
    assert json.loads(check(text, "--fill-gap-hours", 1, "--json").out)["hours"] == 3


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PRICES, [], "which time zone"),
        (PRICES, ["--timezone", "Europe/Berln"], "Did you mean 'Europe/Berlin'"),
        (PRICES, ["--dates", "yes"], "--dates yes"),
        (PRICES, ["--out", "input.txt"], "is an input"),
        ("name,kind,kw,kwh\nshed,battery,5,10\n", ["--out", "out.csv"], "--out writes prices"),
        ("Dear reader,\nthis is a letter.\n", [], "Nor is it weather"),
    ],
)
def test_refusals(check, text, options, message):
    done = check(text, *options)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",name,kind,kw,kwh,buy_usd_per_mwh\n,shed,battery,5,10,30\n", {"kind": "devices", "devices": 1}),
        ("time,temp_c\n2025-07-15 00:00,20\n2025-07-15 01:00,22\n", {"kind": "weather", "mean_temp_c": 21}),
        ("time,load_kw\n2025-07-15 00:00,20\n2025-07-15 01:00,22\n", {"kind": "load", "hours": 2}),
        (WEAK_FEEDER, {"kind": "feeder", "buses": 3, "loads": 2}),
        (json.dumps(content([battery()], steps=4), indent=1), {"kind": "scenario", "devices": 1, "hours": 4}),
    ],
    ids=["devices", "weather", "load", "feeder", "scenario"],
)
def test_other_kinds_are_told_by_content(check, text, expected):
    assert json.loads(check(text, "--json").out).items() >= expected.items()
    assert check(text).out.startswith("input.txt is read as")


def test_a_scenario_is_checked_with_its_files(cosim, tmp_path):
    scenario = with_prices(content([battery()]), tmp_path)
    assert cosim("check", saved(scenario, tmp_path)).status == 0
    assert "has no price" in cosim("check", saved({**scenario, "days": 9}, tmp_path)).err


def test_every_aggregator_is_checked_with_what_really_happened(cosim, tmp_path):
    scenario = content(None, aggregators=[{"name": name, "devices": [battery()]} for name in "ab"])
    assert json.loads(cosim("check", saved(scenario, tmp_path), "--json").out)["kinds"] == {"battery": 2}
    Path("actual.csv").write_text("nothing,useful\n")
    scenario["aggregators"][1]["uncertainty"] = {"weather": {"file": "actual.csv"}}
    assert "actual.csv" in cosim("check", saved(scenario, tmp_path)).err


@pytest.mark.parametrize("publisher", ["caiso", "entsoe", "miso", "nyiso", "pjm"])
def test_reference_prices(cosim, publisher):
    """ERCOT's workbook is slow to read, so it is read only in test_price_runs.py."""
    expected = json.loads(shared_file("data/expected.json").read_text())
    names = [name for name in expected if name.startswith(f"prices/{publisher}/")]
    assert names
    for name in names:
        figures = expected[name]["checks"][-1]
        location = ["--location", figures["location"]] if figures["location"] else []
        described = json.loads(cosim("check", shared_file(f"data/{name}"), *location, "--json").out)
        assert described["currency"] == expected[name]["currency"]
        # The reference gives a mean to four decimals, and other prices to six.
        assert described["mean"] == pytest.approx(figures.pop("mean"), abs=5.1e-5)
        assert {key: described[key] for key in figures} == pytest.approx(figures, abs=5e-7)
