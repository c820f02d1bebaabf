from datetime import date
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import mesa
import numpy as np
import pytest

from agents.operator import GateClosedError, MarketOperator
from groundwork.days import Calendar
from market.offers import Offer
from market.rules import RuleSettings


def test_an_offer_after_gate_closure_is_refused():
    operator, day = (
        MarketOperator(mesa.Model(rng=0), SimpleNamespace(bus_of=lambda bus: bus), RuleSettings()),
        Calendar(ZoneInfo("UTC"), (0, 1)).day(date(2025, 1, 1)),
    )
    offer = Offer("late", np.zeros(1), np.ones(1), np.ones(1))
    operator.open_gate(day)
    operator.submit(day, offer, np.zeros(1))
    operator.close_gate()
    with pytest.raises(GateClosedError, match="late"):
        operator.submit(day, offer, np.zeros(1))
