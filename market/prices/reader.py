"""From a name to a series: every file behind it, each recognised by its content."""

import logging
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import partial
from zoneinfo import ZoneInfo

from groundwork.errors import InputError, suggest
from groundwork.tables import find_table, key, parse_sheets
from groundwork.text import decode
from market.prices.columns import is_header
from market.prices.documents import is_document, read_document
from market.prices.headless import bare_column, read_column, unnamed_table
from market.prices.hourly import hourly_prices
from market.prices.locations import LocationChoice, plain_name
from market.prices.publishers import PUBLISHERS, squashed
from market.prices.quotes import COUPLED_AUCTION, Listing, Quote
from market.prices.series import PriceSeries
from market.prices.settings import PriceFileSettings, option
from market.prices.sources import Source, sources
from market.prices.tabular import read_table

_HOURS_IN_A_YEAR = (8760, 8784)

_log = logging.getLogger(__name__)


class NotPricesError(InputError):
    """A file is in no layout of prices, as opposed to a faulty file of prices."""


def read_prices(
    settings: PriceFileSettings, zone: tzinfo | None = None, start: date = date(2001, 1, 1)
) -> PriceSeries:
    """The hourly prices at one location.

    `zone` and `start` are the scenario's, if there is one. Times that nothing else gives a zone are in that
    zone, and a bare column begins at midnight on that date.
    """
    path = settings.file
    choice = LocationChoice(path, settings.location)
    midnight = datetime.combine(start, time(), zone or UTC)
    listings = _listings(settings, choice, zone, midnight.astimezone(UTC))
    location = choice.name()

    quotes = _one_series(listings, settings)
    clock = zone or (ZoneInfo(settings.timezone) if settings.timezone else UTC)
    offset = clock.utcoffset(midnight.replace(tzinfo=None)) or timedelta()
    prices = hourly_prices(quotes, offset, max(listing.longest_interval for listing in listings))
    if not prices:
        raise InputError(
            f"{path} has no prices, or none that cover a whole hour. The components of a price, "
            "such as congestion, are not read."
        )

    currencies = sorted({currency for listing in listings for currency in listing.currencies})
    if len(currencies) > 1:
        raise InputError(f"{path} has prices in {' and '.join(currencies)}; give them in one currency.")
    series = PriceSeries(
        path,
        prices,
        currency=currencies[0] if currencies else "USD",
        layout=" and ".join(dict.fromkeys(listing.layout for listing in listings)),
        location=location,
        zone=next((listing.zone for listing in listings if listing.zone), None),
        dated=listings[0].dated,
    )
    _warn_of_surprises(series, settings, midnight, in_scenario=zone is not None)
    return series.bridged(settings.fill_gap_hours)


def _listings(
    settings: PriceFileSettings, choice: LocationChoice, zone: tzinfo | None, start_utc: datetime
) -> list[Listing]:
    listings: list[Listing] = []
    others = []
    for source in sources(settings.file):
        if found := list(_read_source(source, settings, choice, zone, start_utc)):
            listings += found
        else:
            others.append(source.name)
    if not listings:
        publishers = ", ".join(dict.fromkeys(publisher.name for publisher in PUBLISHERS))
        raise NotPricesError(
            f"{settings.file} is empty or not in a known layout of prices. Give a download from {publishers} "
            "or gridstatus, a table with a time and a price, or one column of hourly prices. If the prices "
            f"have an unusual heading, set {option('series')} to it."
        )
    if others:
        _log.warning(
            "Passed over, as not prices: %s%s", ", ".join(others[:5]), " and more" * (len(others) > 5)
        )
    if len(listings) > 1 and not all(listing.dated for listing in listings):
        raise InputError(f"{settings.file} has several tables, and one has no times to put it in order by.")
    return listings


def _read_source(
    source: Source,
    settings: PriceFileSettings,
    choice: LocationChoice,
    zone: tzinfo | None,
    start_utc: datetime,
) -> Iterator[Listing]:
    if is_document(source.data):
        if listing := read_document(decode(source.data, source.name), source.name, choice):
            yield listing
        return
    names_prices = partial(is_header, settings=settings)
    sheets = parse_sheets(source.data, source.name, names_prices)
    columns = [bare_column(sheet, settings) for sheet in sheets]
    dated = [sheet for sheet, column in zip(sheets, columns, strict=True) if column is None]
    tables = [table for sheet in dated if (table := find_table(sheet, names_prices) or unnamed_table(sheet))]
    for table in tables:
        yield read_table(table, settings, choice, zone)
    if not tables:
        yield from (read_column(column, start_utc) for column in columns if column)


def _one_series(listings: Sequence[Listing], settings: PriceFileSettings) -> Sequence[Quote]:
    """The quotes of one market or auction, with those that name none."""
    quotes = [quote for listing in listings for quote in listing.quotes]
    plain = {name: plain_name(name) for name in sorted({quote.series for quote in quotes})}
    markets = {spelling: name for name, spelling in plain.items() if name}
    chosen = plain_name(settings.series or COUPLED_AUCTION)
    if chosen in markets:
        return [quote for quote in quotes if plain[quote.series] in (chosen, "")]
    if len(markets) > 1:
        choices = suggest(settings.series or "", markets.values())
        raise InputError(f"{settings.file} has prices of several markets; set {option('series')}. {choices}")
    headings = [listing.heading for listing in listings if listing.heading]
    if quotes and settings.series:
        name = squashed(key(settings.series))
        if not any(squashed(key(heading)).startswith(name) for heading in headings):
            choices = suggest(settings.series, [*markets.values(), *headings])
            raise InputError(
                f"{settings.file} has no series {settings.series!r}; change {option('series')}. {choices}"
            )
    return quotes


def _warn_of_surprises(
    series: PriceSeries, settings: PriceFileSettings, midnight: datetime, *, in_scenario: bool
) -> None:
    """Say where the reading is right by the rules, but may not be what was meant."""

    def differs(zone: tzinfo | None, instant: datetime) -> bool:
        return instant.astimezone(zone).utcoffset() != instant.astimezone(series.zone).utcoffset()

    if series.zone and settings.timezone and differs(ZoneInfo(settings.timezone), next(iter(series.per_mwh))):
        _log.warning(
            "%s is from %s, whose clock is %s, so the time zone %s is not used.",
            *(series.path, series.layout, series.zone, settings.timezone),
        )
    if series.zone and in_scenario and differs(midnight.tzinfo, midnight):
        _log.warning(
            "The market of %s keeps the time of %s, and the scenario that of %s. Each hour gets the price of "
            "the same instant, so the scenario's days are not the market's.",
            *(series.path, series.zone, midnight.tzinfo),
        )
    if not series.dated and len(series.per_mwh) in _HOURS_IN_A_YEAR and midnight.timetuple().tm_yday > 1:
        _log.warning(
            "%s has a year of prices and no times. Its first is taken for %s, the scenario's start.",
            *(series.path, midnight.date()),
        )
