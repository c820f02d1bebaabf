import numpy as np
import pytest

from tests.fleets import battery, content, feasible_set, on_weak_feeder, random_content
from tests.reference import Reference
from vpp.deliverable import Deliverable
from vpp.disaggregation import POLICIES, Task


def task(feasible, shares, seed=0):
    """An award at these shares of the widest box."""
    box = Deliverable(feasible).box(-np.ones(feasible.steps), np.ones(feasible.steps))
    award_kw = box.min_export_kw + shares * (box.max_export_kw - box.min_export_kw)
    return Task(feasible, award_kw, box.mixture_kw(award_kw), np.random.default_rng(seed))


@pytest.mark.parametrize(
    ("policy", "expected_kw"),
    # For 20 kW from batteries of 50 and 30 kW, the least payment has one charge as hard as it can.
    [("least-cost", [50, -30]), ("proportional", [12.5, 7.5])],
)
def test_two_batteries_by_hand(policy, expected_kw):
    feasible = feasible_set(content([battery("large"), battery("small", kw=30)]))
    assert POLICIES[policy](task(feasible, 100 / 160)).power_kw.ravel() == pytest.approx(expected_kw)


@pytest.mark.parametrize("seed", range(8))
def test_every_policy_delivers_and_the_extremes_are_exact(seed, tmp_path):
    scenario = random_content(seed, lossy=seed % 4 > 1)
    if seed % 2:
        scenario = on_weak_feeder(scenario, tmp_path, seed)
    feasible = feasible_set(scenario)
    reference, paid_usd = Reference(scenario, feasible), {}
    award = task(feasible, np.random.default_rng(seed).uniform(0, 1, 4))
    for name, policy in POLICIES.items():
        power_kw = policy(award).power_kw
        assert reference.excess(power_kw) < 1e-5
        assert reference.export @ reference.point(power_kw) == pytest.approx(award.award_kw, abs=1e-5)
        paid_usd[name] = reference.payment.sum(0) @ reference.point(power_kw)
    payment = reference.payment.sum(0)
    assert paid_usd["adversarial"] == pytest.approx(reference.greatest(payment, award.award_kw), abs=1e-3)
    assert paid_usd["least-cost"] == pytest.approx(-reference.greatest(-payment, award.award_kw), abs=1e-3)


@pytest.mark.parametrize("lossy", [False, True])
def test_least_cost_on_a_large_fleet_fixes_signs_and_says_so(lossy):
    scenario = random_content(1, steps=8, counts=(3, 8, 1), lossy=lossy)
    feasible = feasible_set(scenario)
    plans = {name: policy(task(feasible, 0.5)) for name, policy in POLICIES.items()}
    paid_usd = {name: feasible.payment_usd(plan.power_kw).sum() for name, plan in plans.items()}
    assert plans["least-cost"].method == "fixed signs"
    assert Reference(scenario).excess(plans["least-cost"].power_kw) < 1e-6
    assert (
        paid_usd["least-cost"] < min(paid_usd["proportional"], paid_usd["random"]) < paid_usd["adversarial"]
    )


def test_random_follows_its_seed():
    feasible = feasible_set(random_content(0))
    first, again, other = (POLICIES["random"](task(feasible, 0.5, seed)).power_kw for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
