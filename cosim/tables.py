"""The rows that a day adds to each table of a run."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import lru_cache
from typing import Any

from cosim.audit import Check
from cosim.results import DECIMALS, Account, DayResult

Row = dict[str, Any]

FAILURE_COLUMNS = ("start", "check", "subject", "excess", "unit", "cause", "aggregator")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NUMBER, _RESPELT = f".{DECIMALS}f", {"nan": "", "-0": "0"}
GUARDED_TEXT = r"^'(?='*[-=+@\t\r])"
"""Finds the apostrophe that `cell` adds."""


class Verbatim(str):
    """A number as it was typed, whose sign is no formula."""


def cell(value: Any) -> str:
    """A value as CSV text. A name that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, str):
        # Apostrophes of its own do not count, or the names =a and '=a would be written alike.
        is_formula = value.lstrip("'").startswith(_FORMULA_STARTS) and type(value) is not Verbatim
        return f"'{value}" if is_formula else value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    text = format(value, _NUMBER).rstrip("0").rstrip(".")
    return _RESPELT.get(text, text)


@lru_cache(maxsize=1024)
def _limit_cell(limit: float | None) -> Verbatim:
    """Limits repeat from hour to hour, so each is spelt once. One that is infinite does not apply."""
    return Verbatim("" if limit is None or math.isinf(limit) else cell(limit))


def _hour_rows(result: DayResult, account: Account) -> Iterator[Row]:
    award, offer, settlement = account.trade.award, account.trade.submission.offer, account.settlement
    for step, (start, audit) in enumerate(zip(result.day.starts, account.audits, strict=True)):
        yield {
            "start": start.isoformat(),
            "price_usd_per_mwh": award.price_usd_per_mwh[step],
            "congestion_usd_per_mwh": award.price_usd_per_mwh[step] - result.clearing.price_usd_per_mwh[step],
            "real_time_usd_per_mwh": settlement.real_time_usd_per_mwh[step],
            "offer_min_kw": offer.min_kw[step],
            "offer_max_kw": offer.max_kw[step],
            "offer_usd_per_mwh": offer.price_usd_per_mwh[step],
            "award_kw": award.kw[step],
            "delivered_kw": audit.delivered_kw,
            "ac_kw": audit.replay.ac_kw,
            "curve_usd": audit.curve_usd,
            "payment_usd": audit.payment_usd,
            "worst_payment_usd": audit.worst_payment_usd,
            "margin_usd": audit.margin_usd,
            "revenue_usd": settlement.revenue_usd[step],
            "deviation_usd": settlement.deviation_usd[step],
            "min_voltage_pu": audit.replay.min_voltage_pu,
            "max_voltage_pu": audit.replay.max_voltage_pu,
            "unserved_mw": result.clearing.unserved_mw[step],
            "events": " ".join(audit.events),
        }


def _day_rows(result: DayResult, account: Account) -> Iterator[Row]:
    trade = account.trade
    yield {
        "date": result.day.date.isoformat(),
        "status": trade.award.status,
        "revenue_usd": account.revenue_usd,
        "make_whole_usd": account.settlement.make_whole_usd,
        "as_bid_usd": account.settlement.as_bid_usd if account.accepted else None,
        "curve_usd": account.curve_usd,
        "payments_usd": account.payments_usd,
        "profit_usd": account.profit_usd,
        **{f"{link}_link_usd": slack_usd for link, slack_usd in account.links_usd.items()},
        "broken_link": account.broken_link,
        "shared_usd": sum(bill.shared_usd for bill in account.bills),
        "guaranteed": trade.guaranteed,
        "band_cost_usd": trade.band_cost_usd,
        "box_gap_kw": trade.submission.curves.box.gap_kw,
        "offer_gap_usd": trade.submission.gap_usd,
        "disaggregation": trade.plan.method,
        "disaggregation_gap_usd": trade.plan.gap_usd,
        "reason": trade.award.reason,
    }


def _dispatch_rows(result: DayResult, account: Account) -> Iterator[Row]:
    none = [_limit_cell(None)] * len(result.day)
    bounds = [
        [list(map(_limit_cell, side.tolist())) for side in (state.low, state.high)] if state else [none, none]
        for state in (limits.state for limits in account.limits)
    ]
    for step, (start, readings) in enumerate(zip(result.day.starts, account.readings, strict=True)):
        stamp = start.isoformat()
        for name, reading, (low, high) in zip(account.devices, readings, bounds, strict=True):
            yield {
                "start": stamp,
                "device": name,
                "kw": reading.kw,
                "state": reading.state,
                "payment_usd": reading.payment_usd,
                "state_min": low[step],
                "state_max": high[step],
            }


def _customer_rows(result: DayResult, account: Account) -> Iterator[Row]:
    for bill in account.bills:
        yield {"date": result.day.date.isoformat(), **vars(bill), "gain_usd": bill.gain_usd}


def _failure_rows(result: DayResult, account: Account) -> Iterator[Row]:
    for start, audit in zip(result.day.starts, account.audits, strict=True):
        for failure in audit.failures:
            unit = result.currency if failure.check is Check.COVERED else failure.unit
            yield {"start": start.isoformat(), **asdict(failure), "unit": unit}


def _market_rows(result: DayResult) -> Iterator[Row]:
    money = result.clearing.money
    yield {
        "date": result.day.date.isoformat(),
        **asdict(money),
        "imbalance_usd": money.imbalance_usd,
        "make_whole_usd": sum(account.settlement.make_whole_usd for account in result.accounts),
        "gap": result.clearing.gap,
    }


def _by_aggregator(
    rows: Callable[[DayResult, Account], Iterator[Row]],
) -> Callable[[DayResult], Iterator[Row]]:
    return lambda result: (
        {**row, "aggregator": account.aggregator}
        for account in result.accounts
        for row in rows(result, account)
    )


TABLES: dict[str, Callable[[DayResult], Iterator[Row]]] = {
    "hours.csv": _by_aggregator(_hour_rows),
    "days.csv": _by_aggregator(_day_rows),
    "dispatch.csv": _by_aggregator(_dispatch_rows),
    "customers.csv": _by_aggregator(_customer_rows),
    "failures.csv": _by_aggregator(_failure_rows),
    "market.csv": _market_rows,
}
