"""Readers of price files. Every fixture is made up."""

import json
from datetime import UTC, date, datetime
from statistics import fmean
from zoneinfo import ZoneInfo

import pytest

from groundwork.days import Calendar
from groundwork.errors import InputError
from market.prices import read_prices
from tests.shared_data import shared_file

EASTERN = ZoneInfo("America/New_York")
PJM = """\
datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,system_energy_price_da,total_lmp_da,row_is_current
11/2/2025 12:00:00 PM,11/2/2025 7:00:00 AM,7,NORTH HUB,1,34.5,True
11/2/2025 12:00:00 AM,11/1/2025 8:00:00 PM,7,NORTH HUB,1,31,True
11/2/2025 5:00:00 AM,11/2/2025 1:00:00 AM,7,NORTH HUB,1,99,False
11/2/2025 5:00:00 AM,11/2/2025 1:00:00 AM,7,NORTH HUB,1,32,True
11/2/2025 6:00:00 AM,11/2/2025 1:00:00 AM,7,NORTH HUB,1,-33,True
2025-11-02T13:00:00,2025-11-02T08:00:00,7,NORTH HUB,1,35,True
11/2/2025 5:00:00 AM,11/2/2025 1:00:00 AM,8,MILL,1,50,True
11/2/2025 5:00:00 AM,11/2/2025 1:00:00 AM,9,MILL,1,51,True
"""


@pytest.fixture
def read(tmp_path):
    """Reads a file's content as prices by UTC hour of 2 November 2025, when New York's clocks go back."""

    def by_hour(content, location=None):
        path = tmp_path / "prices.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        prices = read_prices(path, EASTERN, location).usd_per_mwh
        midnight = datetime(2025, 11, 2, tzinfo=UTC)
        return {(start - midnight).total_seconds() / 3600: price for start, price in prices.items()}

    return by_hour


@pytest.mark.parametrize("location", ["NORTH HUB", "north hub", "7"])
def test_pjm_gives_the_current_total_price_by_utc(read, location):
    assert read(PJM, location) == {0: 31, 5: 32, 6: -33, 12: 34.5, 13: 35}


@pytest.mark.parametrize(
    ("location", "message"),
    [
        (None, r"several locations; set market.prices.location.*'MILL', 'NORTH HUB'"),
        ("NORHT HUB", "Did you mean 'NORTH HUB'"),
        ("MILL", "lines 8 and 9.*two prices"),
    ],
)
def test_a_location_must_be_one_node(read, location, message):
    with pytest.raises(InputError, match=message):
        read(PJM, location)


def test_pjm_matches_the_reference_figures():
    name = "prices/pjm/da_hrl_lmps.csv"
    expected = json.loads(shared_file("data/expected.json").read_text())[name]
    [check] = expected["checks"]
    series = read_prices(shared_file(f"data/{name}"), EASTERN, check["location"])
    prices = list(series.usd_per_mwh.values())
    assert (len(prices), min(prices), max(prices)) == (check["hours"], check["min"], check["max"])
    assert round(fmean(prices), 4) == check["mean"]
    assert next(iter(series.usd_per_mwh)) == datetime.fromisoformat(check["first_start_utc"])
    day = Calendar(EASTERN).day(date.fromisoformat(expected["day"]["date"]))
    assert series.on(day).tolist() == expected["day"]["prices"]


@pytest.mark.parametrize(
    "content",
    [
        "time,price\n2025-11-02T01:00-04:00,1\n2025-11-02T01:00-05:00,-2\n",
        "time,price\n2025-11-02 01:00,1\n2025-11-02 01:00,-2\n",
        "start_utc,price\n2025-11-02 06:00:00,-2\n2025-11-02 05:00:00,1\n",
        "\ufeffLMP, Interval Start\r\n\r\n1, 2025-11-02T05:00Z\r\n-2,2025-11-02T06:00Z\r\n,\r\n",
        "time,price\n2025-11-02T05:00Z,1\n2025-11-02T05:00Z,1\n2025-11-02T06:00Z,-2\n2025-11-02T07:00Z,\n",
        "time,node,price,unit\n2025-11-02T05:00Z,A,1,$/MWh\n2025-11-02T06:00Z,A,-2,$/MWh\n",
    ],
    ids=["offsets", "local", "utc", "spreadsheet", "repeated and unpublished", "one location"],
)
def test_spellings_of_a_plain_table_agree(read, content):
    assert read(content) == {5: 1, 6: -2}


def test_a_plain_table_may_hold_several_locations(read):
    content = "time,zone,price\n2025-11-02 03:00,A,1\n2025-11-02 03:00,B,2\n"
    assert read(content, "B") == {8: 2}
    with pytest.raises(InputError, match="names no locations"):
        read("time,price\n2025-11-02 03:00,1\n", "B")


def test_one_row_for_the_repeated_hour_is_not_guessed_at(read):
    assert read("time,price\n2025-11-02 00:00,1\n2025-11-02 01:00,2\n2025-11-02 02:00,3\n") == {4: 1, 7: 3}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,price\n", "no prices"),
        (b"PK\x03\x04\xff\xfe", "not comma-separated text"),
        ("time;price\n2025-07-15 00:00;1\n", "not in a known layout"),
        ("hour_ending,price\n2025-07-15 01:00,1\n", "not in a known layout"),
        ("time,price_eur\n2025-07-15 01:00,1\n", "not in a known layout"),
        ("time,price,currency\n2025-07-15 01:00,1,EUR\n", "must be in USD"),
        ("time,price,lmp\n2025-07-15 00:00,1,2\n", "'price' and 'lmp'"),
        ("time,price\n2025-07-15 00:00,41,5\n", "line 2: there are 3 cells"),
        ("time,price\n2025-07-15 00:00,n/a\n", "line 2: price is 'n/a'"),
        ("time,price\n2025-07-15 00:00,inf\n", "not a number"),
        ("time,price\n07/08/2025 00:00,1\n", "not an ISO time"),
        ("time,price\n2025-07-15,1\n", "not an ISO time"),
        ("time,price\n2025-07-15 00:00,1\n2025-07-15 00:15,2\n", "0:15:00 apart"),
        ("time,price\n2025-07-15 00:00,1\n2025-07-15 00:00,2\n", "two prices"),
        ("time,price\n2025-03-09 02:00,1\n", "clocks skip"),
        ("time,price\n2025-11-02 02:00,3\n2025-11-02 01:00,2\n2025-11-02 01:00,1\n", "comes twice"),
        ("datetime_beginning_utc,pnode_name,total_lmp_da\n2/11/25 5:00,A,1\n", "as PJM writes it"),
    ],
)
def test_what_could_be_misread_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="give one CSV file"):
        read_prices(tmp_path, EASTERN)
