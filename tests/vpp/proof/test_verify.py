"""Fitting and verifying, both against every vertex of small fleets."""

from dataclasses import replace

import numpy as np
import pytest

from tests.fleets import CASES, battery, case, content, feasible_set, on_weak_feeder, random_content
from tests.reference import Reference
from vpp.budget import Budget
from vpp.curves.fit import fit_curves
from vpp.curves.values import Curve, Piece
from vpp.disaggregation import Task, adversarial
from vpp.proof.verify import verify

FORMS = [(form, span) for form in ("linear", "quadratic", "piecewise") for span in ("hourly", "horizon")]
VARIANTS = ["plain", "feeder", "lossy", "own tariffs", "pays more", "lossy and pays more"]


def small_fleet(variant, seed, folder):
    counts, steps = [((1, 1, 0), 3), ((0, 2, 0), 2), ((0, 1, 1), 2)][seed]
    scenario, rng = random_content(seed, steps, counts, lossy="lossy" in variant), np.random.default_rng(seed)
    if variant == "feeder":
        return on_weak_feeder(random_content(seed, 2, counts), folder, seed)
    if variant == "own tariffs":
        for device in scenario["devices"]:
            device.update(
                buy_usd_per_mwh=rng.uniform(-10, 50, steps).tolist(), sell_usd_per_mwh=rng.uniform(50, 90)
            )
    if "pays more" in variant:
        scenario["tariff"] = {"buy_usd_per_mwh": rng.uniform(60, 120, steps).tolist(), "sell_usd_per_mwh": 50}
    return scenario


def decide(feasible, curves, seconds=60):
    return verify(feasible, curves, 0.001, Budget(seconds))


def lowered(curve, by_usd):
    return replace(curve, pieces=tuple(piece.raised(-by_usd) for piece in curve.pieces))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("variant", VARIANTS)
def test_every_curve_covers_every_vertex_and_fails_a_cent_past_its_slack(variant, seed, tmp_path):
    scenario = small_fleet(variant, seed, tmp_path)
    feasible = feasible_set(scenario)
    reference = Reference(scenario, feasible)
    vertices = reference.vertices()
    for form, span in FORMS:
        *others, curve = curves = fit_curves(feasible, form, span, pieces=4).curves
        assert max(reference.shortfall(each, vertices) for each in curves) <= 1e-6
        slack_usd = -reference.shortfall(curve, vertices)
        assert decide(feasible, [*others, lowered(curve, slack_usd)]).covered is True

        verdict = decide(feasible, [*others, lowered(curve, slack_usd + 0.01)])
        example = verdict.counterexample
        assert verdict.covered is False
        assert reference.excess(example.power_kw) <= 1e-6
        assert example.shortfall_usd == pytest.approx(0.01, abs=1e-4)
        point = reference.point(example.power_kw)[None]
        assert reference.shortfall(example.curve, point) == pytest.approx(example.shortfall_usd, abs=1e-9)


@pytest.mark.parametrize("variant", VARIANTS[2:])
def test_the_adversary_is_real_and_exact_past_the_papers_assumptions(variant, tmp_path):
    scenario = small_fleet(variant, 1, tmp_path)
    feasible, reference = feasible_set(scenario), Reference(scenario)
    award_kw = feasible.export_kw(feasible.necessary_kw)
    plan = adversarial(Task(feasible, award_kw, feasible.necessary_kw, np.random.default_rng(0)))
    payment = reference.payment.sum(0)
    assert reference.excess(plan.power_kw) <= 1e-6
    assert payment @ reference.point(plan.power_kw) == pytest.approx(
        reference.greatest(payment, award_kw), abs=1e-5
    )


@pytest.mark.parametrize(("z", "shortfall_usd"), [(0.25, None), (0.2, 0.05)])
def test_a_convex_curve_by_hand(z, shortfall_usd):
    # Injection is paid 0.04·x, so the shortfall 0.02·x − 0.0004·x² − z peaks at x = 25 with 0.25 − z.
    curve = Curve((0,), (Piece(np.array([0.02]), z, np.array([[0.0004]])),), 0)
    verdict = decide(feasible_set(content([battery()])), [curve])
    assert verdict.covered is (shortfall_usd is None)
    if shortfall_usd:
        assert verdict.counterexample.shortfall_usd == pytest.approx(shortfall_usd, abs=1e-5)


def test_a_whole_days_curve_is_proved_block_by_block():
    feasible, _ = case(CASES / "mixed-day.yaml")
    curves = fit_curves(feasible, "quadratic", "horizon", Budget(1.5)).curves
    assert decide(feasible, curves).covered is True


def test_running_out_of_time_gives_both_bounds():
    scenario = random_content(3, steps=3, counts=(1, 1, 0))
    feasible, reference = feasible_set(scenario), Reference(scenario)
    (curve,) = fit_curves(feasible, "quadratic", "horizon").curves
    verdict = decide(feasible, [curve], seconds=1e-6)
    assert verdict.covered is None
    assert (
        -np.inf
        < verdict.found_usd
        <= reference.shortfall(curve, reference.vertices()) + 1e-9
        <= verdict.bound_usd
        < np.inf
    )
