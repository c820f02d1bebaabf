"""The exchange: the way in to the market for the rest of the simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import Calendar, Day
from groundwork.errors import InputError
from market.clearing.auction import run_auction
from market.clearing.outcome import Outcome
from market.counterparties import BulkSystem, Counterparty, PublishedPrices
from market.money import Money, count_money
from market.offers import Offer
from market.prices.reader import read_prices
from market.prices.series import PriceSeries
from market.prices.settings import PriceFileSettings
from market.rules import RuleSettings
from market.settings import MarketSettings
from market.systems.assembly import assemble_system
from market.systems.units import SystemState

__all__ = ["Clearing", "Exchange", "Money", "SystemState", "open_exchange"]

_ON_SCHEDULE_KW = 1e-3
"""A smaller deviation is rounding, and moves no price."""


@dataclass(frozen=True)
class Clearing:
    """What the market publishes for a day."""

    award_kw: Mapping[str, Floats]
    """By seller, for the offers that were submitted."""
    declined: frozenset[str]
    unserved_mw: Floats
    gap: float
    """How far the cost may be above the least, as a share of it."""
    state: SystemState
    """What the next day's clearing starts from."""
    money: Money
    outcome: Outcome = field(repr=False)

    @property
    def price_usd_per_mwh(self) -> Floats:
        """The energy component: the price at the reference bus. The rest of a price is congestion."""
        return self.price_at(None)

    def price_at(self, bus: int | None) -> Floats:
        """The price of each step at a bus that `Exchange.bus_of` gave."""
        return self.outcome.price_at(bus)


@dataclass(frozen=True)
class Exchange:
    """Clears a day's offers against the rest of the market. It remembers nothing from day to day."""

    counterparty: Counterparty
    calendar: Calendar
    rules: RuleSettings
    currency: str = "USD"
    real_time_prices: PriceSeries | None = None

    def bus_of(self, bus: int | None) -> int | None:
        """An aggregator's bus: its own, or else the scenario's. None where there is no network."""
        return self.counterparty.bus_of(bus)

    def clear(self, day: Day, offers: Sequence[Offer], state: SystemState | None = None) -> Clearing:
        """The prices and awards of a day, given the `state` of the day before, if it was cleared."""
        auction = self.counterparty.auction(day)
        auction = replace(auction, offers=self._placed(day, offers), state=state or auction.state)
        outcome = run_auction(auction)
        sellers = [offer.seller for offer in auction.offers]
        return Clearing(
            award_kw=dict(zip(sellers, outcome.award_kw, strict=True)),
            declined=frozenset(
                name for name, taken in zip(sellers, outcome.accepted, strict=True) if not taken
            ),
            unserved_mw=outcome.unserved_mw,
            gap=outcome.gap,
            state=outcome.state,
            money=count_money(outcome, make_whole=self.rules.make_whole == "daily"),
            outcome=outcome,
        )

    def real_time(
        self, day: Day, clearing: Clearing, delivered_kw: Mapping[str, Floats]
    ) -> Mapping[str, Floats]:
        """The prices at which each seller's deviations are settled.

        Without a file, the day is cleared again with its commitment held and the sellers fixed at what they
        delivered. A step in which nobody deviates keeps its day-ahead price. A seller that made no offer is
        at the scenario's bus.
        """
        if self.real_time_prices is not None:
            return {seller: self.real_time_prices.on(day) for seller in delivered_kw}
        ahead, nothing = clearing.outcome, np.zeros(len(day))
        buses = {offer.seller: offer.bus for offer in ahead.auction.offers}
        metered_kw = {**clearing.award_kw, **delivered_kw}
        fixed = self._placed(
            day, [Offer(seller, kw, kw, nothing, bus=buses.get(seller)) for seller, kw in metered_kw.items()]
        )
        deviates = np.zeros(len(day), dtype=bool)
        for seller, kw in delivered_kw.items():
            deviates |= np.abs(kw - clearing.award_kw.get(seller, nothing)) > _ON_SCHEDULE_KW
        again = ahead
        if deviates.any():
            again = run_auction(replace(ahead.auction, offers=fixed, pricing="fixed"), ahead.commitment)
        return {
            offer.seller: np.where(deviates, again.price_at(offer.bus), ahead.price_at(offer.bus))
            for offer in fixed
            if offer.seller in delivered_kw
        }

    def prices_before(self, first: Day, count: int, bus: int | None = None) -> list[tuple[Day, Floats]]:
        """What was public before the first simulated day: at most `count` days of prices, oldest first."""
        days = self.counterparty.past_days(self.calendar, first.date, count)
        return [(day, self.clear(day, ()).price_at(bus)) for day in days]

    def _placed(self, day: Day, offers: Sequence[Offer]) -> list[Offer]:
        """Each at its bus, and in a fixed order, so that nothing depends on who submitted first."""
        sellers = [offer.seller for offer in offers]
        for offer in offers:
            if sellers.count(offer.seller) > 1:
                raise ValueError(f"{offer.seller!r} has more than one offer for {day.date}")
            if len(offer.min_kw) != len(day):
                raise ValueError(
                    f"{offer.seller!r} offers {len(offer.min_kw)} steps; {day.date} has {len(day)}"
                )
        in_order = sorted(offers, key=lambda offer: offer.seller)
        return [replace(offer, bus=self.bus_of(offer.bus)) for offer in in_order]


def open_exchange(settings: MarketSettings, calendar: Calendar, days: Sequence[Day]) -> Exchange:
    """Read the market's files, and raise InputError now if any of these days could not be cleared."""

    def published(file: PriceFileSettings) -> PriceSeries:
        series = read_prices(file, calendar.zone, days[0].date)
        series.require(days, calendar.zone)
        return series

    counterparty: Counterparty
    if settings.system is not None:
        system = assemble_system(settings.system, calendar.hours[0])
        counterparty, currency = BulkSystem(system, settings.system, settings.rules, days[0].date), "USD"
    else:
        assert settings.prices is not None, "the settings hold exactly one other side"
        series = published(settings.prices)
        counterparty, currency = PublishedPrices(series), series.currency
    real_time = published(settings.real_time) if settings.real_time else None
    if real_time is not None and real_time.currency != currency:
        raise InputError(
            f"market.real_time is in {real_time.currency} and the day-ahead market in {currency}; "
            "give both in one currency"
        )
    return Exchange(counterparty, calendar, settings.rules, currency, real_time)
