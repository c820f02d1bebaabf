"""The rows that a day adds to each table of a run."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from cosim.results import DECIMALS, DayResult, rounded

Row = dict[str, Any]

FAILURE_COLUMNS = ("start", "check", "subject", "excess", "unit")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def cell(value: Any) -> str:
    """A value as CSV text. A name that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    if value is None or math.isnan(value):
        return ""
    return f"{rounded(value):.{DECIMALS}f}".rstrip("0").rstrip(".")


def hour_rows(result: DayResult) -> Iterator[Row]:
    """`hours.csv`."""
    trade, offer = result.trade, result.trade.submission.offer
    for step, (start, audit) in enumerate(zip(result.day.starts, result.audits, strict=True)):
        yield {
            "start": start.isoformat(),
            "price_usd_per_mwh": trade.price_usd_per_mwh[step],
            "offer_min_kw": offer.min_kw[step],
            "offer_max_kw": offer.max_kw[step],
            "offer_usd_per_mwh": offer.price_usd_per_mwh[step],
            "award_kw": trade.award_kw[step],
            "delivered_kw": audit.delivered_kw,
            "ac_kw": audit.replay.ac_kw,
            "curve_usd": audit.curve_usd,
            "payment_usd": audit.payment_usd,
            "margin_usd": audit.margin_usd,
            "revenue_usd": result.settlement.revenue_usd[step],
            "min_voltage_pu": audit.replay.min_voltage_pu,
            "max_voltage_pu": audit.replay.max_voltage_pu,
            "unserved_mw": trade.unserved_mw[step],
        }


def day_rows(result: DayResult) -> Iterator[Row]:
    """`days.csv`."""
    yield {
        "date": result.day.date.isoformat(),
        "revenue_usd": result.revenue_usd,
        "make_whole_usd": result.settlement.make_whole_usd,
        "as_bid_usd": result.settlement.as_bid_usd,
        "curve_usd": result.curve_usd,
        "payments_usd": result.payments_usd,
        "profit_usd": result.profit_usd,
        "broken_link": result.broken_link,
        "disaggregation": result.trade.plan.method,
        "disaggregation_gap_usd": result.trade.plan.gap_usd,
    }


def dispatch_rows(result: DayResult, names: Sequence[str]) -> Iterator[Row]:
    """`dispatch.csv`."""
    for start, readings in zip(result.day.starts, result.readings, strict=True):
        stamp = start.isoformat()
        for name, reading in zip(names, readings, strict=True):
            yield {
                "start": stamp,
                "device": name,
                "kw": reading.kw,
                "state": reading.state,
                "payment_usd": reading.payment_usd,
            }


def failure_rows(result: DayResult) -> Iterator[Row]:
    """`failures.csv`."""
    for start, audit in zip(result.day.starts, result.audits, strict=True):
        for failure in audit.failures:
            values = start.isoformat(), failure.check, failure.subject, failure.excess, failure.unit
            yield dict(zip(FAILURE_COLUMNS, values, strict=True))
