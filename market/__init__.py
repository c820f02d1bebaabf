"""The wholesale market: offers, clearing, prices and settlement. It knows no device."""
