"""Which columns of a table hold its prices and its locations, judged by their squashed names."""

import re
from collections.abc import Sequence

from groundwork.errors import InputError, suggest
from groundwork.tables import Table, key
from market.prices.publishers import PLAIN, Publisher, publisher_of, squashed
from market.prices.settings import PriceFileSettings, option

TIME = re.compile(
    r"time|date|day|stamp|start|begin|ending|hour|interval|period|mtu|utc|gmt|snapshot"
    r"|datum|zeit|fecha|hora|heure|from$|^(ts|dt|he|end|von)$"
)
HOUR_ACROSS = re.compile(r"(?:he|hourending)(\d\d?)")
"""The heading of one hour, in a table with a day on each row."""

_PRICE = re.compile(
    r"price|lb?mp|^(spp|mcp|smp)$|preis|prix|precio|prezzo|prijs|pris"
    r"|(usd|eur|euro|gbp|chf|[dns]ek|dkk|nok|pln|cad|aud|ct|cents?)(per)?[mk]wh"
)
_ABOUT_A_PRICE = re.compile(r"(type|area|zone|node|name|id|unit|currency|date|time|version)$")
_PART_OF_A_PRICE = re.compile(r"congest|loss|component|systemenergy|ghg|^conlmp|lmp(energy|mcc|mlc|mec)")
_LESSER_PRICE = re.compile(r"intraday|energy(price|lmp)")
_LOCATIONS = (
    *("location", "locationname", "settlementpoint", "settlementpointname", "settlementlocation"),
    *("settlementlocationname", "node", "nodename", "pnodename", "pnode", "busname", "bus", "hub", "name"),
    *("zonename", "zone", "biddingzone", "area", "pricearea", "mapcode", "region", "country"),
    *("locationid", "nodeid", "pnodeid"),
)


def is_price(name: str) -> bool:
    """Whether a name is that of a whole price."""
    return bool(_PRICE.search(name)) and not (_ABOUT_A_PRICE.search(name) or _PART_OF_A_PRICE.search(name))


def chosen_names(settings: PriceFileSettings) -> list[str]:
    """The names that the settings may mean a column of prices by."""
    return [name for typed in (settings.series, settings.location) if (name := squashed(key(typed or "")))]


def is_header(keys: Sequence[str], settings: PriceFileSettings) -> bool:
    """Whether a line names a time and, in another cell, a price."""
    names = [squashed(key) for key in keys]
    if publisher_of(names) is not PLAIN:
        return True
    if {"name", "kind"} <= set(names):
        # A table of devices may give each its tariff and a date.
        return False
    chosen = chosen_names(settings)
    prices = [name for name in names if is_price(name) or name in chosen or HOUR_ACROSS.fullmatch(name)]
    # pandas gives its index of times no heading.
    return bool(prices) and (not names[0] or any(TIME.search(name) for name in names if name not in prices))


def price_column(table: Table, publisher: Publisher, settings: PriceFileSettings) -> str:
    """The column of prices. Among several, `series` chooses, or `location` if there is one for each place."""
    if chosen := [name for name in chosen_names(settings) if name in table.columns]:
        return chosen[0]
    found = [name for name in table.columns if is_price(name) or name in publisher.prices]
    found = [name for name in found if not _LESSER_PRICE.search(name)] or found
    if not found:
        raise InputError(f"{table.source} has no column of prices. {suggest('', table.headings)}")
    if len(found) == 1:
        return found[0]
    named = [name for name in found if name.startswith(tuple(chosen_names(settings)))]
    if len(named) != 1:
        choices = suggest(settings.series or "", map(table.heading, found))
        raise InputError(f"{table.source} has several columns of prices; set {option('series')}. {choices}")
    return named[0]


def location_names(table: Table, publisher: Publisher) -> list[str] | None:
    """The location of each row, if the table names any."""
    for name in (*publisher.locations, *_LOCATIONS):
        if name in table.columns and any(names := table.texts(name)):
            return names
    # ENTSO-E's older export names its bidding zone in the heading of an empty column.
    zones = [heading for heading in table.headings if heading.upper().startswith("BZN|")]
    return zones * len(table.rows) if len(zones) == 1 else None
