"""Where the offered line touches a concave curve."""

import pytest

from tests.fleets import at_100_usd, content
from tests.vpp.feeder.reference import MODELS


def test_a_tangent_keeps_off_the_end_of_a_range_that_the_feeder_cuts_short(simulate):
    # The feeder takes 50 of the 148 kW. The worst payment rises at 60 $/MWh up to 48 kW, and then at 20.
    roofs = [
        {"name": name, "kind": "pv", "bus": "end", "kw": kw, "available_kw": kw, "buy_usd_per_mwh": price}
        for name, kw, price in (("dear", 48, 60), ("cheap", 100, 20))
    ]
    scenario = at_100_usd(content(roofs))
    scenario["feeder"] = {"file": str(MODELS / "two_bus.dss"), "load_scale": 0, "margin_pu": 0}
    run = simulate(scenario, "aggregator.curve=piecewise")
    assert run.hours.offer_max_kw[0] == pytest.approx(50, abs=0.01)
    assert run.hours.offer_usd_per_mwh[0] == pytest.approx(60, abs=0.01)
