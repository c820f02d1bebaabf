import numpy as np
import pytest

from agents.customer import Reading
from cosim.audit import Check, DayAuditor, Terms
from cosim.scenario.site import open_site
from tests.fleets import battery, content, on_weak_feeder, parsed
from vpp.curves.values import Box, Curve, DayCurves, Piece


def auditor(scenario, award_kw, span="hourly", z=0.0):
    """Against the curve 0.04·x + z, which a battery's injection meets exactly at z = 0."""
    scenario, steps = parsed(scenario), len(award_kw)
    (day,) = scenario.traded_days()
    site = open_site(scenario, [day])
    groups = [(step,) for step in range(steps)] if span == "hourly" else [tuple(range(steps))]
    curves = tuple(Curve(group, (Piece(np.full(len(group), 0.04), z),), 0.0) for group in groups)
    submitted = DayCurves("linear", span, Box(*np.zeros((2, steps))), np.zeros(steps), curves)
    terms = Terms(submitted, np.array(award_kw, float), False, np.zeros(len(site.devices), bool))
    return DayAuditor(site, site.on(day), site.initial_states, terms)


def failed(audit):
    return [(failure.check, failure.subject, round(failure.excess, 6)) for failure in audit.failures]


def test_an_exact_hour_passes():
    audit = auditor(content([battery()]), [30]).check(0, [Reading(30, 70, 1.2)])
    assert (audit.delivered_kw, audit.payment_usd, audit.margin_usd) == pytest.approx((30, 1.2, 0))
    assert failed(audit) == []


def test_a_curve_lowered_by_a_cent_is_caught():
    audit = auditor(content([battery()]), [30], z=-0.01).check(0, [Reading(30, 70, 1.2)])
    assert failed(audit) == [(Check.COVERED, "payments", 0.01)]


def test_a_multi_step_curve_fails_before_the_money_is_paid():
    audit = auditor(content([battery()], 3), [0, 30, 30], "horizon", z=-0.01).check(0, [Reading(0, 100, 0)])
    assert failed(audit) == [(Check.COVERED, "payments", 0.01)]
    assert np.isnan(audit.curve_usd)


def test_the_customers_own_bill_is_not_trusted():
    assert auditor(content([battery()]), [30]).check(0, [Reading(30, 70, -99)]).payment_usd == pytest.approx(
        1.2
    )


def test_short_delivery_is_caught():
    audit = auditor(content([battery()]), [30]).check(0, [Reading(29, 71, 1.16)])
    assert failed(audit) == [(Check.DELIVERED, "award", 1)]


@pytest.mark.parametrize(
    ("keys", "reading", "excess"),
    [({}, Reading(52, 48, 0), 2), ({"soc_min": 0.4}, Reading(25, 75, 0), 5), ({}, Reading(10, 100, 0), 10)],
    ids=["power", "state", "state that the meter does not explain"],
)
def test_a_device_past_its_limits_is_caught(keys, reading, excess):
    audit = auditor(content([battery(**keys)]), [reading.kw]).check(0, [reading])
    assert failed(audit) == [(Check.DEVICE, "battery", excess)]


@pytest.mark.parametrize(("kw", "subject"), [(-100, "far.1"), (-50_000, "the power flow did not converge")])
def test_the_ac_replay_catches_a_voltage(kw, subject, tmp_path):
    scenario = on_weak_feeder(content([battery(kw=1e5, kwh=1e6)]), tmp_path)
    scenario["devices"][0].update(bus="far.1", connection="wye", power_factor=1)
    audit = auditor(scenario, [kw]).check(0, [Reading(kw, 5e5 - kw, 0)])
    assert [failure.subject for failure in audit.failures if failure.check is Check.VOLTAGE] == [subject]
