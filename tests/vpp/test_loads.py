from datetime import date
from zoneinfo import ZoneInfo

import pytest

from cosim.scenario.files import load_scenario, scenario_text
from cosim.scenario.site import first_feasible_set
from groundwork.days import Calendar
from groundwork.errors import InputError
from tests.fleets import battery, content, feasible_set, on_weak_feeder, parsed
from vpp.loads import describe_load, read_load_shape

NEW_YORK = ZoneInfo("America/New_York")


def lines(header, row, count=24):
    return "\n".join([*filter(None, [header]), *map(row, range(count))])


@pytest.fixture
def shape(tmp_path):
    def read(text, on="2025-07-15", hours=(9, 12)):
        (tmp_path / "load.csv").write_text(text)
        day = Calendar(NEW_YORK, hours).day(date.fromisoformat(on))
        return read_load_shape(tmp_path / "load.csv", NEW_YORK).on(day)

    return read


@pytest.mark.parametrize(
    "text",
    [
        lines("", lambda h: f"{h / 100}"),
        lines("", lambda h: f"0,{h:02}"),
        lines("", lambda h: f"{h + 1},{h / 100}"),
        lines("", lambda q: f"{q // 4 / 100 + (0, 0.002)[q % 4 == 0] * 3 * (q > 3) - 0.0015 * (q > 3)}", 96),
        ", ".join(str(h / 100) for h in range(24)),
        "0.09\n0.1\n0.11",
        lines("Load of feeder 7\n\nHour;Load", lambda h: f"{h:02}:00;0,{h:02}"),
        lines("residential", lambda h: f"{h}%"),
        lines("time,load (%)", lambda h: f"7/15/2025 {h}:00,{h}"),
        lines("time,multiplier", lambda h: f"2025-07-15T{h:02}:00Z,{max(h - 4, 0) / 100}"),
        lines("Date,Hour Ending,Load", lambda h: f"2025-07-15,{h + 1},{h / 100}"),
    ],
    ids=lambda text: text[:20],
)
def test_a_day_is_read_in_any_layout(shape, text):
    assert shape(text) == pytest.approx([0.09, 0.1, 0.11])


def test_a_bare_year_is_in_standard_time(shape):
    year = lines("", lambda hour: str(hour / 10_000), 8760)
    assert shape(year, "2025-01-02")[0] == pytest.approx((24 + 9) / 10_000)
    assert shape(year, "2024-07-15")[0] == pytest.approx((195 * 24 + 8) / 10_000)


def test_loads_in_kw_are_divided_by_their_peak(shape, caplog):
    assert shape(lines("hour,kW", lambda h: f"{h},{100 * (h + 2)}")) == pytest.approx([0.44, 0.48, 0.52])
    assert "peak of 2500" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines("", lambda _: "1", 100), "100 values and no dates"),
        (lines("", lambda _: "1", 23), "23 values and no dates"),
        (
            lines("hour,load", lambda h: f"{h},{'' if h == 10 else 1}"),
            "line 12: load is '', which leaves a gap",
        ),
        (lines("hour,load", lambda h: f"{h + (h > 4)},1"), "line 7: hour is '6', which does not follow"),
        (lines("load", lambda h: f"{3 - h}"), "line 6: load is '-1', which is negative"),
        (lines("hour,load a,load b", lambda h: f"{h},1,1"), "'load a' and 'load b', and either"),
        (lines("time,load", lambda h: f"2025-07-14 {h}:00,1"), "no row for 2025-07-15"),
        (lines("hour,load", lambda h: f"{h % 24},1", 48), "48 hours from hour 0, and no dates"),
        (lines("hour,load", lambda h: f"{(h + 6) % 24},1"), "24 hours from hour 6, and no dates"),
        ("nothing here", "is not a load shape"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named(shape, text, message):
    with pytest.raises(InputError, match=message):
        shape(text)


def test_a_load_table_is_described_and_a_price_table_is_not(tmp_path):
    path = tmp_path / "file.csv"
    path.write_text(lines("hour,Load", lambda h: f"{h},{h % 2}"))
    assert describe_load(path) == {
        "kind": "load",
        "column": "Load",
        "hours": 24,
        "mean": 0.5,
        "min": 0,
        "max": 1,
    }
    path.write_text(lines("hour,price", lambda h: f"{h},{h % 2}"))
    assert describe_load(path) is None


def test_a_file_scales_the_feeder_as_a_list_does_and_is_stored_by_name(tmp_path):
    (tmp_path / "load.csv").write_text("load\n0.2\n0.9\n")
    scenario = on_weak_feeder(content([battery()], 2), tmp_path)
    listed, named = (
        {**scenario, "feeder": {**scenario["feeder"], "margin_pu": 0, "load_shape": shape}}
        for shape in ([0.2, 0.9], str(tmp_path / "load.csv"))
    )
    (tmp_path / "stored.yaml").write_text(scenario_text(parsed(named)))
    stored = first_feasible_set(load_scenario(tmp_path / "stored.yaml"))
    assert stored.baseline_kw == pytest.approx(feasible_set(listed).baseline_kw)
    assert stored.baseline_kw == pytest.approx([-14, -63], rel=0.03)
