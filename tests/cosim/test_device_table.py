from datetime import datetime

import pytest
from openpyxl import Workbook

from cosim.scenario import device_table
from cosim.scenario.device_table import describe_devices
from cosim.scenario.files import load_scenario, scenario_text
from groundwork.errors import InputError
from tests.fleets import content, parsed, saved

TABLE = """\
name,kind,bus,kw,kwh,soc,available_kw,alpha,beta_c_per_kwh,indoor_c,comfort_c
café,pv,65.10,1200.5,,,"[1.5, 2]",,,,
shed,battery,47,50,200,0.25,,,,,
office,hvac,1.1.2,20,,,,0.1,-0.2,23,"[21, 25.5]"
"""
SAVED_IN_EUROPE = """\
Our fleet;;;

 Name ;Type;BUS;kW;kWh;SoC;Available kW;Alpha;Beta (°C/kWh);Indoor (°C);Comfort (°C);Notes
café;PV;65.10;1.200,5;;;1,5 2;;;;;new
;;;;;;;;;;;
shed;Battery;47;50;200;25%;-;;;;
office;HVAC;1.1.2;20;;;;0,1;-0,2;23;21-25,5
"""
SPREAD = """\
name,kind,bus,kw,kwh,soc,available_kw_2,available_kw_1,alpha,beta_c_per_kwh,indoor_c,comfort_max_c,comfort_min_c
café,pv,65.10,1200.5,,,2,1.5
shed,battery,47,50,200,0.25
office,hvac,1.1.2,20,,,,,0.1,-0.2,23,25.5,21
"""
OFFICE = {"name": "office", "kind": "hvac", "bus": "1.1.2", "kw": 20, "alpha": 0.1, "beta_c_per_kwh": -0.2}
TYPED = [
    {"name": "café", "kind": "pv", "bus": "65.10", "kw": 1200.5, "available_kw": [1.5, 2]},
    {"name": "shed", "kind": "battery", "bus": "47", "kw": 50, "kwh": 200, "soc": 0.25},
    {**OFFICE, "indoor_c": 23, "comfort_c": [21, 25.5]},
]


@pytest.fixture
def load(tmp_path):
    def read(table, *overrides, encoding="utf-8"):
        path = tmp_path / ("fleet.csv" if isinstance(table, str) else "fleet.xlsx")
        if isinstance(table, str):
            path.write_text(table, encoding=encoding)
        else:
            book = Workbook()
            for rows in table:
                sheet = book.create_sheet()
                for row in rows:
                    sheet.append(row)
            book.save(path)
        scenario = content([], 2) | {"devices": path.name}
        return load_scenario(saved(scenario, tmp_path), overrides)

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("table", [TABLE, SAVED_IN_EUROPE, SPREAD], ids=["clean", "Europe", "spread"])
def test_a_table_gives_the_devices_that_a_list_does(load, table, encoding):
    assert load(table, encoding=encoding).devices == parsed(content(TYPED, 2)).devices


def test_a_workbook_may_have_a_sheet_for_each_kind_and_merged_headings(load, caplog):
    sheets = [
        [["name", "kind", "bus", "kw", "available_kw"], ["café", "pv", "65.10", 1200.5, 1.5, 2]],
        [["Storage"], [], list(TYPED[1]), ["shed", "battery", 47, 50, 200, 0.25]],
        [[*OFFICE, "comfort_c", None, "indoor_c"], [*OFFICE.values(), 21, 25.5, 23]],
    ]
    assert load(sheets).devices == parsed(content(TYPED, 2)).devices
    assert caplog.messages == []


@pytest.mark.parametrize(
    "cell", ["21;25", "21 25", "21,25", "21, 25", "(21,25)", "21 to 25", "21\u201325 °C"]
)
def test_a_band_is_read_as_people_type_it(load, cell):
    assert load(TABLE.replace("[21, 25.5]", cell)).devices[2].comfort_c == (21, 25)


def test_a_bus_stored_as_a_number_is_never_read_in_silence(load, caplog):
    header = ["name", "kind", "kw", "bus"]
    devices = load([[header, ["a", "pv", 1, 65.10], ["b", "pv", 1, 65.123]]]).devices
    assert [device.bus for device in devices] == ["65.1", "65.123"]
    assert "row 2" in caplog.text
    assert "read as '65.1'. If 65.10 was typed" in caplog.text
    with pytest.raises(InputError, match=r"row 2, column 'bus': .* has made a date"):
        load([[header, ["a", "pv", 1, datetime(2025, 1, 1)]]])


def test_overrides_reach_the_rows_and_the_stored_scenario_needs_no_table(load, tmp_path):
    scenario = load(TABLE, "devices.shed.kw=7")
    assert scenario.devices[1].kw == 7
    (tmp_path / "fleet.csv").unlink()
    (tmp_path / "stored.yaml").write_text(scenario_text(scenario), encoding="utf-8")
    assert load_scenario(tmp_path / "stored.yaml") == scenario


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (",50,", ",fifty,", r"fleet.csv, row 3, column 'kw': the cell is 'fifty', which is not a number"),
        ("0.25", "25", r"fleet.csv, row 3, column 'soc': .* = '25': it should be less than or equal to 1"),
        (",200,", ",,", r"row 3, column 'kwh': .* it is missing"),
        ("battery", "batery", r"row 3, column 'kind': .* Did you mean 'battery'"),
        ("1200.5,,", "1200.5,9,", r"row 2, column 'kwh': .* no such key"),
        ("[1.5, 2]", "1 2 3", r"row 2, column 'available_kw': .* it has 3 values"),
        ("[1.5, 2]", "1,5", r"could be one number or two; write 1.5 or 1; 5"),
        ("[21, 25.5]", "21", r"row 4, column 'comfort_c': .* not two numbers"),
        (",soc,", ",socc,", r"the column 'socc' is no key of a device. Did you mean 'soc'"),
        (",soc,", ",kW,", r"has 2 columns for kw"),
        ("shed", "office", r"row 4: 'office' is the name at .*row 3 too"),
        ("name,kind", "a,b", r"no line has the headings name and kind"),
    ],
)
def test_a_fault_is_named(load, right, wrong, message):
    with pytest.raises(InputError, match=message):
        load(TABLE.replace(right, wrong))


def test_too_many_rows_are_refused(load, monkeypatch):
    monkeypatch.setattr(device_table, "MOST_DEVICES", 2)
    with pytest.raises(InputError, match="3 devices, and the limit is 2"):
        load(TABLE)


def test_a_table_is_described(tmp_path):
    path = tmp_path / "fleet.csv"
    path.write_text(TABLE, encoding="utf-8")
    kinds = {"pv": 1, "battery": 1, "hvac": 1}
    assert describe_devices(path) == {
        "kind": "devices",
        "devices": 3,
        "kinds": kinds,
        "customers": 3,
        "buses": 3,
    }
    path.write_text("time,name,price\n")
    assert describe_devices(path) is None
