"""MATPOWER cases and PGLib-UC files: what they mean, and what is refused."""

import json
from datetime import timedelta
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from groundwork.days import Calendar
from groundwork.errors import InputError
from market.alone import clear_alone
from market.rules import RuleSettings
from market.settings import SystemSettings
from market.systems.describe import describe_system
from market.systems.files import read_system
from tests.market.markets import CALENDAR, DAY, bus, exchange_of, gen, line, triangle, write_case
from tests.market.optimality import assert_optimal
from tests.shared_data import shared_file

TWO_UNITS = Path(__file__).parent / "systems" / "two_units.json"


def alone(path):
    outcome = clear_alone(read_system(path), SystemSettings(file=path, gap=0), RuleSettings())
    assert_optimal(outcome)
    return outcome, sum(schedule.cost_usd for schedule in outcome.schedules)


def two_units(folder, gas=(), **keys):
    content = json.loads(TWO_UNITS.read_text()) | keys
    content["thermal_generators"]["gas"] |= dict(gas)
    path = folder / "units.json"
    path.write_text(json.dumps(content))
    return path


@pytest.mark.parametrize(
    "name",
    [
        "case5",
        "case14",
        "case33bw",
        *(f"pglib_opf_case{end}" for end in ("5_pjm", "14_ieee", "24_ieee_rts", "118_ieee")),
    ],
)
def test_public_cases_cost_what_pypower_finds(name):
    checks = json.loads(shared_file("data/expected.json").read_text())[f"systems/{name}.m"]["checks"]
    outcome, usd = alone(shared_file(f"data/systems/{name}.m"))
    assert usd == pytest.approx(checks["dcopf_cost"], abs=0.005)
    if "lmps" in checks:
        assert_allclose(outcome.price_usd_per_mwh[:, 0], checks["lmps"], atol=0.005)


def test_a_case_alone_serves_its_load_at_any_price(tmp_path):
    outcome, usd = alone(triangle(tmp_path, prices=(10, 1500)))
    assert outcome.price_usd_per_mwh[:, 0].tolist() == [10, 1500, 2990]
    assert usd == pytest.approx(60 * 10 + 30 * 1500)


# Coal costs 1,500 in the three high hours, and 700, 600 and 800 in the low ones. Gas gives 40 MW in the high
# hours, for 1,800 each.
RUNNING_USD = 3 * 1500 + 2100 + 3 * 1800


@pytest.mark.parametrize(
    ("gas", "more_usd"),
    [
        pytest.param({}, 400 + 100, id="a warm start, then a hot one"),
        pytest.param({"time_down_t0": 2}, 100 + 100, id="hot from before the first hour"),
        pytest.param({"time_down_t0": 6}, 2500 + 100, id="cold"),
        pytest.param({"startup": [{"lag": 1, "cost": 100}, {"lag": 2, "cost": 400}]}, 800, id="just cold"),
        pytest.param({"time_down_minimum": 3}, 400 + 2 * 1000 - 100, id="held on by its down time"),
        pytest.param({"ramp_shutdown_limit": 42}, 500 + 1000 - 200, id="reserve counts against stopping"),
        pytest.param(
            {"ramp_startup_limit": 30, "unit_on_t0": 1, "time_up_t0": 1, "power_output_t0": 30},
            100 + 1000,
            id="an hour early for its start-up limit",
        ),
        pytest.param({"ramp_shutdown_limit": 19}, 400 + 3 * 1000 - 300, id="never low enough to stop"),
    ],
)
def test_pglib_uc_costs_by_hand(tmp_path, gas, more_usd):
    assert alone(two_units(tmp_path, gas))[1] == pytest.approx(RUNNING_USD + more_usd)


def test_a_run_takes_a_files_periods_by_the_clock_and_then_repeats_them(tmp_path):
    path = two_units(
        tmp_path, time_periods=48, demand=list(range(50, 98)), reserves=None, renewable_generators={}
    )
    calendar = Calendar(CALENDAR.zone, (10, 12))
    days = [calendar.day(DAY.date + timedelta(days=count)) for count in range(3)]
    exchange = exchange_of(calendar, days, system={"file": path})
    served = [exchange.clear(day, []).outcome.schedules[0].output_mw for day in days]
    assert_allclose(served, [[60, 61], [84, 85], [60, 61]])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"demand": [1, 2]}, "demand has 2 values, and time_periods is 6"),
        (
            {"gas": {"ramp_up_limit": "fast"}},
            "thermal_generators.gas.ramp_up_limit: it should be a valid number",
        ),
        ({"gas": {"power_output_minimum": 70}}, "gas: power_output_minimum is above"),
        ({"gas": {"power_output_maximum": 70}}, "gas: piecewise_production must run"),
        ({"gas": {"startup": [{"lag": 1, "cost": 9}, {"lag": 2, "cost": 1}]}}, "from hot to cold"),
        (
            {"renewable_generators": {"sun": {"power_output_minimum": []}}},
            "sun.power_output_maximum: it is missing",
        ),
    ],
)
def test_faults_in_pglib_uc_files_are_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        read_system(two_units(tmp_path, **keys))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"gas"', '"coal"', "'coal' is given twice"),
        ("60],", "60]", "line 4: it is not valid JSON"),
        ("{", "// units\n{", "line 1: it is not valid JSON"),
    ],
)
def test_damaged_json_is_refused(tmp_path, old, new, message):
    path = tmp_path / "units.json"
    path.write_text(TWO_UNITS.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        read_system(path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"lines": [line(1, 2, status=0)]},
            "2 islands: no branch in service connects bus 2 to the reference",
        ),
        ({"lines": [line(1, 5)]}, "names bus 5, which is not in mpc.bus"),
        ({"lines": [line(1, 2, 1, shift=9, degrees=2)]}, "row 1 of mpc.branch allow no flow"),
        ({"buses": [bus(1), bus(2, "NaN")]}, "row 2 of mpc.bus has no finite PD"),
        ({"more": "mpc.gencost = [];"}, "no cost table"),
        ({"more": "mpc.gencost = [2 0 0 1 0; 2 0 0 1 0; 2 0 0 1 0];"}, "3 rows for 1 generators"),
        ({"more": "mpc.gencost = [2 0 0 3 10 0];"}, "NCOST 3"),
        ({"more": "mpc.gencost = [3 0 0 2 10 0];"}, "model 3"),
        ({"more": "mpc.gen(1, 9) = 5;"}, r"line 16: 'mpc.gen\(1, 9\) = 5' is not understood"),
        ({"more": "mpc = scale_load(2, mpc);"}, "never run"),
        ({"more": "mpc.A = [1 0 0];"}, "mpc.A adds constraints"),
        ({"gens": [gen(1, 50, 10, min_mw=60)]}, "PMIN 60 and PMAX 50"),
        ({"gens": [gen(1, 50, 1, 0, 10)]}, "term above the square"),
        ({"gens": [gen(1, 50, -1, 10)]}, "not convex"),
        ({"gens": [gen(1, 50, points=(0, 0, 10, 300, 50, 400))]}, "price falls as its output rises"),
    ],
)
def test_faults_in_cases_are_named(tmp_path, changes, message):
    tables = {"buses": [bus(1), bus(2, 10)], "gens": [gen(1, 50, 10)], "lines": [line(1, 2)]}
    with pytest.raises(InputError, match=f"made.m.*{message}"):
        read_system(write_case(tmp_path, **tables | changes))


def test_a_direct_current_line_is_left_out_with_a_warning(tmp_path, caplog):
    read_system(write_case(tmp_path, [bus(1), bus(2)], [], [line(1, 2)], "mpc.dcline = [1 2 1];"))
    assert "mpc.dcline is left out" in caplog.text


def test_only_systems_are_described(tmp_path):
    assert describe_system(TWO_UNITS).items() >= {"hours": 6, "load_mw": 150, "capacity_mw": 190}.items()
    assert describe_system(tmp_path) is None
    assert describe_system(TWO_UNITS.parent.parent / "optimality.py") is None
