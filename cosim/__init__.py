"""Co-simulation of day-ahead markets with fleets of PV, batteries and HVAC.

The names here are the only public ones. Each is imported when it is first used, so the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from agents.forecast import Forecaster
    from agents.outlook import Outlook
    from agents.sharing import Disaggregation, Sharing
    from agents.strategies import Strategy
    from cosim.api.curves import Curves, Verification, fit_curves, verify
    from cosim.api.runs import Run, compare, run
    from cosim.api.scenarios import load
    from cosim.scenario.schema import Scenario
    from groundwork.errors import InputError, SolverError
    from market.offers import Offer
    from vpp.devices import Conditions, Device, DeviceLimits, StateLimits

__version__ = "0.1.0"

__all__ = [
    "Conditions", "Curves", "Device", "DeviceLimits", "Disaggregation", "Forecaster", "InputError", "Offer",
    "Outlook", "Run", "Scenario", "Sharing", "SolverError", "StateLimits", "Strategy", "Verification",
    "compare", "fit_curves", "load", "run", "verify",
]  # fmt: skip

_HOMES = {
    "agents.forecast": ["Forecaster"],
    "agents.outlook": ["Outlook"],
    "agents.sharing": ["Disaggregation", "Sharing"],
    "agents.strategies": ["Strategy"],
    "cosim.api.curves": ["Curves", "Verification", "fit_curves", "verify"],
    "cosim.api.runs": ["Run", "compare", "run"],
    "cosim.api.scenarios": ["load"],
    "cosim.scenario.schema": ["Scenario"],
    "groundwork.errors": ["InputError", "SolverError"],
    "market.offers": ["Offer"],
    "vpp.devices": ["Conditions", "Device", "DeviceLimits", "StateLimits"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home), name)
        raise AttributeError(f"module 'cosim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
