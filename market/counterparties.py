"""The fleet's other side, as offers and a demand that the one auction can clear."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Protocol

import numpy as np

from groundwork.arrays import Floats
from groundwork.days import Calendar, Day
from market.auction import Demand, Outcome
from market.offers import Offer
from market.prices import PriceSeries
from market.rules import RuleSettings
from market.settings import SystemSettings

KW_PER_MW = 1000


class Counterparty(Protocol):
    """Everyone in the market who is not simulated as an agent."""

    def offers(self, day: Day) -> Sequence[Offer]:
        """What competes with the agents' offers."""

    def demand(self, day: Day) -> Demand:
        """The load, and the backstop's prices."""

    def unserved_mw(self, outcome: Outcome) -> Floats:
        """The load that an outcome sheds."""

    def past_days(self, calendar: Calendar, before: date, count: int) -> list[Day]:
        """Of the `count` days before a date, those whose prices were public, oldest first."""


@dataclass(frozen=True)
class PublishedPrices:
    """A market so deep that it buys and sells any amount at the published price."""

    series: PriceSeries

    def offers(self, day: Day) -> Sequence[Offer]:
        return ()

    def demand(self, day: Day) -> Demand:
        price = self.series.on(day)
        return Demand(np.zeros(len(day)), ceiling_usd_per_mwh=price, floor_usd_per_mwh=price)

    def unserved_mw(self, outcome: Outcome) -> Floats:
        return np.zeros_like(outcome.backstop_kw)

    def past_days(self, calendar: Calendar, before: date, count: int) -> list[Day]:
        days = (calendar.day(before - timedelta(days=back)) for back in range(count, 0, -1))
        return [day for day in days if not self.series.lacks(day)]


@dataclass(frozen=True)
class BulkSystem:
    """Generators and load on one bus. Load is shed at the shortage price, and surplus spilt at the floor."""

    system: SystemSettings
    rules: RuleSettings

    def offers(self, day: Day) -> Sequence[Offer]:
        return [
            Offer(plant.name, day.spread(0), day.spread(plant.mw) * KW_PER_MW, day.spread(plant.usd_per_mwh))
            for plant in self.system.generators
        ]

    def demand(self, day: Day) -> Demand:
        return Demand(
            load_kw=day.spread(self.system.load_mw) * KW_PER_MW,
            ceiling_usd_per_mwh=day.spread(self.rules.shortage_usd_per_mwh),
            floor_usd_per_mwh=day.spread(self.rules.floor_usd_per_mwh),
        )

    def unserved_mw(self, outcome: Outcome) -> Floats:
        return np.maximum(outcome.backstop_kw, 0) / KW_PER_MW

    def past_days(self, calendar: Calendar, before: date, count: int) -> list[Day]:
        # Without the fleet every day clears alike, so one says all that there is to know.
        return [calendar.day(before - timedelta(days=1))][:count]
