"""What a simulated day leaves behind."""

from dataclasses import dataclass

import numpy as np

from agents.bidder import Submission
from agents.customer import Bill, Reading
from agents.operator import Award, Status
from cosim.audit import PAYMENT_TOLERANCE_USD, HourAudit
from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP, Day
from market.exchange import Clearing
from market.settlement import Settlement
from vpp.devices import DeviceLimits
from vpp.disaggregation import Plan
from vpp.feasible import FeasibleSet

DECIMALS = 6


def rounded(value: float) -> float:
    """The value without solver noise, and never −0."""
    return round(float(value), DECIMALS) + 0.0


@dataclass(frozen=True)
class Trade:
    """One aggregator's business for a day, as it stands once the market has cleared."""

    submission: Submission
    award: Award
    plan: Plan
    guaranteed: bool | None = None
    """With a band: whether the plan holds for every outcome inside it."""
    band_cost_usd: float | None = None
    """With a band: how much it lowers the best surplus at the day's prices."""

    @property
    def margin_usd_per_kw(self) -> Floats:
        """λ − y: what a kW of export earns over its cost."""
        return self.award.price_usd_per_mwh * MWH_PER_KW_STEP - self.submission.cost_usd_per_kw


@dataclass(frozen=True)
class Account:
    """One aggregator's day, delivered, audited and settled."""

    aggregator: str
    trade: Trade
    feasible: FeasibleSet
    """As the auditor worked it out."""
    limits: tuple[DeviceLimits, ...]
    """Those that each device was checked against."""
    nodes: tuple[str, ...]
    """The feeder's, if there is one."""
    readings: tuple[tuple[Reading, ...], ...]
    """By step, then by device."""
    audits: tuple[HourAudit, ...]
    settlement: Settlement
    bills: tuple[Bill, ...]
    foresight_usd: float | None

    @property
    def devices(self) -> tuple[str, ...]:
        return self.feasible.fleet.names

    @property
    def accepted(self) -> bool:
        return self.trade.award.status is Status.ACCEPTED

    @property
    def revenue_usd(self) -> float:
        return float(self.settlement.revenue_usd.sum())

    @property
    def payments_usd(self) -> float:
        return sum(audit.payment_usd for audit in self.audits)

    @property
    def curve_usd(self) -> float:
        """At the metered export."""
        return self.trade.submission.curves.cost_usd(np.array([audit.metered_kw for audit in self.audits]))

    @property
    def profit_usd(self) -> float:
        return self.revenue_usd + self.settlement.make_whole_usd - self.payments_usd

    @property
    def links_usd(self) -> dict[str, float]:
        """The slack in each link of payments ≤ curve ≤ as-bid cost ≤ income. They sum to the profit.

        A day that is not accepted has no as-bid cost, so its curve stands in for one.
        """
        paid, awarded_usd = self.settlement, self.trade.submission.curves.cost_usd(self.trade.award.kw)
        as_bid_usd = paid.as_bid_usd if self.accepted else awarded_usd
        return {
            "cover": self.curve_usd - self.payments_usd,
            "offer": as_bid_usd - awarded_usd,
            "market": float(paid.day_ahead_usd.sum()) + paid.make_whole_usd - as_bid_usd,
            "deviation": float(paid.deviation_usd.sum()) - (self.curve_usd - awarded_usd),
        }

    @property
    def broken_link(self) -> str | None:
        """On a day that lost money, the link that gave way most."""
        links = self.links_usd
        return min(links, key=links.__getitem__) if self.profit_usd < -PAYMENT_TOLERANCE_USD else None


@dataclass(frozen=True)
class DayResult:
    """One day of the whole market."""

    day: Day
    clearing: Clearing
    accounts: tuple[Account, ...]
    currency: str
