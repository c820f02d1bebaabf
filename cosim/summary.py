"""The totals of a run, kept as plain numbers so that no day is held longer than it takes to write it."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from agents.operator import Status
from cosim.audit import PAYMENT_TOLERANCE_USD, Check
from cosim.results import Account, DayResult, rounded
from groundwork.days import STEP_HOURS

VERSION = 1
"""Of the run folder's format."""

_HOUR_KEYS = {
    Check.COVERED: "uncovered_hours",
    Check.DELIVERED: "undelivered_hours",
    Check.DEVICE: "device_violation_hours",
    Check.VOLTAGE: "voltage_violation_hours",
    Check.THERMAL: "thermal_violation_hours",
}
_ALWAYS = {
    **dict.fromkeys(("revenue_usd", "make_whole_usd", "payments_usd", "profit_usd", "undelivered_kwh"), 0.0),
    **dict.fromkeys(("shared_usd", "customer_gain_usd"), 0.0),
    **dict.fromkeys((*_HOUR_KEYS.values(), "loss_days", "accepted_loss_days"), 0),
    **{f"{status}_days": 0 for status in Status},
}
_GROUPS = ("loss_days_by_link", "undelivered_kwh_by_cause", "event_hours")


@dataclass
class Tally:
    """Sums, least values and greatest values, by name. `group.item` is an item of a group of sums."""

    sums: dict[str, int | float] = field(default_factory=lambda: dict(_ALWAYS))
    least: dict[str, float] = field(default_factory=dict)
    most: dict[str, float] = field(default_factory=dict)

    def add(self, account: Account) -> None:
        """Count one aggregator's day."""
        for key, value in _sums(account).items():
            self.sums[key] = self.sums.get(key, 0) + value
        margins_usd = [audit.margin_usd for audit in account.audits]
        for key, values in {"min_margin_usd": margins_usd, "worst_day_usd": [account.profit_usd]}.items():
            self.least[key] = min(self.least.get(key, math.inf), *values)
        if errors_pu := [
            pu for audit in account.audits if not math.isnan(pu := audit.replay.voltage_error_pu)
        ]:
            self.most["max_voltage_error_pu"] = max(self.most.get("max_voltage_error_pu", 0.0), *errors_pu)

    def figures(self) -> dict[str, Any]:
        """The keys of `summary.json` that belong to one aggregator, or to all together."""
        figures: dict[str, Any] = {group: {} for group in _GROUPS}
        for key, value in {**self.sums, **self.least, **self.most}.items():
            group, _, item = key.rpartition(".")
            (figures[group] if group else figures)[item] = (
                rounded(value) if isinstance(value, float) else value
            )
        if "foresight_usd" in figures:
            # A share of nothing, or of a forced loss, would mislead.
            surplus_usd, best_usd = figures["surplus_usd"], figures["foresight_usd"]
            figures["surplus_share"] = (
                rounded(surplus_usd / best_usd) if best_usd > PAYMENT_TOLERANCE_USD else None
            )
        held = not any(figures[key] for key in (*_HOUR_KEYS.values(), "accepted_loss_days"))
        groups = {group: dict(sorted(figures.pop(group).items())) for group in _GROUPS}
        return {"guarantee_held": held, **figures, **groups}


def _sums(account: Account) -> Counter[str]:
    trade = account.trade
    sums: Any = Counter({f"{trade.award.status}_days": 1})
    sums["revenue_usd"], sums["make_whole_usd"] = account.revenue_usd, account.settlement.make_whole_usd
    sums["payments_usd"], sums["profit_usd"] = account.payments_usd, account.profit_usd
    if link := account.broken_link:
        sums["loss_days"] = sums[f"loss_days_by_link.{link}"] = 1
        sums["accepted_loss_days"] = int(account.accepted and trade.submission.offer.declinable)
    for audit in account.audits:
        sums.update({_HOUR_KEYS[failure.check] for failure in audit.failures})
        sums.update(f"event_hours.{event}" for event in audit.events)
        for failure in audit.failures:
            if failure.check is Check.DELIVERED:
                sums["undelivered_kwh"] += failure.excess * STEP_HOURS
                sums[f"undelivered_kwh_by_cause.{failure.cause}"] += failure.excess * STEP_HOURS
    sums["shared_usd"] = float(sum(bill.shared_usd for bill in account.bills))
    sums["customer_gain_usd"] = float(sum(bill.gain_usd for bill in account.bills))
    if trade.band_cost_usd is not None:
        sums["band_cost_usd"], sums["unguaranteed_days"] = trade.band_cost_usd, int(not trade.guaranteed)
    if account.foresight_usd is not None:
        sums["surplus_usd"] = float(trade.margin_usd_per_kw @ trade.award.kw)
        sums["foresight_usd"] = account.foresight_usd
    return sums


@dataclass
class Totals:
    """The whole run so far."""

    days: int = 0
    hours: int = 0
    unserved_mwh: float = 0.0
    max_clearing_gap: float = 0.0
    together: Tally = field(default_factory=Tally)
    apart: dict[str, Tally] = field(default_factory=dict)

    def add(self, result: DayResult) -> None:
        """Count one more day."""
        self.days += 1
        self.hours += len(result.day)
        self.unserved_mwh += float(result.clearing.unserved_mw.sum()) * STEP_HOURS
        self.max_clearing_gap = max(self.max_clearing_gap, result.clearing.gap)
        for account in result.accounts:
            self.together.add(account)
            self.apart.setdefault(account.aggregator, Tally()).add(account)

    def summary(self, currency: str) -> dict[str, Any]:
        """The content of `summary.json`."""
        several = {"aggregators": {name: tally.figures() for name, tally in self.apart.items()}}
        return {
            "version": VERSION,
            "days": self.days,
            "hours": self.hours,
            "currency": currency,
            **self.together.figures(),
            "unserved_mwh": rounded(self.unserved_mwh),
            "max_clearing_gap": rounded(self.max_clearing_gap),
            **(several if len(self.apart) > 1 else {}),
        }
