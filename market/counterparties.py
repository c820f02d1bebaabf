"""The fleet's other side, as an auction that the one clearing can run."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Protocol

import numpy as np

from groundwork.days import Calendar, Day
from market.clearing.model import Auction
from market.prices.series import PriceSeries
from market.rules import RuleSettings
from market.settings import SystemSettings
from market.systems.assembly import known_bus
from market.systems.system import System

_PRICE_TAKER_NODES = 1_000_000
"""A price taker's search is over its own few alternatives, and ends long before this."""


class Counterparty(Protocol):
    """Everyone in the market who is not simulated as an agent."""

    def auction(self, day: Day) -> Auction:
        """A day without the agents, from the first day's state."""

    def bus_of(self, bus: int | None) -> int | None:
        """Where a seller that names this bus, or none, delivers."""

    def past_days(self, calendar: Calendar, before: date, count: int) -> list[Day]:
        """Of the `count` days before a date, those whose prices were public, oldest first."""


@dataclass(frozen=True)
class PublishedPrices:
    """A market so deep that it buys and sells any amount at the published price."""

    series: PriceSeries

    def auction(self, day: Day) -> Auction:
        nothing = System((), np.zeros((1, len(day))), reserve_mw=np.zeros(len(day)))
        price = self.series.on(day)
        return Auction(nothing, (), price, price, gap=0, nodes=_PRICE_TAKER_NODES)

    def bus_of(self, bus: int | None) -> None:
        return None

    def past_days(self, calendar: Calendar, before: date, count: int) -> list[Day]:
        days = (calendar.day(before - timedelta(days=back)) for back in range(count, 0, -1))
        return [day for day in days if not self.series.lacks(day)]


@dataclass(frozen=True)
class BulkSystem:
    """Generators and load. Load is shed at the shortage price, and surplus spilt at the floor."""

    system: System
    settings: SystemSettings
    rules: RuleSettings
    first_date: date
    """The system's series begin at midnight on this date, and follow the clock from there."""

    def auction(self, day: Day) -> Auction:
        hours = 24 * (day.date - self.first_date).days + np.array([start.hour for start in day.starts])
        return Auction(
            self.system.during(hours),
            self.system.initial_state,
            ceiling_usd_per_mwh=day.spread(self.rules.shortage_usd_per_mwh),
            floor_usd_per_mwh=day.spread(self.rules.floor_usd_per_mwh),
            gap=self.settings.gap,
            nodes=self.settings.nodes,
            pricing=self.rules.pricing,
        )

    def bus_of(self, bus: int | None) -> int | None:
        if bus is None:
            return known_bus(self.system, self.settings.bus, "market.system.bus")
        return known_bus(self.system, bus, "an aggregator's bus")

    def past_days(self, calendar: Calendar, before: date, count: int) -> list[Day]:
        # Without the fleet the days are much alike, so one says nearly all that there is to know.
        yesterday = calendar.day(before - timedelta(days=1))
        # The one traded hour may be the one that the clocks skipped.
        return [yesterday] if count and len(yesterday) else []
