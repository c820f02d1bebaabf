"""Strategies that go wrong, adversaries that show it, and users' own classes."""

import numpy as np
import pandas as pd
import pytest

from cosim import Strategy
from tests.fleets import at_100_usd, battery, content, parsed, random_content, saved, with_prices
from tests.reference import Reference

OWN = """
import numpy as np
import cosim

class Half(cosim.Strategy):
    def offer(self, outlook):
        least_kw, most_kw = outlook.deliverable_range(-np.ones(len(outlook.day)), np.ones(len(outlook.day)))
        return outlook.range_offer(least_kw / 2, most_kw / 2)

class Raises(cosim.Strategy):
    def offer(self, outlook):
        return 1 / 0

class Nothing(cosim.Strategy):
    def offer(self, outlook):
        pass

class Weightless(cosim.Strategy):
    def offer(self, outlook):
        return outlook.profile_offer(outlook.deliverable_profile(np.full(6, np.nan)))

class Listed(cosim.Strategy):
    def offer(self, outlook):
        from dataclasses import replace
        offer = outlook.range_offer(*outlook.deliverable_range(-1, 1))
        return replace(offer, price_usd_per_mwh=[60] * 6)

class Astray(cosim.Strategy):
    def offer(self, outlook):
        from dataclasses import replace
        return replace(outlook.profile_offer(np.ones(6)), min_kw=np.zeros(6), max_kw=np.zeros(6))

class Endless(cosim.Forecaster):
    history_days = None
    def scenarios(self, day, history):
        return np.ones(len(day))

class Unfinished(cosim.Strategy):
    pass

class LastFirst(cosim.Disaggregation):
    def dispatch(self, sharing):
        return sharing.best(np.arange(len(sharing.devices))[:, None])

class Overdrive(cosim.Disaggregation):
    def dispatch(self, sharing):
        return np.full(sharing.max_kw.shape, 50.0)

class Cheap(cosim.Forecaster):
    history_days = 2

    def scenarios(self, day, history):
        assert [(day.date - earlier.date).days for earlier, _ in history] == [2, 1]
        return np.zeros((1, len(day)))
"""


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    return with_prices(random_content(3, steps=6, counts=(2, 3, 1)), tmp_path, days=3)


def test_naive_is_caught_failing_to_deliver(simulate, scenario):
    summary = simulate(scenario, "aggregator.strategy=naive", status=1).summary
    assert summary["undelivered_kwh_by_cause"] == {"aggregator": pytest.approx(summary["undelivered_kwh"])}
    assert (summary["undelivered_kwh"] > 100, summary["device_violation_hours"]) == (True, 0)


def test_a_fitted_curve_is_caught_uncovered(simulate, scenario):
    summary = simulate(scenario, "aggregator.curve=fitted", status=1).summary
    assert (summary["uncovered_hours"] > 0, summary["undelivered_kwh"]) == (True, 0)


def test_disaggregations_differ_on_an_interior_award(simulate, scenario):
    paid_usd = {}
    for policy in ("adversarial", "adversarial-hourly", "random", "least-cost"):
        run = simulate(scenario, f"aggregator={{award: interior, disaggregation: {policy}}}", "days=1")
        paid_usd[policy], hours = run.summary["payments_usd"], run.hours
    wide = hours[hours.offer_max_kw > hours.offer_min_kw + 1]
    assert ((wide.award_kw > wide.offer_min_kw) & (wide.award_kw < wide.offer_max_kw)).all()
    assert (
        paid_usd["adversarial"] + 1e-4
        >= paid_usd["adversarial-hourly"]
        > paid_usd["random"]
        > paid_usd["least-cost"] + 1
    )


def test_the_worst_of_each_single_hour(simulate, scenario):
    hours = simulate(
        scenario,
        "aggregator={award: interior, disaggregation: adversarial-hourly}",
        "days=1",
        "audit.worst_hours=true",
    ).hours
    reference = Reference(scenario)
    expected_usd = [reference.greatest(payment, hours.award_kw.to_numpy()) for payment in reference.payment]
    assert hours.worst_payment_usd.to_numpy() == pytest.approx(expected_usd, abs=1e-4)
    assert hours.payment_usd[0] == pytest.approx(expected_usd[0], abs=1e-4)


@pytest.mark.parametrize("strategy", ["box", "profiles", "exact"])
@pytest.mark.parametrize("award", ["interior", "tightest"])
def test_adversarial_awards_are_covered_and_delivered(simulate, scenario, strategy, award):
    assert (
        simulate(scenario, f"aggregator={{strategy: {strategy}, award: {award}}}").summary["min_margin_usd"]
        >= 0
    )


def test_the_tightest_award_by_hand(simulate):
    # The flat line is 20 $/MWh from the tariff on either side, and touches it only at zero.
    run = simulate(at_100_usd(content([battery()])), "aggregator={curve: flat, award: tightest}")
    assert (run.hours.award_kw[0], run.summary["min_margin_usd"]) == (0, 0)


@pytest.mark.parametrize(("touch", "slope"), [(0.2, 80), (0.9, 40), ("chord", 50)])
def test_where_the_tangent_touches(simulate, touch, slope):
    # From −20 to 60 kW the payment runs from −1.6 to 2.4 USD, with its kink a quarter of the way up.
    run = simulate(at_100_usd(content([battery(kw=60, charge_kw=20)])), f"aggregator.touch={touch}")
    assert run.hours.offer_usd_per_mwh[0] == pytest.approx(slope, abs=1e-3)


@pytest.mark.parametrize("strategy", ["box", "profiles", "self-schedule", "exact", "own.py:Half"])
def test_later_prices_change_no_offer(simulate, scenario, tmp_path, strategy):
    scenario["aggregator"] = {"strategy": strategy}
    before = simulate(scenario).hours
    prices = pd.read_csv(tmp_path / "prices.csv")
    prices.loc[prices.time >= "2024-07-03", "price"] *= -1
    prices.to_csv(tmp_path / "prices.csv", index=False)
    after = simulate(scenario).hours
    assert before.filter(like="offer").equals(after.filter(like="offer"))
    assert not before.price_usd_per_mwh.equals(after.price_usd_per_mwh)


def test_own_classes_by_hand(simulate, scenario, tmp_path):
    two = at_100_usd(content([battery("first"), battery("last")]))
    run = simulate(two, "aggregator={strategy: 'own.py:Half', disaggregation: 'own.py:LastFirst'}")
    assert run.dispatch.kw.tolist() == [0, 50]
    assert simulate(tmp_path / "out/scenario.yaml").summary == run.summary
    assert not list(tmp_path.rglob("*.pyc"))


def test_an_own_forecaster_sees_its_days_and_steers_the_offer(simulate, scenario):
    hours = simulate(
        scenario, "aggregator={forecast: 'own.py:Cheap', strategy: self-schedule}", "days=2"
    ).hours
    assert hours.award_kw[:6].sum() < 0


def test_an_own_policy_is_judged_not_mended(simulate, scenario):
    one = at_100_usd(content([battery(kwh=40)], days=2))
    assert (
        simulate(one, "aggregator.disaggregation=own.py:Overdrive", status=1).summary[
            "device_violation_hours"
        ]
        == 2
    )


def test_a_class_can_be_given_itself():
    class Mine(Strategy):
        def offer(self, outlook):
            return outlook.profile_offer(np.zeros(1))

    assert parsed(content([battery()], aggregator={"strategy": Mine})).aggregator.strategy is Mine


def test_an_offers_prices_may_be_a_list(simulate, scenario):
    hours = simulate(scenario, "aggregator.strategy=own.py:Listed", "days=1").hours
    assert hours.offer_usd_per_mwh.tolist() == [60] * 6


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            ["aggregator.strategy=own.py:Raises"],
            "own.py:Raises, line 12, failed on 2024-07-01: ZeroDivisionError",
        ),
        (["aggregator.strategy=own.py:Nothing"], "should return an offer for 6 hours, not None"),
        (
            ["aggregator.strategy=own.py:Half", "market.rules.offer_cap_usd_per_mwh=1"],
            "breaks the rules: a price of",
        ),
        (["aggregator.strategy=own.py:Weightless"], "the weights should be finite"),
        (["aggregator.strategy=own.py:Astray"], "profiles should lie between"),
        (["aggregator.forecast=own.py:Endless"], "history_days should be a whole number"),
        (["aggregator.strategy=own.py:Unfinished"], "subclass of cosim.Strategy that defines offer"),
        (["aggregator.strategy=own.py:Halve"], "Did you mean 'Half'"),
        (["aggregator.strategy=absent.py:Half"], "there is no file"),
        (["aggregator.strategy=bocks"], "'box', 'profiles'"),
    ],
)
def test_a_faulty_strategy_is_named_with_its_error(cosim, scenario, tmp_path, changes, words):
    done = cosim("run", saved(scenario, tmp_path), *(f"--set={change}" for change in changes))
    assert (done.status, "Traceback" in done.err) == (2, False)
    assert words in done.err
