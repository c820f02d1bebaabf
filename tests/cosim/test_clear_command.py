"""`cosim clear`, and `cosim check` on bulk systems."""

import json
from pathlib import Path

import pytest

from tests.market.markets import bus, gen, line, write_case

SYSTEMS = Path(__file__).parents[1] / "market" / "systems"
CASE = SYSTEMS / "three_buses.m"


def test_a_case_clears_one_hour(cosim):
    result = json.loads(cosim("clear", CASE, "--json").out)
    assert (result["cost_usd"], result["gap"]) == pytest.approx((1500, 0))
    assert result["prices"] == {"1": [10], "2": [30], "3": [50]}
    assert result["energy_usd_per_mwh"] == [10]
    assert result["congestion_usd_per_mwh"] == {"1": [0], "2": [20], "3": [40]}
    assert "1,500.00 USD" in cosim("clear", CASE).out


def test_a_shape_gives_the_hours_and_a_shortage_is_reported(cosim):
    done = cosim("clear", CASE, "--load-shape", "0.5,2", "--json")
    result = json.loads(done.out)
    # Bus 2 sends its 100 MW, which leaves room on the line for 25 from bus 1.
    assert result["prices"]["3"] == [10, 2000]
    assert result["unserved_mw"] == pytest.approx([0, 55])
    assert done.status == 0
    assert "55.000 MWh of load is not served" in done.err


def test_a_pglib_uc_file_clears_all_its_periods_on_one_bus(cosim):
    result = json.loads(cosim("clear", SYSTEMS / "two_units.json", "--gap", 0, "--nodes", 9, "--json").out)
    assert result["cost_usd"] == pytest.approx(12_500)
    assert result["prices"] == {"1": [40, 10, 0, 40, 40, 10]}


def test_a_scenario_clears_its_first_day(cosim):
    system = f"market.system={{file: '{CASE}', load_shape: 0.5}}"
    assert json.loads(cosim("clear", "demo", "--set", system, "--json").out)["prices"]["3"] == [10] * 24


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nothing.m"], "there is no file"),
        ([SYSTEMS.parent / "optimality.py"], "not a bulk system"),
        ([CASE, "--gap", "2"], "--gap is 2.0; it should be less than 1"),
        ([CASE, "--nodes", "0"], "--nodes is 0"),
        ([CASE, "--load-shape", "1;2"], "--load-shape is '1;2'"),
        ([CASE, "--set", "days=1"], "--set changes a scenario"),
        ([SYSTEMS / "two_units.json", "--load-shape", "1,1,1,1"], "4 factors"),
        (["demo", "--load-shape", "1"], "market.system.load_shape"),
    ],
)
def test_bad_input_is_named(cosim, arguments, message):
    done = cosim("clear", *arguments)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(("sources", "kind"), [(1, "feeder"), (2, "system")])
def test_a_radial_case_with_one_source_is_a_feeder(cosim, tmp_path, sources, kind):
    case = write_case(tmp_path, [bus(1, kind=3), bus(2, 1)], [gen(1, 5, 10)] * sources, [line(1, 2)])
    assert json.loads(cosim("check", case, "--json").out)["kind"] == kind
