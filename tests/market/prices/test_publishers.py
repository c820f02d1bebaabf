"""Each publisher's layout. The prices are made up; in 2025 US clocks change on 9 March and 2 November."""

import pytest

from groundwork.errors import InputError

PJM = """\
datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,zone,system_energy_price_da,total_lmp_da,row_is_current
11/2/2025 12:00:00 PM,11/2/2025 7:00:00 AM,7,NORTH HUB,,1,34.5,True
11/2/2025 12:00:00 AM,11/1/2025 8:00:00 PM,7,NORTH HUB,,1,31,True
11/2/2025 5:00:00 AM,11/2/2025 1:00:00 AM,7,NORTH HUB,,1,99,False
11/2/2025 5:00:00 AM,11/2/2025 1:00:00 AM,7,NORTH HUB,,1,32,True
11/2/2025 6:00:00 AM,11/2/2025 1:00:00 AM,7,NORTH HUB,,1,-33,True
2025-11-02T13:00:00,2025-11-02T08:00:00,7,NORTH HUB,,1,35,True
11/2/2025 5:00:00 AM,11/2/2025 1:00:00 AM,8,MILL,EAST,1,50,True
11/2/2025 5:00:00 AM,11/2/2025 1:00:00 AM,9,MILL,WEST,1,51,True
"""
NYISO = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr)\n"


def lines(header, rows):
    return "\n".join([header.strip(), *rows]) + "\n"


@pytest.mark.parametrize("location", ["NORTH HUB", "north hub", "7"])
def test_pjm_gives_the_current_total_price_by_utc(read, location):
    assert read(PJM, "2025-11-02", location=location) == {0: 31, 5: 32, 6: -33, 12: 34.5, 13: 35}


@pytest.mark.parametrize(
    ("location", "message"),
    [
        (None, r"several locations; set market.prices.location \(--location.*'MILL', 'NORTH HUB'"),
        ("NORHT HUB", "Did you mean 'NORTH HUB'"),
        ("MILL", "two prices.*line 8.*line 9"),
    ],
)
def test_a_location_must_be_one_node(read, location, message):
    with pytest.raises(InputError, match=message):
        read(PJM, location=location)


def test_pjm_real_time_in_eastern_time_alone(read):
    rows = [f"7/1/2025 1:{5 * n:02}:00 PM,HUB,{n},9" for n in range(12)]
    content = lines("datetime_beginning_ept,pnode_name,total_lmp_rt,congestion_price_rt", rows)
    assert read(content, "2025-07-01", zone=None) == {17: 5.5}


@pytest.mark.parametrize("price", ["MW", "PRC", "VALUE"])
def test_caiso_keeps_the_whole_price_of_unsorted_quarters(read, price):
    edges = ["07:00", "07:15", "07:30", "07:45", "08:00"]
    rows = [
        f"2025-07-15T{edges[n]}:00-00:00,2025-07-15T{edges[n + 1]}:00-00:00,"
        f"2025-07-15,1,HUB,RTPD,{kind},{value}"
        for n in (2, 0, 3, 1)
        for kind, value in (("MCC", 99), ("LMP", 10 * n))
    ]
    header = f"INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,MARKET_RUN_ID,LMP_TYPE,{price}"
    assert read(lines(header, rows)) == {7: 15}


def test_nyiso_tells_the_repeated_hour_by_order(read):
    stamps = enumerate(["00:00", "01:00", "01:00", "02:00"])
    rows = [f"11/02/2025 {stamp},{name},1,{n},0" for n, stamp in stamps for name in ("WEST", "N.Y.C.")]
    assert read(lines(NYISO, rows), "2025-11-02", location="N.Y.C.", zone=None) == {4: 0, 5: 1, 6: 2, 7: 3}


def test_nyiso_with_a_column_of_zones_needs_no_order(read):
    content = (
        "Time Stamp,Time Zone,Name,PTID,LBMP ($/MWHr)\n11/02/2025 01:00,EST,A,1,2\n11/02/2025 01:00,EDT,A,1,1"
    )
    assert read(content, "2025-11-02") == {5: 1, 6: 2}


def test_nyiso_real_time_ends_its_intervals_and_weights_them(read):
    # The price is 120 for the 90 seconds up to 00:11:30, a fortieth of the hour, and else 0.
    stamps = [
        "00:05:00",
        "00:10:00",
        "00:11:30",
        *(f"00:{minute}:00" for minute in range(15, 60, 5)),
        "01:00:00",
    ]
    rows = [f"07/15/2025 {stamp},WEST,1,{120 * (stamp == '00:11:30')},0" for stamp in stamps]
    assert read(lines(NYISO, rows)) == {4: 3}


def test_nyiso_real_time_through_the_repeated_hour(read):
    stamps = [f"{hour:02}:{minute:02}" for hour in (0, 1, 1) for minute in range(0, 60, 5)]
    stamps = [*stamps[1:], "02:00"]
    rows = [f"11/02/2025 {stamp}:00,WEST,1,{n // 12},0" for n, stamp in enumerate(stamps)]
    assert read(lines(NYISO, rows), "2025-11-02") == {4: 0, 5: 1, 6: 2}


def test_ercot_day_ahead_on_the_short_and_the_long_day(read):
    header = "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag"
    spring = ["03/09/2025,02:00,HB, 1,N", "03/09/2025,04:00,HB, 2,N", "03/09/2025,24:00,HB, 3,N"]
    assert read(lines(header, spring), "2025-03-09") == {7: 1, 8: 2, 28: 3}
    autumn = ["11/02/2025,02:00,HB,2,Y", "11/02/2025,03:00,HB,3,N", "11/02/2025,02:00,HB,1,N"]
    assert read(lines(header, autumn), "2025-11-02") == {6: 1, 7: 2, 8: 3}


def test_ercot_real_time_quarters_without_the_weighted_twin(read):
    header = (
        "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,"
        "Settlement Point Name,Settlement Point Type,Settlement Point Price"
    )
    rows = [
        f"11/02/2025,2,{quarter},{flag},LZ_WEST,{kind},{base + quarter + extra}"
        for flag, base in (("N", 10), ("Y", 20))
        for kind, extra in (("LZ", 0), ("LZEW", 50))
        for quarter in (1, 2, 3, 4)
    ]
    assert read(lines(header, rows), "2025-11-02") == {6: 12.5, 7: 22.5}


def test_miso_keeps_standard_time_whatever_zone_is_given(read, caplog):
    hours = range(1, 25)
    header = "Day Ahead Market LMPs\n07/01/2025\n\n,,,Hours are EST\nNode,Type,Value,"
    header += ",".join(f"HE {n}" for n in hours)
    rows = [
        f"HUB,Hub,{kind},{','.join(f'{sign}.{n:02}' for n in hours)}"
        for kind, sign in (("LMP", "-"), ("MCC", ""))
    ]
    expected = {4 + n: -n / 100 for n in hours}
    assert read(lines(header, rows), "2025-07-01", timezone="America/New_York") == expected
    assert "America/New_York is not used" in caplog.text


@pytest.mark.parametrize(
    "header",
    [
        "Interval,GMTIntervalEnd,Settlement Location,Pnode,LMP,MLC",
        "INTERVAL,GMTINTERVALEND,SETTLEMENT_LOCATION,PNODE,LMP,MLC",
    ],
)
def test_spp_ends_its_intervals_in_gmt(read, header):
    hourly = [f"07/01/2025 0{n}:00:00,07/01/2025 0{n + 5}:00:00,HUB,P{n},{n},9" for n in (1, 2)]
    assert read(lines(header, hourly), "2025-07-01") == {5: 1, 6: 2}
    short = [
        f"07/01/2025 {n // 12}:{n % 12 * 5:02},07/01/2025 {5 + n // 12}:{n % 12 * 5:02},HUB,P,{n},9"
        for n in range(1, 13)
    ]
    assert read(lines(header, short), "2025-07-01") == {5: 6.5}


def test_entsoe_older_export_through_both_changes(read, series):
    header = '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|PL"'

    def export(day, hours):
        return lines(header, [f'"{day} 0{n}:00 - {day} 0{n + 1}:00","{price}","PLN"' for n, price in hours])

    spring = export("30.03.2025", [(1, 5), (2, ""), (3, 6), (4, "-"), (5, "n/e"), (6, "N/A")])
    assert read(spring, "2025-03-30", location="PL") == {0: 5, 1: 6}
    assert read(export("26.10.2025", [(1, 1), (2, 2), (2, 3), (3, 4)]), "2025-10-26") == {
        -1: 1,
        0: 2,
        1: 3,
        2: 4,
    }
    assert (series(spring).currency, series(spring).location) == ("PLN", "BZN|PL")


@pytest.mark.parametrize("labelled", [True, False])
def test_entsoe_newer_export_of_quarters_in_two_auctions(read, labelled):
    edges = [
        f"02:{minute:02}:00{f' ({zone})' * labelled}"
        for zone in ("CEST", "CET")
        for minute in (0, 15, 30, 45)
    ]
    edges.append("03:00:00")
    rows = [
        f"26/10/2025 {edges[n]} - 26/10/2025 {edges[n + 1]},BZN|AT,Sequence {sequence},{n * sequence},,"
        for n in range(8)
        for sequence in (2, 1)
    ]
    header = (
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),"
        "Intraday Period (CET/CEST),Intraday Price (EUR/MWh)"
    )
    assert read(lines(header, rows), "2025-10-26") == {0: 1.5, 1: 5.5}
    assert read(lines(header, rows), "2025-10-26", series="sequence 2") == {0: 3, 1: 11}


def test_entsoe_in_utc_has_the_day_first(read):
    content = (
        "MTU (UTC),Area,Sequence,Day-ahead Price (EUR/MWh)\n"
        "01/02/2025 00:00:00 - 01/02/2025 01:00:00,BZN|NL,Without Sequence,7"
    )
    assert read(content, "2025-02-01") == {0: 7}


@pytest.mark.parametrize(
    "content",
    [
        "interval_start_local,interval_start_utc,interval_end_local,interval_end_utc,"
        "market,location,location_type,lmp,energy\n"
        "2025-07-15T00:00:00-07:00,2025-07-15T07:00:00+00:00,"
        "2025-07-15T01:00:00-07:00,2025-07-15T08:00:00+00:00,DA,A,Hub,3,9",
        ",Time,Interval Start,Interval End,Market,Location,Location Type,LMP,Energy,Congestion,Loss\n"
        "0,2025-07-15 00:00:00-07:00,2025-07-15 00:00:00-07:00,2025-07-15 01:00:00-07:00,DA,A,Hub,3,9,9,9",
        "Interval Start,Interval End,Location,Market,SPP\n"
        "2025-07-15 02:00:00-05:00,2025-07-15 03:00:00-05:00,A,DA,3",
    ],
    ids=["hosted", "library", "settlement point price"],
)
def test_gridstatus(read, content):
    assert read(content, zone=None, location="A") == {7: 3}


def test_several_markets_need_a_choice(read):
    content = lines("start_utc,market,lmp", ["2025-07-15 07:00,DAY_AHEAD,1", "2025-07-15 07:00,REAL_TIME,2"])
    assert read(content, series="real_time") == {7: 2}
    with pytest.raises(
        InputError, match=r"several markets; set market.prices.series.*'DAY_AHEAD', 'REAL_TIME'"
    ):
        read(content)


def test_spp_real_time_by_day_ends_its_intervals_without_saying_so(read):
    header = "Interval, GMT Interval, Settlement Location Name, PNODE Name, LMP, MLC"
    rows = [
        f"07/01/2025 {n // 12}:{n % 12 * 5:02},07/01/2025 {5 + n // 12}:{n % 12 * 5:02},HUB,P,{n},9"
        for n in range(1, 13)
    ]
    assert read(lines(header, rows), "2025-07-01") == {5: 6.5}


@pytest.mark.parametrize("first", ["Date, Settlement Location Name, PNODE Name", "Date (UTC),Node,Note"])
def test_hours_across_are_in_gmt_by_spp_or_by_their_heading(read, first):
    header = f"{first}, Price Type," + ",".join(f"HE{n:02}" for n in range(1, 25))
    rows = [
        "2025/07/01,HUB,P,LMP,,,,,," + ",".join(map(str, range(6, 25))),
        "2025/07/01,HUB,P,MCC,,,,,," + ",".join("9" * 19),
        "2025/07/02,HUB,P,LMP,25,26,27,28,29",
    ]
    assert read(lines(header, rows), "2025-07-01") == {n - 1: n for n in range(6, 30)}


def test_nyiso_custom_reports(read):
    header = (
        "Eastern Date Hour,Eastern Date Hour Time Zone,Zone Name,Zone PTID,DAM Zonal LBMP,DAM Price Version"
    )
    rows = ["11/2/2025 1:00,EST,WEST,61,4,1", "11/2/2025 1:00,EDT,WEST,61,3,1"]
    assert read(lines(header, rows), "2025-11-02", zone=None, location="61") == {5: 3, 6: 4}
    stamps = {"0:15": 1, "0:20": 13, "0:30": 1, "0:45": 1, "1:00": 1}
    rows = [f"2025/07/15 {stamp},WEST,{price}" for stamp, price in stamps.items()]
    assert read(lines("RTD End Time Stamp,Zone Name,RTD Zonal LBMP", rows), zone=None) == {4: 2}


def test_miso_five_minutes_start_in_standard_time(read):
    rows = [f"07/01/2025 00:{5 * n:02},HUB,{n},9,9" for n in range(12)]
    content = lines("MKTHOUR_EST,PNODENAME,LMP,CON_LMP,ENERGYLMP", rows)
    assert read(content, "2025-07-01", timezone="America/New_York") == {5: 5.5}


@pytest.mark.parametrize("time", ["DateTime", "DateTime(UTC)"])
def test_entsoe_extracts_are_in_utc(read, time):
    header = f"{time},ResolutionCode,AreaCode,AreaMapCode,ContractType,Sequence,Price[Currency/MWh],Currency"
    kinds = {"Day-ahead,1": 3, "Day-ahead,2": 4, "Intraday,1": 5}
    rows = [f"2025-07-15 07:00:00.000,PT60M,10Y,AT,{kind},{price},EUR" for kind, price in kinds.items()]
    assert read(lines(header, rows).replace(",", "\t"), zone="Europe/Vienna", location="AT") == {7: 3}


def test_entsoe_with_the_currency_in_each_cell(series):
    rows = [
        f"15.07.2015 0{n}:00 - 15.07.2015 0{n + 1}:00,{cell}" for n, cell in enumerate(["-56.5 PLN", "N/A"])
    ]
    prices = series(lines("MTU (CET),Day-ahead Price [Currency/MWh]", rows))
    assert (list(prices.per_mwh.values()), prices.currency) == ([-56.5], "PLN")


def test_an_ercot_dispatch_run_holds_until_the_next(read):
    # The first run holds for 36 s of the hour, and so makes a hundredth of its price.
    rows = ["06/30/2025 23:55:12,N,HUB,100"]
    rows += [f"07/01/2025 00:{5 * n:02}:{36 - n},N,HUB,0" for n in range(12)]
    assert read(
        lines("SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP", [*rows, "07/01/2025 01:00:20,N,HUB,7"]),
        "2025-07-01",
    ) == {5: 1}
