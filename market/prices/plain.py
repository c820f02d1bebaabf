"""A plain table: the start of each hour in ISO 8601, and its price in $/MWh."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo

from market.prices.series import Quote
from market.prices.table import Row, Table

# Whole names only: 'hour_ending' or 'price_eur' must not pass for one of these.
_LOCAL_TIMES = ("time", "start", "timestamp", "datetime", "interval_start")
_TIMES = (*_LOCAL_TIMES, *(f"{name}_utc" for name in _LOCAL_TIMES))
_PRICES = ("price", "lmp", "price_usd_per_mwh", "usd_per_mwh")
_LOCATIONS = ("location", "node", "zone")
_UNITS = {"currency": "USD", "unit": "USD/MWh"}

DESCRIPTION = (
    f"a comma-separated table with a time column ({', '.join(_LOCAL_TIMES)}, or one of these with _utc) "
    f"and a price column ({', '.join(_PRICES)})"
)


def recognises(table: Table) -> bool:
    return any(name in table.columns for name in _TIMES) and any(name in table.columns for name in _PRICES)


def quotes(table: Table, location: str | None, zone: ZoneInfo) -> Iterator[Quote]:
    time, price = table.column(_TIMES), table.column(_PRICES)
    assert time and price, "only a recognised table is read"
    rows = [row for row in table.rows_at(location, table.column(_LOCATIONS)) if row.cells[price]]
    for row, start_utc in _place_in_time(rows, time, UTC if time.endswith("_utc") else zone):
        for column, expected in _UNITS.items():
            if row.cells.get(column, expected).replace("$", "USD").casefold() != expected.casefold():
                raise row.error(column, f"but prices must be in {expected}")
        yield Quote(start_utc, row.number(price), row.line)


def _place_in_time(rows: list[Row], column: str, zone: tzinfo) -> Iterator[tuple[Row, datetime]]:
    """Each row with its start in UTC.

    Clocks show one hour twice each autumn. Only the order of the rows tells the two apart, and a single
    row could be either, so it is left out: that gap is reported if the hour is traded.
    """
    stamps = [_stamp(row, column) for row in rows]
    local = [stamp for stamp in stamps if stamp.tzinfo is None]
    in_order = all(earlier <= later for earlier, later in pairwise(local))
    occurrences = Counter(local)
    seen: set[datetime] = set()
    for row, stamp in zip(rows, stamps, strict=True):
        first, second = (
            stamp.replace(tzinfo=stamp.tzinfo or zone, fold=fold).astimezone(UTC) for fold in (0, 1)
        )
        if first == second:
            yield row, first
        elif first > second:
            raise row.error(
                column, f"a time that clocks skip in {zone}; set market.prices.timezone to the file's zone"
            )
        elif occurrences[stamp] > 1:
            if not in_order:
                raise row.error(
                    column, f"which comes twice in {zone}; put the rows in order, or give offsets"
                )
            yield row, second if stamp in seen else first
            seen.add(stamp)


def _stamp(row: Row, column: str) -> datetime:
    text = row.cells[column]
    # A date alone would be read as midnight.
    if re.match(r"(19|2\d)\d\d-\d\d-\d\d[T ]\d\d", text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    raise row.error(column, "which is not an ISO time such as 2025-07-15 14:00 or 2025-07-15T14:00-04:00")
