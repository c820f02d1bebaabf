from pathlib import Path

import pytest

from groundwork.errors import InputError
from groundwork.matpower import read_case
from tests.shared_data import shared_file

THREE_BUS = (Path(__file__).parents[1] / "vpp/feeder/models/three_bus.m").read_text()


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "case.m").write_bytes(text.encode(encoding))
        return read_case(tmp_path / "case.m")

    return run


@pytest.mark.parametrize(
    "text",
    [
        THREE_BUS,
        THREE_BUS.replace("\n", "\r\n"),
        THREE_BUS.replace("\t0\t", ", 0, ").replace(";\n\t", "; "),
        THREE_BUS.replace("\t900\t", "\t1800/2 ... half\n"),
        THREE_BUS.replace("[PD, QD]", "[3 4]") + "%{\nmpc.baseMVA = 1;\n%}\n% mpc.bus = [];\nend",
        THREE_BUS + "return;\nmpc.bus(:, PD) = mpc.bus(:, PD) * 2;",
    ],
    ids=["plain", "windows", "commas", "continued", "comments", "return"],
)
def test_ohms_and_kilowatts_become_per_unit_and_megawatts(read, text):
    # The base impedance is (10 kV)² / 5 MVA = 20 ohms.
    case = read(text)
    assert case.base_mva == 5
    assert list(case.tables["branch"]["BR_R"]) == pytest.approx([0.2, 0.3, 0.05])
    assert list(case.tables["bus"]["PD"]) == pytest.approx([0, 0, 0.9])
    assert case.names["bus_name"] == ("Head; 100%", "Middle", "End")


def test_apparent_power_is_split_by_a_power_factor(read):
    split = "pf = 0.8; mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));\nmpc.bus(:, PD) = mpc.bus(:, PD) * pf"
    bus = read(THREE_BUS + split, "utf-16").tables["bus"]
    assert (bus["PD"][2], bus["QD"][2]) == pytest.approx((0.72, 0.54))


@pytest.mark.parametrize(
    "statement",
    [
        "mpc.bus(2, PD) = 5;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) * 2 + 1;",
        "mpc.bus(:, NOPE) = mpc.bus(:, PD) * 2;",
        "mpc = scale_load(2, mpc);",
        "mpc.gen = 0;",
        "if fixed",
        "x = system('ls');",
        "x = 9^9999;",
    ],
)
def test_any_other_statement_is_refused_by_line(read, statement):
    with pytest.raises(InputError, match=r"case\.m, line 28: .* is not understood"):
        read(THREE_BUS + statement)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t900\t0", "\t900", "line 9: this row of mpc.bus has 12 values, not 13"),
        ("\t900", "\tmany", "line 9: this row of mpc.bus is not all numbers"),
        ("\t2\t7\t6", "\t2\t8\t6", "mpc.branch names bus 8"),
        ("\t7\t1\t900", "\t2\t1\t900", "bus 2 is in mpc.bus twice"),
        ("mpc.gen", "mpc.other", "has no mpc.gen"),
    ],
)
def test_a_wrong_table_is_named(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(THREE_BUS.replace(old, new))


@pytest.mark.parametrize(
    ("name", "buses", "load_mw"),
    [("case33bw", 33, 3.715), ("case14", 14, 259), ("pglib_opf_case118_ieee", 118, 4242)],
)
def test_published_cases(name, buses, load_mw):
    bus = read_case(shared_file(f"data/systems/{name}.m")).tables["bus"]
    assert (len(bus), bus["PD"].sum()) == (buses, pytest.approx(load_mw))
