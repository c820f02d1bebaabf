"""The market operator: it takes offers while a day's gate is open, then clears and settles the day."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

import mesa
import numpy as np

from groundwork.arrays import Floats
from groundwork.days import Day
from market.exchange import Clearing, Exchange, SystemState
from market.offers import Offer
from market.review import breaches
from market.rules import RuleSettings
from market.settlement import Settlement, settle

log = logging.getLogger(__name__)

_ROUNDING_KW = 1e-3
"""A smaller deviation is no reason to clear the day again."""


class GateClosedError(Exception):
    """An offer came when its day's gate was not open."""


class Status(StrEnum):
    """What became of an offer. Unless it is accepted, the fleet is an ordinary load for the day."""

    ACCEPTED = "accepted"
    DECLINED = "declined"
    REJECTED = "rejected"
    WITHHELD = "withheld"


@dataclass(frozen=True)
class Award:
    """What the market tells one seller."""

    kw: Floats
    price_usd_per_mwh: Floats
    """At the seller's bus."""
    status: Status
    reason: str | None


@dataclass(frozen=True)
class _Entry:
    offer: Offer
    idle_kw: Floats
    status: Status = Status.ACCEPTED
    reason: str | None = None

    @property
    def traded(self) -> Offer:
        return self.offer if self.status is Status.ACCEPTED else _fixed(self.offer, self.idle_kw)


def _fixed(offer: Offer, export_kw: Floats) -> Offer:
    return Offer(offer.seller, export_kw, export_kw, np.zeros_like(export_kw), bus=offer.bus)


class MarketOperator(mesa.Agent):
    """Runs the day-ahead market of one exchange."""

    def __init__(self, model: mesa.Model, exchange: Exchange, rules: RuleSettings) -> None:
        super().__init__(model)
        self._exchange, self._rules = exchange, rules
        self.state: SystemState | None = None
        """The bulk system at the end of the last day that was cleared."""
        self._open_day: Day | None = None
        self._books: dict[Day, dict[str, _Entry]] = {}
        self._clearings: dict[Day, Clearing] = {}
        self._warned: set[str] = set()

    def open_gate(self, day: Day) -> None:
        """Start taking offers for a day."""
        self._open_day, self._books[day] = day, {}

    def submit(self, day: Day, offer: Offer, idle_kw: Floats, withheld: str | None = None) -> None:
        """Take an offer, with the load that stands in for it if it is not accepted."""
        if day != self._open_day:
            raise GateClosedError(f"{offer.seller!r} offered for {day.date}, whose gate is not open")
        entry = _Entry(replace(offer, bus=self._exchange.bus_of(offer.bus)), idle_kw)
        if withheld:
            entry = replace(entry, status=Status.WITHHELD, reason=withheld)
        elif reason := "; ".join(breaches(offer, self._rules)):
            entry = replace(entry, status=Status.REJECTED, reason=reason)
            if offer.seller not in self._warned:
                self._warned.add(offer.seller)
                log.warning(
                    f"the offer of {offer.seller} for {day.date} is rejected: {reason}. See days.csv."
                )
        self._books[day][offer.seller] = entry

    def close_gate(self) -> None:
        """Stop taking offers."""
        self._open_day = None

    def clear(self, day: Day, overrule: Callable[[str, Floats], Floats | None]) -> dict[str, Award]:
        """Publish a day's prices and awards.

        A declined fleet still consumes, and an adversary may `overrule` a seller's award. The day is then
        cleared again with that power fixed, so that prices and money agree with what will flow.
        """
        book = self._books[day]
        while True:
            clearing = self._exchange.clear(day, [entry.traded for entry in book.values()], self.state)
            if not clearing.declined:
                break
            book |= {seller: replace(book[seller], status=Status.DECLINED) for seller in clearing.declined}
        accepted = (seller for seller, entry in book.items() if entry.status is Status.ACCEPTED)
        moved_kw = {
            seller: kw
            for seller in accepted
            if (kw := overrule(seller, clearing.award_kw[seller])) is not None
        }
        if moved_kw:
            awards_kw = {**clearing.award_kw, **moved_kw}
            fixed = [_fixed(entry.offer, awards_kw[seller]) for seller, entry in book.items()]
            clearing = self._exchange.clear(day, fixed, self.state)
        self._clearings[day], self.state = clearing, clearing.state
        return {
            seller: Award(
                clearing.award_kw[seller], clearing.price_at(entry.offer.bus), entry.status, entry.reason
            )
            for seller, entry in book.items()
        }

    def settle(self, day: Day, metered_kw: Mapping[str, Floats]) -> tuple[Clearing, dict[str, Settlement]]:
        """Close a day's accounts, given each seller's metered export."""
        clearing, settlements = self._clearings.pop(day), {}
        awards_kw = clearing.award_kw
        metered_kw = {
            seller: np.where(np.abs(kw - awards_kw[seller]) < _ROUNDING_KW, awards_kw[seller], kw)
            for seller, kw in metered_kw.items()
        }
        real_time = self._exchange.real_time(day, clearing, metered_kw)
        for seller, entry in self._books.pop(day).items():
            prices = clearing.price_at(entry.offer.bus), real_time[seller]
            settlements[seller] = settle(
                entry.traded, awards_kw[seller], metered_kw[seller], *prices, self._rules
            )
        return clearing, settlements
