"""The fast paths for large fleets, each against the plain one."""

from dataclasses import replace

import numpy as np
import pytest

import vpp.groups
from tests.fleets import feasible_set, on_weak_feeder, random_content
from tests.reference import Reference
from vpp.curves.fit import fit_curves
from vpp.deliverable import Deliverable
from vpp.disaggregation import POLICIES, Task, in_groups
from vpp.merit_order import unlimited_payment_usd


@pytest.fixture(params=range(6))
def fleets(request, tmp_path, monkeypatch):
    """A scenario, its set as one program, and its set in three groups."""
    monkeypatch.setattr(vpp.groups, "GROUP_DEVICES", 5)
    seed = request.param
    monkeypatch.setattr(vpp.groups, "_STEPS_FOR_A_MATRIX", 1 if seed == 3 else 6)
    scenario = random_content(seed, counts=(6, 6, 3), lossy=seed % 3 == 2)
    if seed % 2:
        scenario = on_weak_feeder(scenario, tmp_path, seed)
    whole = feasible_set(scenario)
    return Reference(scenario, whole), whole, replace(whole, exact_devices=0)


def test_a_grouped_box_is_deliverable_and_within_its_gap(fleets):
    reference, whole, grouped = fleets
    weights = np.random.default_rng(0).uniform(0, 1, (2, 4)) * [[-1], [1]]
    deliverable = Deliverable(grouped)
    best, box = Deliverable(whole).box(*weights), deliverable.box(*weights)
    lost = np.vdot(weights, [best.min_export_kw - box.min_export_kw, best.max_export_kw - box.max_export_kw])
    assert max(reference.excess(box.low_kw), reference.excess(box.high_kw)) < 1e-5
    assert whole.fleet.lossy.any() or -1e-6 <= lost <= deliverable.gap + 1e-6


@pytest.mark.parametrize("policy", ["adversarial", "random"])
def test_a_grouped_disaggregation_delivers_within_its_gap(fleets, policy):
    reference, _, grouped = fleets
    box = Deliverable(grouped).box(-np.ones(4), np.ones(4))
    award_kw = (box.min_export_kw + box.max_export_kw) / 2
    plan = in_groups(
        POLICIES[policy], Task(grouped, award_kw, box.mixture_kw(award_kw), np.random.default_rng(0))
    )
    point, payment = reference.point(plan.power_kw), reference.payment.sum(0)
    assert plan.method.endswith("by group")
    assert reference.excess(plan.power_kw) < 1e-4
    assert reference.export @ point == pytest.approx(award_kw, abs=1e-4)
    if policy == "adversarial":
        assert reference.greatest(payment, award_kw) <= payment @ point + plan.gap_usd + 1e-5


def test_a_large_fleets_box_is_an_outer_one_within_its_gap(fleets):
    _, whole, grouped = fleets
    exact, outer = (fit_curves(each, "linear", "hourly").box for each in (whole, grouped))
    wider_kw = np.array([exact.min_kw - outer.min_kw, outer.max_kw - exact.max_kw])
    assert wider_kw.min() >= -1e-6
    assert wider_kw.sum(axis=0).max() <= outer.gap_kw + 1e-6


def test_the_merit_order_is_the_worst_payment_without_a_network(fleets):
    _, whole, _ = fleets
    fitted = fit_curves(whole, "piecewise", "hourly")
    for share in (0, 0.3, 0.6, 1):
        export_kw = fitted.box.at_share(share)
        above_usd = unlimited_payment_usd(whole, export_kw) - [
            curve.cost_usd(export_kw) for curve in fitted.curves
        ]
        assert above_usd.min() >= -1e-6
        assert whole.network or above_usd.max() <= 1e-6
