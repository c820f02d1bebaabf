"""A run's first screen: whether payments stayed covered, by what margin, what was earned, what went wrong."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan
from typing import Any

import numpy as np

from cosim.audit import PAYMENT_TOLERANCE_USD
from cosim.replay import VOLTAGE_TOLERANCE_PU
from cosim.report.accounts import Failed
from cosim.report.views import SavedRun
from cosim.report.words import CAUSES, LINKS, STATUSES, amount, counted, moment

_FAILURES = {
    "covered": "Customers were owed more than the curve",
    "delivered": "The fleet did not deliver its award",
    "device": "A device left its limits",
    "voltage": "A voltage left its limits",
    "thermal": "A line or transformer was overloaded",
}


@dataclass(frozen=True)
class Tile:
    """One large figure."""

    label: str
    value: str
    note: str


@dataclass(frozen=True)
class Verdict:
    """The words at the top of a page."""

    held: bool
    headline: str
    facts: list[str]
    tiles: list[Tile]
    faults: list[str]
    """What went wrong."""
    all_well: str
    """What is said if nothing did."""
    notes: list[str]


def run_verdict(run: SavedRun) -> Verdict:
    """Of all the aggregators together."""
    summary, fleets = run.summary, run.fleets.values()
    hours, noun = summary["hours"] * len(fleets), "aggregator-hour" if len(fleets) > 1 else "hour"
    if uncovered := summary["uncovered_hours"]:
        headline = f"Payments were not covered in {uncovered:,} of {counted(hours, noun)}"
    elif summary["guarantee_held"]:
        headline = f"Payments stayed covered in {f'all {hours:,} {noun}s' if hours > 1 else 'the one hour'}"
    else:
        headline = "Payments stayed covered, but other checks failed"
    dates = run.books[0].days["date"].tolist()
    facts = [
        " to ".join(dict.fromkeys((dates[0], dates[-1]))),
        counted(sum(len(fleet.devices) for fleet in fleets), "device"),
        counted(sum(len(books.bills) for books in run.books), "customer"),
        *([counted(len(fleets), "aggregator")] if len(fleets) > 1 else []),
        f"strategy: {', '.join(dict.fromkeys(fleet.strategy for fleet in fleets))}",
        f"disaggregation: {', '.join(dict.fromkeys(fleet.disaggregation for fleet in fleets))}",
    ]
    limits = "device and voltage" if any(fleet.feeder for fleet in fleets) else "device"
    all_well = f"Nothing. Every award was delivered, and every {limits} stayed within its limits."
    faults, notes = list(_faults(run, noun)), [*_notes(summary), *_excused(run)]
    return Verdict(bool(summary["guarantee_held"]), headline, facts, _tiles(run), faults, all_well, notes)


def _tiles(run: SavedRun) -> list[Tile]:
    summary = run.summary

    def money(value: float) -> str:
        return amount(value, summary["currency"])

    total_usd = sum(float((own.days["curve_usd"] - own.days["payments_usd"]).sum()) for own in run.books)
    made_whole = f", with {money(usd)} of make-whole" if (usd := summary["make_whole_usd"]) else ""
    is_rounding = round(summary["min_margin_usd"], 4) < 0 and not summary["uncovered_hours"]
    allowed = f" The audit allows {PAYMENT_TOLERANCE_USD:g} for rounding." * is_rounding
    paid_usd, revenue_usd = summary["payments_usd"], summary["revenue_usd"]
    return [
        Tile(
            "Smallest margin",
            money(summary["min_margin_usd"]),
            f"Curve less payments, in the tightest hour. Over the run: {money(total_usd)}.{allowed}",
        ),
        Tile(
            "Aggregator's profit" if len(run.fleets) == 1 else "Aggregators' profit",
            money(summary["profit_usd"]),
            f"Revenue less payments in {counted(summary['days'], 'day')}{made_whole}.",
        ),
        Tile(
            "Market revenue",
            money(revenue_usd),
            "Power sold, less power bought." if revenue_usd >= 0 else "Power bought cost more than was sold.",
        ),
        Tile(
            "Paid to customers",
            money(paid_usd),
            "For power they gave, less power they drew."
            if paid_usd >= 0
            else "Below zero: they paid more for power drawn than they got for power given.",
        ),
    ]


def _faults(run: SavedRun, noun: str) -> Iterator[str]:
    summary = run.summary
    for check, what in _FAILURES.items():
        if failures := [each for books in run.books for each in books.failures if each.check == check]:
            energy = f", {amount(summary['undelivered_kwh'], 'kWh')} in all" if check == "delivered" else ""
            causes = Counter(CAUSES.get(each.cause, each.cause) for each in failures)
            yield (
                f"{what} in {counted(len(failures), noun)}{energy}. {_worst(failures, summary['currency'])} "
                f"Put down to {' and '.join(cause for cause, _ in causes.most_common())}."
            )
    if count := summary["accepted_loss_days"]:
        yield f"{counted(count, 'day')} that the market could have declined lost money."


def _worst(failures: list[Failed], currency: str) -> str:
    if unsolved := [each for each in failures if isnan(each.excess)]:
        return f"On {moment(unsolved[0].start)}: {unsolved[0].subject}."
    worst = max(failures, key=lambda each: each.excess)
    size = amount(worst.excess, currency if worst.check == "covered" else worst.unit)
    where = "" if worst.check in ("covered", "delivered") else f" ({worst.subject})"
    return f"The worst was by {size}{where}, on {moment(worst.start)}."


def _excused(run: SavedRun) -> Iterator[str]:
    """A chart that shows voltages past their limits, under a verdict that all was well, needs a word."""
    for fleet, books in zip(run.fleets.values(), run.books, strict=True):
        failed = [each.start for each in books.failures if each.check == "voltage"]
        if fleet.feeder:
            (low, high), hours = fleet.feeder.voltage_pu, books.hours[~books.hours["start"].isin(failed)]
            past_pu = np.maximum(low - hours["min_voltage_pu"], hours["max_voltage_pu"] - high)
            if count := int((past_pu > VOLTAGE_TOLERANCE_PU).sum()):
                yield (
                    f"In {counted(count, 'hour')} a voltage was outside {low:g} to {high:g} pu, but no "
                    "further than with the fleet idle or drawing only what it must. That is no failure."
                )


def _notes(summary: dict[str, Any]) -> Iterator[str]:
    """What breaks no guarantee, and is still worth a reader's knowing."""
    currency = summary["currency"]
    for link, count in summary["loss_days_by_link"].items():
        yield f"{counted(count, 'day')} lost money: {LINKS.get(link, link)}."
    for status, why in STATUSES.items():
        if count := summary[f"{status}_days"]:
            yield f"On {counted(count, 'day')} the offer was {why}, and the fleet was an ordinary load."
    if abs(gain_usd := summary["customer_gain_usd"]) >= 0.005:
        yield (
            f"Customers were {amount(abs(gain_usd), currency)} {'better' if gain_usd > 0 else 'worse'} off "
            "than if they had run their devices themselves."
        )
    for cause, count in summary["event_hours"].items():
        yield f"{counted(count, 'hour')} saw {CAUSES.get(cause, cause)}."
    if count := summary.get("unguaranteed_days"):
        yield f"On {counted(count, 'day')} no plan held for the whole band of weather and load."
    if summary["unserved_mwh"]:
        yield f"The power system shed {amount(summary['unserved_mwh'], 'MWh')} of load."
    for name, own in summary.get("aggregators", {}).items():
        state = "held" if own["guarantee_held"] else "was broken"
        yield f"{name} earned {amount(own['profit_usd'], currency)}, and its guarantee {state}."
