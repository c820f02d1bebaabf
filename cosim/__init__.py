"""Co-simulation of day-ahead markets with fleets of PV, batteries and HVAC.

The names here are the only public ones. Each is imported when it is first used, so the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from agents.forecast import Forecaster
    from agents.outlook import Outlook
    from agents.sharing import Disaggregation, Sharing
    from agents.strategies import Strategy
    from market.offers import Offer

__all__ = ["Disaggregation", "Forecaster", "Offer", "Outlook", "Sharing", "Strategy"]

_HOMES = {
    "Disaggregation": "agents.sharing",
    "Forecaster": "agents.forecast",
    "Offer": "market.offers",
    "Outlook": "agents.outlook",
    "Sharing": "agents.sharing",
    "Strategy": "agents.strategies",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'cosim' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
