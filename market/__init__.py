"""The wholesale market: offers, clearing, prices and settlement. It knows no device."""

from market.systems.describe import describe_system

__all__ = ["describe_system"]
