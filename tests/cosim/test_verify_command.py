import json

import pytest

from tests.fleets import CASES, content, on_weak_feeder, saved

BATTERY = CASES / "one-battery.yaml"
THREE_HOURS = CASES / "mixed-three-hours.yaml"


def line(hours, **keys):
    return {"hours": hours, "pieces": [{"y": [0.06] * len(hours), "z": 0, **keys}]}


@pytest.fixture
def typed(tmp_path):
    def write(*curves, **keys):
        (tmp_path / "typed.json").write_text(json.dumps({"version": 1, "curves": curves, **keys}))
        return "typed.json"

    return write


def test_a_typed_curve_that_covers(cosim, typed):
    done = cosim("verify", BATTERY, typed(line([0], Q=[[-0.0004]])), "--json")
    result = json.loads(done.out)
    assert (done.status, result["covered"], result["shortfall_usd"], result["dispatch"]) == (0, True, 0, None)


def test_a_typed_curve_that_fails_shows_the_dispatch(cosim, typed):
    # At 50 kW the customer is paid 2 USD, and the curve is 1.5.
    path = typed(line([0], y=[0.03]))
    done = cosim("verify", BATTERY, path, "--json")
    result = json.loads(done.out)
    assert (done.status, result["covered"], result["dispatch"]) == (1, False, {"battery": [50]})
    assert result["shortfall_usd"] == pytest.approx(0.5)
    assert ["battery", "50.000"] in [row.split() for row in cosim("verify", BATTERY, path).out.splitlines()]


def test_with_a_band_the_curves_must_cover_its_most_sun(cosim, typed, tmp_path):
    # The forecast's 100 kW are paid 4 USD, and the band's 125 kW are paid 5.
    roof = saved(content([{"name": "roof", "kind": "pv", "kw": 200, "available_kw": 100}]), tmp_path)
    band, constant = "--set=uncertainty.band.sun=0.25", typed(line([0], y=[0], z=4))
    assert cosim("verify", roof, constant).status == 0
    result = json.loads(cosim("verify", roof, constant, band, "--json").out)
    assert (result["covered"], result["dispatch"]) == (False, {"roof": [125]})
    assert result["shortfall_usd"] == pytest.approx(1)
    assert json.loads(cosim("curves", roof, band, "--json", "--out", "ours.json").out)["max_kw"] == [125]
    assert cosim("verify", roof, "ours.json", band).status == 0


def test_a_dispatch_that_only_the_bands_outer_set_holds_is_not_shown(cosim, typed, tmp_path):
    # The outer set has no network. The feeder lets far less than 1,000 kW through.
    roof = {"name": "roof", "kind": "pv", "kw": 2000, "available_kw": 1000}
    path = saved(on_weak_feeder(content([roof], uncertainty={"band": {"sun": 0.25}}), tmp_path), tmp_path)
    done = cosim("verify", path, typed(line([0], y=[0], z=40)))
    assert (done.status, "outer set" in done.out) == (3, True)


def test_hours_may_come_in_any_order(cosim, typed):
    assert cosim("verify", THREE_HOURS, typed(line([2, 0]), line([1]))).status == 0
    result = json.loads(
        cosim("verify", THREE_HOURS, typed(line([2, 0], y=[0.03, 0.06]), line([1])), "--json").out
    )
    assert (result["hours"], result["export_kw"][2] > 0) == ([2, 0], True)


def test_our_own_file_is_proved_unless_the_time_runs_out(cosim):
    cosim("curves", THREE_HOURS, "--form", "quadratic", "--span", "horizon", "--out", "ours.json")
    assert cosim("verify", THREE_HOURS, "ours.json").status == 0
    done = cosim("verify", THREE_HOURS, "ours.json", "--time-limit", 1e-9, "--json")
    result = json.loads(done.out)
    assert (done.status, result["covered"]) == (3, None)
    assert result["lower_bound_usd"] <= 0.001 < result["upper_bound_usd"]


@pytest.mark.parametrize(
    ("curves", "keys", "words"),
    [
        ([line([0, 1])], {}, "gap: hours [2]"),
        ([line([0, 1]), line([1, 2])], {}, "overlap: hours [1]"),
        ([line([0, 1, 3])], {}, "hours holds 3"),
        ([line([0, 1, 2], y=[1, 2])], {}, "curves[0].pieces[0].y has 2 items"),
        ([line([0, 1, 2], Q=[[0] * 3, [0] * 3, [0]])], {}, "Q[2] has 1 items"),
        ([line([0, 1, 2], z=float("nan"))], {}, "z is NaN"),
        ([line([0, 1, 2], z="1")], {}, 'z is "1"'),
        ([line([0, 1, 2], q=[[1]])], {}, "Did you mean 'Q'"),
        ([{"hours": [0, 1, 2], "pieces": []}], {}, "'pieces' is a list with at least one item"),
        ([line([0, 1, 2])], {"min_kw": [0]}, "min_kw has 1 items"),
        ([line([0, 1, 2])], {"version": 2}, "reads version 1"),
    ],
)
def test_a_faulty_file_says_which_fault(cosim, typed, curves, keys, words):
    done = cosim("verify", THREE_HOURS, typed(*curves, **keys))
    assert (done.status, done.out) == (2, "")
    assert "typed.json" in done.err
    assert words in done.err
