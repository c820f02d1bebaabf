"""The day-ahead exchange: the way in to the market for the rest of the simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from groundwork.arrays import Floats
from groundwork.days import Calendar, Day
from market.auction import run_auction
from market.counterparties import BulkSystem, Counterparty, PublishedPrices
from market.offers import Offer
from market.prices import read_prices
from market.settings import MarketSettings


@dataclass(frozen=True)
class Clearing:
    """What the market publishes for a day."""

    price_usd_per_mwh: Floats
    award_kw: Mapping[str, Floats]
    """By seller, for the offers that were submitted."""
    unserved_mw: Floats


@dataclass(frozen=True)
class Exchange:
    """Clears a day's offers against the rest of the market. It remembers nothing from day to day."""

    counterparty: Counterparty
    calendar: Calendar
    currency: str = "USD"

    def clear(self, day: Day, offers: Sequence[Offer]) -> Clearing:
        """The prices and awards of a day."""
        # In a fixed order even the rounding of sums is the same, whoever submitted first.
        submitted = sorted(offers, key=lambda offer: offer.seller)
        sellers = [offer.seller for offer in submitted]
        for offer in submitted:
            if sellers.count(offer.seller) > 1:
                raise ValueError(f"{offer.seller!r} has more than one offer for {day.date}")
            if len(offer.min_kw) != len(day):
                raise ValueError(
                    f"{offer.seller!r} offers {len(offer.min_kw)} steps; {day.date} has {len(day)}"
                )

        outcome = run_auction([*submitted, *self.counterparty.offers(day)], self.counterparty.demand(day))
        return Clearing(
            price_usd_per_mwh=outcome.price_usd_per_mwh,
            award_kw=dict(zip(sellers, outcome.award_kw[: len(sellers)], strict=True)),
            unserved_mw=self.counterparty.unserved_mw(outcome),
        )

    def prices_before(self, first: Day, count: int) -> list[tuple[Day, Floats]]:
        """What was public before the first simulated day: at most `count` days of prices, oldest first."""
        days = self.counterparty.past_days(self.calendar, first.date, count)
        return [(day, self.clear(day, ()).price_usd_per_mwh) for day in days]


def open_exchange(settings: MarketSettings, calendar: Calendar, days: Sequence[Day]) -> Exchange:
    """Read the market's files, and raise InputError now if any of these days could not be cleared."""
    if settings.system is not None:
        return Exchange(BulkSystem(settings.system, settings.rules), calendar)

    prices = settings.prices
    assert prices is not None, "the settings hold exactly one other side"
    series = read_prices(prices, calendar.zone, days[0].date)
    series.require(days, calendar.zone)
    return Exchange(PublishedPrices(series), calendar, series.currency)
