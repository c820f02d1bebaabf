"""The `market` section of a scenario."""

import subprocess
import sys
from datetime import time

import pytest
from pydantic import ValidationError

from market.settings import MarketSettings

PLANT = {"name": "gas", "mw": "10", "usd_per_mwh": "30"}
SYSTEM = {"generators": [PLANT], "load_mw": "5"}


@pytest.mark.parametrize(
    ("rules", "closure"), [({}, time(10, 30)), ({"gate_closure": "5:00"}, time(5)), (None, time(10, 30))]
)
def test_settings_survive_being_written_out(rules, closure):
    settings = MarketSettings.model_validate({"system": SYSTEM, "rules": rules})
    assert settings.rules.gate_closure == closure
    assert MarketSettings.model_validate(settings.model_dump(mode="json")) == settings


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "exactly one"),
        ({"system": SYSTEM, "prices": {"file": __file__}}, "exactly one"),
        ({"prices": {"file": __file__, "timezone": "America/NewYork"}}, "America/New_York"),
        ({"system": SYSTEM, "rules": {"gate_closure": 630}}, "time of day"),
        ({"system": SYSTEM, "rules": {"gate_closure": "24:00"}}, "time of day"),
        ({"system": SYSTEM, "rules": {"floor_usd_per_mwh": 2000}}, "must be below"),
        ({"system": SYSTEM, "rules": {"shortage_usd_per_mwh": 25}}, "'gas' has usd_per_mwh 30"),
        ({"system": {**SYSTEM, "generators": [PLANT, PLANT]}}, "2 generators are named 'gas'"),
        ({"system": {**SYSTEM, "load_mw": -1}}, "greater than or equal to 0"),
        ({"system": {"generators": [PLANT]}}, "give 'file'"),
        ({"system": {**SYSTEM, "file": __file__}}, "leave out 'load_mw'"),
        ({"system": {**SYSTEM, "generators": [{**PLANT, "min_mw": 11}]}}, "must not be above mw"),
        ({"system": {**SYSTEM, "generators": [{**PLANT, "min_mw": 5, "initial_mw": 2}]}}, "must be 0, or"),
        ({"system": {**SYSTEM, "generators": [{**PLANT, "min_up_hours": 3}]}}, "give min_mw"),
        ({"system": {**SYSTEM, "generators": [{**PLANT, "min_mw": 1, "mw": [5, 6] * 12}]}}, "one capacity"),
    ],
)
def test_wrong_settings_say_what_would_be_right(given, message):
    with pytest.raises(ValidationError, match=message):
        MarketSettings.model_validate(given)


def test_settings_import_nothing_heavy():
    heavy = {"pandas", "scipy", "cvxpy", "highspy"}
    probe = f"import sys, market.settings; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", probe], check=True)
