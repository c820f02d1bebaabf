"""Prices in XML: ENTSO-E's publication documents and CAISO's OASIS reports."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from xml.etree.ElementTree import Element, ParseError
from zoneinfo import ZoneInfo

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from groundwork.days import STEP
from groundwork.errors import InputError
from groundwork.tables import parse_number
from groundwork.tables.times import parse_time
from market.prices.locations import LocationChoice
from market.prices.quotes import Listing, Quote, auction

_DAY_AHEAD = "A01"
_BLOCKS = "A03"
"""The curve type that leaves out each point whose price is that of the one before."""


def is_document(data: bytes) -> bool:
    """Whether content begins as XML does, after any byte-order mark and in any encoding."""
    return data[:256].lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"<")


def read_document(text: str, source: str, choice: LocationChoice) -> Listing | None:
    """The quotes at the chosen location, or None for XML of another kind."""
    try:
        root: Element = fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(
            f"{source} has a DOCTYPE or entities, as a web page does; neither is read."
        ) from None
    except ParseError as error:
        raise InputError(f"{source} is damaged or incomplete XML ({error}).") from None

    refusal = root.findtext("{*}Reason/{*}text") or root.findtext(".//{*}ERR_DESC")
    if refusal:
        raise InputError(f"{source} holds no prices, only the publisher's message: {refusal.strip()[:300]!r}")
    try:
        if root.find(".//{*}price.amount") is not None:
            return _entsoe(root, source, choice)
        if root.find(".//{*}REPORT_DATA") is not None:
            return _oasis(root, source, choice)
    except ValueError as problem:
        raise InputError(f"{source}: {problem}.") from None
    return None


def _entsoe(root: Element, source: str, choice: LocationChoice) -> Listing:
    day_ahead = [
        series
        for series in root.iterfind(".//{*}TimeSeries")
        if _text(series, "contract_MarketAgreement.type", _DAY_AHEAD) == _DAY_AHEAD
    ]
    keep = choice.rows([_text(series, "in_Domain.mRID", "") for series in day_ahead])
    chosen = [series for series, kept in zip(day_ahead, keep, strict=True) if kept]
    hourly = {
        _time(period, "timeInterval/{*}start")
        for series in chosen
        for period in series.iterfind("{*}Period")
        if _resolution(period) == STEP
    }
    quotes: list[Quote] = []
    for series in chosen:
        if (unit := _text(series, "price_Measure_Unit.name", "MWH")).upper() != "MWH":
            raise ValueError(f"its prices are per {unit}, not per MWH")
        for period in series.iterfind("{*}Period"):
            # Before the auctions were numbered, the lesser one was known by its quarter hours.
            lesser = _resolution(period) < STEP and _time(period, "timeInterval/{*}start") in hourly
            sequence = _text(
                series, "classificationSequence_AttributeInstanceComponent.position", "2" * lesser
            )
            blocks = _text(series, "curveType", "") == _BLOCKS
            quotes.extend(Quote(*point, auction(sequence), source) for point in _points(period, blocks))
    currencies = frozenset(_text(series, "currency_Unit.name", "EUR") for series in chosen)
    return Listing("ENTSO-E XML", quotes, currencies)


def _points(period: Element, blocks: bool) -> Iterator[tuple[datetime, datetime, float]]:
    start, step = _time(period, "timeInterval/{*}start"), _resolution(period)
    count = (_time(period, "timeInterval/{*}end") - start) // step
    points = sorted(
        (_number(point, "position"), _number(point, "price.amount")) for point in period.iterfind("{*}Point")
    )
    following = [position for position, _ in points[1:]] + [count + 1]
    for (position, price), until in zip(points, following, strict=False):
        if not 1 <= position <= count or position % 1 or position == until:
            raise ValueError(
                f"the period from {start:%Y-%m-%d %H:%M} UTC has positions 1 to {count}, each at most once, "
                f"so a point cannot be at {position:g}"
            )
        yield start + (position - 1) * step, start + (until - 1 if blocks else position) * step, price


def _resolution(period: Element) -> timedelta:
    text = _text(period, "resolution")
    if not (length := re.fullmatch(r"PT([1-9]\d?)([MH])", text)):
        raise ValueError(f"the resolution is {text!r}, where one such as PT15M or PT60M is needed")
    return int(length[1]) * (STEP if length[2] == "H" else timedelta(minutes=1))


def _oasis(root: Element, source: str, choice: LocationChoice) -> Listing:
    records = [data for data in root.iterfind(".//{*}REPORT_DATA") if _text(data, "DATA_ITEM") == "LMP_PRC"]
    keep = choice.rows([_text(data, "RESOURCE_NAME") for data in records])
    quotes = [
        Quote(
            _time(data, "INTERVAL_START_GMT"),
            _time(data, "INTERVAL_END_GMT"),
            _number(data, "VALUE"),
            "",
            source,
        )
        for data, kept in zip(records, keep, strict=True)
        if kept
    ]
    return Listing("CAISO OASIS XML", quotes, frozenset({"USD"}), ZoneInfo("America/Los_Angeles"))


def _text(parent: Element, tag: str, default: str | None = None) -> str:
    text = (parent.findtext(f"{{*}}{tag}") or "").strip() or default
    if text is None:
        raise ValueError(f"a {parent.tag.rpartition('}')[2]} has no {tag.replace('{*}', '')}")
    return text


def _number(parent: Element, tag: str) -> float:
    text = _text(parent, tag)
    try:
        return parse_number(text, ".")
    except ValueError as problem:
        raise ValueError(f"{tag} is {text[:80]!r}, {problem}") from None


def _time(parent: Element, tag: str) -> datetime:
    text = _text(parent, tag)
    try:
        stamp = parse_time(text)
    except ValueError as problem:
        raise ValueError(f"a time is {text[:80]!r}, {problem}") from None
    return stamp.replace(tzinfo=stamp.tzinfo or UTC).astimezone(UTC)
