"""Tables from no known publisher, and bare columns. New York is 4 hours behind UTC on 15 July 2025."""

import pytest

from groundwork.errors import InputError


def quarters(prices, first=0):
    rows = [
        f"2025-07-15 {n // 4:02}:{n % 4 * 15:02},{price}\n"
        for n, price in enumerate(prices, start=first)
        if price is not None
    ]
    return "time_utc,price\n" + "".join(rows)


@pytest.mark.parametrize(
    "content",
    [
        "time,price\n2025-11-02T01:00-04:00,1\n2025-11-02T01:00-05:00,-2\n",
        "time,price\n2025-11-02 01:00,1\n2025-11-02 01:00,-2\n",
        "start_utc,price\n2025-11-02 06:00:00,-2\n2025-11-02 05:00:00,1\n",
        "\ufeffLMP, Interval Start\r\n\r\n1, 2025-11-02T05:00Z\r\n-2,2025-11-02T06:00Z\r\n,\r\n",
        "time,price\n2025-11-02T05:00Z,1\n2025-11-02T05:00Z,1\n2025-11-02T06:00Z,-2\n2025-11-02T07:00Z,\n",
        "time,node,price,unit\n2025-11-02T05:00Z,A,1,$/MWh\n2025-11-02T06:00Z,A,-2,$/MWh\n",
        "Date,Hour Ending,Price\n2025-11-02,02,1\n2025-11-02,02X,-2\n",
        "Datum;Zeit (UTC+1);Preis\n02.11.2025;06:00 - 07:00;1,0\n02.11.2025;07:00 - 08:00;-2,0\n",
        "Date (UTC),Hour Beginning,Price\n2025-11-02,5,1\n2025-11-02,6,-2\n",
        "time,zone,price\n2025-11-02T05:00Z,North,1\n2025-11-02T06:00Z,NORTH,-2\n",
        "day,time,price\n2025-11-02 00:00,2025-11-02T05:00Z,1\n2025-11-02 00:00,2025-11-02T06:00Z,-2\n",
        "when,price\n2025-11-02T05:00Z,1\n2025-11-02T06:00Z,-2\n",
        "Hub prices\ninterval_end_utc,value\n2025-11-02 06:00,1\n2025-11-02 07:00,-2\n",
        "valid_from,valid_to,price\n2025-11-02T05Z,2025-11-02T06Z,1\n2025-11-02T06Z,2025-11-02T07Z,-2",
        "timestamp,price\n1762059600,1\n1762063200,-2\n",
        "Year,Month,Day,Hour Beginning (UTC),Price\n2025,11,2,5,1\n2025,11,2,6,-2\n",
        ",0\n2025-11-02 06:00:00+01:00,1\n2025-11-02 07:00:00+01:00,-2\n",
        "2025-11-02 01:00,1\n2025-11-02 01:00,-2\n",
        "Time (EST),Price\n2 Nov 2025 12:00 AM,$1.00\n2 Nov 2025 1:00 AM,($2.00)\n",
        "time,tz,price\n2025-11-02 06:00,Europe/Paris,1\n2025-11-02 07:00,Europe/Paris,-2\n",
        "interval_end_utc,price\n2025-11-02 06:00,1\n2025-11-02 07:00,-2\n",
    ],
)
def test_spellings_of_a_plain_table_agree(read, content):
    assert read(content, "2025-11-02") == {5: 1, 6: -2}


def test_newest_first_through_the_repeated_hour(read):
    content = "time,price\n2025-11-02 02:00,3\n2025-11-02 01:00,2\n2025-11-02 01:00,1\n2025-11-02 00:00,0\n"
    assert read(content, "2025-11-02") == {4: 0, 5: 1, 6: 2, 7: 3}


def test_one_row_for_the_repeated_hour_is_not_guessed_at(read):
    content = "time,price\n2025-11-02 00:00,1\n2025-11-02 01:00,2\n2025-11-02 02:00,3\n"
    assert read(content, "2025-11-02") == {4: 1, 7: 3}


@pytest.mark.parametrize("hole", [None, "n/e"])
def test_an_hour_that_lacks_a_quarter_is_a_gap(read, hole):
    assert read(quarters([1, 2, 3, 4, 5, hole, 5, 5, 0, 0, 0, 8, 9])) == {0: 2.5, 2: 2}


def test_the_resolution_may_change_within_a_file(read):
    hourly = "".join(f"2025-07-15 0{hour}:00,{hour}\n" for hour in range(3))
    assert read(quarters([1, 2, 3, 4], first=12) + hourly) == {0: 0, 1: 1, 2: 2, 3: 2.5}


def test_stated_ends_weight_the_mean(read):
    content = "start,end,price\n2025-07-15 00:00,2025-07-15 00:10,60\n2025-07-15 00:10,2025-07-15 02:00,0\n"
    assert read(content) == {4: 10, 5: 0}


def test_quarters_make_up_the_hours_of_the_scenarios_clock(read):
    assert read(quarters([9, 9, 1, 2, 3, 4, 9, 9]), zone="Asia/Kolkata") == {0.5: 2.5}


def test_gaps_are_bridged_only_when_asked_and_short_enough(read, caplog):
    content = "time_utc,price\n2025-07-15 00:00,10\n2025-07-15 03:00,40\n2025-07-15 07:00,0\n"
    assert read(content) == {0: 10, 3: 40, 7: 0}
    assert read(content, fill_gap_hours=2) == {0: 10, 1: 20, 2: 30, 3: 40, 7: 0}
    assert "interpolated for 2 h" in caplog.text


@pytest.mark.parametrize(
    ("heading", "cell", "currency", "per_mwh"),
    [
        ("price", "2", "USD", 2),
        ("price_eur", "2", "EUR", 2),
        ("SpotPriceDKK", "2", "DKK", 2),
        ("Price (£/MWh)", "2", "GBP", 2),
        ("price", "2 €", "EUR", 2),
        ("Price ($/kWh)", "0.125", "USD", 125),
        ("Preis (EUR ct/kWh)", "12.5", "EUR", 125),
        ("Price (p/kWh)", "12.5", "GBP", 125),
        ("price,currency", "2,chf", "CHF", 2),
        ("price,unit", "0.5,EUR/kWh", "EUR", 500),
        ("price\n,EUR/kWh", "0.5", "EUR", 500),
    ],
)
def test_currency_and_unit(series, heading, cell, currency, per_mwh):
    prices = series(f"time,{heading}\n2025-07-15 00:00,{cell}\n")
    assert (prices.currency, *prices.per_mwh.values()) == (currency, per_mwh)


MIDNIGHT_LAST = "time,price\n" + "".join(f"2025-07-{15 + n // 24} {n % 24:02}:00,1\n" for n in range(1, 25))


@pytest.mark.parametrize(
    ("content", "option", "answer", "first"),
    [
        ("time,price\n07/08/2025 00:00,1\n", "dates", "month-first", (-7 * 24 + 4, 1)),
        ("time,price\n07/08/2025 00:00,1\n", "dates", "day-first", (23 * 24 + 4, 1)),
        ("time,price,lmp\n2025-07-15 00:00,1,2\n", "series", "LMP", (4, 2)),
        ("time,rrp\n2025-07-15 00:00,2\n", "series", "RRP", (4, 2)),
        ("time,zone,price\n2025-07-15 00:00,A,1\n2025-07-15 00:00,B,2\n", "location", "B", (4, 2)),
        ("date,hour,price\n2025-07-15,1,1\n2025-07-15,2,2\n", "stamps", "end", (4, 1)),
        (MIDNIGHT_LAST, "stamps", "end", (4, 1)),
        (MIDNIGHT_LAST, "stamps", "start", (5, 1)),
        ("time,price\n2025-03-09 02:00,1\n", "timezone", "Etc/GMT+5", (-128 * 24 + 7, 1)),
    ],
)
def test_each_doubt_names_the_option_that_settles_it(read, content, option, answer, first):
    with pytest.raises(InputError, match=rf"market.prices.{option} \(--{option} "):
        read(content)
    assert next(iter(read(content, **{option: answer}).items())) == first


@pytest.mark.parametrize(("first", "utc"), [(0, 4), (1, 4)])
def test_a_whole_day_shows_how_its_hours_are_counted(read, first, utc):
    content = "date,hour,price\n" + "".join(f"2025-07-15,{first + n},{n}\n" for n in range(24))
    assert read(content) == {utc + n: n for n in range(24)}


def test_a_series_that_the_file_lacks_is_not_replaced_by_another(read):
    with pytest.raises(InputError, match=r"no series 'RT'.*'DA'"):
        read("time,market,price\n2025-07-15 00:00,DA,1\n", series="RT")


def test_a_location_may_be_a_column(series):
    prices = series("time,DE [€/MWh],FR [€/MWh]\n2025-07-15 00:00,1,2\n", location="FR")
    assert (prices.location, *prices.per_mwh.values()) == ("FR", 2)


def test_a_location_that_is_left_over_is_only_a_warning(read, caplog):
    assert read("time,price\n2025-07-15 00:00,1\n", location="PJM-RTO") == {4: 1}
    assert "names no location" in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        "12.5\n-3\n",
        "Price\n12.5\n-3\nn/a\n",
        "12,5\n-3\n",
        "North hub\n\n12.5\n-3\n",
        "# exported in July\n12.5\n-3\n",
        "Hourly prices\n\nLMP ($/MWh),\n12.5,\n-3,\n",
        "hour,price\n1,12.5\n2,-3\n",
        "price_usd_per_kwh\n0.0125\n-0.003\n",
    ],
)
def test_a_bare_column_starts_with_the_scenario(read, content):
    assert read(content) == {4: 12.5, 5: -3}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,price\n", "no prices"),
        ("time,kw\n2025-07-15 00:00,1\n", "not in a known layout"),
        ("time,congestion_price\n2025-07-15 00:00,1\n", "not in a known layout"),
        ("load_kw\n1\n2\n", "not in a known layout"),
        ("0,30\n1,28\n2,31\n", "not in a known layout"),
        ("1\n2\n\n4\n", "line 3: the line is empty"),
        ("price\n\n2\n3\n", "line 2: the line is empty"),
        pytest.param("0\n" + "1.5\n" * 24, "heading that pandas writes", id="pandas"),
        ("1\n2\nthree\n", "line 3: the price is 'three'"),
        ("time,price,currency\n2025-07-15 01:00,1,EUR\n2025-07-15 02:00,1,GBP\n", "EUR and GBP"),
        ("time,price\n2025-07-15 00:00,41,5\n", "line 2: there are 3 cells"),
        ("time,price\n2025-07-15 00:00,inf\n", "line 2: price is 'inf', which is not a number"),
        ("time,price\nnoon,1\n", "line 2: time is 'noon'"),
        ("time,price\n2025-07-15,1\n", "no time of day"),
        ("time,price\n2025-07-15 00:00,1\n2025-07-15 00:15,2\n", "none that cover a whole hour"),
        ("time,price\n2025-07-15 01:00,1 EUR\n2025-07-15 02:00,1 PLN\n", "EUR and PLN"),
        ("time,price\n2025-07-15 00:00,1\n2025-07-15 00:00,2\n", "two prices"),
        ("start,end,price\n2025-07-15 01:00,2025-07-15 00:00,1\n", "does not end after it starts"),
        ("start,end,price\n1901-01-01 00:00,2101-01-01 00:00,1\n", "limit of 110 years"),
        ("time,price\n2025-11-02 01:00,2\n2025-11-02 00:00,3\n2025-11-02 01:00,1\n", "comes twice"),
    ],
)
def test_what_could_be_misread_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_hour_may_say_in_its_cell_that_it_ends(read):
    assert read("date,hour,price\n2025-07-15,HE01,3\n2025-07-15,HE 2,4\n") == {4: 3, 5: 4}


def test_midnights_alone_are_an_hour_of_each_day(read):
    rows = "".join(f"2025-07-{15 + day} 00:00,{day}\n" for day in range(3))
    assert read("time,price\n" + rows) == {4: 0, 28: 1, 52: 2}
