"""Quadratic and piecewise-linear curves."""

from itertools import combinations

import numpy as np
import pytest
import yaml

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
from vpp.budget import Budget
from vpp.curves.envelope import Envelope
from vpp.curves.fit import fit_curves
from vpp.proof.verify import verify
from vpp.solvers import backend_named


def means_usd(fitted):
    return [curve.mean_usd for curve in fitted.curves]


@pytest.mark.parametrize("form", ["quadratic", "piecewise"])
@pytest.mark.parametrize("name", CASE_NAMES)
def test_hourly_reference_means(name, form):
    feasible, expected = case(CASES / f"{name}.yaml")
    fitted = fit_curves(feasible, form, "hourly")
    assert means_usd(fitted) == pytest.approx(expected[f"hourly_{form}_mean_usd"], abs=1e-5)


@pytest.mark.parametrize("name", ["one-battery", "pv-and-battery", "mixed-three-hours"])
def test_multi_step_reference_means_lie_between_the_bounds(name):
    feasible, expected = case(CASES / f"{name}.yaml")
    fitted, best_usd = fit_curves(feasible, "quadratic", "horizon"), expected["horizon_quadratic_mean_usd"]
    (curve,) = fitted.curves
    # No range of payments is narrower than the widest hour at the lower tariff.
    assert curve.mean_usd == pytest.approx(best_usd, abs=1e-3 * 0.04 * 2 * fitted.box.radius_kw.max())
    assert np.linalg.eigvalsh(curve.pieces[0].Q).max() <= 1e-15
    assert curve.history[-1].lower_usd is not None
    for stage in curve.history:
        assert (stage.lower_usd or -np.inf) - 1e-5 <= best_usd <= stage.upper_usd + 1e-5


@pytest.mark.parametrize("name", ["linear-unbounded", "quadratic-unbounded"])
def test_an_unbounded_program_still_gets_a_curve_and_says_so(name):
    path = CASES / f"{name}.yaml"
    (curve,) = fit_curves(case(path)[0], "quadratic", "horizon").curves
    reference = Reference(yaml.safe_load(path.read_text()))
    assert curve.objective == "feasible"
    assert reference.shortfall(curve, reference.vertices()) <= 1e-6


@pytest.mark.parametrize("seconds", [0.01, 1.5])
def test_a_whole_day_is_never_worse_than_its_starts_and_repeats_exactly(seconds):
    feasible, expected = case(CASES / "mixed-day.yaml")
    first, again = (fit_curves(feasible, "quadratic", "horizon", Budget(seconds)).curves[0] for _ in range(2))
    starts_usd = min(expected["horizon_linear_mean_usd"], sum(expected["hourly_quadratic_mean_usd"]))
    assert first.mean_usd <= starts_usd + 1e-4
    assert np.array_equal(first.pieces[0].Q, again.pieces[0].Q)


def test_a_proof_cut_short_is_closed_by_the_margin():
    scenario = random_content(3, steps=3, counts=(1, 1, 0))
    reference, feasible = Reference(scenario), feasible_set(scenario)
    vertices = reference.vertices()
    curves = [
        fit_curves(feasible, "quadratic", "horizon", Budget(work)).curves[0]
        for work in np.arange(0.02, 0.4, 0.04)
    ]
    assert max(curve.margin_usd for curve in curves) > 0.005
    assert max(reference.shortfall(curve, vertices) for curve in curves) <= 1e-6


def test_planes_close_most_of_the_linear_curves_gap():
    path = CASES / "mixed-three-hours.yaml"
    feasible, reference, rng = (
        case(path)[0],
        Reference(yaml.safe_load(path.read_text())),
        np.random.default_rng(7),
    )
    corners = np.array(
        [reference.export @ reference.maximise(way @ reference.export) for way in rng.normal(size=(30, 3))]
    )
    fresh = [rng.dirichlet(np.ones(size)) @ rng.choice(corners, size) for size in [2, 3] * 30]
    worst_usd = np.array([reference.greatest(reference.payment.sum(0), export_kw) for export_kw in fresh])
    linear, piecewise = (
        np.mean([fitted.cost_usd(export_kw) for export_kw in fresh] - worst_usd)
        for fitted in (fit_curves(feasible, form, "horizon") for form in ("linear", "piecewise"))
    )
    assert -1e-6 <= piecewise <= linear / 5


@pytest.mark.parametrize("seed", range(3))
def test_hourly_pieces_are_the_worst_payment_itself(seed, tmp_path):
    scenario = on_weak_feeder(random_content(seed, steps=3), tmp_path, seed)
    feasible = feasible_set(scenario)
    reference, fitted = Reference(scenario, feasible), fit_curves(feasible, "piecewise", "hourly")
    free_rows = reference.rows
    for export_kw in np.linspace(fitted.box.min_kw, fitted.box.max_kw, 9)[1:-1]:
        for step, curve in enumerate(fitted.curves):
            reference.rows = [*free_rows, (reference.export[step], export_kw[step], export_kw[step])]
            assert curve.cost_usd(export_kw) == pytest.approx(
                reference.greatest(reference.payment[step]), abs=1e-5
            )


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_the_best_few_lines_by_brute_force(count):
    touches = np.sort(np.random.default_rng(count).uniform(-2, 3, 8))
    slopes, intercepts = -2 * touches, touches**2
    grid = np.linspace(-2, 3, 20_001)
    lines = np.outer(slopes, grid) + intercepts[:, None]
    best = min(np.trapezoid(lines[list(few)].min(0), grid) / 5 for few in combinations(range(8), count))
    fit = Envelope(slopes, intercepts, -2, 3).best_lines(count)
    assert (len(fit.slopes), fit.mean_usd) == (count, pytest.approx(best, abs=1e-6))


def test_a_tariff_that_pays_more_than_it_charges_is_covered_by_the_chord():
    # Paid 4 USD at 50 kW and charged 2 at −50 kW.
    scenario = content([battery()], tariff={"buy_usd_per_mwh": 80, "sell_usd_per_mwh": 40})
    (piece,) = fit_curves(feasible_set(scenario), "piecewise", "hourly").curves[0].pieces
    assert (piece.y[0], piece.z) == pytest.approx((0.06, 1))


@pytest.mark.parametrize(
    ("form", "span"), [("linear", "horizon"), ("piecewise", "hourly"), ("quadratic", "horizon")]
)
@pytest.mark.parametrize("name", ["one-battery", "pv-and-battery", "mixed-three-hours"])
def test_gurobi_reaches_the_reference_means(name, form, span):
    pytest.importorskip("gurobipy")
    feasible, expected = case(CASES / f"{name}.yaml")
    ours, theirs = (
        fit_curves(feasible, form, span, backend=backend_named(solver)) for solver in ("highs", "gurobi")
    )
    slack_usd = 1e-5 + (theirs.curves[0].gap_usd or 0)
    assert means_usd(theirs) == pytest.approx(np.ravel(expected[f"{span}_{form}_mean_usd"]), abs=slack_usd)
    assert means_usd(theirs) == pytest.approx(means_usd(ours), abs=slack_usd + (ours.curves[0].gap_usd or 0))
    assert slack_usd < 0.01


def test_gurobi_proves_a_large_fleets_curve_though_its_q_is_tiny():
    pytest.importorskip("gurobipy")
    feasible = feasible_set(content([battery(kw=1e5, kwh=1e5, efficiency=0.8), battery("small", kw=0.01)], 2))
    fitted = fit_curves(feasible, "quadratic", "horizon", backend=backend_named("gurobi"))
    assert verify(feasible, fitted.curves, 0.001, Budget()).covered
