import numpy as np
import pytest

from tests.fleets import (
    CASE_NAMES,
    CASES,
    battery,
    case,
    content,
    feasible_set,
    on_weak_feeder,
    random_content,
)
from tests.reference import Reference
from tests.shared_data import shared_file
from vpp.curves.dual import PaperModel, paper_box, paper_plane
from vpp.curves.fit import fit_curves


@pytest.mark.parametrize("name", CASE_NAMES)
def test_reference_cases(name):
    feasible, expected = case(CASES / f"{name}.yaml")
    hourly, horizon = (fit_curves(feasible, "linear", span) for span in ("hourly", "horizon"))
    for fitted in (hourly, horizon):
        assert fitted.box.min_kw == pytest.approx(expected["min_kw"], abs=1e-5)
        assert fitted.box.max_kw == pytest.approx(expected["max_kw"], abs=1e-5)
    means_usd = [curve.mean_usd for curve in hourly.curves]
    assert means_usd == pytest.approx(expected["hourly_linear_mean_usd"], abs=1e-5)
    if expected["horizon_linear_mean_usd"] is None:
        assert horizon.curves[0].objective == "feasible"
    else:
        assert horizon.curves[0].mean_usd == pytest.approx(expected["horizon_linear_mean_usd"], abs=1e-5)


@pytest.mark.parametrize("name", ["ieee123", "ieee123-four-hours"])
def test_reference_cases_on_a_feeder(name):
    feasible, expected = case(shared_file(f"cases/{name}.yaml"), "feeder.margin_pu=0")
    fitted = fit_curves(feasible, "linear", "hourly")
    assert fitted.box.min_kw == pytest.approx(expected["min_kw"], rel=0.03)
    assert fitted.box.max_kw == pytest.approx(expected["max_kw"], rel=0.03)
    assert fitted.baseline_kw == pytest.approx(expected["baseline_kw"], rel=0.03)


@pytest.mark.parametrize("span", ["hourly", "horizon"])
def test_a_kink_at_the_middle_takes_the_middle_slope(span):
    (piece,) = fit_curves(feasible_set(content([battery()])), "linear", span).curves[0].pieces
    assert (piece.y[0], piece.z) == pytest.approx((0.06, 0))


def test_an_hour_without_range_has_a_constant_curve():
    forced = battery(kwh=100, soc_end=1)
    (piece,) = fit_curves(feasible_set(content([forced])), "linear", "hourly").curves[0].pieces
    assert (piece.y[0], piece.z) == pytest.approx((0, -50 * 0.08))


def test_flat_is_the_middle_of_the_tariff():
    (piece,) = fit_curves(feasible_set(content([battery()])), "flat", "hourly").curves[0].pieces
    assert (piece.y[0], piece.z) == (pytest.approx(0.06), 0)


@pytest.mark.parametrize("seed", range(10))
def test_fast_route_agrees_with_the_papers_programs(seed, tmp_path):
    scenario = random_content(seed, counts=(3, 2, 1) if seed % 3 else (0, 0, 2))
    feasible = feasible_set(on_weak_feeder(scenario, tmp_path, seed) if seed % 2 else scenario)
    fitted, model = fit_curves(feasible, "linear", "horizon"), PaperModel.of(feasible)
    box = paper_box(model)
    assert fitted.box.min_kw == pytest.approx(box.min_kw, abs=1e-5)
    assert fitted.box.max_kw == pytest.approx(box.max_kw, abs=1e-5)
    plane, (curve,) = paper_plane(model, box), fitted.curves
    assert (plane is None) == (curve.objective == "feasible")
    if plane is not None:
        assert curve.mean_usd == pytest.approx(plane.mean_usd(box), abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_no_dispatch_is_paid_more_than_its_curve(seed, tmp_path):
    scenario = random_content(seed, counts=(2, 2, 1) if seed % 3 else (0, 0, 2))
    if seed % 2:
        scenario = on_weak_feeder(scenario, tmp_path, seed)
    if seed % 4 == 1:
        # No slope through the origin covers this tariff once the feeder has losses.
        scenario["tariff"] = {"buy_usd_per_mwh": 50, "sell_usd_per_mwh": 50}
    feasible = feasible_set(scenario)
    reference = Reference(scenario, feasible)
    for form, span in [("linear", "hourly"), ("linear", "horizon"), ("flat", "hourly")]:
        for curve in fit_curves(feasible, form, span).curves:
            steps, (piece,) = list(curve.steps), curve.pieces
            worst_usd = reference.greatest(
                reference.payment[steps].sum(0) - piece.y @ reference.export[steps]
            )
            assert worst_usd <= piece.z + 1e-6
            if form == "linear":
                assert worst_usd == pytest.approx(piece.z, abs=1e-5)


def test_an_hour_is_limited_by_the_voltages_of_the_hour_before(tmp_path):
    # Full power in the second hour needs a charge in the first that the feeder cannot carry.
    scenario = on_weak_feeder(content([battery(kw=400, kwh=400, soc=0)], 2), tmp_path)
    scenario["devices"][0].update(bus="far.1", connection="wye", power_factor=1)
    scenario["feeder"]["voltage_pu"] = [0.95, 1.5]
    feasible = feasible_set(scenario)
    box = fit_curves(feasible, "linear", "hourly").box
    assert box.max_kw[1] == pytest.approx(-box.min_kw[0])
    assert np.all(box.max_kw < 100)


@pytest.mark.parametrize("seed", range(4))
def test_hours_solved_alone_or_nearby_give_the_whole_days_box_and_lines(seed, tmp_path):
    scenario = random_content(seed, steps=12, counts=(1, 4, 1))
    for device in scenario["devices"][1:5]:
        device.update(soc=device["soc_min"], soc_end=0.9, kwh=3 * device["kwh"], kw=150, charge_kw=150)
    scenario = on_weak_feeder(scenario, tmp_path, seed)
    feasible = feasible_set(scenario)
    curves, expected = fit_curves(feasible, "linear", "hourly"), paper_box(PaperModel.of(feasible))
    assert np.array([curves.box.min_kw, curves.box.max_kw]) == pytest.approx(
        np.array([expected.min_kw, expected.max_kw]), abs=1e-5
    )
    reference = Reference(scenario, feasible)
    for step, curve in enumerate(curves.curves):
        (line,) = curve.pieces
        worst_usd = reference.greatest(reference.payment[step] - line.y[0] * reference.export[step])
        assert line.z == pytest.approx(worst_usd, abs=1e-5)
