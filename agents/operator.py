"""The market operator: it takes offers while a day's gate is open, then clears and settles the day."""

import mesa

from groundwork.arrays import Floats
from groundwork.days import Day
from market.exchange import Clearing, Exchange
from market.offers import Offer
from market.rules import RuleSettings
from market.settlement import Settlement, settle


class GateClosedError(Exception):
    """An offer came when its day's gate was not open."""


class MarketOperator(mesa.Agent):
    """Runs the day-ahead market of one exchange."""

    def __init__(self, model: mesa.Model, exchange: Exchange) -> None:
        super().__init__(model)
        self._exchange = exchange
        self._open_day: Day | None = None
        self._offers: dict[Day, dict[str, Offer]] = {}
        self._clearings: dict[Day, Clearing] = {}

    def open_gate(self, day: Day) -> None:
        """Start taking offers for a day."""
        self._open_day, self._offers[day] = day, {}

    def submit(self, day: Day, offer: Offer) -> None:
        """Take an offer. A seller's later offer replaces its earlier one."""
        if day != self._open_day:
            raise GateClosedError(f"{offer.seller!r} offered for {day.date}, whose gate is not open")
        self._offers[day][offer.seller] = offer

    def close_gate(self) -> None:
        """Stop taking offers."""
        self._open_day = None

    def clear(self, day: Day) -> Clearing:
        """Publish a day's prices and awards."""
        self._clearings[day] = self._exchange.clear(day, list(self._offers[day].values()))
        return self._clearings[day]

    def settle(self, day: Day, delivered_kw: dict[str, Floats]) -> dict[str, Settlement]:
        """Close a day's accounts, given each seller's metered export."""
        clearing = self._clearings.pop(day)
        price = clearing.price_usd_per_mwh
        return {
            seller: settle(
                offer, clearing.award_kw[seller], delivered_kw[seller], price, price, RuleSettings()
            )
            for seller, offer in self._offers.pop(day).items()
        }
