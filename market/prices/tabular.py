"""A table of any publisher, read as quotes."""

import re
from datetime import tzinfo

from groundwork.tables import PLACEHOLDERS, Table
from market.prices.columns import is_price, location_names, price_column
from market.prices.intervals import market_zone, place, zone_of
from market.prices.locations import LocationChoice
from market.prices.publishers import Publisher, publisher_of
from market.prices.quotes import Listing, Quote, auction
from market.prices.settings import PriceFileSettings
from market.prices.shapes import one_row_an_interval, with_full_headings, with_squashed_names
from market.prices.stamps import read_stamps
from market.prices.units import unit_of, without_codes

_MARKETS = ("market", "marketrunid", "markettype")


def read_table(
    table: Table, settings: PriceFileSettings, choice: LocationChoice, scenario_zone: tzinfo | None
) -> Listing:
    """The quotes at the chosen location. `scenario_zone` is the last resort for times that state none."""
    table = with_squashed_names(table)
    publisher = publisher_of(table.columns)
    table = with_full_headings(table, publisher)
    table = _at_location(_whole_prices(table, publisher), publisher, choice)
    if not table.rows:
        return Listing(publisher.name, [], frozenset())

    table = one_row_an_interval(table)
    column = price_column(table, publisher, settings)
    if choice.wanted and table.heading(column).casefold().startswith(choice.wanted.casefold()):
        # The table has a column for each location.
        choice.rows([choice.wanted])
    unit = unit_of(table, column)
    table = without_codes(table, column)
    quotes: list[Quote] = []
    # Each market goes through the repeated hour on its own.
    markets = _markets(table)
    for market in dict.fromkeys(markets):
        part = table.where(name == market for name in markets)
        prices = part.numbers(column, missing=PLACEHOLDERS, alongside=[*filter(is_price, part.columns)])
        stamps = read_stamps(part, publisher, settings)
        zone = zone_of(part, stamps, publisher, settings, scenario_zone)
        intervals = place(part, stamps, zone, [price is not None for price in prices])
        quotes.extend(
            Quote(start, end, price and price * unit.to_per_mwh, market, table.source, row.number)
            for row, (start, end), price in zip(part.rows, intervals, prices, strict=True)
            if start or end
        )
    clock = market_zone(stamps.heading, publisher, settings)
    heading = table.heading(column)
    return Listing(publisher.name, quotes, unit.currencies, clock, publisher.longest_interval, heading)


def _whole_prices(table: Table, publisher: Publisher) -> Table:
    """Without the rows that hold a price's components, or a version of it that was replaced."""
    rows = dict(publisher.rows)
    for column in ("pricetype", "lmptype"):
        if column in table.columns and "LMP" in table.texts(column):
            rows[column] = "lmp"
    for column, pattern in rows.items():
        if column in table.columns:
            table = table.where(map(re.compile(pattern, re.IGNORECASE).fullmatch, table.texts(column)))
    return table


def _at_location(table: Table, publisher: Publisher, choice: LocationChoice) -> Table:
    names = location_names(table, publisher)
    if names is None:
        return table
    ids = table.column(*publisher.ids)
    return table.where(choice.rows(names, table.texts(ids) if ids else None))


def _markets(table: Table) -> list[str]:
    """The series that each row belongs to."""
    if "sequence" in table.columns and {"area", "areacode"} & set(table.columns):
        return table.parsed("sequence", auction)
    column = next((name for name in _MARKETS if name in table.columns), None)
    return table.texts(column) if column else [""] * len(table.rows)
