"""What a simulated day leaves behind, and the totals of a run."""

import math
from dataclasses import dataclass
from typing import Any

from agents.aggregator import Submission
from agents.customer import Reading
from cosim.audit import PAYMENT_TOLERANCE_USD, Check, HourAudit
from groundwork.arrays import Floats
from groundwork.days import MWH_PER_KW_STEP, STEP_HOURS, Day
from market.settlement import Settlement
from vpp.disaggregation import Plan

VERSION = 1
"""Of the run folder's format."""
DECIMALS = 6


@dataclass(frozen=True)
class Trade:
    """A day's business, as it stands once the market has cleared."""

    submission: Submission
    price_usd_per_mwh: Floats
    award_kw: Floats
    unserved_mw: Floats
    plan: Plan

    @property
    def margin_usd_per_kw(self) -> Floats:
        """λ − y: what a kW of export earns over its offered price."""
        return (self.price_usd_per_mwh - self.submission.offer.price_usd_per_mwh) * MWH_PER_KW_STEP


@dataclass(frozen=True)
class DayResult:
    """One day, delivered, audited and settled."""

    day: Day
    trade: Trade
    readings: tuple[tuple[Reading, ...], ...]
    """By step, then by device."""
    audits: tuple[HourAudit, ...]
    settlement: Settlement
    foresight_usd: float | None

    @property
    def revenue_usd(self) -> float:
        return float(self.settlement.revenue_usd.sum())

    @property
    def payments_usd(self) -> float:
        return sum(audit.payment_usd for audit in self.audits)

    @property
    def curve_usd(self) -> float:
        return self.trade.submission.curves.cost_usd(self.trade.award_kw)

    @property
    def profit_usd(self) -> float:
        return self.revenue_usd + self.settlement.make_whole_usd - self.payments_usd

    @property
    def links_usd(self) -> dict[str, float]:
        """The slack in each link of payments ≤ curve ≤ as-bid cost ≤ income. They sum to the profit."""
        as_bid_usd = self.settlement.as_bid_usd
        return {
            "cover": self.curve_usd - self.payments_usd,
            "offer": as_bid_usd - self.curve_usd,
            "market": self.revenue_usd + self.settlement.make_whole_usd - as_bid_usd,
        }

    @property
    def broken_link(self) -> str | None:
        """On a day that lost money, the link that gave way most."""
        links = self.links_usd
        return min(links, key=links.__getitem__) if self.profit_usd < -PAYMENT_TOLERANCE_USD else None


class Totals:
    """Running totals, so that a long run holds no day longer than it takes to write it."""

    def __init__(self, currency: str) -> None:
        self._currency = currency
        self._days = self._hours = 0
        self._money_usd = dict.fromkeys(("revenue_usd", "make_whole_usd", "payments_usd", "profit_usd"), 0.0)
        self._failed_hours = dict.fromkeys(Check, 0)
        self._losses: dict[str, int] = {}
        self._undelivered_kwh = self._surplus_usd = 0.0
        self._foresight_usd: float | None = None
        self._min_margin_usd = math.inf

    def add(self, result: DayResult) -> None:
        """Count one more day."""
        self._days += 1
        self._hours += len(result.audits)
        self._money_usd["revenue_usd"] += result.revenue_usd
        self._money_usd["make_whole_usd"] += result.settlement.make_whole_usd
        self._money_usd["payments_usd"] += result.payments_usd
        self._money_usd["profit_usd"] += result.profit_usd
        if link := result.broken_link:
            self._losses[link] = self._losses.get(link, 0) + 1
        for audit in result.audits:
            self._min_margin_usd = min(self._min_margin_usd, audit.margin_usd)
            for check in {failure.check for failure in audit.failures}:
                self._failed_hours[check] += 1
            missed_kw = sum(failure.excess for failure in audit.failures if failure.check is Check.DELIVERED)
            self._undelivered_kwh += missed_kw * STEP_HOURS
        if result.foresight_usd is not None:
            self._foresight_usd = (self._foresight_usd or 0.0) + result.foresight_usd
            self._surplus_usd += float(result.trade.margin_usd_per_kw @ result.trade.award_kw)

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        summary = {
            "version": VERSION,
            "days": self._days,
            "hours": self._hours,
            "currency": self._currency,
            **self._money_usd,
            "guarantee_held": not any(self._failed_hours.values()),
            "min_margin_usd": self._min_margin_usd,
            "uncovered_hours": self._failed_hours[Check.COVERED],
            "undelivered_kwh": self._undelivered_kwh,
            "device_violation_hours": self._failed_hours[Check.DEVICE],
            "voltage_violation_hours": self._failed_hours[Check.VOLTAGE],
            "loss_days": sum(self._losses.values()),
            "loss_days_by_link": dict(sorted(self._losses.items())),
        }
        if self._foresight_usd is not None:
            # A share of nothing, or of a forced loss, would mislead.
            worthwhile = self._foresight_usd > PAYMENT_TOLERANCE_USD
            summary["surplus_share"] = self._surplus_usd / self._foresight_usd if worthwhile else None
        return {key: rounded(value) if isinstance(value, float) else value for key, value in summary.items()}


def rounded(value: float) -> float:
    """The value without solver noise, and never −0."""
    return round(float(value), DECIMALS) + 0.0
